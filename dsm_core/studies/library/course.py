"""What a run through a range of days is to be planned for, and how far that had to be eased."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from dsm_core.bill import Bill
from dsm_core.errors import NoScheduleError
from dsm_core.planning import Margin, Params
from dsm_core.prices import DayPrices
from dsm_core.schedule import State
from dsm_core.studies.library.calendar import Calendar
from dsm_core.studies.library.day_plan import Run, levels_of

FIRST_EASING = 0.01  # the share of the furnaces' power by which the cap is then raised at first


class Task(NamedTuple):
    """What one day is planned for. Without `prices` it is today's practice."""

    prices: DayPrices | None = None
    pattern: int = 0  # days of one pattern share their plans; without prices it also seeds the search
    takes_any: bool = False  # whether a plan of another pattern will do
    ahead: DayPrices | None = None
    keeps_low: bool = False  # it takes only plans made for about its level, which melt no earlier than needed


@dataclass(frozen=True, eq=False)
class Course:
    """The days to roll through, and the terms that hold on them."""

    calendar: Calendar
    tasks: Sequence[Task | None]  # by day; None leaves a day out, or with `replaces` keeps its `given` plan
    params: Params
    cap_kw: np.ndarray | None = None  # on all furnaces, by step; past its end its last week repeats
    given: Run | None = None  # plans for the same days, to fall back on
    replaces: bool = False  # whether it must begin and end as `given` does, so that it can take its place
    open_end: bool = False  # with `replaces`: nothing follows, so it may end as it likes
    top_kw: float = 0.0  # the most that the furnaces can draw; with 0, the cap is never raised
    period_of_day: np.ndarray | None = None  # a cap that was raised stays so to the end of its period
    margins: Mapping[int, Margin] = field(default_factory=dict)  # by day, where not the plant's
    bill: Bill | None = None
    spare_t: float = 0.0  # each new plan also fits a buffer that is up to so much fuller


class Terms:
    """A course's cap and margins as they stand, while days that can't keep them ease them."""

    def __init__(self, course: Course) -> None:
        self.course, self.calendar, self.plant = course, course.calendar, course.calendar.plant
        self.eased_kw, self.margins = np.zeros(self.calendar.days), dict(course.margins)

    def cap_kw(self, day: int, steps: int) -> np.ndarray:
        """The cap from the start of a day on, for so many steps."""
        if (cap_kw := self.course.cap_kw) is None:
            return np.full(steps, np.inf)
        own_kw = cap_kw[self.calendar.steps[day].start :][:steps]
        week_kw = cap_kw[-7 * 24 * 60 // self.plant.step_minutes :]
        return np.append(own_kw, np.resize(week_kw, steps - len(own_kw))) + self.eased_kw[day]

    def ease(self, first: int, failed: int) -> bool:
        """Raise the cap from day `first` to the end of the `failed` day's period, if that can help."""
        calendar, top_kw = self.calendar, self.course.top_kw
        if self.cap_kw(first, calendar.steps[failed].stop - calendar.steps[first].start).min() >= top_kw:
            if top_kw or self.course.cap_kw is None:
                return False
            raise NoScheduleError(f"No plan was found for {calendar.dates[failed]} under the cap.")
        period = np.zeros(calendar.days) if self.course.period_of_day is None else self.course.period_of_day
        days = slice(first, int(np.searchsorted(period, period[min(failed + 1, calendar.days - 1)], "right")))
        step_kw = max(self.eased_kw[failed] / 2, FIRST_EASING * top_kw)
        self.eased_kw[days] = np.maximum(self.eased_kw[days], self.eased_kw[failed] + step_kw)
        return True

    def margin(self, day: int) -> Margin:
        """The safety margin in the buffers. The one in kW is kept by the choice of the cap."""
        return self.margins.get(day, Margin.of(self.plant))._replace(kw=0.0)

    def lower_margin(self, day: int, margin: Margin) -> None:
        """Keep a smaller margin on this day, and on each later one like it."""
        alike = (at for at in range(day, self.calendar.days) if self.likeness(at) == self.likeness(day))
        self.margins |= dict.fromkeys(alike, margin)

    def likeness(self, day: int) -> Hashable:
        """Equal for days with the same rules, cap and casting, whose next days have the same too."""
        begin, end = self.calendar.steps[day].start, self.calendar.steps[day + 1].stop
        parts = (self.calendar.cast_t[:, begin:end], self.cap_kw(day, end - begin))
        return self.night(day), hash(b"".join(part.tobytes() for part in parts))

    def node(self, day: int, state: State | None) -> Hashable:
        """Equal for the same state at the same midnight."""
        return day, state and (self.calendar.furnace_key(day, state), *levels_of(state).round(5).tolist())

    def situation(self, day: int, state: State) -> Hashable:
        """Equal for days and states that can share a plan, if the buffers allow it."""
        return self.calendar.kinds[day], self.calendar.furnace_key(day, state)

    def night(self, day: int) -> Hashable:
        """Equal for midnights between days of the same kinds."""
        return self.calendar.kinds[day], self.calendar.kinds[day + 1]
