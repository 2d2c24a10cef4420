"""The Lagrangian bound, raised by steps along the running mean of the paths, as in the volume algorithm."""

from collections import deque
from typing import NamedTuple

import numpy as np

from dsm_core.problem import Draft
from dsm_core.problem.stages import NO_LIMIT
from dsm_core.search.bound import relaxed_paths_eur
from dsm_core.search.rates import by_tap_start
from dsm_core.search.shop import NEVER, Shop
from dsm_core.search.taut import taut_slopes
from dsm_core.search.workspace import Workspace, draft_of, twins_of

FIRST_STRIDE = 0.3  # in units of the rates' scale, for one furnace too many
RECENT_ROUNDS = 80
CHECK_EVERY = 20  # rounds between looks at the mean of the multipliers, which is often better than any one
METAL_REACH = 1.0
MIX = 0.5
FADE = 4.0
HELD = 1.0
POWER = 1.0
TAUT = 0


class Bound(NamedTuple):
    eur: float  # infinite if a furnace has no path even alone
    multipliers: np.ndarray
    paths: Draft  # at these multipliers; they break shared limits
    recent_starts: list[np.ndarray]  # of the last rounds' paths


def strides(work: Workspace) -> np.ndarray:
    """How far a multiplier moves for one kW, ladle or tonne too many."""
    shop = work.shop
    stride = work.rates.scale_eur * shop.furnace_kw / shop.unit**2
    # A tonne is felt in every later step, and where many furnaces share a limit all of them answer its price.
    stride[shop.first_buffer_limit :] *= 4 / shop.melt_steps
    usual = np.where(np.arange(len(stride)) < shop.first_held_limit, 2, 4)
    return stride / np.maximum(shop.members.sum(axis=1) / usual, 1)


class Relaxation:
    """The problem with its shared limits priced. A floor's knees are further limits, after the shop's."""

    def __init__(self, work: Workspace) -> None:
        shop, rates = work.shop, work.rates
        self.limits, self.like = len(shop.members), _alike(shop)
        self.order = np.lexsort([self.like, shop.furnace_line, *shop.members[: shop.first_held_limit]])
        self.work = work._replace(
            shop=shop._replace(switched_kw=0 * shop.switched_kw),  # priced by the power drawn
            offers=work.offers._replace(relaxed=True),
            twins=twins_of(shop),
        )
        self.least = np.vstack([shop.least, np.full_like(rates.knee_kw, -NO_LIMIT)])
        self.most = np.vstack([shop.most, rates.knee_kw])
        self.least[:, -1], self.most[:, -1] = -NO_LIMIT, NO_LIMIT
        self.dearest = np.vstack([np.where(shop.most < NO_LIMIT / 2, np.inf, 0), rates.surcharge_eur])
        knee_stride = np.full(len(rates.knee_kw), 0.5 * rates.scale_eur / shop.furnace_kw)
        self.stride = np.append(strides(work), knee_stride)[:, None]
        self.stride[: shop.first_held_limit] *= POWER
        self.stride[shop.first_held_limit : shop.first_buffer_limit] *= HELD
        self.buffers = slice(shop.first_buffer_limit, self.limits)

    def within(self, earliest: np.ndarray, latest: np.ndarray) -> None:
        self.work = self.work._replace(shop=self.work.shop._replace(earliest=earliest, latest=latest))
        self.like = _alike(self.work.shop)

    def solve(self, multipliers: np.ndarray) -> tuple[float, np.ndarray]:
        """The bound at these multipliers, and what the paths use of each limit."""
        work, rates = self.work, self.work.rates
        work.multipliers[:] = multipliers[: self.limits]
        priced = rates._replace(
            rate_eur=rates.rate_eur + multipliers[self.limits :],
            tap_eur=rates.tap_eur + by_tap_start(multipliers[self.buffers], work.shop.travel_steps),
        )
        eur = relaxed_paths_eur(work._replace(rates=priced), self.order, self.like)
        earned_eur = float((multipliers * np.where(multipliers > 0, self.most, self.least)).sum())
        used = np.vstack([work.plan.used, work.plan.line_kw])
        return (eur + rates.fixed_eur - earned_eur if eur < NEVER else np.inf), used

    def stepped(self, multipliers: np.ndarray, used: np.ndarray, size: float) -> np.ndarray:
        step = size * self.stride
        new = np.clip(multipliers + step * (used - self.most), 0, self.dearest)
        new += np.minimum(multipliers + step * (used - self.least), 0)
        for buffer in range(
            self.buffers.start, self.buffers.stop if TAUT or self.work.shop.has_melts.any() else 0
        ):
            reach = METAL_REACH * self.work.shop.melt_steps**2
            new[buffer, :-1] = _stepped_metal(
                multipliers[buffer, :-1],
                used[buffer, :-1],
                self.least[buffer, :-1],
                self.most[buffer, :-1],
                float(step[buffer, 0]) * reach,
            )
        return np.minimum(new, self.dearest)


