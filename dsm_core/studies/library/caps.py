"""The caps on the furnaces under which the library is planned, and the least that the plant can hold."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsm_core.bill.peaks import MeteredCharge
from dsm_core.bill.periods import billing_periods, period_of_day
from dsm_core.bill.site import Site
from dsm_core.errors import NoScheduleError
from dsm_core.planning import Margin, Params
from dsm_core.planning.horizon import WEEK_DAYS
from dsm_core.plant import Plant
from dsm_core.plant.on_grid import max_steps, min_steps
from dsm_core.progress import Progress, no_progress
from dsm_core.schedule.stock import kwh_per_t
from dsm_core.studies.library.calendar import Calendar
from dsm_core.studies.library.choose import period_highest
from dsm_core.studies.library.course import Course, Task
from dsm_core.studies.library.day_plan import DayPlan, Run
from dsm_core.studies.library.roll import roll

LEAST_CAP_STEPS = 200  # the least cap is found to within this part of the furnaces' power


class Hours(NamedTuple):
    """The steps that some peak charge counts, and the rest of the site's load in them."""

    counts: np.ndarray
    other_kw: (
        np.ndarray
    )  # by step: the highest on any day of that kind in the period; a plant can't know more
    period_of_day: np.ndarray  # a cap may change from one period to the next

    def spare_kw(self, calendar: Calendar) -> np.ndarray:
        """By step: how far the other load is below its period's highest; infinite where no charge counts."""
        period, is_hard = (
            calendar.by_step(self.period_of_day),
            self.counts & calendar.may_melt[: len(self.counts)],
        )
        highest_kw = np.full(period.max() + 1, self.other_kw.min())
        np.maximum.at(highest_kw, period[is_hard], self.other_kw[is_hard])
        return np.where(self.counts, np.maximum(highest_kw[period] - self.other_kw, 0).round(3), np.inf)

    def cap_kw(self, calendar: Calendar, level_kw: np.ndarray) -> np.ndarray:
        """By step: each period's level where the other load is highest, and more where that is lower."""
        return np.asarray(calendar.by_step(level_kw[self.period_of_day]) + self.spare_kw(calendar))


def charged_hours(calendar: Calendar, site: Site) -> list[Hours]:
    """The hours of all charges together, after up to two shorter spells in which melting may be avoided.

    They depend on when the charges count, and not on what they cost.
    """
    charges, grid = site.meter.charges, calendar.grid
    if not charges:
        return []
    period = np.zeros(calendar.days, int)
    by_step_kw = _by_step(calendar, site.other_kw, min(own.charge.minutes for own in charges))
    other_kw = _highest_of_its_kind(calendar, period, by_step_kw)
    if all(own.charge.period == "month" for own in charges):
        month = period_of_day(billing_periods("month", grid), grid)
        monthly_kw = _highest_of_its_kind(calendar, month, by_step_kw)
        if (monthly_kw != other_kw).any() or np.ptp(period_highest(_pace(calendar), month)):
            period, other_kw = month, monthly_kw  # months that are all alike keep one cap, and a year's plans
    masks = [counted_steps(calendar, own) for own in charges]
    melting = calendar.may_melt[: grid.steps]
    unions = np.logical_or.accumulate(sorted(masks, key=lambda mask: int((mask & melting).sum())))
    distinct = list({(mask & melting).tobytes(): mask for mask in unions if (mask & melting).any()}.values())
    return [Hours(mask, other_kw, period) for mask in (distinct[:1] + distinct[1:][-2:])]


def counted_steps(calendar: Calendar, charge: MeteredCharge) -> np.ndarray:
    """Whether a charge counts any part of each step."""
    return _by_step(calendar, np.repeat(charge.counts, charge.charge.minutes), 1) > 0


def _pace(calendar: Calendar) -> np.ndarray:
    """By day, the tonnes that are cast or poured for each step in which a melt may begin."""
    open_steps = np.maximum(calendar.sums(calendar.may_melt * 1), 1)
    tonnes = calendar.sums(calendar.cast_t.sum(axis=0))
    for heat in calendar.plant.heats:
        tonnes[(heat.pour_from.date() - calendar.first).days] += heat.tonnes
    return np.asarray(tonnes / open_steps).round(9)


def _by_step(calendar: Calendar, by_minute: np.ndarray, minutes: int) -> np.ndarray:
    """For each step, the highest mean over so many minutes that it has a part in."""
    grid, begins = calendar.grid, np.arange(0, len(by_minute), minutes)
    means = np.add.reduceat(by_minute.astype(float), begins) / np.diff(begins, append=len(by_minute))
    spread = np.repeat(means, minutes)[: grid.steps * grid.step_minutes]
    return np.asarray(spread.reshape(grid.steps, -1).max(axis=1))


def _highest_of_its_kind(calendar: Calendar, period: np.ndarray, by_step: np.ndarray) -> np.ndarray:
    alike, highest = defaultdict(list), by_step.copy()
    for day in range(calendar.days):
        alike[period[day], calendar.kinds[day]].append(calendar.steps[day])
    for days in alike.values():
        own = np.max([by_step[steps] for steps in days], axis=0)
        for steps in days:
            highest[steps] = own
    return highest


def most_holding_kw(plant: Plant) -> float:
    """What holding draws with every buffer full."""
    return sum(line.holding_kw + line.holding_kw_per_t * line.buffer_max_t for line in plant.lines)


