"""A problem with its shared limits priced instead of kept, and one step of those prices."""

import numpy as np

from dsm_core.engine.problem import Draft
from dsm_core.engine.problem.stages import NO_LIMIT
from dsm_core.engine.search.bound import relaxed_paths_eur
from dsm_core.engine.search.rates import by_tap_start
from dsm_core.engine.search.shop import NEVER, Shop
from dsm_core.engine.search.taut import taut_slopes
from dsm_core.engine.search.whole_melts import whole_melts
from dsm_core.engine.search.workspace import Workspace, draft_of, relaxed_for
from dsm_core.libraries import ndimage

# Strides against each other, set by the bound after 40 rounds on reference days, with and without a cap,
# and on small shift plants.
HELD_STRIDE = 0.65
TONNE_STRIDE = 1.7  # over a melt's steps
KNEE_STRIDE = 0.3
LEVEL_STRIDE = 1.25  # for the mean excess of power over some hours
LEVEL_MELTS = 2.0  # so many
METAL_REACH = 0.9  # of a melt's steps, squared: for the step in the price of metal


def strides(work: Workspace) -> np.ndarray:
    """How far a multiplier moves for one kW, ladle or tonne too many."""
    shop = work.shop
    stride = work.rates.scale_eur * shop.furnace_kw / shop.unit**2
    # A tonne is felt in every later step, and where many furnaces share a limit all of them answer its price.
    stride[shop.first_buffer_limit :] *= TONNE_STRIDE / shop.melt_steps
    stride[shop.first_held_limit : shop.first_buffer_limit] *= HELD_STRIDE
    usual_members = np.where(np.arange(len(stride)) < shop.first_held_limit, 2, 4)
    return np.asarray(stride / np.maximum(shop.members.sum(axis=1) / usual_members, 1))


class Relaxation:
    """Its limits are the shop's, then those of `WholeMelts`, then a floor's knee for each line."""

    def __init__(self, work: Workspace) -> None:
        shop, rates, lines = work.shop, work.rates, len(work.shop.travel_steps)
        self.whole, self.like = whole_melts(shop), _alike(shop)
        self.order = np.lexsort([self.like, shop.furnace_line, *shop.members[: shop.first_held_limit]])
        self.work = work._replace(
            shop=shop._replace(switched_kw=0 * shop.switched_kw),  # priced by the power drawn
            offers=work.offers._replace(relaxed=True),
            relaxed=relaxed_for(shop, self.whole.counted_t),
        )
        self.limits, self.metal = (
            len(shop.members),
            range(shop.first_buffer_limit, len(shop.members) + 2 * lines),
        )
        self.least = np.vstack([shop.least, self.whole.least, np.full_like(rates.knee_kw, -NO_LIMIT)])
        self.most = np.vstack([shop.most, self.whole.most, rates.knee_kw])
        self.least[:, -1], self.most[:, -1] = -NO_LIMIT, NO_LIMIT
        self.lowest = np.where(self.least > -NO_LIMIT / 2, -np.inf, 0)
        self.highest = np.where(self.most < NO_LIMIT / 2, np.inf, 0)
        self.highest[-lines:] = rates.surcharge_eur
        stride, knee_stride = strides(work), np.full(lines, KNEE_STRIDE * rates.scale_eur / shop.furnace_kw)
        self.stride = np.concatenate([stride, stride[-lines:], stride[-lines:], knee_stride])[:, None]

    def within(self, earliest: np.ndarray, latest: np.ndarray) -> None:
        """From now on, keep each start within these steps."""
        self.work = self.work._replace(shop=self.work.shop._replace(earliest=earliest, latest=latest))
        self.like = _alike(self.work.shop)

    def widened(self, multipliers: np.ndarray) -> np.ndarray:
        """Multipliers for all of the relaxation's limits, from those for the shop's."""
        return np.vstack([multipliers, np.zeros_like(self.whole.least), self.work.rates.surcharge_eur])

    def for_shop(self, multipliers: np.ndarray) -> np.ndarray:
        """Multipliers for the shop's limits alone. What whole melts are worth is added to the buffer's."""
        own, lines = multipliers[: self.limits].copy(), len(self.whole.least) // 2
        own[-lines:] = multipliers[self.metal].reshape(3, lines, -1).sum(axis=0)
        return own

    def solve(self, multipliers: np.ndarray) -> tuple[float, np.ndarray, Draft]:
        """The bound at these multipliers, what the paths use of each limit, and the paths."""
        work, rates, lines = self.work, self.work.rates, len(self.whole.least) // 2
        work.multipliers[:] = multipliers[: self.limits]
        tonne_eur = by_tap_start(multipliers[self.metal], np.tile(work.shop.travel_steps, 3))
        work.relaxed.counted_eur[:] = tonne_eur[lines:].reshape(2, lines, -1)
        priced = rates._replace(
            rate_eur=rates.rate_eur + multipliers[-lines:], tap_eur=rates.tap_eur + tonne_eur[:lines]
        )
        eur = relaxed_paths_eur(work._replace(rates=priced), self.order, self.like)
        # No dot product: a long one wakes BLAS's threads, which then spin beside the search.
        earned_eur = float((multipliers * np.where(multipliers > 0, self.most, self.least)).sum())
        paths = draft_of(work.plan)
        used = np.vstack([work.plan.used, self.whole.used(work.shop, paths), work.plan.line_kw])
        return (eur + rates.fixed_eur - earned_eur if eur < NEVER else np.inf), used, paths

    def stepped(self, multipliers: np.ndarray, used: np.ndarray, size: float) -> np.ndarray:
        """The multipliers after a step of `size` along how far `used` breaks each limit."""
        step, shop = size * self.stride, self.work.shop
        new = np.maximum(multipliers + step * (used - self.most), 0)
        new += np.minimum(multipliers + step * (used - self.least), 0)
        power = slice(shop.first_held_limit)
        level_step = size * LEVEL_STRIDE * self.work.rates.scale_eur / shop.furnace_kw
        new[power] += level_step * _lasting_kw(multipliers[power], used[power] - self.most[power], shop)
        # With a fixed number of melts the price of metal hardly matters, and the plain step does better.
        for row in self.metal if shop.has_melts.any() else ():
            tube_t = self.least[row, :-1] - used[row, :-1], self.most[row, :-1] - used[row, :-1]
            new[row, :-1] = _stepped_metal(
                multipliers[row, :-1], *tube_t, step[row, 0] * METAL_REACH * shop.melt_steps**2
            )
        return np.asarray(np.clip(new, self.lowest, self.highest))


