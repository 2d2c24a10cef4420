"""The shift sheet as a table, and as HTML that prints a page for each shift and line."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from dsm_core.exports.files import notes_table, to_csv, to_workbook
from dsm_core.floor.actions import Action
from dsm_core.floor.sheet import SheetPage, ShiftSheet
from dsm_core.libraries import pd
from dsm_core.notes import Kind, Note, gathered, of_kind, on_topic
from dsm_core.planning.caveats import input_notes
from dsm_core.planning.late import TOPIC as LATE
from dsm_core.windows import spans

FORMAT = 1
COLUMNS = ["shift", "line", "time", "furnace", "do", "set_kw", "latest", "dear", "start"]
# Columns, the type's size in points, and the most rows that then fit on A4.
_LAYOUTS = ((1, 11.0, 32), (1, 9.0, 41), (2, 8.0, 88), (2, 7.0, 102), (3, 6.0, 150), (3, 5.0, 200))


class Cover(NamedTuple):
    """A page in front of the sheets."""

    title: str
    sentences: Sequence[str]
    table: Sequence[Sequence[str]]  # its first row holds the headings


def _clock(sheet: ShiftSheet, step: int) -> str:
    moment = sheet.plan.grid.time(step)
    return f"{moment:%H:%M} (2nd)" if moment.fold else f"{moment:%H:%M}"


def _span(sheet: ShiftSheet, start: int, end: int) -> str:
    """Such as "from 10:00 to 14:00", with the weekdays if it passes midnight."""
    first, last = sheet.plan.grid.time(start), sheet.plan.grid.time(end)
    if first.date() == last.date():
        return f"from {_clock(sheet, start)} to {_clock(sheet, end)}"
    return f"from {first:%a %d %b} {_clock(sheet, start)} to {last:%a %d %b} {_clock(sheet, end)}"


def _latest(sheet: ShiftSheet, action: Action) -> str:
    if action.latest_step is None or (action.switch == "off" and not action.begins):
        return ""
    grid = sheet.plan.grid
    clock, is_far = (
        _clock(sheet, action.latest_step),
        (action.latest_step - action.step) * grid.step_hours >= 12,
    )
    return f"{grid.time(action.latest_step):%a} {clock}" if is_far else clock


def shift_name(sheet: ShiftSheet, page: SheetPage) -> str:
    """Such as "Mon 12 May, 05:00 to 13:30"."""
    start = sheet.plan.grid.time(page.start)
    return f"{start:%a} {start.day} {start:%b}, {shift_hours(sheet, page)}"


def shift_hours(sheet: ShiftSheet, page: SheetPage) -> str:
    """Such as "05:00 to 13:30"."""
    end = "24:00" if page.end == sheet.plan.grid.steps else _clock(sheet, page.end)
    return f"{_clock(sheet, page.start)} to {end}"


def sheet_table(sheet: ShiftSheet) -> pd.DataFrame:
    """A row for each thing to do, page by page. A furnace keeps `set_kw` until its next row."""
    rows = [row for page in sheet.pages for row in _rows(sheet, page)]
    return pd.DataFrame(rows, columns=COLUMNS)


def sheet_tables(sheet: ShiftSheet) -> dict[str, pd.DataFrame]:
    """By title. With bids, also a row for each span in which a reserve call has the same answer."""
    rows = [
        (shift_name(sheet, page), page.line, _clock(sheet, start), _clock(sheet, end), words)
        for page in sheet.pages
        for start, end, words in page.calls
    ]
    calls = pd.DataFrame(rows, columns=["shift", "line", "call_from", "call_before", "do"])
    return {"Shift sheet": sheet_table(sheet)} | ({"On a call": calls} if rows else {})


def _rows(sheet: ShiftSheet, page: SheetPage) -> list[dict[str, Any]]:
    return [
        {
            "shift": shift_name(sheet, page),
            "line": page.line,
            "time": _clock(sheet, action.step),
            "furnace": action.furnace,
            "do": action.words,
            "set_kw": action.kw,
            "latest": _latest(sheet, action),
            "dear": "dear" if sheet.is_dear[action.step] else "",
            "start": sheet.plan.grid.time(action.step).isoformat(),
        }
        for action in page.actions
    ]


def sheet_notes(sheet: ShiftSheet) -> list[Note]:
    """The sheet's notices, and what it must say of its inputs: what-ifs, doubts and sources."""
    return list(gathered(sheet.notices, input_notes(sheet.plan.plant, sheet.plan.prices)))


