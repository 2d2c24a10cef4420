"""`foundry-dsm report`"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from dsm_core.cli.bill_flags import BillFlags
from dsm_core.cli.flags import AsJson, flag
from dsm_core.cli.plant_flags import PlantFlags, SolveFlags
from dsm_core.cli.price_flags import Date, Days, PriceFlags, PricesFile
from dsm_core.cli.reserve_flags import ReserveFlags
from dsm_core.cli.study_flags import FlatPrice, OutFlags, ScenarioFlags, WithReserve, with_flat_price
from dsm_core.cli.terminal import progress_bar, show, show_json
from dsm_core.errors import InputError

if TYPE_CHECKING:
    from dsm_core.day_ahead import DayAheadResult
    from dsm_core.reserve import ReserveResult
    from dsm_core.studies import Scenario

_DAY_TABLES = ("melt-plan", "energy-to-buy", "power-steps")
_RESERVE_TABLES = ("bids", "capacity", "contingency-plans")
_TABLES = ", ".join(_DAY_TABLES + _RESERVE_TABLES)


def report(
    *,
    plant: PlantFlags,
    prices: PricesFile = None,
    date: Date = None,
    days: Days = None,
    billing: BillFlags,
    case: ScenarioFlags,
    files: OutFlags,
    table: Annotated[str, flag(f"What a .csv holds: {_TABLES}.", "NAME")] = "melt-plan",
    decimal_comma: Annotated[bool, flag("CSV with semicolons and commas.", None, "--decimal-comma")] = False,
    flat_price: FlatPrice = None,
    as_json: AsJson = False,
    reserve: WithReserve = False,
    offer: ReserveFlags,
    source: PriceFlags,
) -> None:
    """Write a day's report for management, its workbook or a CSV table; report-DATE.html by default."""
    from dsm_core.exports import day_tables, html_report, summarise, to_csv, workbook

    if table not in _DAY_TABLES + _RESERVE_TABLES:
        raise InputError(f"There is no table {table!r:.40}; choose one of {_TABLES}.")
    scenario = with_flat_price(case.for_day(plant, prices, date, days, billing, offer, source), flat_price)
    files = replace(files, out=files.out or [Path(f"report-{scenario.date}.html")])
    files.check()
    day, sold = _solved(scenario, reserve or offer != ReserveFlags() or table in _RESERVE_TABLES)
    name, compared = scenario.name if case.scenario else "", scenario.contracts
    files.write(
        lambda: html_report(day, sold, name=name, contracts=compared),
        lambda: workbook(day, sold, name=name, contracts=compared),
        lambda: to_csv(day_tables(day, sold)[table.replace("-", " ").capitalize()], decimal_comma),
    )
    summary = summarise(day, sold, compared)
    if as_json:
        figures = {key: {"value": each.value, "unit": each.unit} for key, each in summary.figures.items()}
        show_json({"files": list(map(str, files.out or ())), "figures": figures, "notes": summary.caveats})
    else:
        show(summary.sentence, *(f"Note: {caveat}" for caveat in summary.caveats))


def _solved(scenario: "Scenario", reserve: bool) -> tuple["DayAheadResult", "ReserveResult | None"]:
    """A saved scenario's own results serve where it has them."""
    from dsm_core import reserve as reserves

    day, sold, solve = (
        scenario.day_result,
        scenario.reserve_result,
        SolveFlags(scenario.effort, scenario.solver),
    )
    if reserve:
        scenario.reserve_settings().check(scenario.plant, scenario.grid)
    if day is None or (reserve and sold is None):
        solve.prepare()
    with progress_bar() as progress:
        day = day or solve.schedule_day(
            scenario.plant, scenario.day_prices(), scenario.prices_ahead(), scenario.day_bill(), progress
        )
        if reserve and sold is None:
            sold = reserves.schedule_reserve(day, scenario.reserve_settings(), progress=progress)
    return day, sold
