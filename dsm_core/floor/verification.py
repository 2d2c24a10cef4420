"""Running plans against the meter: the saving that the plant really got, and where the rest went."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from dsm_core.bill import Bill
from dsm_core.bill.peaks import peak_meter
from dsm_core.bill.periods import first_minutes
from dsm_core.bill.profile import Profile
from dsm_core.clock import DayGrid, dates_between
from dsm_core.errors import InputError
from dsm_core.floor.folder import PlanFolder
from dsm_core.floor.followed import PlannedDay, followed, in_planned_hours_mwh
from dsm_core.floor.running import RunningPlan
from dsm_core.notes import Kind, Note, assumption, doubt, gathered, notes_to_json, of_kind
from dsm_core.planning import Plan
from dsm_core.planning.caveats import input_notes
from dsm_core.prices import DayPrices
from dsm_core.progress import Progress, no_progress

FORMAT = 1
MOST_DAYS = 366
DOUBTFUL_SHARE = 0.25  # by which the meter's energy may differ from the plans' before it is doubted
MOST_NAMED = 6


class VerifiedDay(NamedTuple):
    """One day that has both a plan and readings. Its amounts are for energy, without peak charges."""

    date: dt.date
    followed: float  # how far the load went from today's practice to the plan, from 0 to 1
    planned_mwh: float
    metered_mwh: float
    more_other_mwh: float
    melting_mwh: float  # as planned
    on_time_mwh: float  # of that, what was drawn in its hour
    planned_eur: float
    metered_eur: float
    saving_first_eur: float  # of the day's plan before any event, at the prices on which it was made
    saving_real_prices_eur: float  # the same at the real prices
    saving_planned_eur: float  # after its events too
    saving_achieved_eur: float


class PeakCharges(NamedTuple):
    """What the days' peaks cost."""

    planned_eur: float = 0.0
    today_eur: float = 0.0
    metered_eur: float = 0.0


@dataclass(frozen=True, eq=False)
class Verification:
    """The days that could be verified, and their peaks."""

    name: str  # of the plant
    bill: Bill | None
    grid: DayGrid  # by quarter-hour, from the first of the days to the last
    days: tuple[VerifiedDay, ...]
    peaks: PeakCharges
    loads_kw: np.ndarray  # planned, today's and metered, by minute; NaN on days that were left out
    notes: tuple[Note, ...]

    def total(self, figure: str) -> float:
        """The sum of one of the days' figures."""
        return float(sum(getattr(day, figure) for day in self.days))

    @property
    def followed(self) -> float:
        """How far the load went from today's practice to the plans, weighted by their melting."""
        return sum(day.followed * day.melting_mwh for day in self.days) / (self.total("melting_mwh") or 1.0)

    @property
    def on_time_share(self) -> float:
        """The share of the planned melting that was drawn in its hour."""
        return self.total("on_time_mwh") / (self.total("melting_mwh") or 1.0)

    @property
    def planned_eur(self) -> float:
        """The bill of the planned load."""
        return self.total("planned_eur") + self.peaks.planned_eur

    @property
    def metered_eur(self) -> float:
        """The bill of the metered load."""
        return self.total("metered_eur") + self.peaks.metered_eur

    @property
    def saving_planned_eur(self) -> float:
        """What the plans would have saved, as they stood after their events."""
        return self.total("saving_planned_eur") + self.peaks.today_eur - self.peaks.planned_eur

    @property
    def saving_achieved_eur(self) -> float:
        """What today's practice would have cost for the same tonnes and other load, less the meter's bill."""
        return self.total("saving_achieved_eur") + self._peak_saving_eur

    @property
    def _peak_saving_eur(self) -> float:
        """As far as the plant ran as before, the metered peak is that of today's practice too."""
        return self.followed * (self.peaks.today_eur - self.peaks.metered_eur)

    @property
    def causes_eur(self) -> dict[str, float]:
        """From the saving as it was first planned, step by step to the one achieved. They add up to that."""
        first, at_real, planned = map(
            self.total, ("saving_first_eur", "saving_real_prices_eur", "saving_planned_eur")
        )
        on_peak = self.peaks.today_eur - self.peaks.planned_eur
        not_moved = -sum((1 - day.followed) * day.saving_planned_eur for day in self.days)
        return {
            "first_planned": first + on_peak,
            "forecast": at_real - first,
            "events": planned - at_real,
            "not_followed": not_moved,
            "other_timing": self.total("saving_achieved_eur") - planned - not_moved,
            "peak": self._peak_saving_eur - on_peak,
        }

    def to_json(self) -> dict[str, Any]:
        """The totals and the days as plain data."""
        totals = ("planned_eur", "metered_eur", "saving_planned_eur", "saving_achieved_eur", "followed")
        return {
            "format": FORMAT,
            **{name: getattr(self, name) for name in (*totals, "on_time_share", "causes_eur")},
            "peak_charges": self.peaks._asdict(),
            "days": [day._asdict() | {"date": day.date.isoformat()} for day in self.days],
            **notes_to_json(self.notes),
        }


