"""What a library is made for, and the runs that it is made of."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from typing import NamedTuple

import numpy as np

from dsm_core.engine.milp import Solver
from dsm_core.plant import plant_to_dict
from dsm_core.studies.library.calendar import Calendar
from dsm_core.studies.library.caps import Hours
from dsm_core.studies.library.day_plan import Run
from dsm_core.workers.keys import digest


@dataclass(frozen=True, eq=False)
class Basis:
    """All that the library depends on. No amount of the bill is among it."""

    calendar: Calendar
    eur_mwh: np.ndarray  # by day and quarter-hour of the wall clock
    hours: Sequence[Hours]  # of the peak charges
    solver: Solver = "highs"

    @cached_property
    def plant_key(self) -> str:
        """A hash of the plant and the solver."""
        return digest(plant_to_dict(self.calendar.plant), self.solver)

    def hours_key(self, hours: Hours) -> str:
        """A hash of the shape of the caps in these hours."""
        return hashed(hours.spare_kw(self.calendar), hours.period_of_day)

    @cached_property
    def key(self) -> str:
        """A hash of all of it."""
        parts = (str(self.calendar.first), hashed(self.eur_mwh), *map(self.hours_key, self.hours))
        return digest(self.plant_key, *parts)


def hashed(*arrays: np.ndarray) -> str:
    """A hash of these numbers."""
    return sha256(b"".join(np.ascontiguousarray(array).tobytes() for array in arrays)).hexdigest()


class Capped(NamedTuple):
    """A run, and the cap on the furnaces that it was planned under."""

    run: Run
    cap_kw: np.ndarray  # by step
    follows_prices: bool = False
