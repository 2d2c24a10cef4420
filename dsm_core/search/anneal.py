"""The search's main loop: repair until no limit is broken, then simulated annealing over moves."""

from typing import NamedTuple

import numpy as np

from dsm_core.search.beam import add_melts
from dsm_core.search.beam_places import Beam
from dsm_core.search.jit import entry, inlined
from dsm_core.search.ledger import appraise, breach, retally, totals
from dsm_core.search.memory import Memory, draw, note_best, settle
from dsm_core.search.moves import move
from dsm_core.search.negotiate import negotiate
from dsm_core.search.reference import by_reference
from dsm_core.search.replan import later
from dsm_core.search.shop import NEVER
from dsm_core.search.tuning import Tuning, along, between
from dsm_core.search.workspace import Workspace

WEIGHT_STEP = 0.3  # by which a breach weighs more each time that a repair finds it still there
REPAIR_WIDTH = (1.0, 3.0)  # times a move's
LEAST_REPAIR_MELTS = 0.6  # before that factor: shorter moves mend too little
IDLE_CHANCE = 0.3  # in a call a leader is drawn by the energy that it takes, plus this much of a furnace


class Job(NamedTuple):
    """Negotiate from step `since` to `until`, then make moves centred there. Work counts melts replanned."""

    since: int
    until: int
    rounds: int
    runnable: bool  # if not, every furnace has to find a path there first
    work: float
    repair_work: float  # allowed on top while limits are broken
    seed: int


@entry
def improve(work: Workspace, memory: Memory, beam: Beam, tuning: Tuning, job: Job) -> tuple[float, float]:
    """Leave the best plan in `memory`, and return its cost and breach: `NEVER` if a furnace has no path.

    After the negotiation the `beam`, unless it is `no_beam`, adds the melts that the buffers lack.
    """
    return _improve(by_reference(work), by_reference(memory), by_reference(beam), tuning, job)


@inlined
def _improve(work: Workspace, memory: Memory, beam: Beam, tuning: Tuning, job: Job) -> tuple[float, float]:
    np.random.seed(job.seed)
    shop = work.shop
    retally(shop, work.plan)
    if not negotiate(work, memory, tuning, job.since, job.until, job.rounds, job.runnable):
        return NEVER, NEVER
    for line in range(len(beam.layer_t)):
        add_melts(work, beam, line)
    appraise(work, 0, shop.steps + 1)
    for furnace in range(len(memory.touched)):
        memory.touched[furnace] = True
    settle(work, memory, True)
    note_best(work, memory)
    best_eur, least_broken = eur, broken = totals(work)
    done = repair_done = 0.0
    while (repair_done < job.repair_work) if broken > 0 else (done < job.work):
        width = int(shop.melt_steps * between(tuning.width))
        if broken > 0:
            width = int(max(width, LEAST_REPAIR_MELTS * shop.melt_steps) * between(REPAIR_WIDTH))
            centre, leader = _weigh_breaches(work, memory)
            centre = later(shop, centre, np.random.randint(width + 1) - width // 2)
            broken, limit_eur = totals(work)[1], NEVER
        else:
            steps = shop.worked_before[job.until] - shop.worked_before[job.since]
            centre, leader = later(shop, job.since, np.random.randint(max(steps, 1))), _leader(work, memory)
            heat_eur = along(tuning.heat, done / job.work) * work.rates.scale_eur * shop.furnace_kw
            limit_eur = eur - heat_eur * np.log(1.0 - np.random.random())
        since, until = later(shop, centre, -(width // 2)), later(shop, centre, (width + 1) // 2)
        spent = move(work, memory, tuning, leader, since, until, limit_eur)
        done, repair_done = done + spent * (broken == 0), repair_done + spent * (broken > 0)
        new_eur, new_broken = totals(work)
        keep = new_broken <= broken and new_eur <= limit_eur
        settle(work, memory, keep)
        if keep:
            eur, broken = new_eur, new_broken
            if (broken == 0 and (eur < best_eur or least_broken > 0)) or 0 < broken < least_broken:
                best_eur, least_broken = eur, broken
                note_best(work, memory)
    return best_eur, least_broken


@inlined
def _weigh_breaches(work: Workspace, memory: Memory) -> tuple[int, int]:
    """Make every breach weigh more, and pick one: its step, and a furnace that could mend it."""
    shop, picked_limit, picked_step, count = work.shop, 0, 0, 0
    for chunk in range(len(work.plan.chunk_eur)):
        begin, end, before = (
            chunk * shop.chunk_steps,
            min((chunk + 1) * shop.chunk_steps, shop.steps + 1),
            count,
        )
        for limit in range(len(shop.members)):
            for step in range(begin, end if work.plan.chunk_breach[chunk, limit] > 0 else 0):
                if breach(shop, limit, step, work.plan.used[limit, step]) > 0:
                    work.weights[limit, step] += WEIGHT_STEP
                    count += 1
                    if np.random.random() * count < 1:
                        picked_limit, picked_step = limit, step
        if count > before:
            appraise(work, begin, end)
    settle(work, memory, True)
    for furnace in range(len(memory.chances)):
        memory.chances[furnace] = shop.members[picked_limit, furnace]
    return picked_step, max(draw(memory.chances), 0)


@inlined
def _leader(work: Workspace, memory: Memory) -> int:
    """Any furnace; in a call, most likely one that still draws power."""
    for furnace in range(len(memory.chances)):
        memory.chances[furnace] = IDLE_CHANCE * work.shop.furnace_kw
        for step in range(work.rates.call_start, work.rates.call_end):
            memory.chances[furnace] += work.plan.power_kw[furnace, step]
    return draw(memory.chances)
