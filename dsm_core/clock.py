"""A local day of 23, 24 or 25 hours, cut into equal steps."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from dsm_core.errors import InputError

MINUTES_PER_DAY = 24 * 60


def time_zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"'{name}' is no time zone; use a name such as Europe/Copenhagen.") from None


def minute_of_day(clock: str) -> int:
    """Minutes since midnight of a wall-clock time from "00:00" to "24:00"."""
    hours, _, minutes = clock.partition(":")
    if hours.isdecimal() and minutes.isdecimal() and len(minutes) == 2 and int(minutes) < 60:
        total = int(hours) * 60 + int(minutes)
        if total <= MINUTES_PER_DAY:
            return total
    raise InputError(f"'{clock}' is no time of day; write it like \"06:00\".")


@dataclass(frozen=True)
class DayGrid:
    """Step k covers [k, k+1), counted in real time from local midnight."""

    date: dt.date
    timezone: str
    step_minutes: int

    def _midnight_utc(self, days_later: int) -> dt.datetime:
        day = self.date + dt.timedelta(days=days_later)
        return dt.datetime.combine(day, dt.time(), time_zone(self.timezone)).astimezone(dt.UTC)

    @cached_property
    def steps(self) -> int:
        steps, rest = divmod(
            self._midnight_utc(1) - self._midnight_utc(0), dt.timedelta(minutes=self.step_minutes)
        )
        if rest:
            raise InputError(
                f"Steps of {self.step_minutes} minutes do not fit {self.date} in {self.timezone}; "
                "use shorter ones."
            )
        return steps

    @property
    def step_hours(self) -> float:
        return self.step_minutes / 60

    def time(self, step: int) -> dt.datetime:
        """Local time at which a step begins; `steps` gives the next midnight."""
        moment = self._midnight_utc(0) + dt.timedelta(minutes=int(step) * self.step_minutes)
        return moment.astimezone(time_zone(self.timezone))

    def label(self, step: int) -> str:
        """The wall clock at a step, with the repeated October hour kept distinct."""
        if step >= self.steps:
            return "24:00"
        moment = self.time(step)
        return f"{moment:%H:%M}" + (" (2nd)" if moment.fold else "")

    @cached_property
    def wall_minutes(self) -> np.ndarray:
        """Wall-clock minute of the day at which each step begins."""
        times = [self.time(step) for step in range(self.steps)]
        minutes = np.array([moment.hour * 60 + moment.minute for moment in times])
        minutes.flags.writeable = False
        return minutes
