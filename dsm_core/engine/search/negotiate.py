"""Negotiation: every furnace replans in turn, at a rising penalty for breaking a shared limit."""

import numpy as np

from dsm_core.engine.search.jit import inlined
from dsm_core.engine.search.memory import Memory
from dsm_core.engine.search.replan import replan
from dsm_core.engine.search.tuning import Tuning, along
from dsm_core.engine.search.workspace import Terms, Workspace

FIRST_PATH_TRIES = 20
RETRY_NOISE = 0.1  # more with each try: at other prices a stage's powers may be placeable


@inlined
def negotiate(
    work: Workspace, memory: Memory, tuning: Tuning, since: int, until: int, rounds: int, runnable: bool
) -> bool:
    """While limits are broken their multipliers drift up; afterwards they are put back.

    Unless the plan is `runnable` already, every furnace has to find a path first; False if one can't.
    """
    shop, furnaces, has_paths = work.shop, len(work.shop.furnace_line), True
    for turn in range(rounds):
        penalty, leader = along(tuning.opening_penalty, turn / rounds), np.random.randint(furnaces)
        backwards = np.random.random() < 0.5
        for place in range(furnaces):
            furnace = (leader + (furnaces - place if backwards else place)) % furnaces
            for tries in range(FIRST_PATH_TRIES):
                noise = tuning.opening_noise + RETRY_NOISE * tries
                terms = Terms(penalty, penalty * tuning.opening_metal_share, 1.0, noise)
                if replan(work, furnace, since, until, terms, 0) or runnable or turn > 0:
                    break
                has_paths &= tries < FIRST_PATH_TRIES - 1
        if not has_paths:
            break
        for limit in range(len(shop.members)):
            stride, multipliers = tuning.drift * memory.stride[limit], work.multipliers[limit]
            for step in range(since, min(until, shop.steps)):
                pushed = multipliers[step] + stride * work.plan.used[limit, step]
                multipliers[step] = max(pushed - stride * shop.most[limit, step], 0.0)
                multipliers[step] += min(pushed - stride * shop.least[limit, step], 0.0)
    for limit in range(len(shop.members)):
        for step in range(since, min(until, shop.steps)):
            work.multipliers[limit, step] = memory.first_multipliers[limit, step]
    return has_paths
