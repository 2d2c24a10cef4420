"""Meters and melt logs side by side, on the steps of one grid."""

import numpy as np

from dsm_core.bill.melt_log import MeltLog
from dsm_core.bill.peaks import clock_means
from dsm_core.bill.profile import Profile
from dsm_core.clock import DayGrid
from dsm_core.errors import InputError
from dsm_core.notes import Note, doubt

_METERS_AGREE = 0.03  # of the site's peak: the furnaces' meter may read so much more without being wrong
_RARELY = 0.005  # of the intervals
_NEARLY_ALL = 0.98


def whole_days(timezone: str, meter: Profile, other: Profile | None = None) -> DayGrid:
    """From a meter's first whole day to its last, in quarter-hours unless it or the `other` is coarser.

    Raises `InputError` if it has no whole day.
    """
    if not (dates := meter.whole_dates(timezone)):
        raise InputError(f"The meter file holds no whole day: it runs from {meter.span(timezone)}.")
    longest = max(max(each.runs, key=lambda run: len(run.values)).minutes for each in (meter, other or meter))
    minutes = next((minutes for minutes in (15, 30) if longest <= minutes), 60)
    return DayGrid(dates[0], timezone, minutes, (dates[-1] - dates[0]).days + 1)


def on_grid(meter: Profile, grid: DayGrid, gaps_are_off: bool = False) -> np.ndarray:
    """The mean reading in each step. A gap gives NaN, or with `gaps_are_off` counts as no load."""
    begin_s, end_s = (int(grid.time(step).timestamp()) for step in (0, grid.steps))
    by_minute = meter.by_minute(begin_s, end_s)
    return clock_means(np.nan_to_num(by_minute) if gaps_are_off else by_minute, grid.step_minutes)


def profile_of(values_kw: np.ndarray, grid: DayGrid, name: str) -> Profile:
    """Values by step as readings, without those that are NaN."""
    step_s, known = 60 * grid.step_minutes, np.flatnonzero(~np.isnan(values_kw))
    start_s = int(grid.time(0).timestamp()) + step_s * known
    return Profile.of(start_s, start_s + step_s, values_kw[known].round(3), name)


def measured_melting(furnaces: Profile, site_kw: np.ndarray, grid: DayGrid) -> tuple[np.ndarray, list[Note]]:
    """The furnaces' meter less what it shows at rest, which no plan moves; NaN where either meter has a gap.

    Raises `InputError` if it is of another period than the site's load, or often above it.
    """
    furnace_kw = np.where(np.isnan(site_kw), np.nan, on_grid(furnaces, grid))
    count = int((~np.isnan(furnace_kw)).sum())
    share = count / (~np.isnan(site_kw)).sum()
    notes = furnaces.notes("The furnaces' readings")
    notes += _period_notes("furnaces' meter", furnaces.span(grid.timezone), share, grid)
    excess_kw = np.nan_to_num(furnace_kw - site_kw)
    if above := int((excess_kw > _METERS_AGREE * np.nanmax(site_kw)).sum()):
        step = int(excess_kw.argmax())
        sentence = (
            f"The furnaces' meter is above the site's in {above:,} of {count:,} intervals: at "
            f"{grid.time(step):%Y-%m-%d %H:%M} it shows {furnace_kw[step]:,.0f} kW against "
            f"{site_kw[step]:,.0f}. Check both files' units and clocks, and whether their times mark an "
            "interval's start or end."
        )
        if above > _RARELY * count:
            raise InputError(sentence)
        notes.append(doubt(sentence))
    return np.maximum(furnace_kw - max(0.0, np.nanquantile(furnace_kw, 0.02)), 0), notes


def logged_melting(log: MeltLog, grid: DayGrid) -> tuple[np.ndarray, list[Note]]:
    """Each heat's energy, spread evenly over its steps; NaN where the log lacks the day or all energy.

    Raises `InputError` if it is of another period.
    """
    times_s = np.array([(heat.start.timestamp(), heat.end.timestamp()) for heat in log.heats])
    begin, end = ((times_s - grid.time(0).timestamp()) / (60 * grid.step_minutes)).T
    kwh = log.amounts("kwh")
    logged_kw = np.zeros(grid.steps)
    for first, last, own_kwh in zip(np.floor(begin).astype(int), np.ceil(end).astype(int), kwh, strict=True):
        logged_kw[max(first, 0) : max(last, 0)] += own_kwh / (last - first) / grid.step_hours
    first_day, last_day = ((date - grid.date).days for date in log.days(grid.timezone))
    steps = np.arange(grid.steps)
    is_logged = (steps >= grid.midnight_step(first_day)) & (steps < grid.midnight_step(last_day + 1))
    # A log begins with its first heat, which may come after a weekend.
    share = min(1.0, float(is_logged.mean()) + 4 / grid.days) if is_logged.any() else 0.0
    notes = log.notes() + _period_notes("melt log", log.span(), share, grid)
    return np.where(is_logged & ~np.isnan(kwh[0]), logged_kw, np.nan), notes


def _period_notes(what: str, span: str, share: float, grid: DayGrid) -> list[Note]:
    """`share` is the part of the site's meter that the other file covers."""
    periods = f"The {what} runs from {span}, and the site's meter from {grid.date} to {grid.last_date}."
    if not share:
        raise InputError(f"{periods} Give files of the same period.")
    if share >= _NEARLY_ALL:
        return []
    return [doubt(f"{periods} For the {100 - 100 * share:.0f} % that it lacks, melting is estimated.")]
