"""One move: within a few hours a leader takes what it likes, and the others make room."""

import numpy as np

from dsm_core.engine.search.jit import inlined, kernel
from dsm_core.engine.search.ledger import chunks_of, totals
from dsm_core.engine.search.memory import Memory, draw
from dsm_core.engine.search.replan import later, replan
from dsm_core.engine.search.shop import NEVER
from dsm_core.engine.search.tuning import Tuning, between
from dsm_core.engine.search.workspace import FIRM, Terms, Workspace

POWER_BLAME = 30.0  # power is shared by few, so whoever shares it is far the likeliest to mend it
REPLAN_OVERHEAD = 0.2  # in melts, for counting work
SAME_EUR, SAME_BREACH = 1e-7, 1e-6
TRUE_PRICES = Terms(FIRM, FIRM, 0.0, 0.0)


@kernel
def move(
    work: Workspace, memory: Memory, tuning: Tuning, leader: int, since: int, until: int, limit_eur: float
) -> float:
    """Leaves the changed plan in hand, and returns the work that it took: melts replanned."""
    shop, (old_eur, old_broken) = work.shop, totals(work)
    terms = Terms(
        between(tuning.power_penalty) if np.random.random() < tuning.soft_power_chance else FIRM,
        between(tuning.metal_penalty) if np.random.random() < tuning.soft_metal_chance else FIRM,
        between(tuning.multiplier_share),
        between(tuning.noise),
    )
    furnace, replans = leader, 1
    if shop.has_melts[leader] and np.random.random() < tuning.exchange_chance:
        furnace, since, until = _exchange(work, memory, tuning, leader, since, until, terms)
        replans += memory.touched[leader]  # only then was a partner asked
        if totals(work)[1] - _blame(work, memory, since, until) > old_broken + SAME_BREACH:
            furnace = -1  # the buffer now fails elsewhere, where nobody will make room
    else:
        memory.touched[leader] |= replan(work, leader, since, until, terms, 0)
        _blame(work, memory, since, until)
        memory.chances[leader] = 0.0
    unit_eur, least_broken, best_turn = work.rates.scale_eur * shop.furnace_kw, NEVER, 0
    for turn in range(tuning.turns if furnace >= 0 else 0):
        furnace, (eur, broken) = draw(memory.chances), totals(work)
        if broken < least_broken - SAME_BREACH:
            least_broken, best_turn = broken, turn
        is_hopeless = (
            turn - best_turn >= tuning.idle_turns or turn * (eur - limit_eur) > tuning.hopeless * unit_eur
        )
        if furnace < 0 or (is_hopeless and old_broken == 0):
            break
        if turn == 0:
            widening = int(tuning.widening * shop.melt_steps)
            since, until = later(shop, since, -widening), later(shop, until, widening)
        penalty = min(between(tuning.room_penalty) * tuning.room_growth**turn, FIRM / 100)
        terms = Terms(
            penalty, penalty * tuning.room_metal_share, tuning.room_multiplier_share, tuning.room_noise
        )
        memory.touched[furnace] |= replan(work, furnace, since, until, terms, 0)
        _blame(work, memory, since, until)
        memory.chances[furnace], replans = 0.0, replans + 1
    eur, broken = totals(work)
    near_eur = limit_eur + tuning.polish_within * unit_eur
    if broken == 0 and abs(eur - old_eur) > SAME_EUR and eur < near_eur:
        for place in range(len(memory.touched)):
            furnace = (leader + place) % len(memory.touched)
            if memory.touched[furnace]:
                replans += 1
                replan(work, furnace, since, until, TRUE_PRICES, 0)
    steps = shop.worked_before[min(until, shop.steps)] - shop.worked_before[max(since, shop.earliest[0])]
    return replans * (max(steps, 0) / shop.melt_steps + REPLAN_OVERHEAD)


@inlined
def _exchange(
    work: Workspace, memory: Memory, tuning: Tuning, leader: int, since: int, until: int, terms: Terms
) -> tuple[int, int, int]:
    """The leader makes a melt more or fewer, and a partner on its line makes up for it.

    Returns the partner, or -1 if that can't be done, and the neighbourhood that both have changed.
    """
    shop, extra = work.shop, 1 if np.random.random() < 0.5 else -1
    # Until the partner has answered, the buffer is bound to be wrong.
    first_terms = Terms(
        terms.power_penalty, between(tuning.metal_penalty), terms.multiplier_share, terms.noise
    )
    if not replan(work, leader, since, until, first_terms, extra):
        return -1, since, until
    memory.touched[leader] = True
    if np.random.random() < tuning.lone_chance:
        return leader, since, until
    far = int(tuning.far_melts * shop.melt_steps) if np.random.random() < tuning.far_chance else 0
    shift = np.random.randint(-far, far + 1)
    for furnace in range(len(memory.chances)):
        is_on_line = shop.furnace_line[furnace] == shop.furnace_line[leader]
        memory.chances[furnace] = is_on_line and (furnace != leader or abs(shift) > shop.melt_steps)
    partner, far_since, far_until = draw(memory.chances), later(shop, since, shift), later(shop, until, shift)
    penalty = between(tuning.room_penalty)
    terms = Terms(terms.power_penalty, penalty * tuning.room_metal_share, terms.multiplier_share, terms.noise)
    if partner < 0 or not replan(work, partner, far_since, far_until, terms, -extra):
        return -1, since, until
    memory.touched[partner] = True
    return partner, min(since, far_since), max(until, far_until)


@kernel
def _blame(work: Workspace, memory: Memory, since: int, until: int) -> float:
    """The breaches around a neighbourhood. `memory.chances` gets each furnace's part in them."""
    shop, total = work.shop, 0.0
    begin, end = later(shop, since, -2 * shop.melt_steps), later(shop, until, 2 * shop.melt_steps) + 1
    for furnace in range(len(memory.chances)):
        memory.chances[furnace] = 0.0
    for limit in range(len(shop.members)):
        part = 0.0
        for chunk in chunks_of(shop, begin, end):
            part += work.plan.chunk_breach[chunk, limit]
        total, share = total + part, POWER_BLAME if limit < shop.first_held_limit else 1.0
        for furnace in range(len(memory.chances) if part > 0 else 0):
            memory.chances[furnace] += part * share * shop.members[limit, furnace]
    return total
