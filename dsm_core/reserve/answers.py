"""What a line can do when a call comes in one interval."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from dsm_core.schedule import Call, Schedule

# What keeps a capacity from being higher.
Limiter = Literal["baseline", "idle", "buffer_low", "end_of_day", "process", "cost", "failed"]


@dataclass(frozen=True)
class Contingency:
    """A checked plan for one line's furnaces and the whole day, which holds `capacity_kw` through `call`."""

    call: Call
    capacity_kw: float
    cost_eur: float  # if called: imbalance, and the shifted energy at its price
    shifted_kwh: float
    furnaces: Schedule


@dataclass(frozen=True)
class IntervalAnswer:
    plan: Contingency | None  # None: 0 MW
    plan_without_daf: Contingency | None  # the same object as `plan` where DAF did not help
    limiter: Limiter
    solve_seconds: float = field(compare=False)

    @property
    def capacity_kw(self) -> float:
        return self.plan.capacity_kw if self.plan else 0.0


Answers = Mapping[str, tuple[IntervalAnswer, ...]]  # by line, one for each baseline interval
