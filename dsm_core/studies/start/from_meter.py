"""The answers that a meter file or a melt log gives by itself."""

import datetime as dt
import math
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dsm_core.bill import Bill
from dsm_core.bill.meter_grid import logged_melting, on_grid, whole_days
from dsm_core.bill.pauses import between_heats
from dsm_core.clock import MINUTES_PER_DAY, DayGrid, dates_between
from dsm_core.errors import InputError
from dsm_core.history import MeltLog, RecipeFit, find_heats, fit_recipe, with_fitted_recipes
from dsm_core.plant import plant_from_dict, plant_to_dict
from dsm_core.studies.start.answers import SHIFT_HOURS, Answers
from dsm_core.studies.start.build import Built, build_plant
from dsm_core.studies.start.jobbing import with_stand_in_line, without_lines
from dsm_core.windows import spans, works_holidays

_WEEKEND_HOURS = 12  # without melting, after which work around the clock begins anew
_NIGHT_HOURS = 6
_OVERTIME_HOURS = 2
_BUSY_SHARE = 0.25  # of a usual day's melting: a day with less is a day off


class Shown(NamedTuple):
    """What the files show of a melt shop. What they can't tell is None."""

    start_hour: int
    shifts: int
    days: str
    idle_dates: frozenset[dt.date]
    dates: tuple[dt.date, ...]
    kwh_a_day: float | None  # of melting, on a working day
    supply_kw: float | None
    fit: RecipeFit | None  # only where single heats can be seen
    heats_a_day: float | None


