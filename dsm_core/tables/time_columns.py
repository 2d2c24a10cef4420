"""Choose the columns that tell each row's time, and read their cells."""

import datetime as dt
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from dsm_core.clock import MINUTES_PER_DAY
from dsm_core.errors import InputError
from dsm_core.tables import words as w
from dsm_core.tables.amounts import parse_amount
from dsm_core.tables.clocks import clock_in
from dsm_core.tables.formats.sheet import Cell, text_of
from dsm_core.tables.job import Job
from dsm_core.tables.layout import Kind, Table
from dsm_core.tables.periods import Period, parse_period
from dsm_core.tables.reading import ChoiceError
from dsm_core.tables.stamps import ISO, Clock, Day, Stamp, dates_in, parse_clock, parse_stamp, stamp_at
from dsm_core.tables.units import unit_in

_EXCEL_EPOCH = dt.datetime(1899, 12, 30)
_NOTHING = Stamp(None, None)
_DELIVERY = w.vocabulary("delivery liefertag lieferdatum leveringsdato leveransdag date datum dato for fur")


@dataclass(frozen=True)
class Written:
    """Each row's day, and its time of day or its period number. With neither, the rows' order must tell."""

    days: Sequence[Day | None]
    columns: tuple[int, ...]
    clocks: Sequence[Clock | None] | None = None
    ends: Sequence[Clock | None] | None = None
    periods: Sequence[Period | None] | None = None
    heading: str = ""
    beside_local_time: bool = False


@dataclass(frozen=True)
class TimeColumn:
    """A column that holds dates, times of day or both, with a sample of its cells."""

    index: int
    heading: str
    parse: Callable[[Cell], Stamp | None]
    sample: list[Stamp]

    @property
    def dated(self) -> bool:
        """Whether it holds dates."""
        return any(stamp.day for stamp in self.sample)

    @property
    def timed(self) -> bool:
        """Whether it holds times of day."""
        return any(s.clock and (s.clock.minute or s.clock.end_minute or not s.day) for s in self.sample)

    @property
    def is_end(self) -> bool:
        """Whether its heading calls it an end."""
        return w.says(self.heading, w.END) and not w.says(self.heading, w.START)

    @property
    def is_constant(self) -> bool:
        """Whether all its rows say the same."""
        return len(self.sample) > 2 and len(set(self.sample)) == 1

    def rank(self) -> tuple[bool, ...]:
        """The least is the best: a delivery's start, in a clock that never changes."""
        has_offset = any(stamp.clock and stamp.clock.offset is not None for stamp in self.sample)
        certain = has_offset or clock_in(self.heading) == "UTC"
        described = clock_in(self.heading) or w.says(self.heading, w.LOCAL)
        named = w.says(self.heading, w.TIME)
        return self.is_constant and self.timed, self.is_end, not certain, not described, not named

    def read(self, table: Table) -> list[Stamp]:
        """The stamp in each row of the table."""
        cells = table.column(self.index)
        stamps = {cell: self.parse(cell) or _NOTHING for cell in set(cells)}
        return [stamps[cell] for cell in cells]


def written_times(table: Table, job: Job) -> Written:
    """Each row's date and time as written. Raises `InputError` if no column tells them."""
    found = time_columns(table)
    if job.options.time_column:
        index = table.find(job.options.time_column, [c.index for c in found], "time_column")
        chosen = next(c for c in found if c.index == index)
        usable = [c for c in found if c is chosen or (c.dated != chosen.dated and not (c.dated and c.timed))]
    else:
        usable = sorted((c for c in found if not w.says(c.heading, w.PAPERWORK)), key=TimeColumn.rank)
        usable = usable or found
    taken = tuple(c.index for c in found)
    if start := next((c for c in usable if c.dated and c.timed and not c.is_constant), None):
        stamps = _with_offsets(table, start.read(table))
        # Spreadsheets leave out the time at midnight.
        clocks = [stamp.clock or (Clock(0) if stamp.day else None) for stamp in stamps]
        twin = any(c.dated and c.timed and not c.is_end and clock_in(c.heading) != "UTC" for c in usable)
        ends = _ends(table, start, found)
        return Written([s.day for s in stamps], taken, clocks, ends, None, start.heading, twin)
    date = next((c for c in usable if c.dated), None)
    days, date_columns = (_filled_down(table, date), ()) if date else _days_without_column(table, job)
    taken, date_heading = taken + date_columns, date.heading if date else ""
    if clocks_only := [c for c in usable if not c.dated]:
        start = min(clocks_only, key=lambda c: (c.is_end, _midnights_within_days(c.read(table), days)))
        heading = f"{start.heading} {_clock_part(date_heading)}".strip()
        return Written(
            days, taken, [s.clock for s in start.read(table)], _ends(table, start, found), None, heading
        )
    return _numbered(table, days, taken, _clock_part(date_heading))


