"""A line's buffer and ladles in a replay, minute by minute."""

from dsm_core.plant import Line
from dsm_core.plant.on_grid import steps_up
from dsm_core.schedule import Ladle, LineState
from dsm_core.schedule.fault import TOLERANCE_T


class Pouring:
    """A line that is to cast `wanted_t` in each minute. Each `now` is a minute of the replay."""

    def __init__(
        self, line: Line, start: LineState, wanted_t: list[float], step_minutes: int, now: int
    ) -> None:
        self.line, self.level_t, self.wanted_t = line, start.buffer_t, wanted_t
        self.travel, self.round_trip = (
            steps_up(minutes, step_minutes) * step_minutes
            for minutes in (line.ladle_travel_minutes, line.ladle_round_trip_minutes)
        )
        self.trips = [
            (now - int(ladle.minutes_away), ladle.tonnes) for ladle in start.ladles
        ]  # left at, tonnes
        self.cast_t = self.stopped_minutes = 0.0

    def away(self, now: int) -> int:
        """How many ladles are in use."""
        return sum(left + self.round_trip > now for left, _ in self.trips)

    def takes(self, now: int, tonnes: float) -> bool:
        """Whether a ladle is free for a tap of `tonnes`, and the buffer will have room when it arrives."""
        coming_t = tonnes + sum(own_t for _, own_t in self.trips)
        then_t = self.level_t + coming_t - sum(self.wanted_t[now : now + self.travel])
        is_after_the_end = now + self.travel >= len(self.wanted_t)
        return self.away(now) < self.line.ladles and (
            is_after_the_end or then_t <= self.line.buffer_max_t + 2 * TOLERANCE_T
        )

    def pour(self, now: int) -> None:
        """Empty the ladles that have arrived into the buffer."""
        if self.trips:
            self.level_t += sum(tonnes for left, tonnes in self.trips if left + self.travel <= now)
            lasts = max(self.round_trip, self.travel)
            self.trips = [
                (left, t if left + self.travel > now else 0.0) for left, t in self.trips if left + lasts > now
            ]

    def cast(self, now: int) -> None:
        """Cast for one minute, as far as the buffer has metal to spare."""
        tonnes = wanted_t = self.wanted_t[now]
        if wanted_t and (spare_t := self.level_t - self.line.buffer_min_t) < wanted_t - 2 * TOLERANCE_T:
            tonnes = max(spare_t, 0.0)
            self.stopped_minutes += 1 - tonnes / wanted_t
        self.level_t, self.cast_t = self.level_t - tonnes, self.cast_t + tonnes

    def state(self, now: int, step_minutes: int) -> LineState:
        """The line's state, with its ladles' times in whole steps."""
        ladles = (Ladle(float((now - left) // step_minutes * step_minutes), t) for left, t in self.trips)
        return LineState(self.level_t, tuple(ladles))
