"""Find the table within a sheet: its title, its headings, its rows, and what each column holds."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import takewhile

from dsm_core.errors import InputError
from dsm_core.tables.amounts import is_missing, parse_amount
from dsm_core.tables.formats.sheet import Cell, Row, Sheet, text_of
from dsm_core.tables.limits import check_shape
from dsm_core.tables.periods import parse_period
from dsm_core.tables.reading import ChoiceError
from dsm_core.tables.stamps import parse_stamp
from dsm_core.tables.units import is_unit
from dsm_core.tables.words import quoted, same_name, words
from dsm_core.tables.zones import is_zone

_SAMPLE_CELLS = 6000
_MAX_TITLE_ROWS = 200
_A_ROW = "'2025-10-01 00:00,102.60'"
_NEEDS = {
    "melt": f"columns such as 'date,start,end,kWh', or a meter's 'time,kW' above {_A_ROW}",
    "weight": "a column of dates and one of weights, such as 'date,tonnes' above '2025-10-01,56'",
}
_PERIODS_A_DAY = (24, 25, 48, 50, 96, 100, 288)


class Kind(Enum):
    """What a cell or a column holds."""

    DATE = auto()  # With or without a time of day.
    CLOCK = auto()
    NUMBER = auto()
    TEXT = auto()
    EMPTY = auto()


@dataclass(frozen=True)
class Table:
    """`headings` is "" for a column that has none; `width` is the number of cells that a row should have."""

    sheet: Sheet
    title: tuple[str, ...]
    headings: tuple[str, ...]
    kinds: tuple[Kind, ...]
    rows: Sequence[Row]
    lines: Sequence[int]
    width: int

    def column(self, index: int) -> list[Cell]:
        """The cells of a column, empty where a row is short."""
        return [row[index] if index < len(row) else "" for row in self.rows]

    def of_kind(self, *kinds: Kind) -> list[int]:
        """The indices of the columns of these kinds."""
        return [index for index, kind in enumerate(self.kinds) if kind in kinds]

    def name(self, index: int) -> str:
        """A column's heading, with its number where that alone would not tell it."""
        heading = self.headings[index]
        if heading and self.headings.count(heading) == 1:
            return heading
        return f"{heading} (column {index + 1})" if heading else f"column {index + 1}"

    def find(self, name: str, among: list[int], option: str) -> int:
        """The column that a user names by heading, by number, or by a part that only one heading has.

        Raises `ChoiceError` if that is no single column.
        """
        found = (
            [index for index in among if same_name(self.name(index), name)]
            or [index for index in among if name.strip() == str(index + 1)]
            or [
                index
                for index in among
                if not name.isdecimal() and name.casefold() in self.name(index).casefold()
            ]
        )
        if len(found) != 1:
            names = [self.name(index) for index in among]
            raise ChoiceError(
                f"'{name}' names no single column; choose one of {quoted(names)}.", option, names
            )
        return found[0]

    def place(self, row: int) -> str:
        """A row as the user finds it in the file."""
        return f"{'record' if self.sheet.lines[0] == 0 else 'row'} {self.lines[row]}"


def kind_of(cell: Cell) -> Kind:
    """What one cell holds."""
    if is_missing(cell):
        return Kind.EMPTY
    if stamp := parse_stamp(cell):
        return Kind.DATE if stamp.day else Kind.CLOCK
    return Kind.NUMBER if parse_amount(cell) else Kind.TEXT


def find_table(sheet: Sheet, noun: str = "price") -> Table:
    """The table within a sheet; `noun` names its values in messages. Raises `InputError` if there is none."""
    if len(sheet.rows) == 1 and len(sheet.rows[0]) > 20:
        sheet = replace(
            sheet, rows=[[cell] for cell in sheet.rows[0]], lines=[sheet.lines[0]] * len(sheet.rows[0])
        )
    kinds = _column_kinds(sheet.rows)
    first = _first_row(sheet.rows, kinds, noun)
    if unfolded := _unfolded(sheet, kinds, first, noun):
        sheet, kinds = unfolded, _column_kinds(unfolded.rows)
        first = _first_row(sheet.rows, kinds, noun)
    above = [[text_of(cell) for cell in row] for row in sheet.rows[:first]]
    header = _header_rows(above, kinds, _indent(sheet.rows[first:]))
    title = [" ".join(filter(None, row)) for row in above if not any(row is taken for taken in header)]
    headings = tuple(_heading(header, index) for index in range(len(kinds)))
    width = max(map(len, header), default=Counter(map(len, sheet.rows[first:])).most_common(1)[0][0])
    rows, lines = sheet.rows[first:], sheet.lines[first:]
    texts = tuple(text[:400] for text in (sheet.name, *title, *_footer(rows), *sheet.title)[:_MAX_TITLE_ROWS])
    return Table(sheet, texts, headings, kinds, rows, lines, width)