def sheet_workbook(sheet: ShiftSheet) -> bytes:
    """An xlsx file with `sheet_tables` and the notes."""
    return to_workbook(
        sheet_tables(sheet) | {"Notes": notes_table(sheet_notes(sheet), Plant=sheet.plan.plant.name)}
    )


def sheet_csv(sheet: ShiftSheet) -> bytes:
    """`sheet_table` as a CSV file that names its what-ifs and sources."""
    return to_csv(sheet_table(sheet), notes=sheet_notes(sheet))


def only_page(sheet: ShiftSheet, page: SheetPage) -> ShiftSheet:
    """The sheet with this page alone."""
    return replace(sheet, pages=(page,))


def sheet_html(sheet: ShiftSheet) -> str:
    """It opens offline and prints on A4. Save it as UTF-8."""
    pages = [printed_page(sheet, page) for page in sheet.pages]
    return printed_sheets(
        sheet.plan.plant.name, pages, [note for note in sheet_notes(sheet) if note not in sheet.notices]
    )


def printed_sheets(
    plant_name: str, pages: Sequence[Mapping[str, Any]], notes: Sequence[Note], cover: Cover | None = None
) -> str:
    """An HTML document of pages from `printed_page`, which may come from several plans."""
    jinja = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    template = jinja.from_string(Path(__file__).with_name("shift_sheet.html.j2").read_text(encoding="utf-8"))
    return template.render(
        plant=plant_name,
        what_ifs=of_kind(notes, Kind.WHAT_IF),
        notes=[note for note in notes if note.kind is not Kind.WHAT_IF],
        cover=cover,
        pages=pages,
        format=FORMAT,
    )


def printed_page(sheet: ShiftSheet, page: SheetPage) -> dict[str, Any]:
    """All that the template prints of one page."""
    plan, rows = sheet.plan, _rows(sheet, page)
    load = len(rows) + 1.5 * (len(page.calls) + len(sheet.notices))
    columns, points, _ = next((layout for layout in _LAYOUTS if load <= layout[2]), _LAYOUTS[-1])
    each = math.ceil(len(rows) / columns) or 1
    warnings = [
        f"Casting stops {_span(sheet, start, end)}, for {tonnes:,.1f} t."
        for line, start, end, tonnes in plan.casting_stops
        if line == page.line and start < page.end and end > page.start
    ]
    warnings += on_topic(plan.notes, LATE)
    on_line = {furnace.name for furnace in plan.plant.furnaces if furnace.line == page.line}
    warnings += [
        f"{name} stands {_span(sheet, start, end)}."
        for name, start, end in plan.schedule.stands
        if name in on_line and start < page.end and end > page.start
    ]
    warnings += [
        f"Against the rules: {fault}."
        for fault in plan.overruns
        if page.start <= (fault.step or 0) < page.end
    ]
    return {
        "title": shift_name(sheet, page),
        "line": page.line,
        "replanned": plan.grid.label(plan.schedule.replanned_step) if plan.schedule.restarts else "",
        "panel_kw": f"{sheet.panel_kw:,g}",
        "buffer_t": "" if plan.plant.is_jobbing else f"{page.buffer_t:,.1f}",
        "running": [
            f"{a.furnace} in {a.stage}" + (f" at {a.kw:,.10g} kW" if a.kw else "") for a in page.running
        ],
        "dear": [
            f"{_clock(sheet, page.start + start)} to {_clock(sheet, page.start + end)}"
            for start, end in spans(sheet.is_dear[page.start : page.end])
        ],
        "warnings": [*of_kind(sheet.notices, Kind.DOUBT), *warnings],
        "notices": of_kind(sheet.notices, Kind.REMARK),
        "columns": [rows[first : first + each] for first in range(0, len(rows), each)],
        "points": points,
        "calls": [(_clock(sheet, start), _clock(sheet, end), words) for start, end, words in page.calls],
    }
