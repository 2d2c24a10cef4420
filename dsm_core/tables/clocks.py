"""The clocks that headings name, and their distance from UTC."""

import datetime as dt
import re
from collections.abc import Callable

import numpy as np

from dsm_core.clock import MINUTES_PER_DAY, time_zone
from dsm_core.errors import InputError
from dsm_core.tables.words import words

# Publishers write "CET" all year round and mean the local time, summer time included.
_ABBREVIATIONS = {
    "UTC": "utc gmt",
    "Europe/Berlin": "cet cest mez mesz",
    "Europe/Helsinki": "eet eest oez oesz",
    "Europe/Lisbon": "wet west",
    "Europe/London": "bst",
}
_CLOCKS = {word: zone for zone, names in _ABBREVIATIONS.items() for word in names.split()}
_EPOCH = dt.datetime(1970, 1, 1)
_MINUTE = dt.timedelta(minutes=1)


def clock_in(text: str) -> str | None:
    """The time zone that a text names, if it names just one."""
    if named := re.search(
        r"\b(?:Europe|America|Asia|Australia|Atlantic|Africa|Pacific|Etc)/[\w+-]+", text, re.I
    ):
        try:
            return time_zone(named[0].title().replace("Gmt", "GMT").replace("Utc", "UTC")).key
        except InputError:
            return None
    zones = {_CLOCKS[word] for word in words(text) if word in _CLOCKS and (word != "west" or len(text) < 7)}
    if len(zones) > 1:
        zones.discard("UTC")  # As in "CET (UTC+1)" and "GMT/BST".
    shifts = re.findall(r"(?:utc|gmt) ?([-+])0?(\d\d?)(?::?00)?(?![\d:])", text, re.I)
    if zones == {"UTC"} and re.search(r"(?:utc|gmt) ?[-+]\d", text, re.I):
        if len(shifts) != 1 or int(shifts[0][1]) > 12 or re.search(r"\d ?/ ?\+?\d", text):
            return None
        return f"Etc/GMT{'-' if shifts[0][0] == '+' else '+'}{shifts[0][1]}"  # These names count westwards.
    return zones.pop() if len(zones) == 1 else None


def given_clock(name: str) -> str:
    """A user's time zone, which may be written as files write them."""
    return time_zone(name if "/" in name and name[:3].upper() != "CET" else clock_in(name) or name).key


def wall_text(wall_minute: int) -> str:
    """Minutes since 1970 on some clock, as a date and time."""
    return f"{_EPOCH + int(wall_minute) * _MINUTE:%Y-%m-%d %H:%M}"


def wall_offsets(wall_minutes: np.ndarray, timezone: str, fold: int) -> np.ndarray:
    """Fold 0's offset is the greater in the hour that repeats, and the lesser in the one that is skipped."""
    zone = time_zone(timezone)
    return _offsets(wall_minutes, lambda moment: zone.utcoffset(moment.replace(fold=fold)))


def utc_offsets(utc_minutes: np.ndarray, timezone: str) -> np.ndarray:
    """How many minutes a zone is ahead of UTC at each of these minutes since 1970."""
    zone = time_zone(timezone)
    return _offsets(utc_minutes, lambda moment: moment.replace(tzinfo=dt.UTC).astimezone(zone).utcoffset())


def _offsets(minutes: np.ndarray, offset_at: Callable[[dt.datetime], dt.timedelta | None]) -> np.ndarray:
    """Looked up once a day, and row by row only on the days when the clocks change."""

    def look_up(values: np.ndarray) -> np.ndarray:
        found = (offset_at(_EPOCH + minute * _MINUTE) or dt.timedelta() for minute in values.tolist())
        return np.array([offset // _MINUTE for offset in found], dtype=np.int64)

    days, day_of_row = np.unique(minutes // MINUTES_PER_DAY, return_inverse=True)
    before, after = look_up(days * MINUTES_PER_DAY - 1), look_up((days + 1) * MINUTES_PER_DAY)
    offsets, changing = before[day_of_row], (before != after)[day_of_row]
    offsets[changing] = look_up(minutes[changing])
    return offsets
