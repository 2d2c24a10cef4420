"""Reading a table of tonnes by date into a plant."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dsm_core.errors import InputError
from dsm_core.history import columns
from dsm_core.plant import Line, Plant, plant_from_dict, plant_to_dict
from dsm_core.plant.production import rate_factors
from dsm_core.tables import words as w
from dsm_core.tables.dates import settle_dates
from dsm_core.tables.formats import load_sheets
from dsm_core.tables.formats.sheet import text_of
from dsm_core.tables.job import Job, Wanted
from dsm_core.tables.layout import Kind, Table
from dsm_core.tables.options import FileKind, ReadOptions
from dsm_core.tables.reading import ChoiceError, Reading
from dsm_core.tables.sheets import prefer, read_sheets
from dsm_core.tables.stamps import parse_stamp
from dsm_core.tables.time_columns import time_columns
from dsm_core.validation import suggestion

Days = tuple[dt.date, dt.date]  # both included
_WEEK = w.vocabulary("week weekly kw woche uge vecka uke viikko semaine semana settimana")
_WEEK_LABEL = re.compile(
    r"(\d{4})[-/ ]*k?w\.? ?(\d\d?)|(?:[a-z]?w|week|uge|v)\.? ?(\d\d?)[-/, ]+(\d{4})", re.I
)
_MONTH_LABEL = re.compile(r"(\d{4})[-/.](\d\d?)|(\d\d?)[-/.](\d{4})|([^\W\d]{3,11}\.?[- ]\d\d(?:\d\d)?)")
_DOUBTFUL_FACTOR = 3  # tonnes so far from the plant file's suggest a slip of the unit


class Production(NamedTuple):
    """A plant with the tonnes of a table, and how that was read."""

    plant: Plant
    reading: Reading


def read_production(source: str | Path | bytes, plant: Plant, **options: Any) -> Production:
    """Read a table of dates, tonnes and perhaps lines, or a melt log, in place of the plant's tonnes by date.

    A row may stand for a day, a week, a month, or the days from one date to another. Rows of the same days
    are added. The keywords are those of `ReadOptions`. Raises `ChoiceError` where the file can be read in
    several ways, and `InputError` for any other fault, such as tonnes on a day without casting.
    """
    job = Job(ReadOptions.of(**options), Wanted.TONNES)
    job.warn_of_other_options(FileKind.PRODUCTION)
    sheets = load_sheets(source, job.options.encoding)
    return read_sheets(sheets, job, lambda table, job: _read_table(table, plant, job))


def with_production(plant: Plant, tonnes: Mapping[str, Mapping[Days, float]]) -> Plant:
    """The plant with these tonnes by line and days in place of its own. Raises `InputError`."""
    data = plant_to_dict(plant)
    for line in data.get("lines", ()):
        periods = sorted(tonnes.get(line["name"], {}).items())
        line["production"] = [{"from": a, "to": b, "tonnes": round(own, 6)} for (a, b), own in periods]
    return plant_from_dict(data)


def line_of(name: str, plant: Plant) -> str:
    """The line that has this name, or that a furnace of this name feeds. Raises `InputError` for none."""
    lines = {furnace.name: furnace.line for furnace in plant.furnaces} | {x.name: x.name for x in plant.lines}
    if line := next((line for known, line in lines.items() if w.same_name(known, name)), None):
        return line
    raise InputError(f"{name!r:.60} is no line or furnace of the plant; {suggestion(name, lines)}")


def _read_table(table: Table, plant: Plant, job: Job) -> Production:
    if not any(line.casting for line in plant.lines):
        raise InputError("Tonnes by date are for casting lines, and this plant has none; list its heats.")
    days, taken = _days_of_rows(table, job)
    rows = [row for row, own in enumerate(days) if own]
    if not rows:
        raise InputError("No row has a readable date; write them like 2025-06-10, 2025-W24 or 2025-06.")
    columns.warn_of_left_out(table, rows, "a readable date", job)
    tonnes: dict[str, dict[Days, float]] = defaultdict(lambda: defaultdict(float))
    weights = _weights(table, rows, taken, plant, job)
    for _, names, values in weights:
        for row, name, value in zip(rows, names, values.tolist(), strict=True):
            if (own := days[row]) and not np.isnan(value):
                tonnes[_line(name, plant, table.place(row))][own] += value
    if not tonnes:
        raise InputError("The table holds no tonnes; write a number in each row, and 0 for no casting.")
    first, last = (
        min(a for own in tonnes.values() for a, _ in own),
        max(b for v in tonnes.values() for _, b in v),
    )
    dated = with_production(plant, tonnes)
    for line in dated.lines:
        _check(dated, line, first, last, job)
    reading = Reading(
        format=table.sheet.format,
        column=", ".join(table.name(index) for index, _, _ in weights),
        unit="t",
        first=str(first),
        last=str(last),
        notes=tuple(job.notes),
        warnings=tuple(job.warnings),
    )
    return Production(dated, reading)


def _weights(
    table: Table, rows: list[int], taken: list[int], plant: Plant, job: Job
) -> list[tuple[int, list[str], np.ndarray]]:
    """Each column of weights, with the name of the line or furnace and the tonnes in each of the rows."""
    figures = [index for index in table.of_kind(Kind.NUMBER) if index not in taken]
    by_line = {i: line.name for i in figures for line in plant.lines if _is_headed(table.headings[i], line)}
    if by_line and not job.options.weight_column:
        return [
            (i, [name] * len(rows), columns.tonnes_in(table, i, rows, job)) for i, name in by_line.items()
        ]
    likely = [index for index in figures if columns.says_weight(table.headings[index])]
    likely = likely or columns.unexplained(table, figures)
    index = columns.needed_column(table, job, "weight_column", "the tonnes", likely, figures)
    known = [line.name for line in plant.lines] + [furnace.name for furnace in plant.furnaces]
    names = columns.names_in(table, columns.name_column(table, job, [*taken, index], known), rows)
    return [(index, names, columns.tonnes_in(table, index, rows, job))]


def _is_headed(heading: str, line: Line) -> bool:
    """Whether a heading is a line's name, as in "A", "Line A" or "Line A (t)"."""
    own = set(w.words(line.name))
    rest = [word for word in w.words(heading) if word not in own and not columns.says_weight(word)]
    return bool(own) and own <= set(w.words(heading)) and set(rest) <= columns.LINE


