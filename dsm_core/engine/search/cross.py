"""The better hours of two plans with optional melts, joined where both have melted as much."""

import numpy as np

from dsm_core.engine.problem import Draft
from dsm_core.engine.problem.stages import END
from dsm_core.engine.search.improver import Improver, Trial
from dsm_core.engine.search.shop import Shop
from dsm_core.engine.search.tuning import DAY

MOST_SEAMS = 40  # each is tried on the whole plan, so more would take time by the square of the days


def crossed(improver: Improver, one: Trial, other: Trial) -> Trial:
    """The cheapest plan that changes between the two at seams. It is never worse than either.

    Seam by seam it keeps two plans: the best so far that goes on as `one`, and as `other`.
    """
    shop, most_visits = improver.workspace.shop, improver.workspace.plan.rows.shape[1]

    def better(early: Trial, late: Trial, seam: int) -> Trial:
        draft = joined(shop, early.draft, late.draft, seam, most_visits)
        return min(late, improver.run(draft, DAY, (0, 0)), key=Trial.rank) if draft else late

    for seam in _seams(shop, one.draft, other.draft):
        one, other = better(other, one, seam), better(one, other, seam)
    return min(one, other, key=Trial.rank)


def joined(shop: Shop, early: Draft, late: Draft, seam: int, most_visits: int) -> Draft | None:
    """The melts that `early` begins before the step `seam`, then those of `late`. It may break shared limits.

    None if a furnace would not be free for its next melt, or would be too warm or too cold for its recipe.
    """
    rows, starts, power_kw = [], [], late.power_kw.copy()
    cuts = zip(_cut(shop, early, seam), _cut(shop, late, seam), strict=True)
    for furnace, ((first, early_wait, _), (_, late_wait, last)) in enumerate(cuts):
        empty_since, wait = early.starts[early_wait], shop.stages[late.rows[late_wait]]
        if late_wait < last:
            steps = late.starts[late_wait + 1] - empty_since
            stood_steps = steps + wait["stood_steps"] * (empty_since == 0)
            if steps < 0 or not wait["min_steps"] <= stood_steps <= wait["max_steps"]:
                return None
        if early_wait - first + last - late_wait >= most_visits:
            return None
        rows += [early.rows[first:early_wait], late.rows[late_wait : last + 1]]
        starts += [early.starts[first : early_wait + 1], late.starts[late_wait + 1 : last + 1]]
        power_kw[furnace, : late.starts[late_wait]] = 0.0
        power_kw[furnace, :empty_since] = early.power_kw[furnace, :empty_since]
    return Draft(np.concatenate(starts), power_kw, np.concatenate(rows))


def _seams(shop: Shop, one: Draft, other: Draft) -> list[int]:
    """Just after a melt that only one of the plans begins then, if both have begun as many by that time."""
    begins = [np.sort(draft.starts[np.flatnonzero(_opens(shop, draft)) + 1]) for draft in (one, other)]
    seams = np.setxor1d(begins[0], begins[1]) + 1
    seams = seams[np.searchsorted(begins[0], seams) == np.searchsorted(begins[1], seams)]
    return seams[:: len(seams) // MOST_SEAMS + 1].tolist()


def _cut(shop: Shop, draft: Draft, seam: int) -> list[tuple[int, int, int]]:
    """By furnace, three visits: its first, the wait for its first melt from `seam` on (or END), and END."""
    is_end = shop.stages["kind"][draft.rows] == END
    waits = np.flatnonzero(is_end | _opens(shop, draft) & (np.roll(draft.starts, -1) >= seam))
    lasts = np.flatnonzero(is_end)
    firsts = np.append(0, lasts[:-1] + 1)
    return list(zip(firsts, waits[np.searchsorted(waits, firsts)], lasts, strict=True))


def _opens(shop: Shop, draft: Draft) -> np.ndarray:
    """By visit: whether it is the wait before an optional melt."""
    return np.asarray((shop.stages["optional"] & shop.stages["empty"])[draft.rows])
