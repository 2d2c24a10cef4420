"""`foundry-dsm report`"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from dsm_core.cli.flags import AsJson, Date, Days, flag
from dsm_core.cli.inputs import FlatPrice, Inputs, with_flat_price
from dsm_core.cli.out_flags import OutFlags
from dsm_core.cli.reserve_flags import ReserveFlags, WithReserve
from dsm_core.cli.solving import SolveFlags
from dsm_core.cli.terminal import show, show_json, show_notes
from dsm_core.errors import InputError
from dsm_core.notes import notes_to_json

_DAY_TABLES = ("melt-plan", "energy-to-buy", "power-steps")
_RESERVE_TABLES = ("bids", "capacity", "contingency-plans")
_TABLES = ", ".join(_DAY_TABLES + _RESERVE_TABLES)


def report(
    *,
    date: Date = None,
    days: Days = None,
    files: OutFlags,
    table: Annotated[str, flag(f"What a .csv holds: {_TABLES}.", "NAME")] = "melt-plan",
    decimal_comma: Annotated[bool, flag("CSV with semicolons and commas.", None, "--decimal-comma")] = False,
    flat_price: FlatPrice = None,
    as_json: AsJson = False,
    reserve: WithReserve = False,
    offer: ReserveFlags,
    inputs: Inputs,
) -> None:
    """Write a day's report for management, its workbook or a CSV table; report-DATE.html by default."""
    from dsm_core.exports import html_report, summarise, table_csv, workbook

    if table not in _DAY_TABLES + _RESERVE_TABLES:
        raise InputError(f"There is no table {table!r:.40}; choose one of {_TABLES}.")
    scenario = with_flat_price(inputs.for_days(date, days, offer), flat_price)
    files = replace(files, out=files.out or [Path(f"report-{scenario.date}.html")])
    files.check()
    sells = reserve or offer.is_given() or table in _RESERVE_TABLES
    sold = SolveFlags().reserve(scenario) if sells else scenario.reserve_result
    day = sold.cheapest if sold else SolveFlags().day(scenario)
    name, compared = scenario.name if inputs.scenario else "", scenario.contracts
    files.write(
        html=lambda: html_report(day, sold, name=name, contracts=compared),
        xlsx=lambda: workbook(day, sold, name=name, contracts=compared),
        csv=lambda: table_csv(day, sold, table.replace("-", " ").capitalize(), decimal_comma),
    )
    summary = summarise(day, sold, compared)
    if as_json:
        figures = {key: {"value": each.value, "unit": each.unit} for key, each in summary.figures.items()}
        show_json(
            {"files": list(map(str, files.out or ())), "figures": figures} | notes_to_json(summary.caveats)
        )
    else:
        show(summary.sentence)
        show_notes(summary.caveats)
