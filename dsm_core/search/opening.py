"""How a plan comes about: melts are added where the buffer needs them, then the furnaces negotiate."""

import numpy as np

from dsm_core.search.jit import inlined, kernel
from dsm_core.search.ledger import breach, totals
from dsm_core.search.memory import Memory, settle
from dsm_core.search.replan import later, replan
from dsm_core.search.shop import NEVER
from dsm_core.search.tuning import Tuning, along
from dsm_core.search.workspace import Terms, Workspace

FIRST_PATH_TRIES = 20
RETRY_NOISE = 0.1  # more with each try: at other prices a stage's powers may be placeable
BUILD_TERMS = Terms(1.0, 1.0, 1.0, 0.05)  # limits nearly kept, and enough noise for runs to differ
BUILD_REACH = (1.0, 3.0, 6.0)  # melts before a shortage in which a furnace is replanned, tried in turn


@inlined
def add_melts(work: Workspace, memory: Memory) -> None:
    """Where a buffer next runs out of all that is planned, add a melt where it is cheapest."""
    shop = work.shop
    while True:
        line, due = _next_shortage(work)
        is_added = False
        for reach in BUILD_REACH:
            if line >= 0 and not is_added:
                is_added = _add_melt(work, memory, line, later(shop, due, -int(reach * shop.melt_steps)), due)
        if not is_added:
            return


@inlined
def _next_shortage(work: Workspace) -> tuple[int, int]:
    shop = work.shop
    for step in range(shop.steps):
        for buffer in range(shop.first_buffer_limit, len(shop.members)):
            if shop.least[buffer, step] > work.plan.used[buffer, shop.steps] + 1e-6:
                return buffer - shop.first_buffer_limit, step
    return -1, 0


@inlined
def _add_melt(work: Workspace, memory: Memory, line: int, since: int, due: int) -> bool:
    shop, buffer = work.shop, work.shop.first_buffer_limit + line
    old_eur, old_t = _burden_eur(work, buffer), work.plan.used[buffer, shop.steps]
    best, best_eur_per_t = -1, NEVER
    for furnace in range(len(shop.furnace_line)):
        if shop.furnace_line[furnace] == line and shop.has_melts[furnace]:
            memory.touched[furnace] = replan(work, furnace, since, due, BUILD_TERMS, 1)
            more_t = work.plan.used[buffer, shop.steps] - old_t
            if more_t > 1e-6:
                eur_per_t = (_burden_eur(work, buffer) - old_eur) / more_t
                best, best_eur_per_t = (
                    (furnace, eur_per_t) if eur_per_t < best_eur_per_t else (best, best_eur_per_t)
                )
            settle(work, memory, False)
    for _ in range(FIRST_PATH_TRIES if best >= 0 else 0):
        memory.touched[best] = replan(work, best, since, due, BUILD_TERMS, 1)
        is_added = work.plan.used[buffer, shop.steps] > old_t + 1e-6
        settle(work, memory, is_added)
        if is_added:
            return True
    return False


@kernel
def _burden_eur(work: Workspace, buffer: int) -> float:
    """Cost and penalties, but for the shortage that later melts are yet to mend."""
    shop, (eur, broken) = work.shop, totals(work)
    planned_t = work.plan.used[buffer, shop.steps]
    for step in range(shop.steps + 1):
        if shop.least[buffer, step] > planned_t:
            broken -= breach(shop, buffer, step, planned_t)
    return eur + broken * BUILD_TERMS.metal_penalty * work.rates.scale_eur * shop.furnace_kw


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
