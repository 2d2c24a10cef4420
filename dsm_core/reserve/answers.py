"""What a line can do when a call comes in one interval."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from dsm_core.schedule import Call, Schedule

# What keeps a capacity from being higher.
Limiter = Literal[
    "baseline",
    "idle",
    "buffer_low",
    "heats_due",
    "end_of_day",
    "process",
    "cost",
    "failed",
    "full_power",
    "buffer_full",
    "no_melt",
    "next_block",
    "past",
]


@dataclass(frozen=True)
class Contingency:
    """A checked plan for one line's furnaces and the whole day, which holds `capacity_kw` through `call`.

    On a market in both directions this is the plan for using less, and `downward` that for using more.
    """

    call: Call
    capacity_kw: float
    cost_eur: float  # if called: imbalance, shifted energy and the energy of the call
    shifted_kwh: float
    furnaces: Schedule
    downward: "Contingency | None" = None

    @property
    def each_way(self) -> tuple["Contingency", ...]:
        """One plan for each direction that the market may call."""
        return (self, self.downward) if self.downward else (self,)

    @property
    def dearest_eur(self) -> float:
        """The cost if called, in the dearer direction."""
        return max(plan.cost_eur for plan in self.each_way)


class CallPlans(NamedTuple):
    """Every checked plan for one line's call, among which the reward chooses.

    Near the end of a block, some may hold for that block alone: they serve if the next one is not sold.
    """

    plain: tuple[Contingency, ...]
    with_daf: tuple[Contingency, ...]
    limiter: Limiter  # of the largest
    solve_seconds: float


@dataclass(frozen=True)
class IntervalAnswer:
    """The plan that a line follows if it is called in one interval, at a given reward."""

    plan: Contingency | None  # None: 0 MW
    plan_without_daf: Contingency | None  # the same object as `plan` where DAF did not help
    limiter: Limiter
    solve_seconds: float = field(compare=False)

    @property
    def capacity_kw(self) -> float:
        """What the plan moves; 0 without one."""
        return self.plan.capacity_kw if self.plan else 0.0


Answers = Mapping[str, tuple[IntervalAnswer, ...]]  # by line, one for each baseline interval
