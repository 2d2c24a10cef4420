"""A plant and its bill as the meters show them: the real tonnes, kWh a tonne and other load."""

import datetime as dt
import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from dsm_core.bill import Bill, site_by_minute
from dsm_core.bill.meter_grid import on_grid, profile_of, whole_days
from dsm_core.bill.peaks import clock_means
from dsm_core.bill.rest_of_site import (
    INPUT_TO_CORRECT,
    Split,
    split_meter,
    usual_holding_kw,
    without_melt_shop,
)
from dsm_core.clock import DayGrid
from dsm_core.errors import InputError
from dsm_core.history.heats import heats_of
from dsm_core.history.line_days import LineDays, share_energy
from dsm_core.history.production import with_production
from dsm_core.history.recipes import with_energy_times
from dsm_core.notes import Note, assumption, doubt, gathered
from dsm_core.plant import Plant

_DOUBTFUL_SHARE = 0.3  # by so much the meter may differ from the plant file before that looks like a slip
_OTHER_LOAD_KEYS = (
    *("other_load_kw", "other_load", "site_load", "includes_melt_shop", "generation"),
    *("fill_gaps", "holiday_country", "holidays"),
)


@dataclass(frozen=True, eq=False)
class Metered:
    """What plans are made with so that they can be set against the meter, and the meter itself."""

    plant: Plant  # with the real tonnes by date and the real kWh a tonne
    bill: Bill  # with the rest of the site as its other load
    first: dt.date  # the first and last day that the files cover
    last: dt.date
    split: Split | None  # None if only a melt log is known, so that today's load has to be modelled
    notes: tuple[Note, ...]

    def covers(self, first: dt.date, last: dt.date) -> bool:
        """Whether a meter shows the whole site's load on these days."""
        return self.split is not None and self.first <= first <= last <= self.last

    def meter_kw(self, first: dt.date, last: dt.date) -> np.ndarray:
        """The whole site's load in each minute of some of its days. Raises `InputError` for a gap."""
        split, steps = self._steps(first, last)
        if (gap := np.isnan(split.meter_kw[steps])).any():
            raise InputError(
                f"The meter file has no readings for {gap.sum() * split.grid.step_hours:,g} hours, first at "
                f"{split.grid.time(steps.start + int(gap.argmax())):%Y-%m-%d %H:%M}. Complete it, or set "
                "fill_gaps = true in the bill to take the same weekday of the nearest whole week."
            )
        return np.repeat(split.meter_kw[steps], split.grid.step_minutes)

    def melting_kw(self, first: dt.date, last: dt.date) -> np.ndarray:
        """The part of `meter_kw` that plans may move."""
        split, steps = self._steps(first, last)
        return np.repeat(split.melting_kw[steps], split.grid.step_minutes)

    def _steps(self, first: dt.date, last: dt.date) -> tuple[Split, slice]:
        if self.split is None or not self.covers(first, last):
            raise InputError(f"No meter file covers the days from {first} to {last}.")
        days = (first - self.first).days, (last - self.first).days + 1
        return self.split, slice(*map(self.split.grid.midnight_step, days))


def metered_days(bill: Bill | None, timezone: str) -> tuple[dt.date, dt.date] | None:
    """The first and last whole day of the meter that today's bill would come from, if the bill has one."""
    meter = bill and (bill.site_load if bill.site_load and bill.includes_melt_shop else bill.furnace_load)
    dates = meter.whole_dates(timezone) if meter else []
    return (dates[0], dates[-1]) if dates else None


