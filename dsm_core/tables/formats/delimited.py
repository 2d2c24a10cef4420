"""CSV files and pasted cells."""

import csv
import io
import re
from collections.abc import Iterable
from dataclasses import replace

from dsm_core.errors import InputError
from dsm_core.tables.formats.sheet import Row, Sheet
from dsm_core.tables.limits import check_shape

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
# Publishers that send no headings, by the first cell of their files.
_HEADINGS = dict.fromkeys(
    ("marginalpdbc", "marginalpibc"), ("Year", "Month", "Day", "Period (CET)", "PT (EUR/MWh)", "ES (EUR/MWh)")
)


def delimited_sheet(text: str) -> Sheet:
    """The cells of delimited text, whatever its separator. Raises `InputError` if damaged or too large."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    check_shape(text.count("\n"))
    lines = [line[:5000] for line in text[:200_000].split("\n")[:400] if line.strip()]
    if 2 * sum(map(_is_wrapped, lines)) > len(lines) > 1:
        text, lines = "\n".join(map(_unwrapped, text.split("\n"))), list(map(_unwrapped, lines))
    separator = _separator(lines)
    check_shape(1, cells=text.count(separator or "  "))
    try:
        rows = _split(text, separator) if separator else map(_split_at_spaces, text.split("\n"))
        sheet = Sheet.of(f"text, separated by {_SEPARATORS.get(separator, 'spaces')}", rows)
    except csv.Error as error:
        raise InputError(
            f"The file is no readable table ({error}); look for a stray quotation mark."
        ) from None
    if sheet.rows and (headings := _HEADINGS.get(str(sheet.rows[0][0]).lower())):
        return replace(sheet, rows=[headings, *sheet.rows[1:]])
    return sheet


def _is_wrapped(line: str) -> bool:
    """A spreadsheet that took each line for one cell saves it within quotation marks."""
    return bool(re.fullmatch(r'"(?:[^"]|"")*"', line) and re.search(r"[;\t,]", line))


def _unwrapped(line: str) -> str:
    return line[1:-1].replace('""', '"') if _is_wrapped(line) else line


def _separator(lines: list[str]) -> str:
    """The first that most lines with figures hold; a comma comes last, as it may be the decimal mark."""
    unquoted = [re.sub(r'"[^"]*"', "'0'", line).strip(" ") for line in lines if not line.startswith("#")]
    figures = [line for line in unquoted if re.search(r"\d", line)][-200:]
    figures = figures[len(figures) // 3 :]
    separator = next((mark for mark in _SEPARATORS if 2 * sum(mark in x for x in figures) > len(figures)), "")
    only_decimals = (re.fullmatch(r"(?:[^,]*\s)?[-−]?\d{1,4},\d+(?:\s\D*)?|[^,]*", line) for line in unquoted)
    return "" if separator == "," and all(only_decimals) else separator


def _split(text: str, separator: str) -> Iterable[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    return ([cell.strip() for cell in row] for row in reader)


def _split_at_spaces(line: str) -> Row:
    """Wide gaps part the cells; failing those, the price is the last figure and the time all before it."""
    cells = re.split(r"\s{2,}", line.strip())
    if len(cells) > 1 or len(line) > 200:
        return cells
    last_figure = re.fullmatch(r"(.*\d.*?)\s([-−+]?\d[\d.,]*(?:\s\D+)?|-)", cells[0])
    return list(last_figure.groups()) if last_figure else cells
