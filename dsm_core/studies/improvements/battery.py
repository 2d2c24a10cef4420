"""The least bill of a given load with a battery behind the meter, by a linear program.

The program knows all loads and prices in advance, so a real battery earns less. It never feeds the grid.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dsm_core.bill import Settlement, Site, settle_site
from dsm_core.bill.model import Band
from dsm_core.bill.peaks import MeteredCharge, clock_means
from dsm_core.engine.milp import SolverLimits
from dsm_core.engine.milp.backend import solve_matrix
from dsm_core.engine.milp.matrix import ONE, Matrix, Term
from dsm_core.errors import InputError, NoScheduleError

ROUND_TRIP = 0.88  # of the energy charged comes back, inverter and cooling included
LARGEST = 1_000_000
MINUTES = 15
HOURS = MINUTES / 60


class Battery(NamedTuple):
    """What it can deliver when full, its power either way, and its efficiency."""

    kwh: float
    kw: float
    round_trip: float = ROUND_TRIP

    def check(self) -> None:
        """Raises `InputError` for a size that no battery has."""
        if not (1 <= self.kwh <= LARGEST and 1 <= self.kw <= LARGEST):
            raise InputError(f"A battery has from 1 to {LARGEST:,} kWh, and as many kW.")


USUAL_BATTERY = Battery(kwh=2000, kw=1000)


class BatteryRun(NamedTuple):
    """The battery's power by quarter-hour, above zero while it charges, and the bill without and with it."""

    power_kw: np.ndarray
    before: Settlement
    after: Settlement

    @property
    def saving_eur(self) -> float:
        """What the battery takes off the bill."""
        return self.before.total_eur - self.after.total_eur

    @property
    def delivered_kwh(self) -> float:
        """All that the battery gives to the site."""
        return float(np.maximum(-self.power_kw, 0).sum() * HOURS)


def run_battery(battery: Battery, site: Site, load_kw: np.ndarray) -> BatteryRun:
    """The best use of a battery beside the whole site's load, which is given by quarter-hour.

    The bill is settled afresh on the resulting load. Raises `NoScheduleError` if the solver fails.
    """
    before = settle_site(site, load_kw)
    runs = [BatteryRun(np.zeros(len(load_kw)), before, before)]
    for band in _bands_in_reach(battery, site, before):
        # A rule on the hours of use makes the program five times slower, so it is added only if needed.
        for least_hours in (0, band.from_hours if band else 0):
            if (power_kw := _power_kw(battery, site, load_kw, band, least_hours)) is None:
                break
            runs.append(BatteryRun(power_kw, before, settle_site(site, load_kw + power_kw)))
            if band is None or _use_hours(site, runs[-1].after) >= band.from_hours:
                break
    if len(runs) == 1:
        raise NoScheduleError("The solver found no way to run the battery.")
    return max(runs, key=lambda run: run.saving_eur)


def _use_hours(site: Site, settled: Settlement, less_kw: float = 0.0) -> float:
    """A year's kWh over the peak, or over a peak that is so much lower."""
    year_kwh = 1000 * settled.bought_mwh / site.meter.charges[-1].share.sum()
    return float(year_kwh / max(settled.by_day.peak_kw.max() - less_kw, 1))


def _bands_in_reach(battery: Battery, site: Site, before: Settlement) -> list[Band | None]:
    """The site's band, and those whose hours of use a lower peak may reach."""
    if not (site.meter.charges and (bands := site.meter.charges[-1].bands)):
        return [None]
    present = [band for band in bands if band.from_hours <= _use_hours(site, before)][-1]
    most_hours = _use_hours(site, before, battery.kw) / battery.round_trip
    return [band for band in bands if present.from_hours <= band.from_hours <= most_hours]


