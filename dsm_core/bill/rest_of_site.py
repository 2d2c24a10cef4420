"""The whole site's meter, split into the melts that a plan may move and the rest of the site."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from dsm_core.bill.melt_log import MeltLog
from dsm_core.bill.meter_grid import logged_melting, measured_melting, on_grid, profile_of, whole_days
from dsm_core.bill.model import Bill
from dsm_core.bill.overlay import laid_over
from dsm_core.bill.overtime import Overtime, calendar_weeks, overtime
from dsm_core.bill.pauses import between_heats
from dsm_core.bill.peaks import clock_means
from dsm_core.bill.periods import working
from dsm_core.bill.profile import Profile
from dsm_core.clock import DayGrid
from dsm_core.errors import InputError
from dsm_core.figures import roughly
from dsm_core.notes import Note, assumption, doubt, gathered
from dsm_core.plant.model import Plant
from dsm_core.plant.on_grid import cast_t
from dsm_core.schedule.stock import kwh_per_t

INPUT_TO_CORRECT = "input to correct"  # the topic of notes on where the plant file and the meter disagree
OVERTIME_MINUTES = 120  # melting so close to a shift belongs to it
_HELD_SHARE = 0.5  # of a buffer's room, which is about what plans hold on average
_SEEN_SHARE = 0.7  # of the plant's melting; if the pauses show less, its furnaces do not pause together
_WORTH_A_NOTE = 0.05  # of the melting


@dataclass(frozen=True, eq=False)
class Split:
    """The meter's whole days, by step of `grid`. The site's figures are NaN where it has a gap."""

    name: str  # of the meter's file
    grid: DayGrid
    meter_kw: np.ndarray  # as billed, so less the site's own generation
    melting_kw: np.ndarray
    is_planned: np.ndarray  # whether plans make a heat of that time; if not, it is part of the rest
    rest_kw: np.ndarray  # without melting and holding, and before generation
    unseen_kw: float  # how much higher the rest may have been where melts hide it
    notes: tuple[Note, ...]

    @cached_property
    def rest(self) -> Profile:
        """The rest of the site as a meter file of its own."""
        return profile_of(self.rest_kw, self.grid, self.name)


def split_meter(plant: Plant, bill: Bill) -> Split:
    """Split a bill's `site_load`, which includes the melt shop, by its furnaces' meter, log or pauses.

    Raises `InputError` if the files contradict one another or the plant.
    """
    if bill.site_load is None:
        raise InputError("The bill has no meter file of the site; add one.")
    return _split(plant, bill.site_load, bill.furnace_load, bill.melt_log, bill.generation, bill.fill_gaps)


def without_melt_shop(plant: Plant, bill: Bill) -> Bill:
    """The bill with the rest of the site in place of a meter that includes the melt shop.

    Its other load then stays as it is, whatever is changed in the plant. It raises as `split_meter` does.
    """
    plain: dict[str, object] = {"furnace_load": None, "melt_log": None}
    if bill.site_load and bill.includes_melt_shop:
        plain |= {"site_load": split_meter(plant, bill).rest, "includes_melt_shop": False}
    return bill.model_copy(update=plain)


def usual_holding_kw(plant: Plant) -> float:
    """The power that keeps the buffers hot, at a usual level."""
    levels_t = (x.buffer_min_t + _HELD_SHARE * (x.buffer_max_t - x.buffer_min_t) for x in plant.lines)
    return sum(x.holding_kw + x.holding_kw_per_t * t for x, t in zip(plant.lines, levels_t, strict=True))


def near_shifts(plant: Plant, grid: DayGrid) -> np.ndarray:
    """Whether each step lies within a shift, or in the overtime around one."""
    at_work = working(plant, grid).reshape(grid.steps, -1).any(axis=1)
    return np.convolve(at_work, np.ones(2 * (OVERTIME_MINUTES // grid.step_minutes) + 1), "same") > 0


@lru_cache(maxsize=4)
def _split(
    plant: Plant,
    meter: Profile,
    furnaces: Profile | None,
    log: MeltLog | None,
    generation: Profile | None,
    fill_gaps: bool,
) -> Split:
    grid, notes = whole_days(plant.timezone, meter, furnaces), list[str](meter.notes("The meter readings"))
    meter_kw = on_grid(meter, grid)
    is_read = ~np.isnan(meter_kw)  # The other files do not match what stands in for a gap.
    if fill_gaps:
        meter_kw = clock_means(laid_over(meter, "meter", plant, grid, True, notes), grid.step_minutes)
    site_kw, known = meter_kw.copy(), ~np.isnan(meter_kw)
    if generation:  # The meter shows the load less this.
        site_kw += clock_means(laid_over(generation, "generation", plant, grid, True, []), grid.step_minutes)
    site_kw = np.interp(np.arange(grid.steps), np.flatnonzero(known), site_kw[known])
    free_kw, in_shift = np.maximum(site_kw - usual_holding_kw(plant), 0), near_shifts(plant, grid) & known

    measured_kw = np.full(grid.steps, np.nan)
    if furnaces:
        measured_kw, own_notes = measured_melting(furnaces, np.where(is_read, site_kw, np.nan), grid)
        notes += own_notes
    is_open = in_shift & np.isnan(measured_kw)
    logged_kw, log_notes = logged_melting(log, grid) if log else (np.full(grid.steps, np.nan), [])
    # Heats that a log lacks must not pass for peaks of the other load, so the log gives only the energy.
    likely_kw, is_hidden, error_kw = between_heats(free_kw, in_shift, grid.step_minutes)
    wanted_kw = np.where(is_read & is_open, logged_kw, np.nan)
    if np.isnan(logged_kw).all() and is_open.sum() > in_shift.sum() / 2:
        stated_kw, own_notes = _stated_melting(plant, grid, free_kw * known, (free_kw - likely_kw) * known)
        wanted_kw, notes = np.where(is_open, stated_kw, np.nan), notes + own_notes
    estimated_kw = free_kw - _leaving(wanted_kw, likely_kw, free_kw, in_shift, grid)
    melting_kw = np.where(is_open, estimated_kw, np.fmin(measured_kw, free_kw)) * in_shift

    bursts_kw = free_kw - between_heats(free_kw, known, grid.step_minutes).likely_kw
    shown_kw = np.where(np.isnan(measured_kw), bursts_kw, np.fmin(measured_kw, free_kw)) * known
    outside = overtime(shown_kw, melting_kw, in_shift, grid)
    melting_kw = melting_kw + outside.moved_kw
    notes += log_notes + _holding_notes(plant, site_kw[known]) + _overtime_notes(outside, grid)
    notes += _unlogged_notes(logged_kw, shown_kw * is_read, grid)
    is_estimated = (is_hidden & is_open).sum() > _WORTH_A_NOTE * is_hidden.sum()
    if is_estimated:
        sentence = (
            "While furnaces melt, the other load is estimated from the pauses between heats. A meter of the "
            "furnaces would show it exactly."
        )
        notes.append(assumption(sentence))
    rest_kw = np.where(known, free_kw - melting_kw + np.minimum(site_kw, 0), np.nan)
    is_planned, unseen_kw = in_shift | outside.may_move, error_kw if is_estimated else 0.0
    return Split(meter.name, grid, meter_kw, melting_kw, is_planned, rest_kw, unseen_kw, gathered(notes))


def _stated_melting(
    plant: Plant, grid: DayGrid, free_kw: np.ndarray, seen_kw: np.ndarray
) -> tuple[np.ndarray, list[Note]]:
    """The plant file's melting by step, if the pauses can't show what was melted; otherwise NaN."""
    stated_kw = np.zeros(grid.steps)
    for line in plant.lines:
        stated_kw += cast_t(plant, line, grid) * kwh_per_t(plant, line.name) / grid.step_hours * (free_kw > 0)
    stated, seen, free = (float(kw.sum()) * grid.step_hours / 1000 for kw in (stated_kw, seen_kw, free_kw))
    supplies = {furnace.power_unit for furnace in plant.furnaces}
    is_switched = len(supplies) == 1 and any(u.switched for u in plant.power_units if u.name in supplies)
    shows_pauses = (len(plant.furnaces) == 1 or is_switched) and grid.step_minutes == 15
    if free and (seen >= _SEEN_SHARE * stated or (shows_pauses and seen > _WORTH_A_NOTE * stated)):
        return np.full(grid.steps, np.nan), []
    if free <= stated or shows_pauses:
        raise InputError(
            f"The meter file should include the melt shop, but it shows only {free:,.1f} MWh beside holding, "
            f"and {seen:,.1f} of them in bursts such as heats make. The plant's tonnes take {stated:,.1f}. "
            "Check its unit and the plant file, or say that it does not include the melt shop."
        )
    sentence = (
        "The site's meter shows too few pauses between heats to tell how much was melted, so the plant "
        "file's tonnes are taken. Add a melt log or the furnaces' meter."
    )
    return stated_kw, [doubt(sentence, INPUT_TO_CORRECT)]


def _leaving(
    wanted_kw: np.ndarray, rest_kw: np.ndarray, free_kw: np.ndarray, may_melt: np.ndarray, grid: DayGrid
) -> np.ndarray:
    """The rest, raised or lowered so that each week leaves the energy that is wanted for melting."""
    rest_kw, is_known, short_kw = rest_kw.copy(), ~np.isnan(wanted_kw), 0.0
    week = calendar_weeks(grid)
    for number in np.unique(week[is_known & may_melt]):
        in_week = is_known & (week == number)
        own, wanted = in_week & may_melt, float(wanted_kw[in_week].sum())
        likely, free = rest_kw[own], free_kw[own]
        # Where the pauses show too little, the highest of them hold melting too, and are cut off first.
        has_pauses = (free - likely).sum() > _SEEN_SHARE * wanted
        low, high = -float(likely.max()), float(free.max())
        for _ in range(40):  # a bisection for the kW to add, or to cut off at
            middle = (low + high) / 2
            moved = likely + middle * (likely < free) if has_pauses else np.minimum(likely, middle)
            rest_kw[own] = np.clip(moved, 0, free)
            low, high = (middle, high) if (free - rest_kw[own]).sum() > wanted else (low, middle)
        short_kw += max(0.0, wanted - free.sum())
    if short_kw > _WORTH_A_NOTE * np.nansum(wanted_kw):
        raise InputError(
            f"The melts took {short_kw * grid.step_hours:,.0f} kWh more than the site's meter shows at their "
            "times. Check the units and the clocks of both files, and that the meter includes the melt shop."
        )
    return rest_kw


def _holding_notes(plant: Plant, site_kw: np.ndarray) -> list[Note]:
    held_kw = usual_holding_kw(plant)
    if np.quantile(site_kw, 0.1) >= 0.8 * held_kw:
        return []
    sentence = (
        f"The whole site often draws only {np.quantile(site_kw, 0.1):,.0f} kW, but the plant file gives "
        f"{held_kw:,.0f} kW for holding alone. Correct the holding power."
    )
    return [doubt(sentence, INPUT_TO_CORRECT)]


def _unlogged_notes(logged_kw: np.ndarray, shown_kw: np.ndarray, grid: DayGrid) -> list[Note]:
    logged, shown = (float(kw[~np.isnan(logged_kw)].sum()) * grid.step_hours for kw in (logged_kw, shown_kw))
    if shown <= (1 + 2 * _WORTH_A_NOTE) * logged:
        return []
    sentence = (
        f"The meter shows about {shown / 1000:,.0f} MWh of melting where the melt log lists "
        f"{logged / 1000:,.0f}. Add the heats that the log lacks."
    )
    return [doubt(sentence, INPUT_TO_CORRECT)]


def _overtime_notes(outside: Overtime, grid: DayGrid) -> list[Note]:
    def words(kw: np.ndarray) -> str:
        first = f"{grid.time(int((kw >= kw.max() / 2).argmax())):%A %Y-%m-%d at %H:%M}"
        kwh = roughly(float(kw.sum()) * grid.step_hours)
        return f"About {kwh:,.0f} kWh were melted outside the plant's shifts, first on {first}."

    notes = []
    if outside.moved_kw.any():
        notes.append(assumption(f"{words(outside.moved_kw)} Plans make those tonnes within the shifts."))
    if outside.staying_kw.any():
        why = "The shifts have no room for them, so they stay in the other load with their peaks."
        sentence = f"{words(outside.staying_kw)} {why} Correct the shifts and the closed days."
        notes.append(doubt(sentence, INPUT_TO_CORRECT))
    return notes