def verify(
    folder: PlanFolder,
    site_load: Profile,
    furnace_load: Profile | None = None,
    *,
    first: dt.date | None = None,
    last: dt.date | None = None,
    real_prices: Callable[[dt.date], DayPrices] | None = None,
    progress: Progress = no_progress,
) -> Verification:
    """The folder's plans against the whole site's meter, by default on all days that have both.

    `real_prices` gives a day's prices, for plans that were made on a forecast. A day with a gap in a meter is
    left out and named. Raises `InputError` if no day is left.
    """
    if not (begins := folder.dates()):
        raise InputError(f"{folder.path} holds no plans; `foundry-dsm daily` writes them.")
    planned_until = folder.read(begins[-1]).plan.grid.last_date
    first, last = max(first or begins[0], begins[0]), min(last or planned_until, planned_until)
    if first > last:
        raise InputError(f"The plans run from {begins[0]} to {planned_until}; choose days among those.")
    if (last - first).days >= MOST_DAYS:
        raise InputError(f"{first} to {last} is over the limit of {MOST_DAYS} days; choose a month.")
    days, loads_kw, notes, plans = [], {}, list[Note](), list[Plan]()
    unplanned, unmetered, on_forecast = list[dt.date](), list[dt.date](), list[dt.date]()
    for date in dates_between(first, last):
        progress("Comparing the plans with the meter", (date - first).days / ((last - first).days + 1))
        if (running := folder.on(date)) is None:
            unplanned.append(date)
            continue
        meters = [each.day(date, running.plan.grid.timezone) for each in (site_load, furnace_load) if each]
        if any(np.isnan(kw).any() for kw in meters):
            unmetered.append(date)
            continue
        prices = _real_prices(running, real_prices)
        if prices is None:
            on_forecast.append(date)
        day, loads_kw[date] = _verified(running, date, prices or running.plan.prices, *meters)
        days.append(day)
        plans.append(running.plan)
        notes += of_kind(input_notes(running.plan.plant, running.plan.prices), Kind.SOURCE, Kind.ASSUMPTION)
    if not days:
        raise InputError(
            f"No day from {first} to {last} has both a plan and a reading for all of its minutes. The meter "
            f"runs from {site_load.span(folder.read(begins[0]).plan.grid.timezone)}."
        )
    for dates, why in (
        (unplanned, "Left out, as they have no plan: {}."),
        (unmetered, "Left out, as a meter lacks readings on them: {}."),
        (
            on_forecast,
            "Priced on a forecast, so their amounts are not the real ones: {}. Give the real prices.",
        ),
    ):
        if dates:
            notes.append((assumption if dates is unplanned else doubt)(why.format(_named(dates))))
    notes += [
        *site_load.notes("The site's meter"),
        *(furnace_load.notes("The furnaces' meter") if furnace_load else ()),
    ]
    return _together(
        plans[0], tuple(days), loads_kw, [*notes, *_method_notes(days, furnace_load is not None)]
    )


def _real_prices(
    running: RunningPlan, real_prices: Callable[[dt.date], DayPrices] | None
) -> DayPrices | None:
    """None for a plan on a forecast whose real prices are not known."""
    if not running.is_on_forecast:
        return running.plan.prices
    try:
        return real_prices(running.date) if real_prices else None
    except InputError:
        return None