@lru_cache(maxsize=4)
def shown_by(bill: Bill, timezone: str) -> Shown | None:
    """From a bill's melt log, its furnaces' meter or the whole site's; None without any.

    Raises `InputError` if they show no melting.
    """
    log, site = bill.melt_log, bill.site_load if bill.includes_melt_shop else None
    if meter := bill.furnace_load or site:
        grid = whole_days(timezone, meter)
        load_kw = on_grid(meter, grid)
        known = ~np.isnan(load_kw)
        load_kw = np.interp(np.arange(grid.steps), np.flatnonzero(known), load_kw[known])
        rest_kw = between_heats(load_kw, known, grid.step_minutes).likely_kw
        melting_kw = load_kw - (np.quantile(load_kw, 0.02) if bill.furnace_load else rest_kw)
    elif log:
        first, last = log.days(timezone)
        grid = DayGrid(first, timezone, 15, (last - first).days + 1)
        # Without energies, any one for all heats still shows the hours.
        heats = [heat.model_copy(update={"kwh": heat.kwh or 1}) for heat in log.heats]
        melting_kw = logged_melting(MeltLog(heats=tuple(heats)), grid)[0]
    else:
        return None
    if (top_kw := float(np.quantile(melting_kw, 0.99))) <= 0:
        raise InputError(
            "The meter file shows no heats. Check its column, and that it includes the melt shop."
        )
    start_hour, shifts = _hours(melting_kw > top_kw / 4, grid)
    dates = dates_between(grid.date, grid.last_date)
    day = ((grid.minutes_on_clock[:, 0] - 60 * (start_hour - 1)) // MINUTES_PER_DAY).clip(0, grid.days - 1)
    kwh = np.bincount(day, np.maximum(melting_kw, 0), grid.days) * grid.step_hours
    is_busy = kwh > _BUSY_SHARE * np.quantile(kwh, 0.9)
    weekdays = np.array([date.weekday() for date in dates])
    works = [is_busy[weekdays == weekday].sum() > (weekdays == weekday).sum() / 2 for weekday in (5, 6)]
    fit = _fit(bill, log, timezone)
    has_energy = bool(meter or (fit and fit.energy_kwh))
    return Shown(
        start_hour=start_hour,
        shifts=shifts,
        days="mon-sun" if works[1] else "mon-sat" if works[0] else "mon-fri",
        idle_dates=frozenset(date for date, busy in zip(dates, is_busy, strict=True) if not busy),
        dates=tuple(dates),
        kwh_a_day=float(np.median(kwh[is_busy])) if has_energy else None,
        supply_kw=float(np.quantile(melting_kw[melting_kw > top_kw / 2], 0.95)) if meter else None,
        fit=fit,
        heats_a_day=len(log.heats) / is_busy.sum() if log and not meter else None,
    )


def with_shown(answers: Answers, shown: Shown) -> Answers:
    """The answers with all that the files tell in place of their own."""
    weeks: dict[int, list[bool]] = {}
    for date in shown.dates:
        weeks.setdefault(date.isocalendar().week, []).append(date in shown.idle_dates)
    years = {date.year for date in shown.dates} if answers.holiday_country else set()
    holidays = [
        day for year in years for day in works_holidays(answers.holiday_country, year) if day in shown.dates
    ]
    works_on_holidays = any(day not in shown.idle_dates for day in holidays)
    fit = shown.fit
    named = {heat.furnace for heat in fit.log.heats} - {""} if fit else set()
    told = replace(
        answers,
        start_hour=shown.start_hour,
        shifts=shown.shifts,
        days=shown.days,
        closed_weeks=tuple(sorted(week for week, idle in weeks.items() if len(idle) >= 7 and all(idle))),
        holiday_country="" if works_on_holidays else answers.holiday_country,
        supply_kw=_rounded(shown.supply_kw) if shown.supply_kw else answers.supply_kw,
        furnaces=len(named) or answers.furnaces,
        furnace_t=_rounded(fit.weight_t.value) if fit and fit.weight_t else answers.furnace_t,
    )
    return with_shown_tonnes(told, shown)


def with_shown_tonnes(answers: Answers, shown: Shown, keeps_energy: bool = False) -> Answers:
    """The answers with the energy a tonne and the tonnes a day that follow from the other answers."""
    heat = shown.fit.energy_kwh if shown.fit else None
    if heat and answers.furnace_t and not keeps_energy:
        answers = replace(answers, kwh_per_t=_rounded(heat.value / answers.furnace_t))
    if shown.kwh_a_day:
        return replace(answers, tonnes_a_day=_rounded(shown.kwh_a_day / answers.melting_kwh_t))
    if shown.heats_a_day and answers.furnace_t:
        return replace(answers, tonnes_a_day=_rounded(shown.heats_a_day * answers.furnace_t))
    return answers


def plant_from_heats(
    bill: Bill, timezone: str, furnace_t: float | None = None, pouring_t: float | None = None
) -> Built:
    """A plant with a recipe fitted to a bill's heats, and what had to be assumed. Raises `InputError`.

    Without a pouring furnace of `pouring_t`, it pours straight into moulds and needs a list of heats.
    """
    shown = shown_by(bill, timezone)
    if not (shown and shown.fit and shown.fit.energy_kwh and shown.fit.duration_minutes):
        raise InputError("A plant needs the energy of at least 3 heats; give a longer file, or one with kWh.")
    fit, kwh, minutes = shown.fit, shown.fit.energy_kwh.value, shown.fit.duration_minutes.value
    guessed_kw, assumed = _rounded(2 * 60 * kwh / minutes), []
    answers = with_shown(
        Answers(timezone=timezone, furnaces=2, furnace_t=furnace_t, supply_kw=guessed_kw), shown
    )
    if answers.furnace_t is None:
        answers = with_shown_tonnes(replace(answers, furnace_t=_rounded(kwh / answers.melting_kwh_t)), shown)
        assumed.append(f"A heat weighs {answers.furnace_t:g} t, as it would if the metal were iron.")
    if not shown.supply_kw:
        assumed.append(f"A supply gives {guessed_kw:,g} kW, as if it ran for half of each heat.")
    assumed.append(
        f"{answers.furnaces} furnaces take turns, with usual crews and times for loading and tapping."
    )
    answers = replace(answers, pouring_t=pouring_t) if pouring_t else with_stand_in_line(answers)
    plant = with_fitted_recipes(build_plant(answers).plant, fit)
    if pouring_t is None:
        names = sorted({heat.furnace for heat in fit.log.heats} - {""})
        data = plant_to_dict(without_lines(plant, 2 * plant.recipes[0].tonnes, names))
        plant = plant_from_dict(data | {"shifts": [{"from": "00:00", "to": "00:00"}], "closed_weeks": None})
        assumed.append("It has no pouring furnace, and can melt at any hour.")
    return Built(plant, tuple(assumed))


def _fit(bill: Bill, log: MeltLog | None, timezone: str) -> RecipeFit | None:
    if log:
        return fit_recipe(log)
    with suppress(InputError):  # The meter still gives the hours and the energy.
        if meter := bill.furnace_load:
            return fit_recipe(find_heats(meter, timezone), meter)
    return None


def _hours(is_melting: np.ndarray, grid: DayGrid) -> tuple[int, int]:
    """The hour at which melting usually begins after the night's rest, and how many shifts it then lasts."""
    how_often = np.bincount(grid.wall_minutes // grid.step_minutes, is_melting)
    # Two days, so that a rest over midnight is whole.
    rests = spans(np.tile(how_often < _BUSY_SHARE * how_often.max(), 2))
    # With few heats a day, a pause between them may be longer than the night.
    small_hours = round((24 + 3) / grid.step_hours)
    nights = [(a, b) for a, b in rests if a <= small_hours < b and (b - a) * grid.step_hours >= _NIGHT_HOURS]
    begin, end = max(nights or rests, key=lambda rest: rest[1] - rest[0], default=(0, 0))
    shifts = math.ceil((24 - (end - begin) * grid.step_hours - _OVERTIME_HOURS) / SHIFT_HOURS)
    if shifts < 3:
        return int(end * grid.step_hours) % 24, max(shifts, 1)
    weekends = [
        b for a, b in spans(~is_melting) if (b - a) * grid.step_hours >= _WEEKEND_HOURS and b < grid.steps
    ]
    return int(np.bincount(grid.wall_minutes[weekends] // 60).argmax()) if weekends else Answers.start_hour, 3


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
