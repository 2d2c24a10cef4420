"""Selling reserve on planned days. A day ends in the same state either way, so the days still join."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from dsm_core import reserve as reserves
from dsm_core.bill import Bill, settle
from dsm_core.errors import InputError
from dsm_core.planning import Plan
from dsm_core.prices import DayPrices, ImbalancePrices, PriceSeries, move_prices
from dsm_core.progress import Progress
from dsm_core.reserve import BlockBid, ReserveResult, ReserveSettings
from dsm_core.reserve.bids import NOISE_EUR_MW_H, min_price_eur_mw_h
from dsm_core.reserve.call_rules import CallRules
from dsm_core.reserve.offers import offers_to_json
from dsm_core.schedule import furnaces_to_json
from dsm_core.schedule.stock import stock_gain_kwh
from dsm_core.studies.effort_guess import reserve_seconds
from dsm_core.studies.library.span import Span
from dsm_core.workers.keys import digest
from dsm_core.workers.piece import Piece
from dsm_core.workers.records import Record
from dsm_core.workers.runner import Session


def reserve_terms(span: Span, date: dt.date) -> tuple[ReserveSettings, ReserveSettings]:
    """The rewards and imbalance prices that a day is planned on, and the real ones.

    Days are planned apart, so each takes it that the day before has sold its last block.
    Raises `InputError` if a file lacks the day, or the settings don't fit it.
    """
    scenario, before = span.scenario, date - span.lag
    if date > span.calendar.dates[0]:
        scenario = replace(scenario, reserve=scenario.reserve.changed(after_sold_block=True))
    real = scenario.reserve_settings(date)
    real.check(scenario.plant, replace(scenario.grid, date=date, days=1))
    if not span.lag:
        return real, real

    def moved(series: PriceSeries) -> PriceSeries:
        return PriceSeries.from_days([move_prices(series.day(before, scenario.plant.timezone), date)])

    try:
        imbalance = scenario.imbalance and ImbalancePrices(
            moved(scenario.imbalance.up), moved(scenario.imbalance.down)
        )
        known = replace(scenario, rewards=scenario.rewards and moved(scenario.rewards), imbalance=imbalance)
        return known.reserve_settings(date), real
    except InputError as error:
        raise InputError(f"There is nothing to plan {date} on a week before. {error}") from None


def sell_reserve(
    span: Span, plans: Sequence[Plan], session: Session, progress: Progress, any_pay: bool = False
) -> Iterator[tuple[int, Record]]:
    """Each plan's place in `plans`, and what reserve earns on it, or its "problem".

    With `any_pay` a record has the day's "offers", where those serve for every reward.
    """
    pieces = []
    for plan in plans:
        date = plan.grid.date
        expected, real = reserve_terms(span, date)
        if keeps_offers := any_pay and real.calls_per_day == 1:
            expected = real = real.without_pay().changed(reward_eur_mw_h=0)
        prices = span.own_prices[date]
        key = digest(
            "reserve",
            span.basis.plant_key,
            [furnaces_to_json(plan.schedule), plan.first_state.to_json(), plan.effort],
            [each.to_json() for each in (plan.prices, prices, expected, real)],
            plan.bill and plan.bill.model_dump_json(),
            keeps_offers,
        )
        args = (plan, expected, real, prices, keeps_offers)
        pieces.append(Piece(key, _sold, args, reserve_seconds(plan.plant, real), like=span.basis.plant_key))
    return session.run(pieces, "days of reserve", progress)


def _sold(
    plan: Plan,
    expected: ReserveSettings,
    real: ReserveSettings,
    prices: DayPrices,
    keeps_offers: bool,
    *,
    threads: int,
    progress: Progress,
) -> Record:
    sold = reserves.schedule_reserve(plan, expected, threads=threads, progress=progress)
    return {"offers": offers_to_json(sold)} if keeps_offers else settle_reserve(sold, prices, real)


def settle_reserve(sold: ReserveResult, prices: DayPrices, real: ReserveSettings) -> Record:
    """The auction takes a bid only if its price is no higher than the real reward."""
    blocks, rewards = sold.blocks, real.rewards(sold.blocks)
    extra_eur = _call_eur(sold, prices, real) - _call_eur(sold, sold.day.prices, sold.settings)
    extra_price = min_price_eur_mw_h(real.call_probability, sum(sold.capacity_kw.values()), extra_eur)
    pay_as_bid = real.market.pricing == "pay-as-bid"

    def asked(bid: BlockBid) -> float:
        return bid.paid_eur_mw_h if pay_as_bid else bid.min_price_eur_mw_h

    revenue_eur = call_cost_eur = mw_hours = 0.0
    for bid in sold.bids:
        if bid.mw and asked(bid) <= rewards[bid.block] + NOISE_EUR_MW_H:
            mw_hours += bid.mw * bid.hours
            accepted_mwh, paid = (
                bid.mw * bid.hours * real.accepted_share,
                asked(bid) if pay_as_bid else rewards[bid.block],
            )
            revenue_eur += accepted_mwh * float(paid) * (1 - real.aggregator_share)
            call_cost_eur += bid.call_cost_eur
            call_cost_eur += accepted_mwh * float(extra_price[blocks.span(bid.block)].mean())
    readiness_eur = _cost_eur(sold.day, prices) - _cost_eur(sold.cheapest, prices)
    readiness_eur += max(sold.cheapest.total_eur - sold.day.total_eur, 0.0)  # luck in the search is no gain
    return {
        "peak_kw": sold.day.costs.peak_kw,
        "mean_bid_mw": mw_hours / float(blocks.hours.sum()),
        "revenue_eur": revenue_eur,
        "call_cost_eur": call_cost_eur,
        "readiness_cost_eur": readiness_eur,
        "reserve_gain_eur": revenue_eur - call_cost_eur - readiness_eur,
    }


def _cost_eur(day: Plan, prices: DayPrices) -> float:
    """Less the worth of what the schedule adds to the stock."""
    price = prices.on_grid(day.plant.step_minutes)
    paid_eur = settle(day.bill or Bill(), day.plant, day.schedule, price).energy_eur
    return paid_eur - stock_gain_kwh(day.plant, day.schedule) * prices.mean_eur_mwh / 1000


def _call_eur(sold: ReserveResult, prices: DayPrices, settings: ReserveSettings) -> np.ndarray:
    """What all lines' plans cost at these prices if the call comes in each interval."""
    day, total_eur = sold.day, np.zeros(sold.blocks.intervals)
    rules = CallRules(day.plant, sold.called_schedule, prices, settings, None)
    for answers in sold.answers.values():
        for interval, answer in enumerate(answers):
            plans = answer.plan.each_way if answer.plan else ()
            costed = (rules.costed(each.furnaces, each.call, each.capacity_kw, daf=False) for each in plans)
            total_eur[interval] += max((each.cost_eur for each in costed), default=0.0)
    return total_eur
