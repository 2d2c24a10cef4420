"""One cell's date and time of day, in any spelling, before the order of day and month is settled."""

import datetime as dt
import re
from functools import lru_cache
from typing import NamedTuple

from dsm_core.tables.clocks import clock_in
from dsm_core.tables.formats.sheet import Cell, text_of
from dsm_core.tables.words import fold

ISO = "iso"
_MONTHS = (
    "jan tammi ene genn", "feb fev helmi", "mar mrz maer maa mrt", "apr avr abr huhti",
    "may mai maj mei mag touko", "jun juin giu kesa", "jul juil lug heina", "aug aou ago elo",
    "sep set syys", "oct okt ott loka", "nov marras", "dec dez dic joulu",
)  # fmt: skip
_MONTH_BY_START = sorted(
    ((start, number) for number, starts in enumerate(_MONTHS, 1) for start in starts.split()),
    key=lambda item: -len(item[0]),
)
_DATE = re.compile(
    r"\d{4}([-/.])\d\d?\1\d\d?(?!\d)"
    r"|\d\d?([-/.]) ?\d\d?\2 ?(?:\d{4}|\d\d)(?!\d)"
    r"|(?:19|20)\d{6}(?!\d)"
    r"|\d\d?(?:st|nd|rd|th|\.)?[-/ ]?[^\W\d]{3,11}\.?[-/, ]{0,2}(?:\d{4}|\d\d)(?![\d:])"
    r"|[^\W\d]{3,11}\.? \d\d?(?:st|nd|rd|th)?,? \d{4}"
)
_WEEKDAY = re.compile(
    r"^(?:mo|ma|tu|ti|di|we|mi|on|th|to|do|fr|sa|l[oø]|lö|su|s[oø]|sö|må)[^\W\d]{0,8}\.?,? (?:den |d\. )?",
    re.I,
)
_TIME = r"(\d\d?)(?:[:.h]?(\d\d)(?:[:.]?(\d\d)(?:[.,]\d+)?)?)? ?([ap]\.?m\.?|[ab*]\b)?(?: ?(?:uhr|h)\b)?"
_ZONE = r" ?\(?(z\b|(?:utc|gmt)? ?(?:\+\d\d?(?::?\d\d)?|-\d{4})|(?:utc|gmt)-\d\d?(?::\d\d)?|[a-z]{3,4}\b)?\)?"
_CLOCK = re.compile(
    rf"{_TIME}{_ZONE}(?:( ?(?:-|/|_|to|bis|till?) ?)(?:@[t, ]*)?{_TIME}{_ZONE})?(?:\[[\w/]+\])?"
)
# PVGIS writes each hour in UTC, with the minute at which the satellite passed.
_PVGIS = re.compile(r"(\d{8}):(\d\d)[0-5]\d")
# Beside an offset, as in "CEST+0200" and "+0200 (Central European Summer Time)", a name adds nothing.
_NAME_AT_OFFSET = re.compile(r" [a-z]{2,4}t ?([-+]\d\d:?\d\d)$|([-+]\d\d:?\d\d) (?:[a-z]{2,4}t|\([a-z ]+\))$")
_SUMMER = ("cest", "mesz", "eest", "oesz", "west", "bst")
_TIDY = str.maketrans(dict.fromkeys("–—−‑", "-") | dict.fromkeys("'\"=\u200e\u200b", ""))


class Day(NamedTuple):
    """Three numbers as written. Under the style ISO they are year, month and day."""

    style: str
    numbers: tuple[int, ...]


class Clock(NamedTuple):
    """Minutes since midnight as written. `fold` tells the two October hours apart where the text does."""

    minute: int
    offset: int | None = None
    zone: str | None = None
    fold: int | None = None
    end_minute: int | None = None
    end_offset: int | None = None
    # In 10:00-05:00 the end may be an offset west of Greenwich; only the whole column tells.
    end_may_be_offset: bool = False


class Stamp(NamedTuple):
    """A date, a time of day, or both."""

    day: Day | None
    clock: Clock | None


