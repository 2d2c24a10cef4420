"""The contingency plans of a whole schedule, block by block.

A block's bid is set by its weakest interval. So every call gets a first look, and only whichever is weakest
gets more work.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product, starmap

import numpy as np

from dsm_core.progress import Progress, no_progress, side_by_side
from dsm_core.reserve.answers import CallPlans, Contingency, Limiter
from dsm_core.reserve.call_rules import CallRules
from dsm_core.reserve.contingency import LEAST_KW, CallPlanner
from dsm_core.reserve.effort import Efforts
from dsm_core.reserve.line_day import LineDay
from dsm_core.schedule.call import Direction

Planners = list[list[CallPlanner]]  # by interval of a block, and line


def plan_calls(
    lines: Sequence[LineDay],
    efforts: Efforts,
    threads: int | None,
    progress: Progress = no_progress,
) -> dict[str, tuple[CallPlans, ...]]:
    """By line, the checked plans for a call in each baseline interval. The reward plays no part."""
    by_block = side_by_side(
        lambda block: _Block(lines, block, efforts).plans(),
        range(len(lines[0].rules.blocks)),
        threads,
        "Planning for each call",
        progress,
    )
    return {
        line.name: tuple(by_line[index] for block in by_block for by_line in block)
        for index, line in enumerate(lines)
    }


class _Block:
    """Its *rows* are a call in each interval, and then those that may also end with the block, cut there."""

    def __init__(self, lines: Sequence[LineDay], block: int, efforts: Efforts) -> None:
        rules = lines[0].rules
        self.settings, self.has_daf, blocks = rules.settings, rules.day_after is not None, rules.blocks
        intervals = range(blocks.intervals)[blocks.span(block)]
        crossing = [at for at in intervals if blocks.is_cut_short(blocks.call_for("", at, "up", True))]
        calls = [(at, False) for at in intervals] + [(at, True) for at in crossing]
        self.ways: dict[Direction, Planners] = {
            way: [
                [CallPlanner(line, blocks.call_for(line.name, at, way, is_cut)) for line in lines]
                for at, is_cut in calls
            ]
            for way in self.settings.market.directions
        }
        # The rows that set the bid if the next block is sold, and those that do if it is not.
        self.whole = list(range(len(intervals)))
        self.alone = [*self.whole[: len(intervals) - len(crossing)], *range(len(intervals), len(calls))]
        most_kw = np.min([[[each.most_kw for each in row] for row in way] for way in self.ways.values()], 0)
        self.most_kw = most_kw.sum(axis=1)
        self.is_past = [blocks.step_of(at) < lines[0].first_step for at, _ in calls]
        can_bid = self._bid_kw(self.most_kw[self._to_come(self.alone)].min())
        self.effort = efforts.biddable if can_bid else efforts.spoilt

    def _to_come(self, rows: Sequence[int]) -> list[int]:
        """A block that is under way at a re-plan has to hold only for its rest."""
        return [at for at in rows if not self.is_past[at]] or list(rows)

    def plans(self) -> list[list[CallPlans]]:
        """By interval and line."""
        for planners in self.ways.values():
            later: Sequence[CallPlanner | None] = [None] * len(planners[0])
            for at in reversed(self.whole):  # a plan for a later call is a start for an earlier one
                for planner, known in zip(planners[at], later, strict=True):
                    planner.work(self.effort.first, known)
                later = planners[at]
            self._raise_weakest(planners, self.whole)
            if self.alone != self.whole:
                for whole, cut in zip(self.whole, self.alone, strict=True):
                    for planner, known in zip(planners[cut], planners[whole], strict=True):
                        if planner is not known:
                            planner.work(self.effort.first, known)
                self._raise_weakest(planners, self.alone)
        first, *other = self.ways.values()
        plain = [[self._finished(planner) for planner in row] for row in first]
        # Day-after flexibility comes last, so the plans without it are the same whether it is allowed or not.
        late = [[self._with_daf(planner) for planner in row] for row in first]
        for rows in dict.fromkeys([tuple(self.whole), tuple(self.alone)]):
            self._raise_weakest(late, rows, only_daf=True)
        by_row = [
            [
                self._call_plans(
                    first[at][line], plain[at][line], planner, other[0][at][line] if other else None
                )
                for line, planner in enumerate(row)
            ]
            for at, row in enumerate(late)
        ]
        return [
            by_row[whole] if whole == cut else list(map(_with_shorter, by_row[whole], by_row[cut]))
            for whole, cut in zip(self.whole, self.alone, strict=True)
        ]

    def _bid_kw(self, pooled_kw: float) -> float:
        return 1000 * float(self.settings.market.biddable_mw(pooled_kw / 1000))

    def _raise_weakest(self, by_row: Planners, rows: Sequence[int], only_daf: bool = False) -> None:
        rows = self._to_come(rows)
        planners, enough_kw = [by_row[at] for at in rows], self._bid_kw(self.most_kw[rows].min())
        if self.settings.calls_per_day > 1:  # every line may have to answer alone
            enough_kw *= len(planners[0])
        pooled_kw = np.array([sum(each.capacity_kw for each in row) for row in planners])
        steps = [iter(self.effort.further) for _ in planners]
        while pooled_kw[at := int(pooled_kw.argmin())] <= enough_kw - LEAST_KW:
            if (step := next(steps[at], None)) is None:
                break
            for planner in sorted(planners[at], key=lambda each: each.capacity_kw - each.most_kw):
                if pooled_kw[at] <= enough_kw - LEAST_KW and (planner.daf or not only_daf):
                    planner.work([step])
                    pooled_kw[at] = sum(each.capacity_kw for each in planners[at])

    def _with_daf(self, planner: CallPlanner) -> CallPlanner:
        """As the paper advises, the day after is asked only where it may give more."""
        line, call = planner.line, planner.call
        is_late = call.end + self.effort.daf_melts * line.melt_steps > line.problem.steps
        # On a small call it is also tried for a lower cost, and far from midnight.
        may_help = (is_late and planner.is_short) or (
            self._is_small(planner) and (is_late or planner.is_short)
        )
        if not (self.has_daf and call.direction == "up" and may_help):
            return planner
        late = CallPlanner(line, call, daf=True)
        late.work(self.effort.first, planner)
        return late

    def _is_small(self, planner: CallPlanner) -> bool:
        limit = self.effort.whole_open_starts
        return limit >= 0 and planner.most_kw >= LEAST_KW and planner.open_starts <= limit

    def _finished(self, planner: CallPlanner) -> list[Contingency]:
        plans = planner.largest(self.effort.polish_work)
        if planner.is_short and self._is_small(planner):
            plans += planner.solved_whole(self.effort.nodes)
        return plans + (planner.smaller() if self.effort.smaller and not planner.daf else [])

    def _call_plans(
        self, planner: CallPlanner, plain: list[Contingency], late: CallPlanner, down: CallPlanner | None
    ) -> CallPlans:
        helps = late.daf and (late.capacity_kw >= planner.capacity_kw + LEAST_KW or self._is_small(late))
        with_daf = self._finished(late) if helps else []
        seconds = planner.seconds + late.seconds * late.daf
        limiter, kw = _limiter(late if helps else planner, plain + with_daf)
        if down:
            downward = self._finished(down)
            limiter, _ = min((limiter, kw), _limiter(down, downward), key=lambda pair: pair[1])
            plain, with_daf = (_both_ways(down.line.rules, plans, downward) for plans in (plain, with_daf))
            seconds += down.seconds
        return CallPlans(tuple(plain), tuple(with_daf), limiter, seconds)


def _with_shorter(whole: CallPlans, cut: CallPlans) -> CallPlans:
    """The plans for a whole call, and those for one that ends with its block if they hold more."""

    def larger(plans: Sequence[Contingency], than: Sequence[Contingency]) -> tuple[Contingency, ...]:
        least_kw = max((plan.capacity_kw for plan in than), default=0.0) + LEAST_KW
        return tuple(plan for plan in plans if plan.capacity_kw >= least_kw)

    plain = whole.plain + larger(cut.plain, whole.plain)
    with_daf = whole.with_daf + larger(cut.with_daf, whole.plain + whole.with_daf)
    is_longer = len(plain + with_daf) > len(whole.plain + whole.with_daf)
    seconds = whole.solve_seconds + cut.solve_seconds
    return CallPlans(plain, with_daf, cut.limiter if is_longer else whole.limiter, seconds)


def _limiter(planner: CallPlanner, plans: list[Contingency]) -> tuple[Limiter, float]:
    """What keeps the largest of these plans from being larger, and its kW."""
    best = max(plans, key=lambda plan: plan.capacity_kw, default=None)
    kw = best.capacity_kw if best else 0.0
    if planner.call.start < planner.line.first_step:
        return "past", kw
    if kw > planner.most_kw - LEAST_KW:
        return ("full_power" if planner.call.direction == "down" else "baseline" if best else "idle"), kw
    if planner.failed and not best:
        return "failed", kw
    return planner.line.limiter(planner.call, best.furnaces if best else None), kw


def _both_ways(rules: CallRules, upward: list[Contingency], downward: list[Contingency]) -> list[Contingency]:
    """Each pair holds what its smaller plan does."""

    def pair(up: Contingency, down: Contingency) -> Contingency:
        kw = min(up.capacity_kw, down.capacity_kw)
        up, down = (rules.costed(each.furnaces, each.call, kw, each.shifted_kwh > 0) for each in (up, down))
        return replace(up, downward=down)

    return list(starmap(pair, product(upward, downward)))
