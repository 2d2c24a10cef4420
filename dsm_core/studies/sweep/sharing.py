"""Offering what one point found to the others, so that the search's luck never shapes a curve."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsm_core.bill import Bill, settle
from dsm_core.planning import Plan
from dsm_core.plant import Plant, fit_melts
from dsm_core.reserve import BlockBid, ReserveSettings, make_bids
from dsm_core.schedule import Schedule, check_schedule, costs
from dsm_core.schedule.stock import stock_gain_eur
from dsm_core.studies.scenario import Scenario
from dsm_core.workers.records import Record


def best_day(scenario: Scenario, own: Plan | None, found: Sequence[Plan], stock_price: float) -> Plan | None:
    """The cheapest of all schedules found that passes the checker for this scenario's plant."""
    plant, prices = own.plant if own else fit_melts(scenario.plant, date=scenario.date), scenario.day_prices()
    price, bill = prices.on_grid(plant.step_minutes), scenario.day_bill()
    alike = [day for day in found if _may_lend(day, plant, own)]
    offered = [day.schedule for day in alike]
    below_eur = own.net_eur - 1e-6 if own else math.inf
    if (best := _cheapest(plant, bill, offered, price, stock_price, below_eur)) is None:
        return own
    if own is not None:
        if plant.shifts:  # the bound holds for what `own` hands over, and `best` hands over something else
            return replace(own, schedule=best, bound_eur=None)
        if bill and own.gap_eur is not None:  # its gap is on the whole bill
            gap_eur = max(0.0, own.gap_eur - own.total_eur + _paid_eur(bill, plant, best, price))
            return replace(own, schedule=best, bound_eur=costs(plant, best, price).cost_eur - gap_eur)
        return replace(own, schedule=best)
    # This point's own search failed. Today's practice is then the fitting schedule that uses least energy.
    mct = _cheapest(plant, bill, offered + [day.mct for day in alike], np.ones(best.grid.steps), 1.0) or best
    best = _cheapest(plant, bill, [best, mct], price, stock_price) or best
    return Plan(plant, prices, best, mct, None, scenario.effort, scenario.solver, 0.0, (), stock_price, bill)


def _may_lend(day: Plan, plant: Plant, own: Plan | None) -> bool:
    """No check shows that a plant with shifts can go on afterwards; it can if a tighter one could."""
    if not plant.shifts:
        return day.plant.furnaces == plant.furnaces
    return no_tighter(plant, day.plant) and (own is None or own.first_state == day.first_state)


def _paid_eur(bill: Bill | None, plant: Plant, schedule: Schedule, price: np.ndarray) -> float:
    """The whole bill, or without one the melt shop's energy."""
    return settle(bill, plant, schedule, price).total_eur if bill else costs(plant, schedule, price).cost_eur


def _cheapest(
    plant: Plant,
    bill: Bill | None,
    offered: Iterable[Schedule],
    price: np.ndarray,
    stock_price: float,
    below_eur: float = math.inf,
) -> Schedule | None:
    def cost_eur(schedule: Schedule) -> float:
        return _paid_eur(bill, plant, schedule, price) - stock_gain_eur(plant, schedule, stock_price)

    costed = sorted(((cost_eur(each), each) for each in offered), key=lambda pair: pair[0])
    return next((each for eur, each in costed if eur < below_eur and not check_schedule(plant, each)), None)


def no_tighter(plant: Plant, other: Plant) -> bool:
    """Whether `plant` is `other` with no less buffer, ladles and power, so that all its plans hold."""

    def limits(each: Plant) -> list[float]:
        by_line = [limit for line in each.lines for limit in (line.buffer_max_t, line.ladles)]
        return [each.max_kw or math.inf, each.ladles or math.inf, *by_line]

    def rest(each: Plant) -> tuple:
        lines = [line.model_dump(exclude={"buffer_max_t", "ladles"}) for line in each.lines]
        return each.furnaces, lines  # a sweep changes nothing else

    return all(a >= b for a, b in zip(limits(plant), limits(other), strict=True)) and rest(plant) == rest(
        other
    )


class Sale(NamedTuple):
    """An offer of capacity, bid under one point's settings."""

    offer: Record
    bids: tuple[BlockBid, ...]

    @property
    def net_cost_eur(self) -> float:
        """The schedule's cost, less what its bids earn."""
        return self.offer["cost_eur"] - sum(bid.revenue_eur - bid.call_cost_eur for bid in self.bids)


def bids_from(offer: Record, day: Plan, settings: ReserveSettings, daf: bool = True) -> tuple[BlockBid, ...]:
    """The bids that an offer's capacities make under `settings`, with or without day-after flexibility."""
    capacity_kw, call_eur = (offer[name if daf else f"plain_{name}"] for name in ("capacity_kw", "call_eur"))
    cut_short = offer.get("cut_short" if daf else "plain_cut_short", ())
    return make_bids(
        settings, day.grid, day.plant.baseline_minutes, capacity_kw, call_eur, cut_short=cut_short
    )
