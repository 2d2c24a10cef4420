"""What each stored file means: the figures that it gives when it is opened. Nothing here solves.

A release ran these functions to write its meaning.json. Follow a name that moves, but keep each figure.
"""

import datetime as dt
import io
import json
from contextlib import redirect_stdout

import dsm_core as dsm
from dsm_core.cli import run
from dsm_core.plant import plant_to_dict
from dsm_core.studies import read_scenario
from pages.widgets.remembered import recall

BROWSER, TAB = "b" * 32, "a" * 8
SATURDAY, MONDAY, CHRISTMAS = "2024-10-19", "2024-10-21", "2024-12-25"


def command(*words):
    with redirect_stdout(io.StringIO()) as printed:
        run([*map(str, words), "--json"])
    return json.loads(printed.getvalue())


def values(thing, names):
    return {name: getattr(thing, name) for name in names.split()}


def verdict(path, *flags):
    found = command("check", path, *flags)
    return {"faults": [fault["message"] for fault in found["faults"]], "cost_eur": found["cost_eur"]}


def plant(path):
    keys = plant_to_dict(dsm.read_plant(path))
    return {key: value for key, value in keys.items() if key != "format"}


def bill(path):
    """`check` works the stored schedule's bill out afresh, so it passes only if the bill means the same."""
    stated = values(dsm.read_bill(path), "currency per_eur today_peak_kw includes_melt_shop")
    return stated | verdict(path.with_name("schedule-3.json"), "--bill", path)


def tariff(path):
    def prices(date, *flags):
        return command("prices", "--date", date, *flags)["price_eur_mwh"]

    return {
        date: {"tariff": prices(date, "--tariff", path), "fee": prices(date, "--tariff", 50, "--fee", path)}
        for date in (SATURDAY, MONDAY, CHRISTMAS)
    }


def market(path):
    rules = "name direction block_hours min_mw step_mw max_mw sustain_minutes basis pricing pays_energy"
    return values(dsm.read_market(path), f"{rules} typical_reward_eur_mw_h")


def of_day(day):
    figures = values(day, "cost_eur total_eur saving_eur stock_eur bound_eur")
    figures |= {"safety_minutes": day.plant.safety_minutes, "mct_cost_eur": day.mct_costs.cost_eur}
    if day.settled:
        figures["bill"] = values(day.settled, "peak_kw energy_eur peak_eur total_eur co2_t")
    own = day.schedule.furnaces["F1"]
    return figures | {"power_kw": own.power_kw.tolist(), "starts": [stage.start for stage in own.stages]}


def of_reserve(sold):
    figures = values(sold, "revenue_eur call_cost_eur net_gain_eur") | {"day": of_day(sold.day)}
    return figures | {"bids_mw": [bid.mw for bid in sold.bids], "kw": sold.capacity_kw["A"].tolist()}


def of_inputs(case):
    pay = values(case.reserve, "reward_eur_mw_h aggregator_share readiness")
    return values(case, "name days effort prices_name") | {
        "date": str(case.date),
        "safety_minutes": case.plant.safety_minutes,
        "prices": list(case.day_prices().price_eur_mwh),
        "spot_on_thursday": list(case.prices.day(dt.date(2024, 10, 17), case.plant.timezone).price_eur_mwh),
        "reserve": pay | values(case.reserve.market, "name block_hours"),
        "paid_kw": [charge.paid_kw for charge in case.bill.peak_charges] if case.bill else [],
    }


def schedule(path):
    return of_day(dsm.DayAheadResult.from_json(json.loads(path.read_bytes()))) | {"check": verdict(path)}


def reserve(path):
    return of_reserve(dsm.ReserveResult.from_json(json.loads(path.read_bytes()))) | {"check": verdict(path)}


def replan(path):
    return {"check": verdict(path), "times": [line["time"] for line in command("sheet", path)["lines"]]}


def scenario(path):
    case = read_scenario(path.read_bytes())
    sold = of_reserve(case.reserve_result) if case.reserve_result else None
    return of_inputs(case) | {"day": of_day(case.day_result), "sold": sold}


def draft(_):
    """FOUNDRY_DSM_DATA must name the folder that holds the drafts."""
    space = recall(BROWSER, TAB)
    return of_inputs(space.scenario) | {
        "year_sells_reserve": space.year.reserve,
        "answers": values(space.guided.answers, "name furnaces tonnes_a_day"),
        "other_load_kw": space.guided.bill.other_load_kw,
    }


READERS = {
    "plant.toml": plant,
    "bill.toml": bill,
    "tariff.toml": tariff,
    "market.toml": market,
    "schedule-2.json": schedule,
    "schedule-3.json": schedule,
    "reserve.json": reserve,
    "replan.json": replan,
    "scenario-2.json": scenario,
    "scenario-3.json": scenario,
    "drafts": draft,
}
