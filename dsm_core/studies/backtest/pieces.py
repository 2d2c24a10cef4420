"""One day of a backtest: planned on the prices that were expected, settled at the real ones."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsm_core import reserve as reserves
from dsm_core.bill import Bill, settle
from dsm_core.bill.site import site_by_minute
from dsm_core.day_ahead import DayAheadResult
from dsm_core.engine.milp import Solver
from dsm_core.planning import Request, params_for, plan, plan_beside_today
from dsm_core.plant import Plant
from dsm_core.prices import DayPrices
from dsm_core.progress import Progress, part_of
from dsm_core.reserve import BlockBid, ReserveResult, ReserveSettings
from dsm_core.reserve.bids import NOISE_EUR_MW_H, min_price_eur_mw_h
from dsm_core.reserve.call_rules import CallRules
from dsm_core.reserve.offers import offers_to_json
from dsm_core.schedule import State, costs, state_at, stock_kwh
from dsm_core.schedule.stock import stock_gain_kwh
from dsm_core.studies.backtest.bill import Bills, day_figures
from dsm_core.studies.working_days import is_day_off
from dsm_core.workers.backlog import HANDED_ON
from dsm_core.workers.records import Record


class DayTerms(NamedTuple):
    """A day's prices and, if reserve is sold, its rewards and imbalance prices."""

    prices: DayPrices
    reserve: ReserveSettings | None
    keeps_offers: bool = False  # in the day's record, so that it serves for any pay


class Carried(NamedTuple):
    """What a plant with shifts takes from one day into the next."""

    state: State | None = None
    mct_state: State | None = None
    stock_eur: float | None = None  # the lead in stock over MCT, as the savings so far have counted it
    stock_price_eur_mwh: float | None = None

    def to_json(self) -> Record:
        """As plain data."""
        return {key: x.to_json() if isinstance(x, State) else x for key, x in self._asdict().items()}

    @classmethod
    def from_json(cls, data: Record) -> "Carried":
        """Read what `to_json` gave."""
        state, mct_state = State.from_json(data["state"]), State.from_json(data["mct_state"])
        return cls(state, mct_state, data["stock_eur"], data["stock_price_eur_mwh"])


def settle_day(
    plant: Plant,
    expected: DayTerms,
    real: DayTerms,
    ahead: DayPrices | None,
    time_of_use: DayPrices,
    bills: Bills | None,
    effort: str,
    solver: Solver,
    handed_on: Record | None = None,
    *,
    threads: int,
    progress: Progress,
) -> Record:
    """A day's figures, planned on the `expected` market and settled on the `real` one.

    With shifts it begins as `handed_on`, and hands on its end. Raises as `schedule_day` does.
    """
    before = Carried.from_json(handed_on) if handed_on else Carried()
    with_mct = bills is None or (bills.with_mct and not bills.mct)
    params = params_for("quick" if effort == "sketch" else effort, solver, threads)
    params = params.with_budget(shown_rounds=0, site_rounds=0)
    if effort == "sketch":
        params = params.with_budget(run_work=5, final_work=80)
    request = Request.of(
        plant, expected.prices, ahead=ahead, state=before.state, bill=bills.plan if bills else None
    )
    planning = part_of(progress, 0, 0.1 if expected.reserve else 1)
    if with_mct:
        day = plan_beside_today(request, params, before.mct_state, planning)
    else:
        day = plan(request, params, progress=planning)
        day = replace(day, today=day.schedule)
    if bills and bills.mct:
        blind = replace(request.for_today(), bill=bills.mct, state=before.mct_state)
        day = replace(day, today=plan(blind, params.for_today()).schedule)
    record, to_run = _settled(day, real.prices, time_of_use), day
    if bills:
        record |= _on_the_bill(bills.paid, day, real.prices)
    kept_price = before.stock_price_eur_mwh if is_day_off(plant, real.prices.date) else None
    stock_price = _stock_price_eur_mwh(day, real.prices, bills) if kept_price is None else kept_price
    if expected.reserve is not None and real.reserve is not None:
        selling = part_of(progress, 0.1, 1)
        sold = reserves.schedule_reserve(day, expected.reserve, threads=threads, progress=selling)
        record, to_run = record | settle_reserve(sold, real.prices, real.reserve), sold.day
        record |= {"offers": offers_to_json(sold)} if real.keeps_offers else {}
        if bills:  # the peaks are those of the schedule that is run; its dearer energy is in the reserve gain
            run = day_figures(bills.paid, plant, to_run.schedule, real.prices)
            record |= {key: run[key] for key in ("peaks", "site_peak_kw")}
    if not plant.shifts:
        return record

    def lead_eur(state: State, mct_state: State) -> float:
        return (stock_kwh(plant, state) - stock_kwh(plant, mct_state)) * stock_price / 1000

    # Each day takes back what the day before counted, so over a stretch the stock counts once: at its end.
    counted_eur = before.stock_eur
    if counted_eur is None:
        counted_eur = lead_eur(day.first_state, state_at(plant, day.mct, 0))
    stock_eur = lead_eur(day.last_state, day.mct_last_state) - counted_eur
    ends = to_run.last_state, day.mct_last_state
    return record | {
        "saving_eur": record["saving_eur"] + stock_eur,
        "stock_eur": stock_eur,
        "tapped_t": day.costs.tonnes,
        HANDED_ON: Carried(*ends, lead_eur(*ends), stock_price).to_json(),
    }


def _settled(day: DayAheadResult, prices: DayPrices, time_of_use: DayPrices) -> Record:
    plant = day.plant
    price = prices.on_grid(plant.step_minutes)
    paid, mct = costs(plant, day.schedule, price), costs(plant, day.mct, price)
    return {
        "mean_price_eur_mwh": prices.mean_eur_mwh,
        "cost_eur": paid.cost_eur,
        "mct_cost_eur": mct.cost_eur,
        "saving_eur": mct.cost_eur - paid.cost_eur,
        "efr_eur_mwh": paid.efr_eur_mwh,
        "energy_mwh": paid.energy_mwh,
        "mct_energy_mwh": mct.energy_mwh,
        "peak_kw": paid.peak_kw,
        "mct_peak_kw": mct.peak_kw,
        "mct_tou_cost_eur": costs(plant, day.mct, time_of_use.on_grid(plant.step_minutes)).cost_eur,
        "gap_eur": day.gap_eur if day.prices == prices else None,  # a bound is for its own prices
    }


def _on_the_bill(bill: Bill, day: DayAheadResult, prices: DayPrices) -> Record:
    """The peak charges join the saving once the whole period is known."""
    own, mct = (
        day_figures(bill, day.plant, day.schedule, prices),
        day_figures(bill, day.plant, day.mct, prices, "mct_"),
    )
    saving_eur = mct["mct_site_energy_eur"] - own["site_energy_eur"]
    return own | mct | {"saving_eur": saving_eur, "stock_gain_kwh": stock_gain_kwh(day.plant, day.schedule)}


def _stock_price_eur_mwh(day: DayAheadResult, prices: DayPrices, bills: Bills | None) -> float:
    if bills is None:
        return prices.mean_eur_mwh
    site = site_by_minute(bills.paid, day.plant, day.grid, prices.on_grid(day.plant.step_minutes))
    return float(site.buy_eur_mwh.mean())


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


def _cost_eur(day: DayAheadResult, prices: DayPrices) -> float:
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
