"""One day's plan against the meter: how far it was followed, and what today's practice would have drawn."""

import datetime as dt
from typing import NamedTuple

import numpy as np

from dsm_core.bill import Bill
from dsm_core.bill.peaks import clock_means
from dsm_core.bill.site import site_by_minute
from dsm_core.planning import Plan
from dsm_core.plant.on_grid import on_shift
from dsm_core.schedule import Schedule, between, holding_kw, melting_kw
from dsm_core.schedule.legs import window
from dsm_core.schedule.stock import stock_gain_eur

HOUR = 60  # loads are compared by the hour, so that a melt a few minutes late counts as followed
LEAST_SHIFT = 0.02  # of the melting: if the plan moves less than this, it can't be told from today's practice


class PlannedDay(NamedTuple):
    """One day of a plan by minute, beside today's practice."""

    other_kw: np.ndarray
    melting_kw: np.ndarray
    holding_kw: np.ndarray
    today_melting_kw: np.ndarray
    today_holding_kw: np.ndarray
    is_manned: np.ndarray
    buy_eur_mwh: np.ndarray
    sell_eur_mwh: np.ndarray
    committed_eur: float
    stock_eur: float  # what the plan adds to the stock, beyond today's practice

    @classmethod
    def of(cls, plan: Plan, date: dt.date) -> "PlannedDay":
        """Raises `InputError` if the plan was made without today's practice."""
        plant, grid, day = plan.plant, plan.grid, (date - plan.grid.date).days
        first, last = grid.midnight_step(day), grid.midnight_step(day + 1)
        own = slice(first * grid.step_minutes, last * grid.step_minutes)
        site = site_by_minute(plan.bill or Bill(), plant, grid, plan.price_eur_mwh)
        both = (plan.schedule, plan.mct)
        by_step = [
            *(kw(plant, each) for each in both for kw in (melting_kw, holding_kw)),
            on_shift(plant, grid),
        ]
        melting, holding, today_melting, today_holding, manned = (
            np.repeat(values[first:last], grid.step_minutes) for values in by_step
        )

        def gain_eur(schedule: Schedule) -> float:
            part = between(plant, schedule, first, window(grid, first, last)) if plant.shifts else schedule
            return stock_gain_eur(plant, part, plan.stock_price_eur_mwh)

        return cls(
            site.other_kw[own],
            melting,
            holding,
            today_melting,
            today_holding,
            manned,
            site.buy_eur_mwh[own],
            site.sell_eur_mwh[own],
            float(site.committed_eur_h[own].sum()) / 60,
            gain_eur(plan.schedule) - gain_eur(plan.mct),
        )

    @property
    def site_kw(self) -> np.ndarray:
        """The whole site's load as planned."""
        return np.asarray(self.other_kw + self.melting_kw + self.holding_kw)

    @property
    def today_site_kw(self) -> np.ndarray:
        """The whole site's load with today's practice."""
        return np.asarray(self.other_kw + self.today_melting_kw + self.today_holding_kw)

    def energy_eur(self, site_kw: np.ndarray) -> float:
        """What a load of the whole site costs on this day, without peak charges."""
        price = np.where(site_kw > 0, self.buy_eur_mwh, self.sell_eur_mwh)
        return float(price @ site_kw) / 60_000 + self.committed_eur

    @property
    def saving_eur(self) -> float:
        """What the plan saves on energy, with its stock."""
        return self.energy_eur(self.today_site_kw) - self.energy_eur(self.site_kw) + self.stock_eur


class Followed(NamedTuple):
    """What the meters show of a planned day. Arrays are by minute."""

    share: float  # of the way from today's practice to the plan that the load went
    more_other_kw: np.ndarray  # other load beyond that of the bill
    more_melting_kw: np.ndarray  # melting beyond the plan's tonnes, in the hours of today's practice
    melting_kw: np.ndarray  # as metered, or as the site's meter suggests


def followed(day: PlannedDay, site_kw: np.ndarray, furnaces_kw: np.ndarray | None = None) -> Followed:
    """Tell the metered load apart into the plan's shift of melts, further melting, and further other load.

    With the site's meter alone, further other load is taken to be steady, as it shows while nothing melts.
    """
    seen_kw = site_kw - day.other_kw if furnaces_kw is None else furnaces_kw
    plan_kw, today_kw = day.melting_kw, day.today_melting_kw
    if furnaces_kw is None:
        share = _share(seen_kw, plan_kw + day.holding_kw, today_kw + day.today_holding_kw, day.is_manned)
    else:
        share = _share(seen_kw, plan_kw, today_kw, day.is_manned)
    shop_kw = (
        site_kw - day.other_kw - (day.today_holding_kw + share * (day.holding_kw - day.today_holding_kw))
    )
    if furnaces_kw is not None:
        more_other_kw = shop_kw - furnaces_kw
    elif not today_kw.any():
        more_other_kw = shop_kw - share * plan_kw
    else:
        idle_kw = clock_means(shop_kw, HOUR)[clock_means(plan_kw + today_kw, HOUR) < 1e-6]
        more_other_kw = np.full(len(site_kw), np.median(idle_kw) if len(idle_kw) else 0.0)
    melted_kw = shop_kw - more_other_kw
    more = (melted_kw - today_kw - share * (plan_kw - today_kw)).sum()
    hours = today_kw if today_kw.any() else np.maximum(melted_kw, 0)
    return Followed(share, more_other_kw, more * hours / max(hours.sum(), 1e-9), melted_kw)


def _share(seen_kw: np.ndarray, plan_kw: np.ndarray, today_kw: np.ndarray, is_manned: np.ndarray) -> float:
    """By least squares, which leaves room for other tonnes, and for other load in and out of the shifts."""
    columns = clock_means(np.array([plan_kw, today_kw, is_manned, np.ones(len(seen_kw))]), HOUR)
    if np.abs(columns[0] - columns[1]).sum() <= LEAST_SHIFT * columns[1].sum():
        return 1.0
    fitted = np.linalg.lstsq(columns.T, clock_means(seen_kw, HOUR), rcond=None)[0]
    as_planned, as_today = np.maximum(fitted[:2], 0)
    return float(
        as_planned / max(as_planned + as_today, 0.5)
    )  # a load that is like neither has followed little


def in_planned_hours_mwh(plan_kw: np.ndarray, seen_kw: np.ndarray) -> float:
    """How much of the planned melting was drawn in its hour."""
    planned, seen = clock_means(plan_kw, HOUR), clock_means(seen_kw, HOUR)
    return float(np.clip(seen, 0, planned).sum()) / 1000
