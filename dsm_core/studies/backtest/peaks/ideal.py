"""The melt shop as a plain store of energy, which a linear program runs through a whole year at once.

It is no plan. It tells which days are worth solving, and carries what they show over to the others.
"""

from typing import NamedTuple

import numpy as np

from dsm_core.bill.periods import working
from dsm_core.bill.settle import clock_means
from dsm_core.errors import NoScheduleError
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


def run_ideal(span: Span, held: Held) -> Ideal:
    """What each stretch costs an ideal store that holds these peaks. Raises `NoScheduleError` if unsolved."""
    plant, site, need_kw = span.plant, span.site, cast_kw(span)
    at_work = working(plant, span.grid)
    holding_kw = sum(
        line.holding_kw + line.holding_kw_per_t * (line.buffer_min_t + line.buffer_max_t) / 2
        for line in plant.lines
    )
    rest_kw = site.other_kw + holding_kw
    cap_kw = np.minimum(np.repeat(plant_cap_kw(plant, span.grid), plant.step_minutes), span.most_melting_kw)
    for slot, kw in zip(span.slots, held, strict=True):
        cap_kw = np.where(slot.counts, np.minimum(cap_kw, np.maximum(kw - rest_kw, 0)), cap_kw)
    co2_eur_mwh = 0.0 if site.co2_t_mwh is None else site.co2_t_mwh * span.bill.co2_per_t / span.bill.per_eur
    price = np.where(rest_kw + need_kw < 0, site.sell_eur_mwh, site.buy_eur_mwh + co2_eur_mwh)
    hourly_kw = _cheapest_kw(
        span, *(clock_means(values, 60) for values in (price, need_kw, cap_kw * at_work))
    )
    melting_kw, rows = np.repeat(hourly_kw, 60)[: len(need_kw)], []
    for stretch in span.stretches:
        own = stretch.minutes
        even_kw = at_work[own] * need_kw[own].sum() / max(1, at_work[own].sum())
        eur, co2_t = span.energy(own, rest_kw[own] + melting_kw[own])
        saved_eur = span.energy(own, rest_kw[own] + even_kw)[0] - eur
        least_eur = _LEAST_SIZE * float((np.abs(price[own]) * even_kw).sum()) / 60_000
        rows.append(
            (eur, co2_t, (melting_kw[own] + holding_kw).sum() / 60, max(saved_eur, 0) + least_eur + 1e-6)
        )
    return Ideal(*np.array(rows).T)


def _cheapest_kw(span: Span, price: np.ndarray, need_kw: np.ndarray, cap_kw: np.ndarray) -> np.ndarray:
    """By hour: level - level before = melted + beyond the cap - cast, from 0 back to 0 in each stretch."""
    from scipy import optimize, sparse

    hours, lines = len(price), [(line, kwh_per_t(span.plant, line.name)) for line in span.plant.lines]
    lowest = np.full(hours, sum((line.buffer_min_t - line.buffer_start_t) * kwh for line, kwh in lines))
    highest = np.full(hours, sum((line.buffer_max_t - line.buffer_start_t) * kwh for line, kwh in lines))
    if span.plant.shifts:
        lowest, highest = lowest * _ROOM_USED_WITH_SHIFTS, highest * _ROOM_USED_WITH_SHIFTS
    ends = [(stretch.minutes.stop - 1) // 60 for stretch in span.stretches]
    lowest[ends] = highest[ends] = 0
    one, nothing = sparse.eye(hours), np.zeros(hours)
    found = optimize.linprog(
        np.concatenate([price, price + _BEYOND_CAP_EUR_MWH, nothing]),
        A_eq=sparse.hstack([one, one, sparse.eye(hours, k=-1) - one]),
        b_eq=need_kw,
        bounds=np.array(
            [
                [*nothing, *nothing, *np.minimum(lowest, 0)],
                [*cap_kw, *nothing + np.inf, *np.maximum(highest, 0)],
            ]
        ).T,
    )
    if found.x is None:
        raise NoScheduleError(f"The rough model of the year was not solved: {found.message}")
    return found.x[:hours] + found.x[hours : 2 * hours]