def _footer(rows: Sequence[Row]) -> list[str]:
    """Remarks below the figures may name the unit or the time zone, as a title does."""
    remarks = takewhile(lambda row: set(map(kind_of, row)) <= {Kind.TEXT, Kind.EMPTY}, reversed(rows[-20:]))
    return [" ".join(map(text_of, row)).strip() for row in remarks]


def _column_kinds(rows: Sequence[Row]) -> tuple[Kind, ...]:
    """By a vote among rows with figures, from the top and from all through the sheet."""
    width = max(map(len, rows), default=1)
    count = max(_SAMPLE_CELLS // width, 30)
    votes: list[Counter[Kind]] = [Counter() for _ in range(width)]
    for row in (*rows[:count], *rows[count :: len(rows) // count + 1]):
        kinds = [kind_of(cell) for cell in row]
        if Kind.NUMBER in kinds or (len(row) > 1 and kinds[0] in (Kind.DATE, Kind.CLOCK)):
            for vote, kind in zip(votes, kinds, strict=False):
                vote[kind] += kind is not Kind.EMPTY
    most_dates = max(vote[Kind.DATE] for vote in votes)
    for vote in votes:
        if vote[Kind.DATE] == 1 and most_dates > 20:  # A date in a preamble.
            vote[Kind.DATE] = 0
        vote[Kind.NUMBER] *= 4  # A price column stays one where most of its cells say "not published".
        vote[Kind.DATE] *= 4
        vote[Kind.CLOCK] *= 4
    return tuple(vote.most_common(1)[0][0] if vote.total() else Kind.EMPTY for vote in votes)


def _first_row(rows: Sequence[Row], kinds: tuple[Kind, ...], noun: str) -> int:
    anchors = [index for index, kind in enumerate(kinds) if kind in (Kind.DATE, Kind.CLOCK)][:2]
    anchors = anchors or [index for index, kind in enumerate(kinds) if kind is Kind.NUMBER][:1]

    def fits(row: Row) -> bool:
        found = [(kind_of(row[index]) if index < len(row) else Kind.EMPTY, kinds[index]) for index in anchors]
        return any(has is due for has, due in found) and all(has in (due, Kind.EMPTY) for has, due in found)

    for at, row in enumerate(rows[:_MAX_TITLE_ROWS]):
        has_figure = any(kind is Kind.NUMBER is kind_of(cell) for cell, kind in zip(row, kinds, strict=False))
        is_label = isinstance(row[0], str) and row[0].endswith(":")
        if fits(row) and not is_label and (has_figure or all(map(fits, rows[at + 1 : at + 4]))):
            return at
    usual = f"a column of dates and times and a column of {noun}s, such as 'time,{noun}' above {_A_ROW}"
    raise InputError(f"No table of {noun}s was found. It needs {_NEEDS.get(noun, usual)}.")


def _indent(rows: Sequence[Row]) -> int:
    """The first column that the table fills. Text above it may begin further left."""
    return min((at for row in rows[:50] for at, cell in enumerate(row) if text_of(cell)), default=0)


def _header_rows(above: list[list[str]], kinds: tuple[Kind, ...], indent: int) -> list[list[str]]:
    """Upwards from the figures: rows of units, the headings, and perhaps a row that groups them."""
    header: list[list[str]] = []
    complete = False
    figures = [index for index, kind in enumerate(kinds) if kind in (Kind.NUMBER, Kind.EMPTY)]
    for row in reversed(above[-6:]):
        over_figures = [row[index] for index in figures if index < len(row) and row[index]]
        leads = any(row[: indent + 1])
        if not over_figures or (len(kinds) > 1 and not any(row[1:])) or (complete and leads):
            break
        if all(kind_of(cell) is Kind.NUMBER for cell in over_figures) and row is not above[0]:
            continue  # A row of prices whose time is garbled.
        if complete:
            return [_spread(row), *header]
        header.insert(0, row)
        complete = leads and not all(map(is_unit, over_figures))
        if len(header) > 1 and not leads:
            header[0][:] = _spread(row)
    return header


def _spread(row: list[str]) -> list[str]:
    """A merged cell heads the empty ones to its right."""
    for index in range(1, len(row)):
        row[index] = row[index] or row[index - 1]
    return row


def _heading(header: list[list[str]], index: int) -> str:
    parts = (
        row[index] for row in header if index < len(row) and not re.fullmatch(r"#\d+|[-=:]+", row[index])
    )
    return " ".join(" ".join(dict.fromkeys(parts)).lstrip("# ").split())[:200]


def _unfolded(sheet: Sheet, kinds: tuple[Kind, ...], first: int, noun: str) -> Sheet | None:
    """Turn a matrix of days by hours, either way round, into one value a row."""
    for at in range(first - 1, max(first - 3, -1), -1):
        header = sheet.rows[at]
        if Kind.DATE in kinds and (named := _numbered_columns(header)):
            return _one_value_a_row(sheet, at, first, named, ("Series", "Period"), noun.title())
        if Kind.DATE in kinds:
            across = [i for i, cell in enumerate(header) if kind_of(cell) is Kind.CLOCK or parse_period(cell)]
            heading, enough = "Hour", 6
        else:
            across = [i for i, cell in enumerate(header) if kind_of(cell) is Kind.DATE]
            heading, enough = "Date", 1
        if len(across) >= enough and across[0] > 0 and kinds[across[0]] in (Kind.NUMBER, Kind.EMPTY):
            labels: dict[int, Row] = {index: [header[index]] for index in across}
            return _one_value_a_row(sheet, at, first, labels, (heading,), noun.title())
    return None


def _numbered_columns(header: Row) -> dict[int, Row]:
    """The name and number of each column in a day's run such as kWh_1 to kWh_48, or HH01 to HH48."""
    runs: dict[str, dict[int, Row]] = {}
    for index, cell in enumerate(header):
        if (found := re.fullmatch(r"(\D+?)[ _#.-]*(\d{1,3})(\D*)", text_of(cell))) and not parse_period(cell):
            name = " ".join(f"{found[1]} {found[3]}".split())
            runs.setdefault(name, {})[index] = [name, found[2]]
    whole_days = (run for run in runs.values() if len(run) in _PERIODS_A_DAY and min(run) > 0)
    return {index: label for run in whole_days for index, label in run.items()}


def _one_value_a_row(
    sheet: Sheet, at: int, first: int, labels: dict[int, Row], headings: tuple[str, ...], noun: str
) -> Sheet:
    """`labels` holds the cells that each column of the matrix gives its values, under the new `headings`."""
    header, body, across = sheet.rows[at], sheet.rows[first:], sorted(labels)
    check_shape(len(body) * len(across), across[0] + len(headings) + 1)
    rows: list[Row] = [[*header[: across[0]], *headings, noun]]
    lines = [sheet.lines[at]]
    for row, line in zip(body, sheet.lines[first:], strict=True):
        # Columns such as "Hour 3B" and "Hour 25" are empty on all days but one.
        filled = [index for index in across if index < len(row) and not is_missing(row[index])]
        rows += [[*row[: across[0]], *labels[index], row[index]] for index in filled]
        lines += [line] * len(filled)
    titles = [*sheet.rows[:at], *sheet.rows[at + 1 : first]]
    corner = [cell for cell in map(text_of, header[: across[0]]) if is_zone(cell) or "eur" in words(cell)]
    title = (*sheet.title, *(" ".join(map(text_of, row)) for row in titles), *corner)
    if headings == ("Date",):
        rows[0] = [
            *(cell for cell in header[: across[0] - 1]),
            f"Hour {text_of(header[across[0] - 1])}",
            "Date",
            noun,
        ]
    return replace(sheet, rows=rows, lines=lines, title=(*title, *filter(is_unit, map(text_of, header))))
