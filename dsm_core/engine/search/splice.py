"""The morning of one schedule with the evening of another: hours far apart are nearly independent."""

import numpy as np

from dsm_core.engine.problem import Draft
from dsm_core.engine.search.improver import Improver, Trial
from dsm_core.engine.search.shop import Shop
from dsm_core.engine.search.tuning import Tuning

SEAM_MELTS = 0.4  # replanned on each side
SEAM_WORK = 15.0  # per furnace
SEAMS_DRAWN = 5
SEAM_PENALTY, SEAM_HEAT = (0.2, 5.0), (0.005, 0.002)  # only the seam is negotiated, and little is gambled


def splice_among(improver: Improver, trials: list[Trial], splices: int, tuning: Tuning) -> None:
    """A cheaper child takes the place of the parent that it is most like, which keeps the trials unlike."""
    shop, random = improver.workspace.shop, improver.random
    seam = tuning._replace(opening_penalty=SEAM_PENALTY, heat=SEAM_HEAT)
    for _ in range(splices if len(trials) > 1 else 0):
        parents = random.choice(len(trials), 2, replace=False).tolist()
        early, late = (trials[parent].draft for parent in parents)
        steps = random.integers(shop.steps // 10, shop.steps - shop.steps // 10, SEAMS_DRAWN)
        apart = np.abs(_progress(shop, early, steps) - _progress(shop, late, steps)).max(axis=0)
        child = _spliced(improver, early, late, int(steps[apart.argmin()]), seam)
        like = parents[
            np.argmin([np.abs(draft.starts - child.draft.starts).sum() for draft in (early, late)])
        ]
        if not child.broken and child.eur < trials[like].eur:
            trials[like] = child


def _progress(shop: Shop, draft: Draft, steps: np.ndarray) -> np.ndarray:
    """The share of its stages that each furnace has run at these steps."""
    by_furnace = np.split(draft.starts, shop.first_rows[1:-1])
    return np.array([np.interp(steps, starts, np.linspace(0, 1, len(starts))) for starts in by_furnace])


def _spliced(improver: Improver, early: Draft, late: Draft, step: int, seam: Tuning) -> Trial:
    shop = improver.workspace.shop
    is_late = late.starts >= step
    is_late[shop.first_rows[:-1]], is_late[shop.first_rows[1:] - 1] = False, True
    joined = Draft(
        np.where(is_late, late.starts, early.starts),
        np.hstack([early.power_kw[:, :step], late.power_kw[:, step:]]),
        early.rows,
    )
    last_early, reach = np.flatnonzero(is_late[1:] & ~is_late[:-1]), int(SEAM_MELTS * shop.melt_steps)
    span = (
        early.starts[last_early + 1].min(initial=step) - reach,
        early.starts[last_early].max(initial=step) + reach,
    )
    work = SEAM_WORK * len(shop.furnace_line)
    return improver.run(joined, seam, span, work, work, rounds=2, runnable=False)