@lru_cache(maxsize=4)
def as_metered(plant: Plant, bill: Bill | None) -> Metered | None:
    """The plant and bill as the bill's meters and log show them, or None if it has none.

    Give the plant as entered, and lay any what-if over the result, so that none changes the other load.
    Raises `InputError` if the files contradict one another or the plant.
    """
    if bill is None:
        return None
    log, split = heats_of(plant, bill) if bill.melt_log else None, _split(plant, bill)
    if split:
        grid, notes = split.grid, list(split.notes)
    elif log:
        first, last = log.days(plant.timezone)
        grid, notes = DayGrid(first, plant.timezone, 15, (last - first).days + 1), log.notes()
    else:
        return None
    rest = without_melt_shop(plant, bill)
    if lines := [LineDays(plant, line, grid, split, log) for line in plant.lines if line.casting]:
        if split:
            share_energy(lines)
        plant, own_notes = _with_real_tonnes(plant, lines)
        notes += own_notes
    if split and split.unseen_kw:
        unseen_kw = 10 * math.ceil(split.unseen_kw / 10)
        plant = plant.model_copy(update={"safety_kw": plant.safety_kw + unseen_kw})
        sentence = (
            f"Each planned peak is charged {unseen_kw:,} kW higher, for other load that melts may hide."
        )
        notes.append(assumption(sentence))
    return Metered(plant, rest, grid.date, grid.last_date, split, gathered(notes))


def _split(plant: Plant, bill: Bill) -> Split | None:
    """Without the whole site's meter, that is made up of the furnaces', holding and the bill's other load."""
    if bill.site_load and bill.includes_melt_shop:
        return split_meter(plant, bill)
    if (furnaces := bill.furnace_load) is None:
        return None
    grid = whole_days(plant.timezone, furnaces, bill.site_load)
    plain = Bill(**{key: getattr(bill, key) for key in _OTHER_LOAD_KEYS})
    other_kw = site_by_minute(plain, plant, grid, np.zeros(grid.steps)).other_kw
    furnace_kw = on_grid(furnaces, grid, gaps_are_off=plant.is_jobbing and not bill.fill_gaps)
    site_kw = furnace_kw + usual_holding_kw(plant) + clock_means(other_kw, grid.step_minutes)
    return split_meter(plant, bill.model_copy(update={"site_load": profile_of(site_kw, grid, furnaces.name)}))


def _with_real_tonnes(plant: Plant, lines: list[LineDays]) -> tuple[Plant, list[Note]]:
    """The plant with the days' tonnes, and with recipes scaled to the energy that those took."""
    modelled_kwh = sum(float(np.sum(own.known_t * own.kwh_t, where=own.is_weighed)) for own in lines)
    real_kwh = sum(float(np.sum(own.kwh, where=own.is_weighed)) for own in lines)
    factor = real_kwh / modelled_kwh if real_kwh and modelled_kwh else 1.0
    periods = {own.line.name: own.periods(factor) for own in lines}
    stated_t = sum(float(own.usual_t.sum()) for own in lines)
    kwh_t = sum(own.kwh_t * float(own.usual_t.sum()) for own in lines) / (stated_t or 1)
    made = "Plans make the tonnes that the plant made, week by week, at"
    if modelled_kwh:
        notes = [assumption(f"{made} its measured {kwh_t * factor:,.0f} kWh a tonne.")]
    else:
        how = "Tonnes and energy are not both measured; a melt log with weights and kWh gives both."
        notes = [assumption(f"{made} the plant file's {kwh_t:,.0f} kWh a tonne. {how}")]
    first, last = lines[0].dates[0], lines[0].dates[-1]
    made_t = sum(t for own in periods.values() for (start, _), t in own.items() if first <= start <= last)
    if abs(made_t - stated_t) > _DOUBTFUL_SHARE * stated_t:
        sentence = (
            f"The plant made {made_t:,.0f} t where its file says {stated_t:,.0f} t. If that is not so, check "
            "the casting rates, the closed days, and the units of the files."
        )
        notes.append(doubt(sentence, INPUT_TO_CORRECT))
    if abs(factor - 1) > _DOUBTFUL_SHARE:
        sentence = (
            f"A tonne took {kwh_t * factor:,.0f} kWh where the plant file says {kwh_t:,.0f}. Check the unit "
            "of the weights, and the recipe's energy."
        )
        notes.append(doubt(sentence, INPUT_TO_CORRECT))
    return with_production(with_energy_times(plant, factor), periods), notes
