"""Choosing the stretches to solve, and carrying their results over to the rest."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dsm_core.studies.backtest.peaks.ideal import Ideal
from dsm_core.studies.backtest.peaks.span import Held, Span

CONFIDENCE = 0.95


class Followed(NamedTuple):
    """A stretch whose days were each planned on their prices."""

    energy_eur: float  # of the whole site, less the worth of what it adds to the stock
    co2_t: float
    shop_kwh: float  # less what it adds to the stock
    peaks_kw: Held
    reserve_gain_eur: float


class Estimated(NamedTuple):
    """By stretch: as solved where one was, else as estimated."""

    energy_eur: np.ndarray
    co2_t: np.ndarray
    range_eur: float  # of their sum, either way
    scatter_eur: dict[int, float]  # by solved stretch: how far off the sum would be, were all like it


def choose(span: Span, ideal: Ideal, among: Sequence[int], count: int) -> list[int]:
    """Evenly through the stretches from calm to wild, each with a chance in proportion to its size."""
    worth_eur = ideal.shop_kwh * np.abs([span.mean_eur_kwh(stretch) for stretch in span.stretches])
    ordered = np.array(sorted(among, key=lambda at: -worth_eur[at] / ideal.size_eur[at]))
    reach = np.cumsum(ideal.size_eur[ordered])
    return list(
        dict.fromkeys(ordered[np.searchsorted(reach, (np.arange(count) + 0.5) / count * reach[-1])].tolist())
    )


def estimate(span: Span, ideal: Ideal, followed: Mapping[int, Followed], counted: np.ndarray) -> Estimated:
    """A real plan uses some share more energy than the ideal store, and misses some share of its saving."""
    solved, own = np.array(list(followed)), list(followed.values())
    eur, co2_t, kwh = (
        np.array([getattr(each, key) for each in own]) for key in ("energy_eur", "co2_t", "shop_kwh")
    )
    eur_kwh = np.array([span.mean_eur_kwh(stretch) for stretch in span.stretches])
    more_kwh = kwh - ideal.shop_kwh[solved]
    missed = (eur - ideal.energy_eur[solved] - more_kwh * eur_kwh[solved]) / ideal.size_eur[solved]
    # Stretches are chosen in proportion to their size, so each stands for others in inverse proportion.
    weights = 1 / ideal.size_eur[solved]
    more_share = _ratio(more_kwh, ideal.shop_kwh[solved], weights)
    energy_eur = ideal.energy_eur + more_share * ideal.shop_kwh * eur_kwh + missed.mean() * ideal.size_eur
    all_co2_t = ideal.co2_t * _ratio(co2_t, ideal.co2_t[solved], weights)
    shortfall = (eur - energy_eur[solved]) / ideal.size_eur[solved]
    energy_eur[solved], all_co2_t[solved] = eur, co2_t
    unsolved_eur = float(np.delete(ideal.size_eur * counted, solved).sum())
    scatter_eur = dict(zip(followed, (shortfall * unsolved_eur).tolist(), strict=True))
    range_eur = half_range(shortfall) * unsolved_eur
    return Estimated(energy_eur * counted, all_co2_t * counted, range_eur, scatter_eur)


def reserve_gain_eur(
    span: Span, ideal: Ideal, sold: Mapping[int, Followed], counted: np.ndarray
) -> tuple[float, float]:
    """The sum and its range, from the mean gain of a working day."""
    solved, gain_eur = np.array(list(sold)), np.array([each.reserve_gain_eur for each in sold.values()])
    days = np.array([stretch.working_days for stretch in span.stretches]) * counted
    unsolved_days = float(np.delete(days, solved).sum())
    total_eur = gain_eur.sum() + _ratio(gain_eur, days[solved], 1 / ideal.size_eur[solved]) * unsolved_days
    return float(total_eur), half_range(gain_eur / np.maximum(days[solved], 1)) * unsolved_days


def _ratio(above: np.ndarray, below: np.ndarray, weights: np.ndarray) -> float:
    return float(above @ weights / (below @ weights)) if below.any() else 0.0


def half_range(values: np.ndarray) -> float:
    """Of their mean, by Student's t. One value alone may be off by its own size."""
    from scipy.special import stdtrit

    if len(values) < 2:
        return 1.0 + float(np.abs(values).max())
    return float(stdtrit(len(values) - 1, (1 + CONFIDENCE) / 2) * values.std(ddof=1) / np.sqrt(len(values)))