def _lasting_kw(multipliers: np.ndarray, excess_kw: np.ndarray, shop: Shop) -> np.ndarray:
    """Where a power limit binds, its mean excess over the hours around.

    Paths jump between steps at the least change in price, so a step's own stride has to be short. Yet under
    a tight cap the price of whole hours has to rise a long way, until melts leave for dearer ones.
    """
    binds, steps = (multipliers > 0) | (excess_kw > 0), int(LEVEL_MELTS * shop.melt_steps)
    mean_kw = np.where(binds, excess_kw, 0.0)
    for _ in range(2):  # twice makes the weights a triangle
        mean_kw = ndimage.uniform_filter1d(mean_kw, steps, mode="constant")
    return np.asarray(mean_kw * binds)


def _stepped_metal(
    multipliers: np.ndarray, least_t: np.ndarray, most_t: np.ndarray, step: float
) -> np.ndarray:
    """A proximal step in the price of a tonne by its arrival, which is the sum of the later multipliers.

    Stepping each multiplier by itself would swing the price of the first tonnes by the whole horizon's
    errors. This way a price answers only the stretch between two touches of the buffer's limits,
    which are given less what has arrived.
    """
    aim_t, slopes = np.cumsum(np.cumsum(multipliers[::-1])[::-1]) / step, np.empty(len(multipliers) + 1)
    taut_slopes(aim_t - most_t, aim_t - least_t, slopes)
    slopes[-1] = 0.0
    return step * (slopes[:-1] - slopes[1:])


def _alike(shop: Shop) -> np.ndarray:
    """For each furnace, the first one that has the very same choices."""
    stages, seen, like = shop.stages.copy(), dict[bytes, int](), []
    stages["payer"] -= np.arange(len(stages)) * (stages["payer"] >= 0)
    for furnace, (first, end) in enumerate(zip(shop.first_rows, shop.first_rows[1:], strict=False)):
        parts = [stages[name][first:end] for name in stages.dtype.names or () if name != "furnace"]
        parts += [
            shop.earliest[first:end],
            shop.latest[first:end],
            shop.members[:, furnace],
            shop.open_until[furnace],
        ]
        like.append(seen.setdefault(b"".join(part.tobytes() for part in parts), furnace))
    return np.array(like)