def _verified(
    running: RunningPlan,
    date: dt.date,
    prices: DayPrices,
    site_kw: np.ndarray,
    furnaces_kw: np.ndarray | None = None,
) -> tuple[VerifiedDay, np.ndarray]:
    """The day's figures, and its three loads."""

    def at_real_prices(plan: Plan) -> PlannedDay:
        return PlannedDay.of(plan if plan.prices == prices else replace(plan, prices=prices), date)

    day, adopted = at_real_prices(running.plan), running.in_force[0][0].plan
    seen = followed(day, site_kw, furnaces_kw)
    today_kw = day.today_site_kw + seen.more_other_kw + seen.more_melting_kw
    figures = VerifiedDay(
        date=date,
        followed=seen.share,
        planned_mwh=_mwh(day.site_kw),
        metered_mwh=_mwh(site_kw),
        more_other_mwh=_mwh(seen.more_other_kw),
        melting_mwh=_mwh(day.melting_kw),
        on_time_mwh=in_planned_hours_mwh(day.melting_kw, seen.melting_kw),
        planned_eur=day.energy_eur(day.site_kw),
        metered_eur=day.energy_eur(site_kw),
        saving_first_eur=PlannedDay.of(adopted, date).saving_eur,
        saving_real_prices_eur=at_real_prices(adopted).saving_eur,
        saving_planned_eur=day.saving_eur,
        saving_achieved_eur=day.energy_eur(today_kw) - day.energy_eur(site_kw) + seen.share * day.stock_eur,
    )
    return figures, np.array([day.site_kw, day.today_site_kw, site_kw])


def _together(
    plan: Plan, days: tuple[VerifiedDay, ...], by_date: dict[dt.date, np.ndarray], notes: list[Note]
) -> Verification:
    """The peaks are charged once for all days, under the bill of the first plan."""
    first = days[0].date
    grid = DayGrid(first, plan.grid.timezone, 15, (days[-1].date - first).days + 1)
    loads_kw, midnights, peaks = np.full((3, grid.steps * 15), np.nan), first_minutes(grid), PeakCharges()
    for date, own_kw in by_date.items():
        begin = midnights[(date - first).days]
        loads_kw[:, begin : begin + own_kw.shape[1]] = own_kw
    if plan.bill:
        meter, known_kw = (
            peak_meter(plan.bill.beginning(plan.grid.date), plan.plant, grid),
            np.nan_to_num(loads_kw),
        )
        bought_mwh = np.add.reduceat(np.maximum(known_kw, 0), midnights, axis=1) / 60_000
        peaks = PeakCharges(*meter.peak_eur(meter.daily_peaks_kw(known_kw), bought_mwh).tolist())
    return Verification(plan.plant.name, plan.bill, grid, days, peaks, loads_kw, gathered(notes))


def _method_notes(days: list[VerifiedDay], has_furnaces: bool) -> list[Note]:
    notes = [
        assumption(
            "Today's practice is modelled, and is scaled to the energy that was melted. So using more or "
            "fewer kWh a tonne than the plant file says counts as neither a loss nor a saving."
        )
    ]
    if not has_furnaces:
        alone = "Other load beyond the bill's is taken to be steady; a meter of the furnaces would show it."
        notes.append(assumption(alone))
    planned, metered = (sum(day.planned_mwh for day in days), sum(day.metered_mwh for day in days))
    if abs(metered - planned) > DOUBTFUL_SHARE * abs(planned):
        sentence = (
            f"The meter shows {metered:,.1f} MWh where {planned:,.1f} were planned. Check that it is the "
            "whole site's and its unit, the bill's other load, and the tonnes."
        )
        notes.append(doubt(sentence))
    return notes


def _named(dates: list[dt.date]) -> str:
    more = f", and {len(dates) - MOST_NAMED} more" if len(dates) > MOST_NAMED else ""
    return ", ".join(map(str, dates[:MOST_NAMED])) + more


def _mwh(by_minute_kw: np.ndarray) -> float:
    return float(by_minute_kw.sum()) / 60_000
