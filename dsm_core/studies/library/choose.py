"""Each day chooses among the library's plans, on that day's prices and a forecast of the next."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dsm_core.bill.peaks import TOLERANCE_KW, clock_means
from dsm_core.bill.site import Site
from dsm_core.studies.library.calendar import Calendar
from dsm_core.studies.library.day_plan import Run
from dsm_core.studies.library.graph import DayChoices


class StepPrices(NamedTuple):
    """What a further MWh costs in each step, and the other load that decides whether it is bought or sold."""

    buy_eur_mwh: np.ndarray
    sell_eur_mwh: np.ndarray
    other_kw: np.ndarray


class _Priced(NamedTuple):
    """The figures of each of a day's moves."""

    eur: np.ndarray
    forecast_eur: np.ndarray  # at the prices of the working day before; on a working day less the stock left
    peak_kw: np.ndarray  # by charge and move
    mwh: np.ndarray


class Chosen(NamedTuple):
    """The moves that were taken under each of several limits, and their figures."""

    moves: np.ndarray  # by limit and day
    eur: np.ndarray  # for energy, by limit and day
    peak_kw: np.ndarray  # by limit, charge and day
    mwh: np.ndarray


class Chooser:
    """The library's moves at one set of prices. It then chooses a whole range in a moment."""

    def __init__(
        self, calendar: Calendar, days: Sequence[DayChoices], site: Site, prices: StepPrices
    ) -> None:
        self.calendar, self.days, self.site, self.prices = calendar, days, site, prices
        self._other_kw = [clock_means(site.other_kw, own.charge.minutes) for own in site.meter.charges]
        self._priced, forecast = list[_Priced | None](), prices.buy_eur_mwh[calendar.steps[0]]
        for day, own in enumerate(days):
            self._priced.append(self._price(day, own, forecast) if own.plans else None)
            forecast = prices.buy_eur_mwh[calendar.steps[day]] if calendar.is_working[day] else forecast

    def _price(self, day: int, own: DayChoices, forecast: np.ndarray) -> _Priced:
        calendar, steps = self.calendar, self.calendar.steps[day]
        buy, sell, other_kw = (values[steps] for values in self.prices)
        mwh_per_kw, forecast = calendar.grid.step_hours / 1000, np.resize(forecast, len(buy))
        shop_kw, level_kw = (
            own.power_kw + calendar.holding_kw(day),
            (own.levels_t @ calendar.kw_per_t)[own.state],
        )

        def at(price: np.ndarray) -> np.ndarray:
            return np.asarray(
                ((shop_kw @ price)[own.plan] + level_kw * price.sum() + other_kw @ price) * mwh_per_kw
            )

        eur, mwh, forecast_eur = at(buy), at(np.ones(len(buy))), at(forecast)
        if (may_sell := other_kw < 0).any():
            sold_kw = np.minimum(shop_kw[:, may_sell][own.plan] + level_kw[:, None] + other_kw[may_sell], 0)
            eur += sold_kw @ (sell - buy)[may_sell] * mwh_per_kw
            mwh -= sold_kw.sum(axis=1) * mwh_per_kw
        if calendar.is_working[day] and calendar.plant.shifts:
            forecast_eur -= own.stock_kwh / 1000 * self.calendar.working_mean(day, forecast)
        peak_kw = np.zeros((len(self._other_kw), len(own.plan)))
        for number, (charge, others_kw) in enumerate(
            zip(self.site.meter.charges, self._other_kw, strict=True)
        ):
            minutes, first = charge.charge.minutes, charge.first_interval[day]
            common = int(np.gcd(minutes, calendar.plant.step_minutes))
            means_kw = clock_means(
                np.repeat(shop_kw, calendar.plant.step_minutes // common, axis=1), minutes // common
            )
            intervals = slice(first, first + means_kw.shape[1])
            if (counts := charge.counts[intervals]).any():
                site_kw = (means_kw + others_kw[intervals])[:, counts].max(axis=1)
                peak_kw[number] = np.maximum(site_kw[own.plan] + level_kw, 0)
        return _Priced(eur, forecast_eur, peak_kw, mwh)

    def choose(self, limits_kw: np.ndarray) -> Chosen:
        """For each of several limits on the site's peak, which are by limit, charge and day.

        A day passes its limit only by as much as no way through the range avoids. Among the moves that remain
        it takes the cheapest, with the next working day at today's prices.
        """
        count, days = len(limits_kw), len(self.days)
        scores: list[np.ndarray] = [np.zeros(0)] * days  # by limit and move
        begins: list[np.ndarray] = [np.zeros(0)] * days  # by limit: the best state to start afresh in
        excess_kw = later_eur = np.zeros((count, 1))  # by limit and state of the next day
        for day in reversed(range(days)):
            own, priced = self.days[day], self._priced[day]
            if priced is None:
                excess_kw = later_eur = np.zeros((count, 1))
                continue
            over_kw = np.maximum(priced.peak_kw - limits_kw[:, :, day, None] - TOLERANCE_KW, 0).sum(axis=1)
            over_kw += excess_kw[:, own.next_state]
            excess_kw = np.minimum.reduceat(over_kw, own.first_moves, axis=1)
            barred = np.where(over_kw > excess_kw[:, own.state] + TOLERANCE_KW, np.inf, 0)
            after_eur = later_eur[:, own.next_state]
            if day + 1 == days and self.calendar.plant.shifts:
                price = self.prices.buy_eur_mwh[self.calendar.steps[day]]
                after_eur = after_eur - own.stock_kwh / 1000 * self.calendar.working_mean(day, price)
            scores[day] = barred + priced.eur + after_eur
            ahead_eur = priced.forecast_eur + barred + (0 if self.calendar.is_working[day] else after_eur)
            later_eur = np.minimum.reduceat(ahead_eur, own.first_moves, axis=1)
            begins[day] = excess_kw.argmin(axis=1)
        by_day = (count, days)
        chosen = Chosen(np.zeros(by_day, int), np.zeros(by_day), np.zeros(limits_kw.shape), np.zeros(by_day))
        state = None
        for day, (own, priced) in enumerate(zip(self.days, self._priced, strict=True)):
            if priced is None:
                state = None
                continue
            state = begins[day] if state is None else state
            move = np.where(own.state == state[:, None], scores[day], np.inf).argmin(axis=1)
            chosen.moves[:, day], chosen.eur[:, day], chosen.mwh[:, day] = (
                move,
                priced.eur[move],
                priced.mwh[move],
            )
            chosen.peak_kw[:, :, day], state = priced.peak_kw[:, move].T, own.next_state[move]
        return chosen

    def run(self, moves: np.ndarray) -> Run:
        """The run that takes these moves, one for each day."""
        plans, levels_t = [], np.zeros((len(self.days), len(self.calendar.plant.lines)))
        for day, (own, move) in enumerate(zip(self.days, moves.tolist(), strict=True)):
            plans.append(own.plans[own.plan[move]] if own.plans else None)
            if own.plans:
                levels_t[day] = own.levels_t[own.state[move]]
        return Run(plans, levels_t)


def period_highest(by_day: np.ndarray, period_of_day: np.ndarray) -> np.ndarray:
    """For each day along the last axis, the highest value of its period."""
    begins = np.flatnonzero(np.diff(period_of_day, prepend=-1))
    return np.asarray(np.maximum.reduceat(by_day, begins, axis=-1)[..., period_of_day])
