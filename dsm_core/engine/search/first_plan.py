"""A run's first plan: negotiated around the bound's paths or, where melts are optional, from a beam."""

from functools import partial

import numpy as np

from dsm_core.engine.search.beam_places import beam_for
from dsm_core.engine.search.improver import Improver, Trial
from dsm_core.engine.search.multipliers import Bound
from dsm_core.engine.search.shop import NEVER
from dsm_core.engine.search.tuning import ENTRY, Tuning, along
from dsm_core.engine.search.workspace import blank_draft

OPENING_ROUNDS = 12
UNSETTLED_SHARE = 0.3  # of the bound's recent rounds, whose paths are left out of the mean
ENTRY_ROUNDS, ENTRY_MELTS = 3, 3  # of negotiation, for the melts that a plan finds running
# What a beam gives for ending a step sooner, run by run. Steep prices and tight plants want more.
HASTES = (0.13, 0.35, 0.05, 0.8, 0.2, 2.5, 0.5)
TIGHT_HASTES = (10.0, 1.0, 100.0, 3.0, 0.3)
ENTRY_HASTE = 0.5  # likewise for a ladle of a melt found running
TIGHT_WIDTH = 4  # times the usual
NOISE = 0.05  # once the hastes have been through
TURN_MELTS = (1, 3)


def negotiated_plan(improver: Improver, bound: Bound, tuning: Tuning) -> Trial:
    """For a timetable. It may break shared limits.

    One round's paths crowd the same hours, but their mean nearly keeps the limits. Near it the furnaces
    share out the day as the bound does. Else noise would decide that, wherever a cap levels the prices.
    """
    shop, recent = improver.workspace.shop, bound.recent_starts
    negotiate = partial(
        improver.run, bound.paths, tuning, (0, shop.steps), rounds=OPENING_ROUNDS, runnable=False
    )
    if tuning.opening_reach[0] < np.inf:
        mean = np.mean(recent[int(UNSETTLED_SHARE * len(recent)) :], axis=0).round().astype(np.int64)
        reach = round(shop.melt_steps * along(tuning.opening_reach, improver.random.random()))
        earliest, latest = np.maximum(mean - reach, shop.earliest), np.minimum(mean + reach, shop.latest)
        if (near := negotiate(shop=shop._replace(earliest=earliest, latest=latest))).broken < NEVER:
            return near
    return negotiate()


def first_plan(improver: Improver, width: int, run: int) -> Trial:
    """With optional melts, for the run of this number. It may break shared limits."""
    turns, turn = divmod(run, len(HASTES))
    return _built(improver, width, HASTES[turn], NOISE * bool(turns), None)


def tight_plan(improver: Improver, width: int, run: int) -> Trial:
    """For a plant in which the usual runs found no schedule: melts come as early as they can.

    Lines that share a supply or a crew now take turns, or the first would leave the others nothing.
    It changes the improver's multipliers.
    """
    shop, (turns, turn) = improver.workspace.shop, divmod(run, len(TIGHT_HASTES))
    early = np.zeros_like(shop.most)
    early[shop.first_buffer_limit :] = -ENTRY_HASTE * improver.workspace.rates.scale_eur * shop.furnace_kw
    improver.use_multipliers(early / shop.unit[:, None])
    turn_steps = TURN_MELTS[run % 2] * shop.melt_steps // 2 if len(shop.travel_steps) > 1 else None
    return _built(improver, width * TIGHT_WIDTH, TIGHT_HASTES[turn], NOISE * bool(turns), turn_steps)


def _built(improver: Improver, width: int, haste: float, noise: float, turn_steps: int | None) -> Trial:
    """In each turn every line gets the metal that it needs for so many more working steps."""
    shop, beam = improver.workspace.shop, beam_for(improver.workspace, width, haste, noise)
    entry = 0, int(shop.working[min(ENTRY_MELTS * shop.melt_steps, len(shop.working) - 1)])
    plan = improver.run(blank_draft(shop), ENTRY, entry, rounds=ENTRY_ROUNDS, runnable=False)
    for until in [*(shop.working[:-1:turn_steps].tolist() if turn_steps else ()), shop.steps]:
        if plan.broken < NEVER:
            plan = improver.run(plan.draft, ENTRY, (0, 0), beam=beam._replace(until=until))
    return plan
