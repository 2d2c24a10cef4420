"""Raising the bound: subgradient steps along the running mean of the paths, as in the volume algorithm."""

from collections import deque
from typing import NamedTuple

import numpy as np

from dsm_core.problem import Draft
from dsm_core.search.bound import relaxed_cost_eur
from dsm_core.search.desk import Desk
from dsm_core.search.fill import NEVER
from dsm_core.search.tables import Shop

FIRST_STRIDE = 0.3  # in units of the rates' scale, for one furnace too many
RECENT_ROUNDS = 80
CHECK_EVERY = 20  # rounds between looks at the mean of the tolls, which is often better than any one


class Bound(NamedTuple):
    eur: float  # infinite if a furnace has no path even alone
    tolls: np.ndarray
    paths: Draft  # at these tolls; they break shared limits
    recent_starts: np.ndarray  # of the last rounds' paths


def strides(desk: Desk) -> np.ndarray:
    """How far a toll moves for one kW, ladle or tonne too many."""
    shop = desk.shop
    stride = desk.rates.scale_eur * shop.furnace_kw / shop.unit**2
    # A tonne is felt in every later step, and where many furnaces share a limit all of them answer its toll.
    stride[shop.first_buffer_limit :] *= 4 / shop.melt_steps
    usual = np.where(np.arange(len(stride)) < shop.first_ladle_limit, 2, 4)
    return stride / np.maximum(shop.members.sum(axis=1) / usual, 1)


def lagrangian_bound(
    desk: Desk, rounds: int, first_tolls: np.ndarray | None = None, first_stride: float = FIRST_STRIDE
) -> Bound:
    """The best bound of so many rounds. A floor's knee gets tolls too, but keeps none."""
    shop, rates, plan = desk.shop, desk.rates, desk.plan
    order, limits = (
        np.lexsort([shop.furnace_line, *shop.members[: shop.first_ladle_limit]]),
        len(shop.members),
    )
    relaxed = desk._replace(market=desk.market._replace(relaxed=True))
    least, most, dearest = _ranges(shop, rates.knee_kw, rates.surcharge_eur)
    line_stride = np.full(len(rates.knee_kw), 0.5 * rates.scale_eur / shop.furnace_kw)
    stride = np.append(strides(desk), line_stride)[:, None]

    def evaluate(tolls: np.ndarray) -> tuple[float, np.ndarray]:
        desk.tolls[:] = tolls[:limits]
        fixed_eur = rates.fixed_eur - float((tolls[limits:] * rates.knee_kw).sum())
        priced = rates._replace(rate_eur=rates.rate_eur + tolls[limits:], fixed_eur=fixed_eur)
        return relaxed_cost_eur(relaxed._replace(rates=priced), order), np.vstack([plan.used, plan.line_kw])

    tolls = best = mean = np.vstack(
        [0 * desk.tolls if first_tolls is None else first_tolls, rates.surcharge_eur]
    )
    best_eur, used = evaluate(best)
    mean_used, recent = used, deque([plan.starts.copy()], RECENT_ROUNDS)
    for done in range(1, rounds + 1 if best_eur < NEVER else 0):
        # The longer the run, the finer its last steps.
        fading = (4 / (rounds + 4)) ** (done / rounds)
        mean_used = mean_used + max(0.5 * fading**0.35, 1 / done) * (used - mean_used)
        step = first_stride * fading * stride
        tolls = np.clip(tolls + step * (mean_used - most), 0, dearest) + np.minimum(
            tolls + step * (mean_used - least), 0
        )
        mean = mean + min(1, 25 / (rounds + 100)) * (tolls - mean)
        eur, used = evaluate(tolls)
        recent.append(plan.starts.copy())
        best_eur, best = (eur, tolls) if eur > best_eur else (best_eur, best)
        if (rounds - done) % CHECK_EVERY == 0 and (eur := evaluate(mean)[0]) > best_eur:
            best_eur, best = eur, mean
    evaluate(best)
    paths = Draft(plan.starts.copy(), plan.power_kw.copy())
    return Bound(best_eur if best_eur < NEVER else np.inf, best[:limits], paths, np.array(recent))


def _ranges(
    shop: Shop, knee_kw: np.ndarray, surcharge_eur: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The least and most of each limit and knee, and the highest toll that each may have."""
    least = np.vstack([shop.least, np.full_like(knee_kw, -np.inf)])
    least[:, -1] = -np.inf
    return least, np.vstack([shop.most, knee_kw]), np.vstack([np.full_like(shop.most, np.inf), surcharge_eur])