def _line(name: str, plant: Plant, place: str) -> str:
    if not name and len(plant.lines) == 1:
        return plant.lines[0].name
    if not name:
        lines = w.quoted([line.name for line in plant.lines])
        raise InputError(f"The plant has several lines, and {place} names none; add a column Line: {lines}.")
    try:
        return line_of(name, plant)
    except InputError as error:
        raise InputError(f"In {place}, {error}") from None


def _check(plant: Plant, line: Line, first: dt.date, last: dt.date, job: Job) -> None:
    factors = [factor for factor in rate_factors(plant, line, first, last).values() if factor]
    if factors and not 1 / _DOUBTFUL_FACTOR < (usual := float(np.median(factors))) < _DOUBTFUL_FACTOR:
        job.warn(
            f"Line '{line.name}' is to cast {usual:,.3g} times what the plant file says. Check the unit, and "
            "whether a row stands for a day, a week or a month."
        )


def _days_of_rows(table: Table, job: Job) -> tuple[Sequence[Days | None], list[int]]:
    """The days that each row stands for, and the columns that tell them."""
    everything = list(range(len(table.headings)))
    given = job.options.time_column and table.find(job.options.time_column, everything, "time_column")
    among = [given] if isinstance(given, int) else everything
    dated = [column for column in time_columns(table) if column.dated and column.index in among]
    dated = prefer(dated, lambda column: not w.says(column.heading, w.PAPERWORK))
    if not dated:
        return _labelled_days(table, among)
    start = prefer(dated, lambda column: not column.is_end)[0]
    ends = [column for column in dated if column.is_end and column is not start and not column.timed][:1]
    stamps = [column.read(table) for column in (start, *ends)]
    dates = settle_dates(list(dict.fromkeys(s.day for own in stamps for s in own if s.day)), job)
    firsts, *lasts = ([dates.get(stamp.day) if stamp.day else None for stamp in own] for own in stamps)
    taken = [column.index for column in time_columns(table)]
    if lasts:
        return [(a, b or a) if a else None for a, b in zip(firsts, lasts[0], strict=True)], taken
    span = job.options.each_row or _span(sorted({date for date in firsts if date}), start.heading)
    if span != "day":
        job.note(f"Each row was taken for the {span} in which its date lies.")
    begins_week = span == "week" and not start.is_end and all(x.weekday() == 6 for x in firsts if x)
    later = dt.timedelta(days=1 if begins_week and w.says(start.heading, w.START) else 0)
    return [_around(date + later, span) if date else None for date in firsts], taken