def top_kw(plant: Plant) -> float:
    """The most that the furnaces can draw together."""
    stage_kw = max(stage.max_kw for recipe in plant.recipes for stage in recipe.stages)
    total_kw = 0.0
    for unit in plant.power_units:
        fed = sum(furnace.power_unit == unit.name for furnace in plant.furnaces)
        total_kw += min(unit.max_kw, stage_kw * (min(fed, 1) if unit.switched else fed))
    return min(total_kw, plant.max_kw or np.inf)


def whole_step_powers_kw(plant: Plant) -> list[float]:
    """The powers at which one furnace melts its largest stage in a whole number of steps.

    Between two of them a higher cap buys no faster melt, so the best caps of a small plant lie on them.
    """
    cold = {furnace.cold_start.recipe for furnace in plant.furnaces if furnace.cold_start}
    warm = [stage for recipe in plant.recipes if recipe.name not in cold for stage in recipe.stages]
    stage = max(warm or plant.recipes[0].stages, key=lambda stage: stage.energy_kwh)
    minutes = plant.step_minutes
    counts = range(min_steps(stage, minutes), (max_steps(stage, minutes) or 6 * 60 // minutes) + 1)
    powers_kw = (np.ceil(stage.energy_kwh * 60 / (steps * minutes) + stage.loss_kw) for steps in counts)
    return sorted({float(kw) for kw in powers_kw if kw <= stage.max_kw})


def level_kw(plant: Plant, least_kw: float, share: float) -> float:
    """The level at this share of the way from the least to no cap, or a whole-step power near it."""
    if share == 1:
        return np.inf
    wanted_kw, powers_kw = least_kw + share * (top_kw(plant) - least_kw), whole_step_powers_kw(plant)
    allowed_kw = [kw for kw in powers_kw if kw >= least_kw]
    if allowed_kw and wanted_kw <= max(stage.max_kw for r in plant.recipes for stage in r.stages):
        return min(allowed_kw, key=lambda kw: abs(kw - wanted_kw))
    return float(np.ceil(wanted_kw))


def least_levels(
    calendar: Calendar,
    hours: Hours,
    under_kw: np.ndarray,
    params: Params,
    margins: Mapping[int, Margin],
    left_out: Sequence[int],
    progress: Progress = no_progress,
) -> tuple[np.ndarray, Run]:
    """By period, the least level under which its hardest week has a plan; and those weeks' plans.

    `under_kw` is a cap that holds besides.
    """
    plant, periods = calendar.plant, int(hours.period_of_day.max()) + 1
    spare_kw, least_kw = hours.spare_kw(calendar), np.zeros(periods)
    plans, levels_t = (
        list[DayPlan | None]([None] * calendar.days),
        np.zeros((calendar.days, len(plant.lines))),
    )
    known: dict[Hashable, float] = {}
    for period in range(periods):
        progress("Finding the least peak", period / periods)
        days = _hardest_days(calendar, hours, period, left_out)
        begin, end = calendar.steps[days.start].start, calendar.steps[days.stop - 1].stop
        parts = (calendar.cast_t, spare_kw, under_kw)
        key = (*calendar.kinds[days], *(part[..., begin:end].tobytes() for part in parts))
        if key not in known:
            week = calendar.part(days)
            own = {day - days.start: margin for day, margin in margins.items()}
            course = Course(week, [Task()] * week.days, params, margins=own)
            known[key], run = _least_level(course, spare_kw[begin:], under_kw[begin:])
            if run:
                plans[days], levels_t[days] = run.plans, run.levels_t
        least_kw[period] = known[key]
    return least_kw, Run(plans, levels_t)


def _least_level(course: Course, spare_kw: np.ndarray, under_kw: np.ndarray) -> tuple[float, Run | None]:
    """By bisection. Each trial has the plans of the last one that succeeded to set out from."""
    plant, best = course.calendar.plant, None
    grid_kw = np.linspace(0, top_kw(plant), LEAST_CAP_STEPS + 1).round()
    levels_kw = sorted({*grid_kw.tolist(), *(kw for kw in whole_step_powers_kw(plant) if kw < grid_kw[-1])})

    def holds(kw: float) -> bool:
        nonlocal best
        try:
            best = roll(replace(course, cap_kw=np.minimum(kw + spare_kw, under_kw), given=best)).run
        except NoScheduleError:
            return False
        return True

    return levels_kw[bisect_left(levels_kw[:-1], True, key=holds)], best


def _hardest_days(calendar: Calendar, hours: Hours, period: int, left_out: Sequence[int]) -> slice:
    """The day of a period that needs the highest level to melt evenly; with shifts, the week that does."""
    melting = calendar.may_melt[: calendar.grid.steps]
    is_own = (hours.period_of_day == period) & (calendar.sums(hours.counts & melting) > 0)
    is_own[list(left_out)] = False
    is_capped, plant = hours.counts & melting, calendar.plant_on(0)
    spare_kw = calendar.sums(np.where(is_capped, hours.spare_kw(calendar), 0)) / np.maximum(
        calendar.sums(is_capped * 1), 1
    )
    need_kw = _pace(calendar) * kwh_per_t(plant, plant.lines[0].name) / calendar.grid.step_hours - spare_kw
    need_kw = np.where(is_own, np.maximum(need_kw, 1), 0).round(6)
    if not calendar.plant.shifts:
        return slice(int(need_kw.argmax()), int(need_kw.argmax()) + 1)
    week = (np.arange(calendar.days) + calendar.first.weekday()) // WEEK_DAYS
    sums_kw = np.bincount(week, need_kw)
    sums_kw[week[list(left_out)]] = 0
    days = np.flatnonzero(week == sums_kw.round(9).argmax())
    return slice(int(days[0]), int(days[-1]) + 1)