def _stepped_metal(
    multipliers: np.ndarray, arrived_t: np.ndarray, least_t: np.ndarray, most_t: np.ndarray, step: float
) -> np.ndarray:
    """A proximal step in the price of a tonne by its arrival, which is the sum of the later multipliers.

    Stepping each multiplier by itself would swing the price of the first tonnes by the whole horizon's
    errors. This way a price answers only the stretch between two touches of the buffer's limits.
    """
    tonne_eur = np.cumsum(multipliers[::-1])[::-1]
    aim_t = arrived_t + np.cumsum(tonne_eur) / step
    taut_slopes(aim_t - most_t, aim_t - least_t, slopes := np.empty(len(aim_t)))
    return -step * np.diff(slopes, append=0.0)


def _alike(shop: Shop) -> np.ndarray:
    """For each furnace, the first one that has the very same choices."""
    stages, seen = shop.stages.copy(), dict[bytes, int]()
    stages["payer"] -= np.arange(len(stages)) * (stages["payer"] >= 0)
    like = []
    for furnace, (first, end) in enumerate(zip(shop.first_rows, shop.first_rows[1:], strict=False)):
        rows = [stages[name][first:end] for name in stages.dtype.names or () if name != "furnace"]
        parts = (
            shop.earliest[first:end],
            shop.latest[first:end],
            shop.members[:, furnace],
            shop.open_until[furnace],
        )
        like.append(seen.setdefault(b"".join(part.tobytes() for part in (*rows, *parts)), furnace))
    return np.array(like)


def lagrangian_bound(
    relaxation: Relaxation, rounds: int, first: np.ndarray | None = None, first_stride: float = 0.0
) -> Bound:
    """The best bound of so many rounds, from the `first` multipliers of the shop's limits."""
    work, limits = relaxation.work, relaxation.limits
    multipliers = best = mean = np.vstack(
        [_first_guess(work) if first is None else first, work.rates.surcharge_eur]
    )
    best_eur, used = relaxation.solve(best)
    mean_used, recent = used, deque([draft_of(work.plan).starts], RECENT_ROUNDS)
    for done in range(1, rounds + 1 if best_eur < np.inf else 0):
        # The longer the run, the finer its last steps.
        fading = (FADE / (rounds + FADE)) ** (done / rounds)
        mean_used = mean_used + max(MIX * fading**0.35, 1 / done) * (used - mean_used)
        multipliers = relaxation.stepped(multipliers, mean_used, (first_stride or FIRST_STRIDE) * fading)
        mean = mean + min(1, 25 / (rounds + 100)) * (multipliers - mean)
        eur, used = relaxation.solve(multipliers)
        if done > rounds - RECENT_ROUNDS:
            recent.append(draft_of(work.plan).starts)
        best_eur, best = (eur, multipliers) if eur > best_eur else (best_eur, best)
        if (rounds - done) % CHECK_EVERY == 0 and (eur := relaxation.solve(mean)[0]) > best_eur:
            best_eur, best = eur, mean
    relaxation.solve(best)
    return Bound(best_eur, best[:limits], draft_of(work.plan), list(recent))


def _first_guess(work: Workspace) -> np.ndarray:
    """Where melts are optional, a tonne is worth about what it costs to melt at the usual price."""
    shop, multipliers = work.shop, np.zeros_like(work.multipliers)
    melts = shop.stages[shop.stages["optional"]]
    if len(melts):
        energy_per_t = melts["energy_kw_steps"].sum() / melts["tonnes"].sum()
        price = np.median(work.rates.rate_eur[:, shop.working[:-1]], axis=1)
        multipliers[shop.first_buffer_limit :, -2] = -energy_per_t * np.maximum(price, 0)
    return multipliers