def _midnights_within_days(stamps: list[Stamp], days: list[Day | None]) -> int:
    """A column of times in another clock than the dates' passes midnight while the date stays."""
    rows = [(day, stamp.clock.minute) for day, stamp in zip(days, stamps, strict=True) if stamp.clock]
    return sum(a[0] == b[0] and abs(a[1] - b[1]) > MINUTES_PER_DAY / 2 for a, b in pairwise(rows))


def _with_offsets(table: Table, stamps: list[Stamp]) -> list[Stamp]:
    """Take in a column of UTC offsets such as +02:00."""
    for index in table.of_kind(Kind.TEXT, Kind.CLOCK):
        if re.fullmatch(r"[-+]\d\d:\d\d", "".join(map(text_of, table.rows[0][index : index + 1]))):
            marks = [parse_clock(f"00:00 utc{text_of(cell)}") for cell in table.column(index)]
            return [
                Stamp(day, (clock or Clock(0))._replace(offset=mark.offset)) if mark else _NOTHING
                for (day, clock), mark in zip(stamps, marks, strict=True)
            ]
    return stamps


def _clock_part(heading: str) -> str:
    return heading if clock_in(heading) else ""


def time_columns(table: Table) -> list[TimeColumn]:
    """Every column that holds dates or times."""
    found = []
    for index in table.of_kind(Kind.DATE, Kind.CLOCK, Kind.NUMBER):
        cells = [row[index] for row in table.rows[:300] if index < len(row) and row[index] != ""]
        heading = table.headings[index]
        parse = _number_parser(heading, cells, index) if table.kinds[index] is Kind.NUMBER else _any_stamp
        if parse and (sample := [stamp for cell in cells if (stamp := parse(cell))]):
            found.append(TimeColumn(index, heading, parse, sample))
    return found


def _any_stamp(cell: Cell) -> Stamp | None:
    return parse_stamp(cell) or _excel_serial(cell)


def _number_parser(heading: str, cells: list[Cell], index: int) -> Callable[[Cell], Stamp | None] | None:
    """For times that look like numbers: Excel's day counts and fractions, 13.45 and 1345."""
    values = [amount.value for cell in cells if (amount := parse_amount(cell))]
    is_time = w.says(heading, w.TIME | w.START | w.END) and not _is_price(heading)
    if not values or not (is_time or index == 0) or _is_price(heading):
        return None
    if min(values) > 32_000 and max(values) < 74_000:
        return _excel_serial
    if not is_time or w.says(heading, w.DAY | w.MONTH | w.YEAR):
        return None
    texts = [text_of(cell) for cell in cells]
    if all(re.fullmatch(r"[012]?\d\.[0-5][05]", text) for text in texts) and (
        min(values) < 1 or max(values) < 25
    ):
        return _bare_clock if any(value % 1 for value in values) or min(values) == 0 else None
    if max(values) <= 1 and len(set(values)) > 2:
        return _day_fraction
    return _bare_clock if max(values) > 300 and all(v % 5 == 0 and v % 100 < 60 for v in values) else None


def _is_price(heading: str) -> bool:
    return w.says_price(heading) or unit_in(heading).currency is not None


def _excel_serial(cell: Cell) -> Stamp | None:
    amount = parse_amount(cell)
    is_serial = amount and 32_000 < amount.value < 74_000
    return stamp_at(_EXCEL_EPOCH + dt.timedelta(days=amount.value)) if amount and is_serial else None


def _day_fraction(cell: Cell) -> Stamp | None:
    amount = parse_amount(cell)
    return (
        Stamp(None, Clock(round(amount.value * MINUTES_PER_DAY)))
        if amount and 0 <= amount.value <= 1
        else None
    )


def _bare_clock(cell: Cell) -> Stamp | None:
    return Stamp(None, parse_clock(text_of(cell).zfill(4)))


def _ends(table: Table, start: TimeColumn, found: list[TimeColumn]) -> list[Clock | None] | None:
    for end in found:
        same_clock = clock_in(end.heading) == clock_in(start.heading) or not end.dated
        if end.is_end and end.timed and same_clock and not (start.is_end or end.is_constant):
            return [stamp.clock or (Clock(0) if stamp.day else None) for stamp in end.read(table)]
    return None


