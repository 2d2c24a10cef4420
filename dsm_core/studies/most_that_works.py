"""The most that a plant can cast, by halving."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from datetime import date
from typing import TypeVar

from dsm_core.errors import NoScheduleError
from dsm_core.planning import Margin, Request, plan
from dsm_core.planning.params import PROBE
from dsm_core.plant import Plant

Amount = TypeVar("Amount")
_PROBED_DAYS = 3  # with the look-ahead, enough to show a pouring furnace that drains day by day


def has_plan(plant: Plant, first: date) -> bool:
    """Whether a short search finds a plan from this day on. A plant at its very limit may be refused."""
    try:
        plan(Request(plant, first, _PROBED_DAYS if plant.shifts else 1, margin=Margin(0)), PROBE)
    except NoScheduleError:
        return False
    return True


def most_that_works(rising: Sequence[Amount], works: Callable[[Amount], bool]) -> Amount | None:
    """An amount that works while the next does not, or None if none was found."""
    count = bisect_left(rising, True, key=lambda amount: not works(amount))
    return rising[count - 1] if count else None
