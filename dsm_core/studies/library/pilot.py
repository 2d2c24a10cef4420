"""A pilot: some of the days, planned under several caps to see which is worth planning all of them under."""

from collections.abc import Sequence

import numpy as np

from dsm_core.studies.library.basis import Basis, Capped
from dsm_core.studies.library.calendar import Calendar
from dsm_core.studies.library.caps import top_kw
from dsm_core.studies.library.choose import period_highest
from dsm_core.studies.library.course import Task

USUAL_EUR_KW_DAY = 120 / 365  # the library may not depend on the bill's own charge
PILOT_SHARE = 1 / 9
LEAST_PARTS, LEAST_DAYS = 3, 8  # with fewer, the search's scatter hides which of two caps is better


def pilot_days(
    calendar: Calendar, tasks: Sequence[Task], parts: Sequence[slice]
) -> tuple[np.ndarray, np.ndarray]:
    """By day: whether it is in a pilot of some of the parts, and for how many days it then stands.

    What a higher cap saves grows with the spread of a day's prices, so the pilot is scaled by that.
    """
    patterns, spread = np.array([task.pattern for task in tasks]), np.zeros(calendar.days)
    days_each = (patterns[:, None] == patterns).sum(axis=1) * calendar.is_working * 1.0
    for day, task in enumerate(tasks):
        price = task.prices.on_grid(calendar.plant.step_minutes) if task.prices else np.zeros(1)
        spread[day] = calendar.working_mean(day, np.abs(price - calendar.working_mean(day, price))) + 1e-9
    in_order = sorted(parts, key=lambda days: float(days_each[days] @ spread[days]))
    share = max(PILOT_SHARE, LEAST_DAYS / max(sum(days.stop - days.start for days in parts), 1))
    count, in_pilot = min(max(round(share * len(parts)), LEAST_PARTS), len(parts)), np.zeros(calendar.days)
    for number in range(count):
        in_pilot[in_order[(2 * number + 1) * len(parts) // (2 * count)]] = 1
    whole = sum(float(days_each[days] @ spread[days]) for days in parts)
    return in_pilot > 0, days_each * in_pilot * whole / max(float((days_each * in_pilot) @ spread), 1e-12)


def usual_bill_eur(basis: Basis, pilot: Capped, tasks: Sequence[Task], days_each: np.ndarray) -> float:
    """The range's bill at a usual charge, but for a constant, if each pilot day stands for so many days."""
    calendar, hours, eur = basis.calendar, basis.hours[-1], 0.0
    for day in np.flatnonzero(days_each).tolist():
        if (plan := pilot.run.plans[day]) and (prices := tasks[day].prices):
            price = prices.on_grid(calendar.plant.step_minutes)
            kwh = plan.shop_kw(calendar, day, pilot.run.levels_t[day]) * calendar.grid.step_hours
            # At the mean price, metal that is melted ahead for the next day costs nothing.
            stock_kwh = calendar.stock_kwh(plan.end) - calendar.stock_kwh(plan.start)
            eur += days_each[day] * (price @ kwh - stock_kwh * calendar.working_mean(day, price)) / 1000
    held_kw = np.minimum(pilot.cap_kw, top_kw(calendar.plant)) - hours.spare_kw(calendar)
    daily_kw = np.array([held_kw[steps].max() for steps in calendar.steps[: calendar.days]]).clip(0)
    return eur + USUAL_EUR_KW_DAY * float(period_highest(daily_kw, hours.period_of_day).sum())
