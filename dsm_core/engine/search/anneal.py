"""The search's main loop: repair until no limit is broken, then simulated annealing over moves."""

from typing import NamedTuple

import numpy as np

from dsm_core.engine.search.beam import add_melts
from dsm_core.engine.search.beam_places import Beam
from dsm_core.engine.search.jit import entry, inlined
from dsm_core.engine.search.ledger import appraise, breach, retally, totals
from dsm_core.engine.search.memory import Memory, back_to_best, draw, note_best, settle
from dsm_core.engine.search.moves import SAME_EUR, move
from dsm_core.engine.search.negotiate import negotiate
from dsm_core.engine.search.reference import by_reference
from dsm_core.engine.search.replan import later
from dsm_core.engine.search.shop import NEVER, Shop
from dsm_core.engine.search.tuning import Tuning, along, between
from dsm_core.engine.search.workspace import Workspace

WEIGHT_STEP = 0.3  # by which a breach weighs more each time that a repair finds it still there
REPAIR_WIDTH = (1.0, 3.0)  # times a move's
LEAST_REPAIR_MELTS = 0.6  # before that factor: shorter moves mend too little
FOCUS_MELTS = 1.0  # follow-ups are centred within the move that changed the plan, widened by this
IDLE_CHANCE = 0.3  # in a call a leader is drawn by the energy that it takes, plus this much of a furnace


class RunTerms(NamedTuple):
    """One run negotiates from step `since` to `until`, then makes moves there. Work is in melts replanned."""

    since: int
    until: int
    rounds: int
    runnable: bool  # if not, every furnace has to find a path there first
    work: float
    repair_work: float  # allowed on top while limits are broken
    seed: int


@entry
def improve(
    work: Workspace, memory: Memory, beam: Beam, tuning: Tuning, job: RunTerms
) -> tuple[float, float]:
    """Leave the best plan in `memory`, and return its cost and breach: `NEVER` if a furnace has no path.

    After the negotiation the `beam`, unless it is `no_beam`, adds the melts that the buffers lack.
    """
    return _improve(by_reference(work), by_reference(memory), by_reference(beam), tuning, job)


@inlined
def _improve(
    work: Workspace, memory: Memory, beam: Beam, tuning: Tuning, job: RunTerms
) -> tuple[float, float]:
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
    eur, broken = _repair(work, memory, tuning, job.repair_work)
    return (eur, broken) if broken > 0 else (_anneal(work, memory, tuning, job), 0.0)


@inlined
def _repair(work: Workspace, memory: Memory, tuning: Tuning, allowed_work: float) -> tuple[float, float]:
    """Make moves near breaches, at any cost. Returns the cost and breach of the least broken plan."""
    shop, done = work.shop, 0.0
    best_eur, least_broken = totals(work)
    while least_broken > 0 and done < allowed_work:
        width = int(shop.melt_steps * max(between(tuning.width), LEAST_REPAIR_MELTS) * between(REPAIR_WIDTH))
        centre, leader = _weigh_breaches(work, memory)
        centre, old_broken = later(shop, centre, np.random.randint(width + 1) - width // 2), totals(work)[1]
        since, until = _around(shop, centre, width)
        done += move(work, memory, tuning, leader, since, until, NEVER)
        eur, broken = totals(work)
        settle(work, memory, broken <= old_broken)
        if broken <= old_broken and broken < least_broken:
            best_eur, least_broken = eur, broken
            note_best(work, memory)
    return best_eur, least_broken


@inlined
def _anneal(work: Workspace, memory: Memory, tuning: Tuning, job: RunTerms) -> float:
    """Make moves that break no limit, and return the least cost.

    A move that changes the plan often opens another beside it. So with `follow_ups`, moves stay there until
    so many have gained nothing, and then all of them are undone unless the plan is the best yet.
    """
    shop, steps = work.shop, work.shop.worked_before[job.until] - work.shop.worked_before[job.since]
    best_eur = eur = totals(work)[0]
    done, follow_ups, focus, focus_steps = 0.0, 0, 0, 0
    while done < job.work:
        width, is_kick = int(shop.melt_steps * between(tuning.width)), follow_ups == 0
        heat_eur = along(tuning.heat, done / job.work) * work.rates.scale_eur * shop.furnace_kw
        if is_kick:
            centre = later(shop, job.since, np.random.randint(max(steps, 1)))
            heat_eur *= tuning.kick
        else:
            centre = later(shop, focus, int((np.random.random() - 0.5) * focus_steps))
            follow_ups -= 1
        limit_eur = eur - heat_eur * np.log(1.0 - np.random.random())
        since, until = _around(shop, centre, width)
        done += move(work, memory, tuning, _leader(work, memory), since, until, limit_eur)
        new_eur, broken = totals(work)
        keep = broken == 0 and new_eur <= limit_eur
        settle(work, memory, keep)
        if keep and abs(new_eur - eur) > SAME_EUR:
            focus, focus_steps = centre, width + int(FOCUS_MELTS * shop.melt_steps)
            if abs(new_eur - best_eur) <= SAME_EUR:  # the kick has been taken back
                follow_ups = 0
            elif is_kick or new_eur < eur:
                follow_ups = tuning.follow_ups * len(memory.touched)
        eur = new_eur if keep else eur
        if eur < best_eur:
            best_eur = eur
            note_best(work, memory)
        elif tuning.follow_ups and not follow_ups and eur > best_eur + SAME_EUR:
            eur = best_eur
            back_to_best(work, memory)
    return best_eur


@inlined
def _around(shop: Shop, centre: int, width: int) -> tuple[int, int]:
    return later(shop, centre, -(width // 2)), later(shop, centre, (width + 1) // 2)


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
