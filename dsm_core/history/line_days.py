"""What a line melted on each day, by the meters, the melt log and the plant's own tonnes by date."""

from collections import defaultdict
from itertools import groupby

import numpy as np

from dsm_core.bill import MeltLog
from dsm_core.bill.rest_of_site import Split
from dsm_core.clock import MINUTES_PER_DAY, DayGrid, dates_between
from dsm_core.history.production import Days
from dsm_core.history.recipes import heat_t, modelled_kwh_t
from dsm_core.plant import Line, Plant
from dsm_core.plant.production import casting_minutes, rate_factors, usual_t

_IDLE_SHARE = 0.1  # of a usual day: with less melting than this, nothing was cast


class LineDays:
    """A line's tonnes and energy by day. A melt counts for the day of the casting that is nearest to it."""

    def __init__(
        self, plant: Plant, line: Line, grid: DayGrid, split: Split | None, log: MeltLog | None
    ) -> None:
        self.line, self.dates = line, dates_between(grid.date, grid.last_date)
        self.usual_t = np.array([usual_t(plant, line, date) for date in self.dates])
        self.kwh_t = modelled_kwh_t(plant, line, grid)
        self._day_of_step = _casting_days(plant, line, grid)
        self.logged_kwh: np.ndarray = np.zeros(grid.days)
        self.known_t: np.ndarray = np.full(grid.days, np.nan)
        if log:
            self._add_log(log, plant, grid, split)
        self.kwh: np.ndarray = self.logged_kwh
        self.has_gap = np.zeros(grid.days, dtype=bool)
        if split:  # This is the energy of all lines, until `share_energy` has run.
            self.kwh = np.bincount(self._day_of_step, split.melting_kw, grid.days) * grid.step_hours
            self.has_gap = np.bincount(self._day_of_step, np.isnan(split.meter_kw), grid.days) > 0
        factors = rate_factors(plant, line, self.dates[0], self.dates[-1])
        given_t = self.usual_t * [factors.get(date, np.nan) for date in self.dates]
        self.is_given = ~np.isnan(given_t)
        self.known_t = np.where(self.is_given, given_t, self.known_t)

    def _add_log(self, log: MeltLog, plant: Plant, grid: DayGrid, split: Split | None) -> None:
        """A heat that names no furnace is shared among the lines by their furnaces."""
        own = {furnace.name for furnace in plant.furnaces if furnace.line == self.line.name}
        unnamed = len(own) / len(plant.furnaces)
        share = np.array([heat.furnace in own if heat.furnace else unnamed for heat in log.heats], float)
        ends_s = np.array([heat.end.timestamp() for heat in log.heats]) - grid.time(0).timestamp()
        steps = ((ends_s - 1) // (60 * grid.step_minutes)).astype(int)
        if split:  # Heats that no plan moves, or outside the meter's days, do not count.
            share *= (steps >= 0) & (steps < grid.steps) & split.is_planned[steps.clip(0, grid.steps - 1)]
        days = self._day_of_step[steps.clip(0, grid.steps - 1)]
        tonnes, kwh = log.amounts("tonnes"), log.amounts("kwh")
        self.logged_kwh = np.bincount(days, np.nan_to_num(kwh) * share, grid.days)
        first, last = log.days(grid.timezone)
        # A log without weights has a row for each heat, and a heat has its recipe's weight.
        logged_t = np.bincount(days, np.nan_to_num(tonnes, nan=heat_t(plant, self.line)) * share, grid.days)
        self.known_t = np.where([first <= date <= last for date in self.dates], logged_t, np.nan)

    @property
    def is_weighed(self) -> np.ndarray:
        """The days of which both tonnes and energy are known."""
        return np.asarray(~np.isnan(self.known_t) & ~self.has_gap & bool(self.kwh.any()))

    def periods(self, energy_factor: float) -> dict[Days, float]:
        """The plant's own tonnes by date, and for other days each week's, shared among those that melted."""
        periods = {(period.start, period.end): period.tonnes for period in self.line.production}
        tonnes = np.where(np.isnan(self.known_t), self.kwh / (self.kwh_t * energy_factor or 1), self.known_t)
        is_open = ~self.is_given & ~(self.has_gap & np.isnan(self.known_t))
        pace = tonnes[self.usual_t > 0] / self.usual_t[self.usual_t > 0]
        usual_pace = np.median(pace[pace > 0]) if (pace > 0).any() else 0
        is_idle = (self.usual_t > 0) & (tonnes <= _IDLE_SHARE * usual_pace * self.usual_t)
        weeks: dict[tuple[int, int], list[int]] = defaultdict(list)
        for day, date in enumerate(self.dates):
            weeks[date.isocalendar()[:2]].append(day)
        for days in weeks.values():
            week_t = sum(float(tonnes[day]) for day in days if is_open[day])
            busy_t = sum(float(self.usual_t[day]) for day in days if is_open[day] and not is_idle[day])
            for (is_own, idle), alike in groupby(days, lambda day: (is_open[day], is_idle[day])):
                run = list(alike)
                if is_own and (own_t := float(self.usual_t[run].sum())):
                    periods[self.dates[run[0]], self.dates[run[-1]]] = 0 if idle else week_t * own_t / busy_t
        return periods


def share_energy(lines: list[LineDays]) -> None:
    """Give each line its part of a meter's melting: by the log, or else by what it would usually take."""
    needs_kwh = [float(own.logged_kwh.sum()) for own in lines]
    if not any(needs_kwh):
        needs_kwh = [
            np.where(np.isnan(own.known_t), own.usual_t, own.known_t).sum() * own.kwh_t for own in lines
        ]
    for own, need_kwh in zip(lines, needs_kwh, strict=True):
        own.kwh = own.kwh * need_kwh / (sum(needs_kwh) or 1)


def _casting_days(plant: Plant, line: Line, grid: DayGrid) -> np.ndarray:
    """For each step, the day on which the nearest casting window begins."""
    wall = grid.minutes_on_clock[:, 0]
    parts = sorted(
        (day * MINUTES_PER_DAY + begin, day * MINUTES_PER_DAY + end, day)
        for day, date in enumerate(dates_between(grid.date, grid.last_date) if plant.shifts else ())
        for rate in line.casting
        for begin, end in casting_minutes(plant, rate, date)
    )
    if not parts:
        return np.asarray(wall // MINUTES_PER_DAY)
    begins, ends, days = np.array(parts).T
    return np.asarray(days[np.searchsorted((ends[:-1] + begins[1:]) / 2, wall, "right")])