def parse_stamp(cell: Cell) -> Stamp | None:
    """A date, a time of day, or both. A plain number is neither, unless it is Unix time or packed digits."""
    text = text_of(cell)
    if not 2 < len(text) < 100:
        return None
    if text.isdecimal():
        return _packed(text)
    if (hourly := _PVGIS.fullmatch(text)) and (day := _day(hourly[1])) and int(hourly[2]) < 24:
        return Stamp(day, Clock(60 * int(hourly[2]), offset=0))
    if not (text.isascii() and text[0].isdecimal()):
        text = " ".join(text.translate(_TIDY).split())
        text = text if _DATE.match(text) else _WEEKDAY.sub("", text)
    if date := _DATE.match(text):
        day, rest = _day(date[0]), text[date.end() :]
        clock = parse_clock(_DATE.sub("@", rest) if len(rest) > 15 else rest)
        return Stamp(day, clock) if day and (clock or not rest.strip(". ")) else None
    if re.search(r"\d ?[abAB]?[:h]\d|\d ?[-_] ?\d|\d ?[apAP]\.?[mM]|\d Uhr", text):
        date = _DATE.search(text)
        clock = parse_clock(text[: date.start()].rstrip(", ") if date and date.end() == len(text) else text)
        return Stamp(_day(date[0]) if date else None, clock) if clock else None
    return None


def dates_in(text: str) -> list[Day]:
    """Every date that a title or heading names."""
    return [day for match in _DATE.finditer(text[:400]) if (day := _day(match[0]))]


def stamp_at(moment: dt.datetime, offset: int | None = None) -> Stamp:
    """A moment as a stamp, to the nearest minute; `offset` is from UTC, in minutes."""
    moment += dt.timedelta(seconds=30)
    return Stamp(
        Day(ISO, (moment.year, moment.month, moment.day)), Clock(moment.hour * 60 + moment.minute, offset)
    )


def _packed(digits: str) -> Stamp | None:
    if len(digits) in (8, 10, 12, 14) and re.match(r"(199|20\d)\d(0[1-9]|1[0-2])[0-3]\d", digits):
        return Stamp(_day(digits[:8]), parse_clock(digits[8:]))
    if len(digits) in (10, 13, 16, 19) and int(digits[:10]) < 4e9 and int(digits[:10]) % 60 in (0, 59):
        return stamp_at(dt.datetime(1970, 1, 1) + dt.timedelta(seconds=int(digits[:10])), offset=0)
    return None


@lru_cache(maxsize=16384)
def _day(text: str) -> Day | None:
    numbers = tuple(map(int, re.findall(r"\d+", text)))
    if name := re.search(r"[a-z]{3,}", fold(text).lower()):
        month = next((number for start, number in _MONTH_BY_START if name[0].startswith(start)), None)
        day, year = numbers
        return Day(ISO, (year + 2000 * (year < 100), month, day)) if month else None
    if len(numbers) == 1:
        return Day(ISO, (int(text[:4]), int(text[4:6]), int(text[6:])))
    return Day(ISO if numbers[0] > 99 else text.lstrip("0123456789")[0], numbers)


@lru_cache(maxsize=16384)
def parse_clock(text: str) -> Clock | None:
    """A time of day or a span of two, with its zone, or None if the text is neither."""
    text = " ".join(text.translate(_TIDY).lower().split())
    text = re.sub(r"^[t_, -]*(?:klo|kl\.?|um|at|(?:negpos|pos|neg)_)? ?", "", text)
    text = re.sub(r"(?<=\d)([ab])(:\d\d(?::\d\d)?)", r"\2\1", text)
    text = _NAME_AT_OFFSET.sub(r" utc\1\2", text).replace("gmt utc", "utc")
    if not (match := _CLOCK.fullmatch(text)):
        return None
    parts = match.groups("")
    minute, end_minute = _minute(*parts[:4]), _minute(*parts[6:10]) if parts[5] else None
    mark = parts[4] or parts[10]
    offset, zone = _offset(mark), clock_in(mark)
    if minute is None or (parts[5] and end_minute is None) or (mark and offset is None and not zone):
        return None
    fold = {"a": 0, "b": 1, "*": 1}.get(parts[3])
    if parts[4] and offset is None:
        fold = 0 if parts[4] in _SUMMER else 1
    tight = parts[5] == "-" and not mark and not parts[8]
    return Clock(
        minute, offset, zone if offset is None else None, fold, end_minute, _offset(parts[10]), tight
    )


def _minute(hours: str, minutes: str, seconds: str, half: str) -> int | None:
    hour = int(hours)
    if "m" in half:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * half.startswith("p")
    minute = hour * 60 + int(minutes or 0) + (int(seconds or 0) >= 30)
    return minute if minute <= 1440 and int(minutes or 0) < 60 else None


def _offset(mark: str) -> int | None:
    if mark in ("z", "utc", "gmt"):
        return 0
    match = re.search(r"([-+])(\d\d?):?(\d\d)?$", mark)
    if not match or int(match[2]) > 14:
        return None
    return (int(match[2]) * 60 + int(match[3] or 0)) * (-1 if match[1] == "-" else 1)
