"""A year's gain from reserve: from some of its working days, or from all."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from dsm_core.errors import InputError, NoScheduleError
from dsm_core.libraries import special
from dsm_core.notes import Note, assumption, doubt
from dsm_core.planning import Plan
from dsm_core.progress import Progress
from dsm_core.reserve import ReserveSettings
from dsm_core.reserve.offers import net_gain_eur
from dsm_core.studies.library.selling import reserve_terms, sell_reserve
from dsm_core.studies.library.span import Span
from dsm_core.workers.runner import Session

SAMPLE_DAYS = 9
CONFIDENCE = 0.95


class ReserveGain(NamedTuple):
    """Net of its costs, over the year."""

    eur: float
    range_eur: float  # either way, for the choice of days alone
    notes: list[Note]


def spread_days(days: list[int], count: int) -> list[int]:
    """The middle one of each of so many equal parts."""
    return sorted({days[(2 * part + 1) * len(days) // (2 * count)] for part in range(count)}) if days else []


def reserve_gain(
    span: Span, plan_of: Callable[[int], Plan], every_day: bool, session: Session, progress: Progress
) -> ReserveGain:
    """Each day that is planned stands for the working days nearest to it, at their own rewards.

    Raises `InputError` if no day has rewards, and `NoScheduleError` if reserve can't be planned on one.
    """
    calendar, settings = span.calendar, dict[int, ReserveSettings]()
    working = [
        day for day in np.flatnonzero(calendar.is_working).tolist() if calendar.dates[day] in span.own_prices
    ]
    for day in working:
        with suppress(InputError):
            settings[day] = reserve_terms(span, calendar.dates[day])[1]
    if working and not settings:
        reserve_terms(span, calendar.dates[working[0]])  # raises, with the reason
    chosen = list(settings) if every_day else spread_days(list(settings), SAMPLE_DAYS)
    nearest = {day: min(chosen, key=lambda other: abs(other - day)) for day in settings}
    gains_eur = np.zeros(len(chosen))
    for index, record in sell_reserve(
        span, [plan_of(day) for day in chosen], session, progress, any_pay=True
    ):
        if "problem" in record:
            raise NoScheduleError(
                f"Reserve can't be planned on {calendar.dates[chosen[index]]}. {record['problem']}"
            )
        own = [day for day in settings if nearest[day] == chosen[index]]
        if "offers" not in record:
            gains_eur[index] = len(own) * record["reserve_gain_eur"]
            continue
        grid = calendar.day_grid(chosen[index])
        blocks = settings[own[0]].market.blocks(grid, calendar.plant.baseline_minutes)
        alike = [
            settings[day if calendar.day_grid(day).steps == grid.steps else chosen[index]] for day in own
        ]
        eur = {each: net_gain_eur(record["offers"], each, blocks) for each in set(alike)}
        gains_eur[index] = sum(eur[each] for each in alike)
    notes, range_eur = [], 0.0
    if 1 < len(chosen) < len(settings):
        student = float(special.stdtrit(len(chosen) - 1, (1 + CONFIDENCE) / 2))
        range_eur = student * float(gains_eur.std(ddof=1)) * len(chosen) ** 0.5
        words = f"Reserve is estimated from {len(chosen)} of {len(settings)} working days"
        notes.append(assumption(f"{words}, with a range of {CONFIDENCE:.0%} confidence.", "reserve"))
    if unsold := int(calendar.is_working.sum()) - len(settings):
        notes.append(
            doubt(f"Working days that sell no reserve, for lack of prices or rewards: {unsold}.", "reserve")
        )
    return ReserveGain(float(gains_eur.sum()), range_eur, notes)
