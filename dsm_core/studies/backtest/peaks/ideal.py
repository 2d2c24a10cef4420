"""The melt shop as a plain store of energy, which a linear program runs through a whole year at once.

It is no plan. It tells which days are worth solving, and carries what they show over to the others.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from dsm_core.bill.periods import working
from dsm_core.bill.settle import clock_means
from dsm_core.errors import NoScheduleError
from dsm_core.libraries import optimize, sp
from dsm_core.plant.on_grid import cast_t, plant_cap_kw
from dsm_core.schedule.stock import kwh_per_t
from dsm_core.studies.backtest.peaks.span import Held, Span

_BEYOND_CAP_EUR_MWH = 1e4  # keeps the program feasible where its rough limits are too tight
# With shifts, whole melts and unknown later prices leave part of the buffer unused. Of the shares from 0.45
# to 1 that were tried on the two-shift sample, this one followed its weeks best.
_ROOM_USED_WITH_SHIFTS = 0.6
_LEAST_SIZE = 0.02  # of a stretch's cost, so that flat prices leave something to weigh by


class Ideal(NamedTuple):
    """By stretch."""

    energy_eur: np.ndarray  # of the whole site
    co2_t: np.ndarray
    shop_kwh: np.ndarray
    size_eur: np.ndarray  # what it saves against melting evenly: a real plan's shortfall grows with this


def cast_kw(span: Span) -> np.ndarray:
    """The power that would melt the metal as it is cast, by minute."""
    plant, grid = span.plant, span.grid
    kwh = sum(cast_t(plant, line, grid) * kwh_per_t(plant, line.name) for line in plant.lines)
    return np.repeat(kwh / grid.step_hours, grid.step_minutes)


class Store:
    """The rough model of a span. Its methods raise `NoScheduleError` if the program is not solved."""

    def __init__(self, span: Span) -> None:
        plant, site, self._span = span.plant, span.site, span
        self._need_kw, self._at_work = cast_kw(span), working(plant, span.grid)
        self._holding_kw = sum(
            line.holding_kw + line.holding_kw_per_t * (line.buffer_min_t + line.buffer_max_t) / 2
            for line in plant.lines
        )
        self._rest_kw = site.other_kw + self._holding_kw
        cap_kw = np.minimum(plant_cap_kw(plant, span.grid), span.most_melting_kw)
        self._cap_kw = np.repeat(cap_kw, plant.step_minutes) * self._at_work
        co2 = 0.0 if site.co2_t_mwh is None else site.co2_t_mwh * span.bill.co2_per_t / span.bill.per_eur
        self._price = np.where(self._rest_kw + self._need_kw < 0, site.sell_eur_mwh, site.buy_eur_mwh + co2)

    def run(self, held: Held) -> Ideal:
        """What each stretch costs it while it holds these peaks."""
        span, rest_kw, need_kw, at_work = self._span, self._rest_kw, self._need_kw, self._at_work
        cap_kw = self._cap_kw
        for slot, kw in zip(span.slots, held, strict=True):
            cap_kw = np.where(slot.counts, np.minimum(cap_kw, np.maximum(kw - rest_kw, 0)), cap_kw)
        melting_kw, rows = np.repeat(self._cheapest(cap_kw, {})[0], 60)[: len(need_kw)], []
        for stretch in span.stretches:
            own = stretch.minutes
            even_kw = at_work[own] * need_kw[own].sum() / max(1, at_work[own].sum())
            eur, co2_t = span.energy(own, rest_kw[own] + melting_kw[own])
            saved_eur = span.energy(own, rest_kw[own] + even_kw)[0] - eur
            least_eur = _LEAST_SIZE * float((np.abs(self._price[own]) * even_kw).sum()) / 60_000
            shop_kwh = (melting_kw[own] + self._holding_kw).sum() / 60
            rows.append((eur, co2_t, shop_kwh, max(saved_eur, 0) + least_eur + 1e-6))
        return Ideal(*np.array(rows).T)

    def best_peaks_kw(self, low_kw: np.ndarray, high_kw: np.ndarray) -> np.ndarray:
        """For each slot, the peak between these two that gives it the least bill."""
        return self._cheapest(self._cap_kw, dict(enumerate(zip(low_kw, high_kw, strict=True))))[1]

    def _cheapest(
        self, cap_kw: np.ndarray, peaks_kw: Mapping[int, tuple[float, float]]
    ) -> tuple[np.ndarray, np.ndarray]:
        """The melting by hour, and the peaks of the slots for which `peaks_kw` gives a range to choose from.

        Level - level before = melted + beyond the cap - cast, from 0 back to 0 in each stretch.
        """
        price, need_kw, cap_kw = (clock_means(each, 60) for each in (self._price, self._need_kw, cap_kw))
        hours, slots, (lowest, highest) = len(price), self._span.slots, self._room_kwh(len(price))
        one, nothing = sp.eye(hours, format="csr"), np.zeros(hours)
        balance = [one, one, sp.eye(hours, k=-1) - one, sp.csr_array((hours, len(peaks_kw)))]
        rules = [optimize.LinearConstraint(sp.hstack(balance), need_kw, need_kw)]
        for column, (slot, (low_kw, _)) in enumerate(peaks_kw.items()):
            counted = np.flatnonzero(clock_means(slots[slot].counts, 60) >= 0.5)
            peak = np.outer(np.ones(len(counted)), np.arange(len(peaks_kw)) == column)
            above = [one[counted], sp.csr_array((len(counted), 2 * hours)), sp.csr_array(-peak)]
            rest_kw = np.minimum(clock_means(self._rest_kw, 60)[counted], low_kw)
            rules.append(optimize.LinearConstraint(sp.hstack(above), ub=-rest_kw))
        low_kw, high_kw = np.reshape(list(peaks_kw.values()), (-1, 2)).T
        found = optimize.milp(
            np.concatenate(
                [
                    price,
                    price + _BEYOND_CAP_EUR_MWH,
                    nothing,
                    [1000 * slots[at].eur_per_kw for at in peaks_kw],
                ]
            ),
            constraints=rules,
            options={"presolve": False},  # it finds nothing to remove
            bounds=optimize.Bounds(
                np.concatenate([nothing, nothing, lowest, low_kw]),
                np.concatenate([cap_kw, nothing + np.inf, highest, high_kw]),
            ),
        )
        if found.x is None:
            raise NoScheduleError(f"The rough model of the year was not solved: {found.message}")
        return found.x[:hours] + found.x[hours : 2 * hours], found.x[3 * hours :]

    def _room_kwh(self, hours: int) -> tuple[np.ndarray, np.ndarray]:
        """By hour, how far the store may be below and above where it began."""
        plant = self._span.plant
        share = np.full(hours, _ROOM_USED_WITH_SHIFTS if plant.shifts else 1.0)
        share[[(stretch.minutes.stop - 1) // 60 for stretch in self._span.stretches]] = 0
        lines = [(line, kwh_per_t(plant, line.name)) for line in plant.lines]
        below_kwh = sum((line.buffer_min_t - line.buffer_start_t) * kwh for line, kwh in lines)
        above_kwh = sum((line.buffer_max_t - line.buffer_start_t) * kwh for line, kwh in lines)
        return share * min(below_kwh, 0), share * max(above_kwh, 0)
