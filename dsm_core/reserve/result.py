"""A day's reserve: the schedule to run, what each line can shed, and the bids that follow."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Any, Self, cast

import numpy as np

from dsm_core.bill import money_of
from dsm_core.engine.milp import Solver
from dsm_core.errors import InputError
from dsm_core.figures import named
from dsm_core.notes import Note, doubt, gathered, notes_to_json, on_topic
from dsm_core.planning import Plan
from dsm_core.planning.stored import FORMAT
from dsm_core.reserve.aggregation import Aggregation, aggregate
from dsm_core.reserve.answers import Answers, Contingency, IntervalAnswer
from dsm_core.reserve.bids import BlockBid, make_bids, min_price_eur_mw_h
from dsm_core.reserve.blocks import Blocks
from dsm_core.reserve.candidate import Candidate, best_choice
from dsm_core.reserve.caveats import TOPIC, market_doubts, reward_notes, sale_assumptions
from dsm_core.reserve.settings import ReserveSettings
from dsm_core.reserve.stored import CALLS_CUT_NOTE, bid_to_json, fields_from_json, plans_to_json
from dsm_core.schedule import Schedule, baseline_kw, furnaces_to_json

ByLine = Mapping[str, np.ndarray]  # a value for each baseline interval
_TOTALS = (
    "solve_seconds",
    "revenue_eur",
    "aggregator_eur",
    "call_cost_eur",
    "readiness_cost_eur",
    "net_gain_eur",
)
_BY_INTERVAL = (
    "baseline_kw",
    "capacity_kw",
    "capacity_without_daf_kw",
    "cost_if_called_eur",
    "min_price_eur_mw_h",
)


@dataclass(frozen=True)
class ReserveResult:
    """The bids, the schedule on which they rest, and a checked plan for every megawatt."""

    cheapest: Plan
    day: Plan  # the schedule to run; `cheapest` when readiness is off
    settings: ReserveSettings
    answers: Answers
    # What readiness chose, by line and block: a floor under the baseline, and a buffer margin.
    readiness_kw: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    margin_t: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    solve_seconds: float = field(default=0.0, compare=False)
    # Every schedule that was made ready, with all its plans. They are not stored in JSON.
    candidates: tuple[Candidate, ...] = field(default=(), compare=False, repr=False)
    past_midnight: Schedule | None = (
        None  # the schedule as a night shift continues it; the plans cover that too
    )
    # False in a stored result whose calls were all planned to end with their block, whatever is sold next.
    calls_run_on: bool = True

    @property
    def called_schedule(self) -> Schedule:
        """The schedule from which the contingency plans depart, on their grid."""
        return self.past_midnight or self.day.schedule

    def can_reprice(self, settings: ReserveSettings) -> bool:
        """Whether these settings differ from its own in pay alone, and this was not read from JSON."""
        return bool(self.candidates) and settings.without_pay() == self.settings.without_pay()

    def repriced(self, settings: ReserveSettings | float | tuple[float, ...]) -> "ReserveResult":
        """What `schedule_reserve` gives at another reward, or under settings with other pay, without solving.

        Raises `InputError` unless `can_reprice`, or if the rewards don't fit the blocks.
        """
        began = time.perf_counter()
        if not isinstance(settings, ReserveSettings):
            settings = self.settings.changed(reward_eur_mw_h=settings)
        if not self.can_reprice(settings):
            raise InputError("This result holds no plans for these settings; solve reserve again.")
        result = best_of(self.cheapest, self.candidates, settings)
        return replace(result, solve_seconds=self.solve_seconds + time.perf_counter() - began)

    @property
    def blocks(self) -> Blocks:
        """The market's blocks on this day."""
        return self.settings.market.blocks(self.day.grid, self.day.plant.baseline_minutes)

    @property
    def has_daf(self) -> bool:
        """Whether a call may leave melts to the day after."""
        return self.settings.leaves_melts_to_next_day(self.day.plant)

    @cached_property
    def baseline_kw(self) -> ByLine:
        """By line, the mean melting power in each baseline interval."""
        return {line: baseline_kw(self.day.plant, self.day.schedule, line) for line in self.answers}

    @cached_property
    def capacity_kw(self) -> ByLine:
        """By line, what a call in each interval can move."""
        return self._by_line("capacity_kw", lambda answer: answer.plan)

    @cached_property
    def capacity_without_daf_kw(self) -> ByLine:
        """The same without day-after flexibility."""
        return self._by_line("capacity_kw", lambda answer: answer.plan_without_daf)

    @cached_property
    def cost_if_called_eur(self) -> ByLine:
        """By line, what a call in each interval costs."""
        return self._by_line("dearest_eur", lambda answer: answer.plan)

    @cached_property
    def min_price_eur_mw_h(self) -> ByLine:
        """By line and interval, the reward that covers the expected cost of a call."""
        return {
            line: min_price_eur_mw_h(self.settings.cost_weight, kw, self.cost_if_called_eur[line])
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
        """One for each block, of 0 MW where none is made."""
        limiters = {line: [answer.limiter for answer in answers] for line, answers in self.answers.items()}
        return self._bids(self.capacity_kw, self.cost_if_called_eur, limiters, self.cut_short())

    @cached_property
    def bids_without_daf(self) -> tuple[BlockBid, ...]:
        """On the same schedule, with every melt finished by midnight."""
        limiters = {
            line: [each.limiter if each.plan == each.plan_without_daf else "end_of_day" for each in answers]
            for line, answers in self.answers.items()
        }
        cost_eur = self._by_line("dearest_eur", lambda answer: answer.plan_without_daf)
        return self._bids(self.capacity_without_daf_kw, cost_eur, limiters, self.cut_short(daf=False))

    def cut_short(self, daf: bool = True) -> list[int]:
        """The intervals in which some line's plan holds only because the next block is not sold."""
        blocks, answers = self.blocks, chain(*self.answers.values())
        plans = (answer.plan if daf else answer.plan_without_daf for answer in answers if self.calls_run_on)
        steps = {plan.call.start for plan in plans if plan and blocks.is_cut_short(plan.call)}
        return sorted(step // blocks.steps_per_interval for step in steps)

    def _bids(
        self, capacity_kw: ByLine, cost_eur: ByLine, limiters: Any, cut_short: list[int]
    ) -> tuple[BlockBid, ...]:
        day, solver = self.day, cast(Solver, self.day.solver)
        minutes = day.plant.baseline_minutes
        return make_bids(
            self.settings, day.grid, minutes, capacity_kw, cost_eur, limiters, solver, None, cut_short
        )

    @cached_property
    def aggregation(self) -> Aggregation | None:
        """Which lines answer which call. None with one call a day: all lines answer it."""
        if self.settings.calls_per_day == 1:
            return None
        return aggregate(self.settings, self.blocks, self.capacity_kw, cast(Solver, self.day.solver))

    @property
    def revenue_eur(self) -> float:
        """What the bids earn if all are accepted."""
        return sum(bid.revenue_eur for bid in self.bids)

    @property
    def aggregator_eur(self) -> float:
        """What the aggregator keeps. `revenue_eur` is what is left."""
        return self.revenue_eur * self.settings.aggregator_share / (1 - self.settings.aggregator_share)

    @property
    def call_cost_eur(self) -> float:
        """Expected, less any payment for the energy of calls."""
        return sum(bid.call_cost_eur for bid in self.bids)

    @property
    def readiness_cost_eur(self) -> float:
        """Never negative: a cheaper schedule met on the way is luck, and no gain from reserve."""
        return max(self.day.total_eur - self.cheapest.total_eur, 0.0)

    @property
    def net_gain_eur(self) -> float:
        """Revenue, less the expected cost of calls and the cost of readiness."""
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
    def notes(self) -> tuple[Note, ...]:
        """What the user should know of the bids and of what they rest on."""
        settings, plant, money, doubts = self.settings, self.day.plant, money_of(self.day.bill), []
        if failed := [
            f"{named('line', line)} at {self.blocks.clock(interval)}" for line, interval in self.failed
        ]:
            more = f" and {len(failed) - 8} more" if len(failed) > 8 else ""
            doubts.append(f"The solve failed for {', '.join(failed[:8])}{more}; each counts as 0 MW.")
        if settings.market.calls_run_on and not self.calls_run_on:
            doubts.append(CALLS_CUT_NOTE)
        elif settings.market.calls_run_on and self.bids[-1].mw:
            doubts.append("The plans end a call at the last midnight, so leave the block after that unsold.")
        proven = self.aggregation is None or self.aggregation.best_possible
        return gathered(
            map(doubt, doubts),
            on_topic(self.day.prices.source_notes, TOPIC),
            market_doubts(settings, plant.timezone),
            reward_notes(settings, money),
            sale_assumptions(settings, plant, money),
            [] if proven else ["The bids hold for every sequence of calls, but larger ones may be possible."],
        )

    def to_json(self, plans: bool = False, compact: bool = False) -> dict[str, Any]:
        """`compact` stores each plan, without loss, as its changes to the schedule."""
        return {
            "format": FORMAT.newest,
            **{name: float(getattr(self, name)) for name in _TOTALS},
            **notes_to_json(gathered(self.notes, self.cheapest.caveats)),
            "failed": [{"line": line, "interval": interval} for line, interval in self.failed],
            "settings": self.settings.to_json(),
            "bids": list(map(bid_to_json, self.bids)),
            "bids_without_daf": list(map(bid_to_json, self.bids_without_daf)),
            **({"cut_short": self.cut_short()} if self.calls_run_on else {}),
            "aggregation": self.aggregation.to_json() if self.aggregation else None,
            "readiness_kw": {line: list(map(float, kw)) for line, kw in self.readiness_kw.items()},
            "margin_t": {line: list(map(float, tonnes)) for line, tonnes in self.margin_t.items()},
            "lines": {line: self._line_json(line, plans or compact, compact) for line in self.answers},
            **({"past_midnight": furnaces_to_json(self.past_midnight)} if self.past_midnight else {}),
            "schedule": self.day.to_json(),
            "cheapest": None if self.cheapest == self.day else self.cheapest.to_json(),
        }

    def _line_json(self, line: str, plans: bool, compact: bool) -> dict[str, Any]:
        answers = self.answers[line]
        data = {name: getattr(self, name)[line].tolist() for name in _BY_INTERVAL}
        data["limiter"] = [answer.limiter for answer in answers]
        data["solve_seconds"] = [answer.solve_seconds for answer in answers]
        return data | (
            plans_to_json(self.day.plant, self.blocks, answers, self.called_schedule if compact else None)
            if plans
            else {}
        )

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        """From either form with plans. Every schedule and plan is checked and costed afresh."""
        return cls(**fields_from_json(data))


def best_of(cheapest: Plan, candidates: tuple[Candidate, ...], settings: ReserveSettings) -> ReserveResult:
    """The result on the candidate that nets the most. Raises `InputError` if the rewards don't fit."""
    best, choice = best_choice(cheapest, candidates, settings)
    answers = best.answers(choice)
    return ReserveResult(
        cheapest,
        best.day,
        settings,
        answers,
        best.readiness_kw,
        best.margin_t,
        0.0,
        candidates,
        best.past_midnight,
    )
