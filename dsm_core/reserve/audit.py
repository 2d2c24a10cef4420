"""Checks a stored schedule or reserve result against a plant, trusting none of its figures."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from dsm_core.bill import Bill, bill_from_dict, settle
from dsm_core.errors import InputError
from dsm_core.planning.late import late_notes
from dsm_core.planning.stored import FORMAT, beside
from dsm_core.plant import Plant, fit_melts
from dsm_core.prices import DayPrices
from dsm_core.reserve.aggregation import Aggregation
from dsm_core.reserve.answers import Contingency
from dsm_core.reserve.bids import make_bids
from dsm_core.reserve.blocks import Blocks
from dsm_core.reserve.call_rules import CallRules
from dsm_core.reserve.market import Market, market_preset
from dsm_core.reserve.night_shift import continuation_faults, continued_from_json
from dsm_core.reserve.settings import ReserveSettings
from dsm_core.reserve.stored import CALLS_CUT_NOTE
from dsm_core.reserve.stored_plans import TOLERANCE_EUR, misstated, read_plan
from dsm_core.schedule import (
    Fault,
    Schedule,
    State,
    baseline_kw,
    check_schedule,
    cold_state,
    costs,
    schedule_from_json,
    state_at,
)
from dsm_core.schedule.fault import TOLERANCE_KW
from dsm_core.schedule.stock import stock_gain_kwh

_FIGURES = {"cost_eur": TOLERANCE_EUR, "energy_mwh": 0.001, "efr_eur_mwh": 0.01, "peak_kw": 0.1}
_BILL_FIGURES = {"peak_kw": 0.1} | dict.fromkeys(("energy_eur", "peak_eur", "total_eur"), TOLERANCE_EUR)


@dataclass(frozen=True)
class Verdict:
    """The faults of a stored result, and what was and was not checked."""

    faults: tuple[Fault, ...]
    checked: tuple[str, ...]  # in words
    notes: tuple[str, ...]  # what could not be checked, and what was assumed
    cost_eur: float | None  # computed afresh; None if the schedule breaks a rule


def check_result(data: Any, plant: Plant, market: Market | None = None, bill: Bill | None = None) -> Verdict:
    """`data` is parsed JSON. `market` serves for a reserve result that states no settings.

    The bill is worked out under `bill`, or else under the one stored in the result.

    Returns the verdict. Raises `InputError` if `data` is no stored result, or is damaged.
    """
    if not isinstance(data, dict) or not {"furnaces", "schedule"} & set(data):
        raise InputError("This is no stored result; make one with `schedule --json` or `reserve --json`.")
    FORMAT.upgraded(data)
    audit = _Audit(fit_melts(plant), bill)
    try:
        day = data if "furnaces" in data else data["schedule"]
        schedule = audit.day(FORMAT.upgraded(day))
        if day is not data and schedule is not None:
            audit.reserve(data, schedule, market)
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"The stored result lacks the key {error}.") from None
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"The stored result is damaged: {error}.") from None
    return Verdict(
        tuple(audit.faults), tuple(audit.checked), tuple(audit.notes), audit.cost_eur.get("schedule")
    )


@dataclass
class _Audit:
    plant: Plant
    bill: Bill | None
    faults: list[Fault] = field(default_factory=list)
    checked: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    cost_eur: dict[str, float] = field(default_factory=dict)
    total_eur: dict[str, float] = field(default_factory=dict)  # the whole bill, if there is one
    stock_eur: dict[str, float] = field(default_factory=dict)  # what each schedule adds to the stock

    def day(self, data: Mapping[str, Any]) -> Schedule | None:
        if self.bill is None and "bill" in (data.get("inputs") or {}):
            self.bill = bill_from_dict(data["inputs"]["bill"])
        if self.bill is None and "bill" in data:
            self.notes.append(
                "The result does not hold the bill that it was settled under; give it with --bill."
            )
        schedule = self.schedule("schedule", data, data)
        if schedule is not None and schedule.start not in (None, cold_state(self.plant)):
            self.notes.append("The schedule was checked from the first_state that the result states.")
            self.notes += late_notes(schedule.start)
        self.notes += [
            f"Casting on {stop['line']} stops for {stop['tonnes']:,.2f} t."
            for stop in data.get("casting_stops", ())
        ]
        if data.get("mct") is not None:
            self.schedule("MCT", data, data["mct"])
        cost_eur, bound_eur = self.cost_eur.get("schedule"), data.get("bound_eur")
        if cost_eur is not None and bound_eur is not None and not bound_eur <= cost_eur + TOLERANCE_EUR:
            message = f"bound_eur is {bound_eur:,.2f}, yet this schedule costs only {cost_eur:,.2f}"
            self.faults.append(Fault("stated_figure", "schedule", message))
        if cost_eur is not None and "MCT" in self.cost_eur:
            stock_eur = self.stock_eur["schedule"] - self.stock_eur["MCT"]
            self.stated("schedule", data, "stock_eur", stock_eur, TOLERANCE_EUR)
            saving_eur = self.total_eur["MCT"] - self.total_eur["schedule"] + stock_eur
            if ("bill" in data) == (self.bill is not None):
                self.stated("schedule", data, "saving_eur", saving_eur, 2 * TOLERANCE_EUR)
        return schedule

    def schedule(self, name: str, day: Mapping[str, Any], own: Mapping[str, Any]) -> Schedule | None:
        """The schedule in `own`, on the grid and at the prices of `day`; None if it breaks a rule."""
        schedule = schedule_from_json(beside(day, own), self.plant.timezone)
        self.checked.append(name)
        if faults := check_schedule(self.plant, schedule):
            named = [replace(fault, place=f"{name}, {fault.place}") for fault in faults]
            self.faults += faults if name == "schedule" else named
            return None
        figures = costs(self.plant, schedule, day["price_eur_mwh"])
        self.cost_eur[name] = self.total_eur[name] = figures.cost_eur
        if self.bill is not None:
            settled = settle(self.bill, self.plant, schedule, day["price_eur_mwh"])
            self.total_eur[name] = settled.total_eur
            self.checked.append(f"{name}'s bill")
            self.notes += settled.excess_notes(self.bill) if name == "schedule" else []
            for key, tolerance in _BILL_FIGURES.items():
                self.stated(f"{name}, bill", own.get("bill", {}), key, getattr(settled, key), tolerance)
        for key, tolerance in _FIGURES.items():
            self.stated(name, own, key, getattr(figures, key), tolerance)
        stock_eur_kwh = float(day.get("stock_price_eur_mwh", 0)) / 1000
        self.stock_eur[name] = stock_gain_kwh(self.plant, schedule) * stock_eur_kwh
        if "last_state" in own:
            actual = state_at(self.plant, schedule, schedule.grid.steps)
            for place in State.from_json(own["last_state"]).differences(actual):
                message = "last_state is not where the stages and powers lead"
                self.faults.append(Fault("stated_figure", f"{name}, {place}", message))
        return schedule

    def stated(self, place: str, data: Mapping[str, Any], key: str, actual: float, tolerance: float) -> None:
        if data.get(key) is not None:
            self.faults += misstated(key, place, float(data[key]), actual, tolerance)

    def reserve(self, data: Mapping[str, Any], schedule: Schedule, market: Market | None) -> None:
        plant, grid = self.plant, schedule.grid
        settings = self.settings(data, market)
        settings.check(plant, grid)
        starts = tuple(range(0, grid.steps * grid.step_minutes, grid.step_minutes))
        by_step = tuple(map(float, data["schedule"]["price_eur_mwh"]))
        prices = DayPrices(grid.date, grid.timezone, starts, by_step, days=grid.days)
        longer = continued_from_json(plant, data, schedule)
        if longer and (faults := continuation_faults(plant, schedule, longer)):
            self.faults += faults
            return
        rules = CallRules(plant, longer or schedule, prices, settings, self.bill)
        lines = {line.name: data["lines"][line.name] for line in plant.lines}
        capacity_kw = {name: self.capacity(rules, name, line) for name, line in lines.items()}
        cut_short = set(data.get("cut_short", ()))
        if any("plans" in line for line in lines.values()):
            cut_short |= self.plans(rules, lines, capacity_kw)
        else:
            self.notes.append(
                "The result holds no plans, so its capacities are unproven; store it with --plans."
            )
        self.faults += _bid_faults(data["bids"], rules.blocks, settings.market, sum(capacity_kw.values()))
        if "cut_short" in data:
            self.faults += _cut_call_faults(data["bids"], rules.blocks, cut_short)
        elif settings.market.calls_run_on:
            cut_short = set()
            self.notes.append(CALLS_CUT_NOTE)
        self.checked.append("bids")
        if "settings" in data:
            self.earnings(data, settings, rules.blocks, capacity_kw, cut_short)

    def settings(self, data: Mapping[str, Any], market: Market | None) -> ReserveSettings:
        if "settings" in data:
            return ReserveSettings.from_json(data["settings"])
        if market is None:
            hours = (_hours(bid) for bid in data["bids"])
            market = market_preset("dk1-2016").changed(block_hours=float(np.median(list(hours))))
        daf = "" if self.plant.shifts else " with each furnace's last melt free to pass midnight,"
        self.notes.append(
            f"The result states no settings: its calls were checked by the rules of {market.name} in "
            f"{market.block_hours:g}-hour blocks,{daf} and its revenue was not checked."
        )
        return ReserveSettings(market=market, aggregator_share=0)

    def capacity(self, rules: CallRules, line: str, data: Mapping[str, Any]) -> np.ndarray:
        actual_kw = baseline_kw(self.plant, rules.schedule, line)[: rules.blocks.intervals]
        stated_kw, capacity_kw = (np.array(data[key], dtype=float) for key in ("baseline_kw", "capacity_kw"))
        if not stated_kw.shape == capacity_kw.shape == actual_kw.shape:
            raise ValueError(f"line {line} needs {len(actual_kw)} baselines and as many capacities")
        for at in np.flatnonzero(~(np.abs(stated_kw - actual_kw) <= 0.1)).tolist():
            place = f"{line}, {rules.blocks.clock(at)}"
            self.faults += misstated("baseline_kw", place, stated_kw[at], actual_kw[at], 0)
        limit, most_kw = "the baseline", actual_kw
        if rules.settings.market.direction == "down":
            units = {furnace.power_unit for furnace in self.plant.furnaces if furnace.line == line}
            supply_kw = sum(unit.max_kw for unit in self.plant.power_units if unit.name in units)
            limit, most_kw = "what the power units leave", supply_kw - actual_kw
        for at in np.flatnonzero(~((capacity_kw >= 0) & (capacity_kw <= most_kw + TOLERANCE_KW))).tolist():
            message = f"{capacity_kw[at]:,.2f} kW does not lie between 0 and {limit}, {most_kw[at]:,.2f}"
            self.faults.append(Fault("capacity", line, message, time=rules.blocks.clock(at)))
        return np.nan_to_num(capacity_kw, posinf=0, neginf=0)

    def plans(
        self, rules: CallRules, lines: Mapping[str, Any], capacity_kw: Mapping[str, np.ndarray]
    ) -> set[int]:
        """Check every plan. Returns the intervals in which one of them ends with its block."""
        called: dict[int, list[Contingency]] = {}
        for line, data in lines.items():
            for item in data.get("plans", ()):
                if (at := item["interval"]) not in range(rules.blocks.intervals):
                    raise ValueError(f"line {line} has a plan for interval {at!r:.20}, which the day lacks")
                plan, faults = read_plan(rules, line, item, capacity_kw[line][at])
                self.faults += faults
                if plan is not None:
                    called.setdefault(at, []).append(plan)
                    if "cost_if_called_eur" in data:
                        place, stated = f"{line}, {rules.blocks.clock(at)}", data["cost_if_called_eur"][at]
                        self.faults += misstated(
                            "cost_if_called_eur", place, stated, plan.dearest_eur, TOLERANCE_EUR
                        )
            for item in data.get("plans_without_daf", ()):
                plain_kw = data["capacity_without_daf_kw"][item["interval"]]
                self.faults += read_plan(rules, line, item, plain_kw, daf=False)[1]
            planned = [item["interval"] for item in data.get("plans", ())]
            for at in np.setdiff1d(np.flatnonzero(capacity_kw[line] > 0), planned):
                message = "capacity is stated, but no plan for it"
                self.faults.append(Fault("missing_plan", line, message, time=rules.blocks.clock(at)))
        for at, plans in called.items():
            place = f"all lines called at {rules.blocks.clock(at)}"
            faults = rules.faults_together(plans)
            self.faults += [replace(fault, place=f"{place}, {fault.place}") for fault in faults]
        self.checked.append(f"{sum(len(data.get('plans', ())) for data in lines.values())} contingency plans")
        return {
            at for at, plans in called.items() if any(rules.blocks.is_cut_short(plan.call) for plan in plans)
        }

    def earnings(
        self,
        data: Mapping[str, Any],
        settings: ReserveSettings,
        blocks: Blocks,
        kw: Mapping[str, np.ndarray],
        cut_short: set[int],
    ) -> None:
        cost_eur = {line: data["lines"][line]["cost_if_called_eur"] for line in kw}
        rule = Aggregation.from_json(data["aggregation"]) if settings.calls_per_day > 1 else None
        if rule is not None:
            unserved = rule.unserved(blocks, kw, settings.calls_per_day, settings.hours_between_calls)
            if failures := sorted(set(unserved)):
                message = "the rule leaves too few lines for call {} of the day"
                self.faults += [Fault("calls", blocks.labels[at], message.format(n)) for at, n in failures]
                return
            self.checked.append("every sequence of calls")
        bids = make_bids(
            settings,
            blocks.grid,
            self.plant.baseline_minutes,
            kw,
            cost_eur,
            aggregation=rule,
            cut_short=cut_short,
        )
        for stated, bid in zip(data["bids"], bids, strict=False):
            for key, tolerance in (
                ("mw", 1e-6),
                ("min_price_eur_mw_h", 0.01),
                ("revenue_eur", TOLERANCE_EUR),
            ):
                self.stated(f"bid {bid.label}", stated, key, getattr(bid, key), tolerance)
        revenue_eur, call_eur = sum(bid.revenue_eur for bid in bids), sum(bid.call_cost_eur for bid in bids)
        totals = {"revenue_eur": revenue_eur, "call_cost_eur": call_eur}
        cheapest = "schedule" if data.get("cheapest") is None else "cheapest schedule"
        if cheapest == "schedule" or self.schedule(cheapest, data["schedule"], data["cheapest"]):
            ready_eur = self.total_eur["schedule"] - self.total_eur[cheapest]
            if not _is_negative(data.get("readiness_cost_eur")):  # as older results may state it
                ready_eur = max(ready_eur, 0.0)
            totals |= {"readiness_cost_eur": ready_eur, "net_gain_eur": revenue_eur - call_eur - ready_eur}
        for key, actual in totals.items():
            self.stated("reserve", data, key, actual, TOLERANCE_EUR)


def _is_negative(stated: Any) -> bool:
    return isinstance(stated, float) and stated < 0


def _hours(bid: Mapping[str, Any]) -> float:
    start, end = (dt.datetime.fromisoformat(bid[key]) for key in ("start", "end"))
    return (end - start) / dt.timedelta(hours=1)


def _cut_call_faults(bids: Any, blocks: Blocks, cut_short: set[int]) -> Iterator[Fault]:
    """A plan may end with its block only if that block or the next is not sold."""
    for at in sorted(cut_short):
        block = int(blocks.block_of_interval[at])
        if [bid["mw"] > 0 for bid in bids[block : block + 2]] == [True, True]:
            message = (
                f"the plan for a call at {blocks.clock(at)} ends with its block, but the next is sold too"
            )
            yield Fault("bid", blocks.labels[block], message)


def _bid_faults(bids: Any, blocks: Blocks, market: Market, pooled_kw: Any) -> Iterator[Fault]:
    spans = [tuple(dt.datetime.fromisoformat(bid[key]) for key in ("start", "end")) for bid in bids]
    if spans != list(zip(blocks.times, blocks.times[1:], strict=False)):
        yield Fault("bid", "bids", f"they are not the day's {len(blocks)} blocks of {market.block_hours:g} h")
        return
    for bid, label, pooled_mw in zip(bids, blocks.labels, blocks.least(pooled_kw) / 1000, strict=True):
        if not bid["mw"] <= pooled_mw + 1e-6:
            yield Fault("bid", label, f"{bid['mw']:g} MW are bid, but the lines hold only {pooled_mw:.3f}")
        elif abs(market.biddable_mw(bid["mw"]) - bid["mw"]) > 1e-6:
            yield Fault("bid", label, f"{bid['mw']:g} MW is no size that the market {market.name} takes")
