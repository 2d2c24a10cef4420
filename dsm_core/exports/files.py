"""Tables as CSV and as a workbook. A name such as =1+1 stays text in both."""

from __future__ import annotations

import datetime as dt
import io
import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

from dsm_core.exports.headings import decimals, heading
from dsm_core.figures import EUROS, Money
from dsm_core.libraries import pd, xlsxwriter
from dsm_core.notes import Kind, gathered, of_kind

FORMAT = 1
_FORMULA_START = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)", re.IGNORECASE)


def file_name(name: str, ending: str) -> str:
    """A name that is safe in any folder on any system: file_name("../x", "csv") is "x.csv"."""
    stem = re.sub(r"\W+", "-", name)[:60].strip("-") or "foundry-dsm"
    return f"{stem}-file.{ending}" if _WINDOWS_DEVICES.fullmatch(stem) else f"{stem}.{ending}"


def to_csv(
    table: pd.DataFrame, decimal_comma: bool = False, money: Money = EUROS, notes: Iterable[str] = ()
) -> bytes:
    """UTF-8 with the mark that Excel needs. Text that a spreadsheet would run gets a leading apostrophe.

    Amounts are in `money`. The what-ifs and sources among `notes` stand in the first row of a last column.
    """
    table = money.table(table)
    if (about := of_kind(notes, Kind.WHAT_IF, Kind.SOURCE)) and len(table):
        table = table.assign(notes=[" ".join(note.titled for note in about), *[""] * (len(table) - 1)])
    floats = table.select_dtypes("float").columns
    safe = table.map(_no_formula).assign(**{name: table[name].round(6) + 0.0 for name in floats})
    marks = {"sep": ";", "decimal": ","} if decimal_comma else {}
    safe = safe.rename(columns=_no_formula)
    return safe.to_csv(index=False, lineterminator="\r\n", **marks).encode("utf-8-sig")


def notes_table(notes: Iterable[str], **facts: str) -> pd.DataFrame:
    """A workbook's sheet of notes: each of `facts` that is given, and then each note beside its kind."""
    rows = [(subject, text) for subject, text in facts.items() if text]
    rows += [(note.kind.title_word, str(note)) for note in gathered(notes)]
    return pd.DataFrame(rows, columns=["subject", "text"])


def _no_formula(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    # A spreadsheet set to the other separator starts a new cell after it.
    cell = re.sub(r"([;,]\s*)(?=[=@]|[+\-]\D)", r"\1'", cell)
    return f"'{cell}" if _FORMULA_START.match(cell) else cell


def to_workbook(sheets: Mapping[str, pd.DataFrame], money: Money = EUROS) -> bytes:
    """A sheet for each table, with headings in words, filters and print settings."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        book.set_custom_property("Foundry DSM format", FORMAT)
        for name, table in sheets.items():
            _write_sheet(book, name, money.table(table))
    return output.getvalue()


def _write_sheet(book: Any, name: str, table: pd.DataFrame) -> None:
    sheet = book.add_worksheet(name)
    head = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#e8eef5"})
    day = book.add_format({"num_format": "yyyy-mm-dd", "align": "left"})
    for column, (key, values) in enumerate(table.items()):
        cells = values.tolist()
        number = book.add_format({"num_format": f"#,##0.{'0' * decimals(key)}".rstrip("."), "valign": "top"})
        longest = max((len(cell) for cell in cells if isinstance(cell, str)), default=0)
        words = book.add_format({"text_wrap": longest > 70, "valign": "top"})
        sheet.set_column(column, column, min(max(longest + 2, 14), 72))
        sheet.write_string(0, column, heading(key, with_terms=True), head)
        for row, cell in enumerate(cells, 1):
            if isinstance(cell, str):
                sheet.write_string(row, column, cell, words)
            elif isinstance(cell, dt.date):
                sheet.write_datetime(row, column, cell, day)
            elif isinstance(cell, int) or (isinstance(cell, float) and math.isfinite(cell)):
                sheet.write(row, column, cell, number if isinstance(cell, float) else words)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), max(0, table.shape[1] - 1))
    sheet.set_landscape()
    sheet.set_paper(9)
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    if "shift" in table:  # a shift sheet prints a page for each shift and line
        pages = table[["shift", "line"]]
        sheet.set_portrait()
        sheet.set_h_pagebreaks(
            [row + 1 for row in (pages != pages.shift()).any(axis=1).to_numpy().nonzero()[0][1:].tolist()]
        )