def _filled_down(table: Table, date: TimeColumn) -> list[Day | None]:
    """A date that is written once stands for the rows below it."""
    days: list[Day | None] = []
    for cell, stamp in zip(table.column(date.index), date.read(table), strict=True):
        days.append(days[-1] if cell == "" and days else stamp.day)
    return days


def _headed(table: Table, meaning: frozenset[str], taken: tuple[int, ...] = ()) -> int | None:
    numbers = (index for index in table.of_kind(Kind.NUMBER) if index not in taken)
    return next(
        (i for i in numbers if w.says(table.headings[i], meaning) and not _is_price(table.headings[i])), None
    )


def _whole_numbers(table: Table, index: int) -> list[int | None]:
    texts = map(text_of, table.column(index))
    return [int(text) if text.isdecimal() and len(text) < 5 else None for text in texts]


def _days_without_column(table: Table, job: Job) -> tuple[list[Day | None], tuple[int, ...]]:
    parts = tuple(
        index for meaning in (w.YEAR, w.MONTH, w.DAY) if (index := _headed(table, meaning)) is not None
    )
    if len(parts) == 3:
        rows = zip(*(_whole_numbers(table, index) for index in parts), strict=True)
        return [Day(ISO, (y, m, d)) if y and m and d else None for y, m, d in rows], parts
    if len(parts) == 2 and _headed(table, w.YEAR) is None:
        raise InputError(
            "The rows give a month and a day, but no year. Add a column headed Year. For a typical year "
            "any will do, but its hours are usually in winter time, so give a time zone such as UTC+1."
        )
    texts = [text for text in (*table.title, *table.headings) if not w.says(text, w.PAPERWORK)]
    telling = [text for text in texts if w.says(text, _DELIVERY) or w.says_price(text) or parse_stamp(text)]
    if len(days := {day for text in telling for day in dates_in(text)}) == 1:
        job.warn("The rows carry no date, so it was taken from the text above them.")
        return [days.pop()] * len(table.rows), ()
    if date := job.options.date:
        job.warn(f"The rows carry no date and were taken for {date}.")
        return [Day(ISO, (date.year, date.month, date.day))] * len(table.rows), ()
    raise ChoiceError(
        f"No dates were found. Add a column of dates, or say which day the {job.noun}s are for.", "date"
    )


def _numbered(table: Table, days: list[Day | None], taken: tuple[int, ...], date_heading: str) -> Written:
    free = [index for index in table.of_kind(Kind.NUMBER, Kind.TEXT) if index not in taken]
    counting = [index for index in free if _counts_periods(table, index)] if len(free) > 1 else []
    if not counting:
        return Written(days, taken, heading=date_heading)
    index = min(
        counting,
        key=lambda i: (not w.says(table.headings[i], w.PERIOD), w.says(table.headings[i], w.QUARTER)),
    )
    periods = [parse_period(cell) for cell in table.column(index)]
    taken, heading = (*taken, *counting), f"{table.headings[index]} {date_heading}".strip()
    if (minute := _headed(table, w.MINUTE, (index,))) is not None:
        pairs = zip(periods, _whole_numbers(table, minute), strict=True)
        clocks = [
            Clock(60 * hour.number + m, fold=hour.fold) if hour and m is not None else None
            for hour, m in pairs
        ]
        return Written(days, (*taken, minute), clocks, heading=heading)
    if (quarter := _headed(table, w.QUARTER, (index,))) is not None:
        quarters = _whole_numbers(table, quarter)
        if any(number and number > 4 for number in quarters):
            periods = [None if number is None else Period(number) for number in quarters]
        else:
            first = min(hour.number for hour in periods if hour)
            pairs = zip(periods, quarters, strict=True)
            periods = [
                Period(4 * (h.number - min(first, 1)) + q, h.fold) if h and q else None for h, q in pairs
            ]
    return Written(days, taken, periods=periods, heading=heading)


def _counts_periods(table: Table, index: int) -> bool:
    cells = [row[index] for row in table.rows[:300] if index < len(row) and row[index] != ""]
    numbers = [period.number for cell in cells if (period := parse_period(cell))]
    if len(numbers) < 0.6 * len(cells) or len(set(numbers)) < 2 or _is_price(table.headings[index]):
        return False
    steps = [abs(later - earlier) for earlier, later in pairwise(numbers) if later != earlier]
    return w.says(table.headings[index], w.PERIOD) or (len(steps) > 10 and steps.count(1) > 0.8 * len(steps))
