"""`foundry-dsm sheet`"""

from typing import TYPE_CHECKING, Annotated

import typer

from dsm_core.cli.check import read_result
from dsm_core.cli.flags import AsJson, flag
from dsm_core.cli.out_flags import OutFlags
from dsm_core.cli.terminal import show, show_json, show_notes, show_table, warn
from dsm_core.notes import notes_to_json

if TYPE_CHECKING:
    from dsm_core.floor import RunningPlan
    from dsm_core.planning import Plan
    from dsm_core.reserve import ReserveResult

File = Annotated[
    str, typer.Argument(help="What `schedule`, `reserve` or `replan` printed with --json; - for stdin.")
]
PanelKw = Annotated[float | None, flag("Round power down to this; by default 10 for large furnaces.", "KW")]


def sheet(*, result: File, files: OutFlags, panel_kw: PanelKw = None, as_json: AsJson = False) -> None:
    """Print a stored plan's shift sheet, or write it as .html, .xlsx or .csv."""
    from dsm_core import exports
    from dsm_core.exports.shift_sheet import sheet_notes
    from dsm_core.floor import shift_sheet

    files.check()
    made = shift_sheet(_stored(result), panel_kw)
    table = exports.sheet_table(made)
    files.write(
        html=lambda: exports.sheet_html(made),
        xlsx=lambda: exports.sheet_workbook(made),
        csv=lambda: exports.sheet_csv(made),
    )
    if as_json:
        calls = exports.sheet_tables(made).get("On a call", table[:0])
        show_json(
            {"panel_kw": made.panel_kw, "lines": table.to_dict("records"), "calls": calls.to_dict("records")}
            | notes_to_json(sheet_notes(made))
        )
    elif not files.out:
        for (shift, line), rows in table.groupby(["shift", "line"], sort=False):
            show(f"{shift}, {line}")
            cells = rows[["time", "furnace", "do", "latest", "dear"]].itertuples(index=False)
            show_table([("Time", "Furnace", "Do", "Latest", ""), *cells], left=5)
            show("")
        show(f"Power is rounded down to {made.panel_kw:,g} kW." if len(table) else "The plan has no melt.")
        show_notes(sheet_notes(made))


def _stored(file: str) -> "Plan | ReserveResult | RunningPlan":
    from dsm_core.errors import InputError
    from dsm_core.floor import RunningPlan
    from dsm_core.planning import Plan
    from dsm_core.reserve import ReserveResult

    plan = Plan.from_json(data := read_result(file))
    if "running" in data:
        return RunningPlan.from_json(data)
    if "bids" in data:
        try:
            return ReserveResult.from_json(data)
        except InputError as error:
            warn([f"The sheet does not say what to do on a call. {error}"])
    return plan
