"""One day of a backtest: planned on the prices that were expected, settled at the real ones."""

from typing import NamedTuple

import numpy as np

from dsm_core import reserve as reserves
from dsm_core.day_ahead import DayAheadResult, Effort, schedule_day
from dsm_core.milp import Solver
from dsm_core.plant import Plant
from dsm_core.prices import DayPrices
from dsm_core.reserve import BlockBid, ReserveResult, ReserveSettings
from dsm_core.reserve.bids import min_price_eur_mw_h
from dsm_core.schedule import costs, imbalance_cost_eur
from dsm_core.studies.runner_shelf import Record
from dsm_core.workers import Progress, part_of

_NOISE_EUR_MW_H = 1e-4


class Market(NamedTuple):
    """A day's prices and, if reserve is sold, its rewards and imbalance prices."""

    prices: DayPrices
    reserve: ReserveSettings | None


def settle_day(
    plant: Plant,
    expected: Market,
    real: Market,
    time_of_use: DayPrices,
    effort: Effort,
    solver: Solver,
    *,
    threads: int,
    progress: Progress,
) -> Record:
    planning = part_of(progress, 0, 0.1 if expected.reserve else 1)
    day = schedule_day(
        plant, expected.prices, effort=effort, solver=solver, threads=threads, progress=planning
    )
    price = real.prices.on_grid(plant.step_minutes)
    paid, mct = costs(day.plant, day.schedule, price), costs(day.plant, day.mct, price)
    record = {
        "mean_price_eur_mwh": real.prices.mean_eur_mwh,
        "cost_eur": paid.cost_eur,
        "mct_cost_eur": mct.cost_eur,
        "saving_eur": mct.cost_eur - paid.cost_eur,
        "efr_eur_mwh": paid.efr_eur_mwh,
        "energy_mwh": paid.energy_mwh,
        "mct_energy_mwh": mct.energy_mwh,
        "peak_kw": paid.peak_kw,
        "mct_peak_kw": mct.peak_kw,
        "mct_tou_cost_eur": costs(day.plant, day.mct, time_of_use.on_grid(plant.step_minutes)).cost_eur,
        "gap_eur": day.gap_eur if expected.prices == real.prices else None,  # a bound is for its own prices
    }
    if expected.reserve is None or real.reserve is None:
        return record
    sold = reserves.schedule_reserve(
        day, expected.reserve, threads=threads, progress=part_of(progress, 0.1, 1)
    )
    return record | settle_reserve(sold, real.prices, real.reserve)


def settle_reserve(sold: ReserveResult, prices: DayPrices, real: ReserveSettings) -> Record:
    """The auction takes a bid only if its price is no higher than the real reward."""
    blocks, rewards = sold.blocks, real.rewards(sold.blocks)
    extra_eur = _imbalance_eur(sold, prices, real) - _imbalance_eur(sold, sold.day.prices, sold.settings)
    extra_price = min_price_eur_mw_h(real.call_probability, sum(sold.capacity_kw.values()), extra_eur)
    pay_as_bid = real.market.pricing == "pay-as-bid"

    def asked(bid: BlockBid) -> float:
        return bid.paid_eur_mw_h if pay_as_bid else bid.min_price_eur_mw_h

    revenue_eur = call_cost_eur = mw_hours = 0.0
    for bid in sold.bids:
        if bid.mw and asked(bid) <= rewards[bid.block] + _NOISE_EUR_MW_H:
            mw_hours += bid.mw * bid.hours
            revenue_eur += bid.mw * bid.hours * float(asked(bid) if pay_as_bid else rewards[bid.block])
            call_cost_eur += bid.call_cost_eur
            call_cost_eur += bid.mw * bid.hours * float(extra_price[blocks.span(bid.block)].mean())
    readiness_eur = _cost_eur(sold.day, prices) - _cost_eur(sold.cheapest, prices)
    return {
        "peak_kw": sold.day.costs.peak_kw,
        "mean_bid_mw": mw_hours / float(blocks.hours.sum()),
        "revenue_eur": revenue_eur,
        "call_cost_eur": call_cost_eur,
        "readiness_cost_eur": readiness_eur,
        "reserve_gain_eur": revenue_eur - call_cost_eur - readiness_eur,
    }


def _cost_eur(day: DayAheadResult, prices: DayPrices) -> float:
    return costs(day.plant, day.schedule, prices.on_grid(day.plant.step_minutes)).cost_eur


def _imbalance_eur(sold: ReserveResult, prices: DayPrices, settings: ReserveSettings) -> np.ndarray:
    """What all lines' plans cost if the call comes in each interval."""
    day, total_eur = sold.day, np.zeros(sold.blocks.intervals)
    up, down = settings.imbalance.prices(prices, day.plant.baseline_minutes)
    for answers in sold.answers.values():
        for interval, answer in enumerate(answers):
            if plan := answer.plan:
                total_eur[interval] += imbalance_cost_eur(
                    day.plant, day.schedule, plan.furnaces, plan.call, up, down
                )
    return total_eur
