"""A quick look, by the search alone, at what each block of a schedule can offer.

A block's bid is set by its weakest interval, so only whichever is weakest gets more work.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsm_core.day_ahead import DayAheadResult
from dsm_core.problem import Draft
from dsm_core.progress import side_by_side
from dsm_core.reserve.bids import BlockBid, make_bids
from dsm_core.reserve.line_day import LineDay, line_days
from dsm_core.reserve.settings import ReserveSettings
from dsm_core.search import CallBudget

LOOKS = (CallBudget(1, 1, 0), CallBudget(3, 6, 0), CallBudget(5, 15, 0))
DAY_AFTER_MELTS = 2  # so long before midnight a look lets midnight cut


class Gauge(NamedTuple):
    """By line and interval. Capacities are lower limits, and unchecked."""

    lines: list[LineDay]
    most_kw: np.ndarray
    capacity_kw: np.ndarray
    drafts: dict[tuple[int, int], Draft]

    def bids(self, settings: ReserveSettings, capacity_kw: np.ndarray | None = None) -> tuple[BlockBid, ...]:
        """With the cost of a call estimated: the energy shed is bought back at the usual price."""
        day, kw = self.lines[0].day, self.capacity_kw if capacity_kw is None else capacity_kw
        minutes = day.plant.baseline_minutes
        hours = settings.market.blocks(day.grid, minutes).call_intervals * minutes / 60
        eur_per_kw = self.lines[0].usual_eur_mwh * hours / 1000 if capacity_kw is None else 0.0
        by_line = [
            dict(zip((line.name for line in self.lines), rows, strict=True)) for rows in (kw, kw * eur_per_kw)
        ]
        return make_bids(settings, day.grid, minutes, by_line[0], by_line[1], solver=None)


def gauge(
    day: DayAheadResult,
    settings: ReserveSettings,
    threads: int | None,
    budgets: tuple[CallBudget, ...] = LOOKS,
) -> Gauge:
    market, lines = settings.market, line_days(day, settings)
    blocks = market.blocks(day.grid, day.plant.baseline_minutes)
    goals = [[line.goal(blocks.call_for(line.name, q)) for q in range(blocks.intervals)] for line in lines]
    most_kw = np.array([[goal.most_kw for goal in row] for row in goals])
    found = Gauge(lines, most_kw, np.zeros_like(most_kw), {})

    def look(interval: int, enough_kw: float, budget: CallBudget) -> None:
        for index in np.argsort(-most_kw[:, interval], kind="stable").tolist():
            line, goal, kw = lines[index], goals[index][interval], found.capacity_kw[:, interval]
            goal = replace(goal, most_kw=min(goal.most_kw, kw[index] + enough_kw - kw.sum()))
            if goal.most_kw > kw[index] + 1:
                cut = bool(line.day_after) and goal.end + DAY_AFTER_MELTS * line.melt_steps > line.plain.steps
                start = found.drafts.get((index, interval), line.scheduled)
                kw[index], found.drafts[index, interval] = line.shed(goal, start, budget, cut)

    def weigh(block: int) -> None:
        span = blocks.span(block)
        offer_kw = 1000 * float(market.biddable_mw(most_kw[:, span].sum(axis=0).min() / 1000))
        # With several calls a day every line may have to answer alone.
        enough_kw = offer_kw if settings.calls_per_day == 1 else offer_kw * len(lines)
        looks = np.zeros(span.stop - span.start, int)
        while offer_kw:
            pooled_kw = found.capacity_kw[:, span].sum(axis=0)
            weakest = int(np.where(looks == 0, -1, pooled_kw).argmin())
            if looks[weakest] == len(budgets) or (looks[weakest] and pooled_kw[weakest] > enough_kw - 1):
                break
            look(span.start + weakest, enough_kw, budgets[looks[weakest]])
            looks[weakest] += 1

    side_by_side(weigh, range(len(blocks)), threads)
    return found
