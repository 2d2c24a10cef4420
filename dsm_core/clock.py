"""Local days of 23, 24 or 25 hours, cut into equal steps."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from dsm_core.errors import InputError

MINUTES_PER_DAY = 24 * 60


def time_zone(name: str) -> ZoneInfo:
    """The zone of a name such as Europe/Copenhagen. Raises `InputError` if there is none."""
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"'{name}' is no time zone; use a name such as Europe/Copenhagen.") from None


def minute_of_day(clock: str) -> int:
    """Minutes since midnight of a wall-clock time from "00:00" to "24:00".

    Raises `InputError` for any other text.
    """
    hours, _, minutes = clock.partition(":")
    if hours.isdecimal() and minutes.isdecimal() and len(minutes) == 2 and int(minutes) < 60:
        total = int(hours) * 60 + int(minutes)
        if total <= MINUTES_PER_DAY:
            return total
    raise InputError(f"'{clock}' is no time of day; write it like \"06:00\".")


def dates_between(first: dt.date, last: dt.date) -> list[dt.date]:
    """Every day from `first` to `last`, both included."""
    return [first + dt.timedelta(days=later) for later in range((last - first).days + 1)]


@dataclass(frozen=True)
class DayGrid:
    """Step k covers [k, k+1), in real time from local midnight: `days` whole days, then `extra_steps`.

    The rest of a plan leaves out the first `skipped_steps` of those, and counts from there.
    """

    date: dt.date
    timezone: str
    step_minutes: int
    days: int = 1
    extra_steps: int = 0
    skipped_steps: int = 0

    def _midnight_utc(self, days_later: int) -> dt.datetime:
        day = self.date + dt.timedelta(days=days_later)
        return dt.datetime.combine(day, dt.time(), time_zone(self.timezone)).astimezone(dt.UTC)

    @cached_property
    def steps(self) -> int:
        """How many steps the grid has."""
        return self.midnight_step(self.days) + self.extra_steps

    @property
    def shown_steps(self) -> int:
        """How many steps its whole days have: all but the look-ahead."""
        return self.steps - self.extra_steps

    def midnight_step(self, days_later: int) -> int:
        """The step at which a later day begins. Raises `InputError` if none begins at that midnight."""
        steps, rest = divmod(
            self._midnight_utc(days_later) - self._midnight_utc(0), dt.timedelta(minutes=self.step_minutes)
        )
        if rest:
            raise InputError(
                f"Steps of {self.step_minutes} minutes do not fit {self.date} in {self.timezone}; "
                "use shorter ones."
            )
        return steps - self.skipped_steps

    @property
    def step_hours(self) -> float:
        """The length of a step."""
        return self.step_minutes / 60

    def time(self, step: int) -> dt.datetime:
        """Local time at which a step begins; `steps` gives the next midnight."""
        minutes = (int(step) + self.skipped_steps) * self.step_minutes
        moment = self._midnight_utc(0) + dt.timedelta(minutes=minutes)
        return moment.astimezone(time_zone(self.timezone))

    def steps_to(self, local: dt.datetime) -> float:
        """How many steps after the grid's start the wall clock shows this time."""
        seconds = local.replace(tzinfo=time_zone(self.timezone)).timestamp() - self._start_seconds
        return seconds / 60 / self.step_minutes

    @cached_property
    def _start_seconds(self) -> float:
        return self.time(0).timestamp()

    @property
    def last_date(self) -> dt.date:
        """The day on which the last step lies."""
        return self.date + dt.timedelta(days=self._dates - 1)

    def label(self, step: int) -> str:
        """The wall clock at a step, with the repeated October hour kept distinct.

        A grid longer than a day adds the weekday, and one longer than a week the date too.
        """
        moment = self.time(min(step, self.steps))
        clock = f"{moment:%H:%M}" + (" (2nd)" if moment.fold else "")
        if step >= self.steps > 0 and (last := self.time(self.steps - 1)).date() != moment.date():
            moment, clock = last, "24:00"
        if self._dates == 1:
            return clock
        if self._dates > 7:
            return f"{moment:%a} {moment.day} {moment:%b} {clock}"
        return f"{moment:%a} {clock}"

    @cached_property
    def _dates(self) -> int:
        return (self.time(max(0, self.steps - 1)).date() - self.date).days + 1

    @cached_property
    def minutes_on_clock(self) -> np.ndarray:
        """What the wall clock shows, in minutes since the first midnight, by step and minute of the step."""
        midnight = dt.datetime.combine(self.date, dt.time())

        def shown(step: int) -> int:
            return (self.time(step).replace(tzinfo=None) - midnight) // dt.timedelta(minutes=1)

        starts: list[int] = []
        per_day = MINUTES_PER_DAY // self.step_minutes
        for first in range(0, self.steps, per_day):
            steps = range(first, min(first + per_day, self.steps))
            even = range(shown(steps[0]), shown(steps[-1]) + 1, self.step_minutes)
            starts += even if len(even) == len(steps) and even[-1] == shown(steps[-1]) else map(shown, steps)
        minutes = np.array(starts, dtype=int)[:, None] + np.arange(self.step_minutes)
        minutes.flags.writeable = False
        return minutes

    @cached_property
    def wall_minutes(self) -> np.ndarray:
        """Wall-clock minute of the day at which each step begins."""
        minutes = self.minutes_on_clock[:, 0] % MINUTES_PER_DAY
        minutes.flags.writeable = False
        return minutes