def _span(dates: list[dt.date], heading: str) -> str:
    """What each row stands for. Raises `ChoiceError` if only the dates' spacing suggests weeks or months."""
    is_weekly = len({date.weekday() for date in dates}) == 1
    is_monthly = any(all(date == _around(date, "month")[end] for date in dates) for end in (0, 1))
    if is_weekly and w.says(heading, _WEEK):
        return "week"
    if is_monthly and w.says(heading, w.MONTH):
        return "month"
    if len(dates) > 1 and (is_weekly or is_monthly):
        span = "month" if is_monthly else "week"
        message = f"The dates are {span}s apart. Say whether a row is for that day or the whole {span}."
        raise ChoiceError(message, "each_row", (span, "day"))
    return "day"


def _around(date: dt.date, span: str) -> Days:
    if span == "week":
        monday = date - dt.timedelta(days=date.weekday())
        return monday, monday + dt.timedelta(days=6)
    if span == "month":
        return date.replace(day=1), (date.replace(day=28) + dt.timedelta(days=4)).replace(
            day=1
        ) - dt.timedelta(1)
    return date, date


def _labelled_days(table: Table, among: list[int]) -> tuple[Sequence[Days | None], list[int]]:
    """From labels such as 2025-W24 or June 2025, or from a column of years beside one of weeks or months."""
    texts = [list(map(text_of, table.column(index))) for index in range(len(table.headings))]
    for index in among:
        is_week = w.says(table.headings[index], _WEEK)
        days = [_labelled(text, is_week) for text in texts[index]]
        if 2 * sum(map(bool, days)) > len(days):
            return days, [index]
    year, part = (
        next((at for at, heading in enumerate(table.headings) if w.says(heading, meaning)), None)
        for meaning in (w.YEAR, _WEEK | w.MONTH)
    )
    if year is None or part is None:
        raise InputError(
            "No column of dates was found. Write days like 2025-06-10, weeks like 2025-W24, or months like "
            "2025-06."
        )
    is_week = w.says(table.headings[part], _WEEK)
    labels = (
        f"{a}-{b}" if b.isdecimal() else f"{b} {a}" for a, b in zip(texts[year], texts[part], strict=True)
    )
    return [_labelled(label, is_week) for label in labels], [year, part]


def _labelled(text: str, is_week: bool) -> Days | None:
    week, month = _WEEK_LABEL.fullmatch(text), _MONTH_LABEL.fullmatch(text)
    with suppress(ValueError):
        if month and month[5]:
            stamp = parse_stamp(f"1 {month[5].replace('-', ' ')}")
            return _around(dt.date(*stamp.day.numbers), "month") if stamp and stamp.day else None
        if found := week or month:
            year, number = int(found[1] or found[4]), int(found[2] or found[3])
            if not 1990 <= year <= 2100:
                return None
            if week or is_week:
                return _around(dt.date.fromisocalendar(year, number, 1), "week")
            return _around(dt.date(year, number, 1), "month")
    return None