def _power_kw(
    battery: Battery, site: Site, load_kw: np.ndarray, band: Band | None, least_hours: float
) -> np.ndarray | None:
    """None if so many hours of use can't be reached. Columns are in MW and MWh, which suits the solver."""
    matrix, count, load_mw, top_mw = Matrix(), len(load_kw), load_kw / 1000, battery.kw / 1000
    buy, sell = (clock_means(prices, MINUTES) for prices in (site.buy_eur_mwh, site.sell_eur_mwh))
    buy = buy + (band.per_mwh / site.meter.charges[-1].per_eur if band else 0)
    spare_mw = np.clip(-load_mw, 0, top_mw)

    bought = matrix.columns(count, 0, top_mw - spare_mw)
    kept = matrix.columns(count, 0, spare_mw)  # own generation that is no longer exported
    given = matrix.columns(count, 0, np.clip(load_mw, 0, top_mw))
    stored = matrix.columns(count, 0, battery.kwh / 1000)
    # The surplus is used up before anything is bought, so while there is one, buying can't be the cheaper.
    matrix.pay(bought, np.where(spare_mw > 0, np.maximum(buy, sell), buy) * HOURS)
    matrix.pay(kept, sell * HOURS)
    matrix.pay(given, -buy * HOURS)
    charged = ((column, -battery.round_trip * HOURS) for column in (bought, kept))
    matrix.each("stored", (stored, 1), (np.roll(stored, 1), -1), *charged, (given, HOURS), lower=0, upper=0)
    # If losses pay, as at a price below zero, charging and delivering share the quarter-hour.
    both = np.flatnonzero((buy <= 0) | (least_hours > 0))
    matrix.each("one_way", (bought[both], 1), (given[both], 1), upper=top_mw)

    grid_mw = np.maximum(load_mw, 0)
    for own in site.meter.charges:
        peaks = _measured_peaks(matrix, own, grid_mw, top_mw, bought, given)
        _pay_for_peaks(matrix, own, peaks, band.per_kw if band and own.bands else own.charge.per_kw)
        if own.bands and least_hours:
            period = own.period_of_day[_day_of_quarter(own, count)]
            mwh: list[Term] = [
                (period, bought, HOURS),
                (period, given, -HOURS),
                (period, ONE, grid_mw * HOURS),
            ]
            needed = (np.arange(len(peaks)), peaks, -own.share * (least_hours + 0.01))
            matrix.rows("use_hours", len(peaks), *mwh, needed, lower=0)
    values = solve_matrix(matrix, "highs", SolverLimits()).values
    return None if values is None else 1000 * (values[bought] + values[kept] - values[given])


def _day_of_quarter(own: MeteredCharge, count: int) -> np.ndarray:
    return np.searchsorted(own.first_interval * own.charge.minutes, np.arange(count) * MINUTES, "right") - 1


def _measured_peaks(
    matrix: Matrix,
    own: MeteredCharge,
    grid_mw: np.ndarray,
    top_mw: float,
    bought: np.ndarray,
    given: np.ndarray,
) -> np.ndarray:
    """A column for each period, which is at least the mean of its highest daily peaks.

    The mean of the N highest is the least of: a level, plus all days' excess over that level, divided by N.
    """
    each = (
        1 if own.charge.minutes % MINUTES else own.charge.minutes // MINUTES
    )  # quarter-hours to an interval
    counts = clock_means(np.repeat(own.counts, own.charge.minutes) * 1.0, each * MINUTES) > 0
    day, means_mw = _day_of_quarter(own, len(grid_mw))[::each], clock_means(grid_mw, each)
    period, periods = own.period_of_day[day], np.arange(len(own.periods))
    # An interval can be left out if even the fullest charging keeps it under what the period must reach.
    daily_mw = np.maximum.reduceat(means_mw * counts, np.unique(day, return_index=True)[1])
    ranked_mw = (np.sort(daily_mw[own.period_of_day == at])[-own.highest[at] :][0] for at in periods)
    least_mw = np.maximum(np.fromiter(ranked_mw, float) - top_mw, 0)
    at = np.flatnonzero(counts & (means_mw + top_mw > least_mw[period]))

    level, rows = matrix.columns(len(periods), least_mw), np.arange(len(at))
    over = matrix.columns(len(daily_mw), 0, np.inf if own.charge.highest > 1 else 0)
    limits: list[Term] = [(rows, level[period[at]], -1), (rows, over[day[at]], -1)]
    matrix.rows("peak", len(at), *_battery_mw(at, each, bought, given), *limits, upper=-means_mw[at])
    peaks, excess = (
        matrix.columns(len(periods)),
        (own.period_of_day, over, -1 / own.highest[own.period_of_day]),
    )
    matrix.rows("highest", len(periods), (periods, peaks, 1), (periods, level, -1), excess, lower=0)
    return peaks


def _battery_mw(intervals: np.ndarray, each: int, bought: np.ndarray, given: np.ndarray) -> Iterator[Term]:
    """What the battery adds to the mean of each of these intervals."""
    for later in range(each):
        for columns, sign in ((bought, 1), (given, -1)):
            yield np.arange(len(intervals)), columns[intervals * each + later], sign / each


def _pay_for_peaks(matrix: Matrix, own: MeteredCharge, peaks: np.ndarray, per_kw: float) -> None:
    """billed ≥ the period's peak, its minimum, and the ratchet's share of each earlier peak"""
    billed = matrix.columns(len(peaks), own.floor_kw / 1000)
    matrix.pay(billed, 1000 * per_kw / own.per_eur * own.excess_share)
    matrix.each("billed", (billed, 1), (peaks, -1), lower=0)
    if ratchet := own.charge.ratchet:
        for back in range(1, min(ratchet.months + 1, len(peaks))):
            matrix.each("ratchet", (billed[back:], 1), (peaks[:-back], -ratchet.share), lower=0)
