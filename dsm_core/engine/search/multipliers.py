"""The Lagrangian bound, raised by steps along the running mean of the paths, as in the volume algorithm."""

from typing import NamedTuple, Protocol

import numpy as np

from dsm_core.engine.problem import Draft
from dsm_core.engine.search.rates import kw_steps_per_t
from dsm_core.engine.search.workspace import Workspace

FIRST_STRIDE = 0.52  # in units of the rates' scale, for one furnace too many
WARM_STRIDE = 0.09  # from multipliers that are nearly right
NEWEST_SHARE = 0.31  # of the newest paths in the running mean, at first
FADE_ROUNDS = 2.5  # the last stride is as much smaller than the first as these are fewer than all rounds
RECENT_ROUNDS = 80
CHECK_EVERY = 20  # rounds between looks at the mean of the multipliers, which is often better than any one


class Bound(NamedTuple):
    """A lower bound, with the multipliers and paths that gave it."""

    eur: float  # infinite if a furnace has no path even alone
    multipliers: np.ndarray  # for the shop's limits
    all_multipliers: np.ndarray  # for the relaxation's
    paths: Draft  # at these multipliers; they break shared limits
    recent_starts: list[np.ndarray]  # of the last rounds' paths


class Priced(Protocol):
    """A problem whose shared limits are priced instead of kept."""

    work: Workspace

    def widened(self, multipliers: np.ndarray) -> np.ndarray:
        """Multipliers for all its limits, from those for the shop's."""

    def for_shop(self, multipliers: np.ndarray) -> np.ndarray:
        """Multipliers for the shop's limits, from those for all its limits."""

    def solve(self, multipliers: np.ndarray) -> tuple[float, np.ndarray, Draft]:
        """The bound at these multipliers, what the paths use of each limit, and the paths."""

    def stepped(self, multipliers: np.ndarray, used: np.ndarray, size: float) -> np.ndarray:
        """The multipliers after a step of `size` along how far `used` breaks each limit."""


def lagrangian_bound(relaxation: Priced, rounds: int, first: np.ndarray | None = None) -> Bound:
    """The best bound of so many rounds; `first` are multipliers for all of the relaxation's limits."""
    multipliers = best = mean = relaxation.widened(_first_guess(relaxation.work)) if first is None else first
    best_eur, mean_used, best_paths = relaxation.solve(best)
    used, recent, stride = mean_used, [best_paths.starts], FIRST_STRIDE if first is None else WARM_STRIDE
    for done in range(1, rounds + 1 if best_eur < np.inf else 0):
        fading = (FADE_ROUNDS / (rounds + FADE_ROUNDS)) ** (done / rounds)
        mean_used = mean_used + max(NEWEST_SHARE * fading**0.35, 1 / done) * (used - mean_used)
        multipliers = relaxation.stepped(multipliers, mean_used, stride * fading)
        mean = mean + min(1, 25 / (rounds + 100)) * (multipliers - mean)
        eur, used, paths = relaxation.solve(multipliers)
        recent = [*recent[1 - RECENT_ROUNDS :], paths.starts]
        if eur > best_eur:
            best_eur, best, best_paths = eur, multipliers, paths
        if (rounds - done) % CHECK_EVERY == 0:
            eur, _, paths = relaxation.solve(mean)
            if eur > best_eur:
                best_eur, best, best_paths = eur, mean, paths
    return Bound(best_eur, relaxation.for_shop(best), best, best_paths, recent)


def _first_guess(work: Workspace) -> np.ndarray:
    """Where melts are optional, a tonne is worth about what it costs to melt at the usual price."""
    shop, multipliers = work.shop, np.zeros_like(work.multipliers)
    melts = shop.stages[shop.stages["optional"]]
    if len(melts) and len(shop.working) > 1:
        price = np.median(work.rates.rate_eur[:, shop.working[:-1]], axis=1)
        multipliers[shop.first_buffer_limit :, -2] = -kw_steps_per_t(melts) * np.maximum(price, 0)
    return multipliers
