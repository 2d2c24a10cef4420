"""A day's reserve: the schedule to run, what each line can shed, and the bids that follow."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self, cast

import numpy as np

from dsm_core.day_ahead import DayAheadResult
from dsm_core.milp import Solver
from dsm_core.reserve.aggregation import Aggregation, aggregate
from dsm_core.reserve.answers import Answers, Contingency, IntervalAnswer
from dsm_core.reserve.bids import BlockBid, make_bids, min_price_eur_mw_h
from dsm_core.reserve.blocks import Blocks
from dsm_core.reserve.settings import ReserveSettings
from dsm_core.reserve.stored import fields_from_json, result_to_json
from dsm_core.schedule import baseline_kw

ByLine = Mapping[str, np.ndarray]  # a value for each baseline interval


@dataclass(frozen=True)
class ReserveResult:
    cheapest: DayAheadResult
    day: DayAheadResult  # the schedule to run; `cheapest` when readiness is off
    settings: ReserveSettings
    answers: Answers
    # What readiness chose, by line and block: a floor under the baseline, and a buffer margin.
    readiness_kw: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    margin_t: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    solve_seconds: float = field(default=0.0, compare=False)

    @property
    def blocks(self) -> Blocks:
        return self.settings.market.blocks(self.day.grid, self.day.plant.baseline_minutes)

    @property
    def has_daf(self) -> bool:
        """With shifts every plan rejoins the schedule, so nothing is left to the day after."""
        return self.settings.day_after is not None and not self.day.plant.shifts

    @cached_property
    def baseline_kw(self) -> ByLine:
        return {line: baseline_kw(self.day.plant, self.day.schedule, line) for line in self.answers}

    @cached_property
    def capacity_kw(self) -> ByLine:
        return self._by_line("capacity_kw", lambda answer: answer.plan)

    @cached_property
    def capacity_without_daf_kw(self) -> ByLine:
        return self._by_line("capacity_kw", lambda answer: answer.plan_without_daf)

    @cached_property
    def cost_if_called_eur(self) -> ByLine:
        return self._by_line("cost_eur", lambda answer: answer.plan)

    @cached_property
    def min_price_eur_mw_h(self) -> ByLine:
        return {
            line: min_price_eur_mw_h(self.settings.call_probability, kw, self.cost_if_called_eur[line])
            for line, kw in self.capacity_kw.items()
        }

    def _by_line(self, figure: str, plan_of: Callable[[IntervalAnswer], Contingency | None]) -> ByLine:
        return {
            line: np.array(
                [getattr(plan, figure) if (plan := plan_of(answer)) else 0.0 for answer in answers]
            )
            for line, answers in self.answers.items()
        }

    @cached_property
    def bids(self) -> tuple[BlockBid, ...]:
        limiters = {line: [answer.limiter for answer in answers] for line, answers in self.answers.items()}
        return self._bids(self.capacity_kw, self.cost_if_called_eur, limiters)

    @cached_property
    def bids_without_daf(self) -> tuple[BlockBid, ...]:
        """On the same schedule, with every melt finished by midnight."""
        limiters = {
            line: [each.limiter if each.plan == each.plan_without_daf else "end_of_day" for each in answers]
            for line, answers in self.answers.items()
        }
        cost_eur = self._by_line("cost_eur", lambda answer: answer.plan_without_daf)
        return self._bids(self.capacity_without_daf_kw, cost_eur, limiters)

    def _bids(self, capacity_kw: ByLine, cost_eur: ByLine, limiters: Any) -> tuple[BlockBid, ...]:
        day, solver = self.day, cast(Solver, self.day.solver)
        minutes = day.plant.baseline_minutes
        return make_bids(self.settings, day.grid, minutes, capacity_kw, cost_eur, limiters, solver)

    @cached_property
    def aggregation(self) -> Aggregation | None:
        """Which lines answer which call. None with one call a day: all lines answer it."""
        if self.settings.calls_per_day == 1:
            return None
        return aggregate(self.settings, self.blocks, self.capacity_kw, cast(Solver, self.day.solver))

    @property
    def revenue_eur(self) -> float:
        return sum(bid.revenue_eur for bid in self.bids)

    @property
    def call_cost_eur(self) -> float:
        """Expected."""
        return sum(bid.call_cost_eur for bid in self.bids)

    @property
    def readiness_cost_eur(self) -> float:
        """Never negative: a cheaper schedule met on the way is luck, and no gain from reserve."""
        return max(self.day.total_eur - self.cheapest.total_eur, 0.0)

    @property
    def net_gain_eur(self) -> float:
        return self.revenue_eur - self.call_cost_eur - self.readiness_cost_eur

    @property
    def failed(self) -> tuple[tuple[str, int], ...]:
        """Line and interval of each solve that failed, and so counts as 0 MW."""
        return tuple(
            (line, interval)
            for line, answers in self.answers.items()
            for interval, answer in enumerate(answers)
            if answer.limiter == "failed"
        )

    @property
    def notes(self) -> tuple[str, ...]:
        market, notes = self.settings.market, []
        if failed := [f"line {line} at {self.blocks.clock(interval)}" for line, interval in self.failed]:
            more = f" and {len(failed) - 8} more" if len(failed) > 8 else ""
            notes.append(f"The solve failed for {', '.join(failed[:8])}{more}; each counts as 0 MW.")
        if market.historical:
            notes.append(f"The market {market.name} is historical: this product can't be bid today.")
        if self.aggregation and not self.aggregation.best_possible:
            notes.append("The bids hold for every sequence of calls, but larger ones may be possible.")
        return tuple(notes)

    def to_json(self, plans: bool = False, compact: bool = False) -> dict[str, Any]:
        """`compact` stores each plan, without loss, as its changes to the schedule."""
        return result_to_json(self, plans or compact, compact)

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        """From either form with plans. Every schedule and plan is checked and costed afresh."""
        return cls(**fields_from_json(data))
