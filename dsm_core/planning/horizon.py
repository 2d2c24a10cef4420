"""How far a plan looks past the days that it shows, and at what prices."""

import datetime as dt
from dataclasses import replace

import numpy as np

from dsm_core.clock import MINUTES_PER_DAY, DayGrid
from dsm_core.engine.problem.stages import stage_row
from dsm_core.errors import InputError
from dsm_core.plant import Furnace, Line, Plant
from dsm_core.plant.heats import lead_steps, works_through
from dsm_core.plant.on_grid import cast_t, on_shift
from dsm_core.prices import DayPrices
from dsm_core.schedule import State
from dsm_core.schedule.heats import open_windows

MOST_DAYS = 31
LOOK_DAYS = (2, 5, 28)  # tried in turn; a closure longer than the last has no bearing on a plan
MOST_CASTING_HOURS = 24
HEATS_AHEAD_HOURS = 12  # for so long the look-ahead follows heats that leave no pause between them
SURE_SHARE = 0.7  # of the fastest pace: what furnaces keep up despite cold starts, crews and ladles
WEEK_DAYS = 7


def check_days(plant: Plant, days: int) -> None:
    """Raises `InputError` unless this plant can be planned for so many days at once."""
    if isinstance(days, bool) or not isinstance(days, int) or not 1 <= days <= MOST_DAYS:
        raise InputError(
            f"A plan spans 1 to {MOST_DAYS} days, not {days!r:.20}. For a longer range, run a backtest."
        )
    if days > 1 and not plant.shifts:
        raise InputError(
            f"A plant without shifts repeats one day, so it can't be planned for {days} days at once. "
            "Plan one day, run a backtest, or give the plant shifts."
        )


def shown_grid(plant: Plant, prices: DayPrices) -> DayGrid:
    """The grid of the days that `prices` cover.

    Raises `InputError` for another time zone, or too many days.
    """
    if prices.timezone != plant.timezone:
        raise InputError(
            f"The prices are a day in {prices.timezone}; cut the day in the plant's {plant.timezone}."
        )
    check_days(plant, prices.days)
    return DayGrid(prices.date, plant.timezone, plant.step_minutes, prices.days)


def with_look_ahead(plant: Plant, shown: DayGrid, state: State | None = None) -> DayGrid:
    """Long enough that the plant is sure to go on from where the shown days leave it."""
    if not plant.shifts:
        return shown
    after = DayGrid(shown.date + dt.timedelta(days=shown.days), shown.timezone, shown.step_minutes)
    if plant.is_jobbing:
        return replace(shown, extra_steps=_steps_for_heats(plant, shown, after, state))
    for days in LOOK_DAYS:
        after = replace(after, days=days)
        steps = [_steps_to_turn_over(plant, line, after) for line in plant.lines if line.casting]
        if after.steps not in steps:
            break
    at_least = 2 * MINUTES_PER_DAY // 24 // shown.step_minutes  # so that no melt is left hanging
    return replace(shown, extra_steps=max([at_least, *(step for step in steps if step != after.steps)]))


def look_ahead_days(plant: Plant, date: dt.date, days: int = 1) -> int:
    """For how many days after these a plan can use prices; 0 for a plant without shifts."""
    grid = with_look_ahead(plant, DayGrid(date, plant.timezone, plant.step_minutes, days))
    return (grid.time(grid.steps - 1).date() - date).days + 1 - days


def _steps_for_heats(plant: Plant, shown: DayGrid, after: DayGrid, state: State | None) -> int:
    """Until the windows have closed of the heats that the shown days might make, and of their neighbours."""
    may_begin_ahead, end = works_through(plant, after.date), shown.steps
    spans = sorted(
        (first - lead_steps(plant, heat, after) if may_begin_ahead and first >= end else first, last)
        for heat, first, last in open_windows(plant, shown, state)
        if first < end + after.steps
    )
    closed = max([end, *(last for first, last in spans if first < end)])
    limit = closed + HEATS_AHEAD_HOURS * 60 // shown.step_minutes
    for first, last in spans:
        if first < closed < last <= limit:
            closed = last
    return closed - end


def _steps_to_turn_over(plant: Plant, line: Line, after: DayGrid) -> int:
    """Until the line has cast what its buffer and furnaces can hold, and past any shortfall that follows.

    Where casting outruns melting, as off shift, the buffer has to be filled beforehand.
    """
    furnaces = [furnace for furnace in plant.furnaces if furnace.line == line.name]
    melts_t = [sum(stage.tonnes for stage in plant.recipe_named(str(f.recipe)).stages) for f in furnaces]
    cast, held_t = cast_t(plant, line, after), line.buffer_max_t - line.buffer_min_t + sum(melts_t)
    is_done = (np.cumsum(cast) >= held_t) | (np.cumsum(cast > 0) * after.step_hours >= MOST_CASTING_HOURS)
    if not is_done.any():
        return after.steps
    steps = int(is_done.argmax()) + 1
    week = replace(after, days=after.days + WEEK_DAYS)
    melted_t = on_shift(plant, week) * SURE_SHARE * _fastest_t_per_step(plant, furnaces)
    short_t = np.cumsum(np.append(0, (cast_t(plant, line, week) - melted_t)[steps:]))
    return steps + int(short_t[: WEEK_DAYS * MINUTES_PER_DAY // after.step_minutes].argmax())


def _fastest_t_per_step(plant: Plant, furnaces: list[Furnace]) -> float:
    """By the furnaces' shortest melts, and by what their supplies give."""
    total_t = 0.0
    for unit in plant.power_units:
        recipes = [plant.recipe_named(str(f.recipe)) for f in furnaces if f.power_unit == unit.name]
        melts = [np.array([stage_row(s, unit.max_kw, plant.step_minutes) for s in r.stages]) for r in recipes]
        by_time = sum(melt["tonnes"].sum() / melt["min_steps"].sum() for melt in melts)
        by_power = (
            melt["tonnes"].sum() * unit.max_kw / max(melt["energy_kw_steps"].sum(), 1) for melt in melts
        )
        total_t += min([by_time, *by_power])
    return total_t


def prices_over(grid: DayGrid, prices: DayPrices, ahead: DayPrices | None) -> np.ndarray:
    """A price for each step. Past the last known day, that of a week before, or else of the last day."""
    known = (DayPrices.joined([prices, ahead]) if ahead and grid.extra_steps else prices).on_grid(
        grid.step_minutes
    )
    day_steps = MINUTES_PER_DAY // grid.step_minutes
    cycle = (
        known[-WEEK_DAYS * day_steps :] if len(known) >= WEEK_DAYS * day_steps - 60 else known[-day_steps:]
    )
    return np.append(known, np.resize(cycle, max(grid.steps - len(known), 0)))[: grid.steps]


def stock_price_eur_mwh(plant: Plant, grid: DayGrid, price_eur_mwh: np.ndarray) -> float:
    """What stock saves: the mean price of the working hours in which a plant without it has to melt.

    These are the look-ahead's, until the lines have cast what their buffers can hold.
    """
    if not grid.extra_steps:
        return 0.0
    ahead = slice(-grid.extra_steps, None)
    is_manned, lasts = on_shift(plant, grid)[ahead], np.zeros(grid.extra_steps)
    for line in plant.lines:
        cast, room_t = cast_t(plant, line, grid)[ahead], line.buffer_max_t - line.buffer_min_t
        if cast.any():
            lasts += room_t * (np.cumsum(cast) - cast < room_t)
    weights = next((own for own in (is_manned * lasts, is_manned) if own.any()), None)
    return float(np.average(price_eur_mwh[ahead], weights=weights))
