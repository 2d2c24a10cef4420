"""The powers along a chosen path: for each stage, the cheapest offers that the corridor lets it take."""

import numpy as np

from dsm_core.engine.problem.stages import ENERGY
from dsm_core.engine.search.blocks import Heating, first_cursor, heating_of, next_block, pattern_count
from dsm_core.engine.search.jit import inlined, kernel
from dsm_core.engine.search.shop import DUST, NEVER, Shop
from dsm_core.engine.search.workspace import TIERS, Book, Labels, Offers

# Of each block: its first column and steps; its least, most and chosen energy; the corridor at its end
# and the energy up to there; then what is left of each tier.
STEP, LENGTH, LEAST, MOST, TAKEN, LOW, HIGH, SO_FAR, LEFT = range(9)


@kernel
def place_powers(shop: Shop, offers: Offers, labels: Labels, book: Book, visits: int, owed: float) -> bool:
    """Add the powers of the path's `visits` to `labels.power_kw`. False if they cannot be run."""
    for visit in range(visits):
        stage, start = shop.stages[labels.rows[visit]], labels.starts[visit]
        steps = labels.starts[visit + 1] - start
        due = owed if stage["kind"] == ENERGY else 0.0
        if stage["payer"] >= 0:
            owed += stage["loss_kw"] * (min(start + steps, shop.steps) - min(start, shop.steps))
        owed -= due
        if start > shop.steps:
            labels.power_kw[shop.steps] += stage["energy_kw_steps"] + due
        elif steps and stage["max_kw"] and (stage["energy_kw_steps"] or due or steps > stage["grace_steps"]):
            placed = place_stage(stage, offers, book.blocks, start, steps, due, labels.power_kw) < NEVER
            if not (placed or offers.relaxed):  # relaxed powers only steer the multipliers
                return False
    return True


@inlined
def place_stage(
    stage: np.void,
    offers: Offers,
    blocks: np.ndarray,
    start: int,
    steps: int,
    owed: float,
    power_kw: np.ndarray,
) -> float:
    """Write one stage's cheapest powers, and return their cost; `NEVER` if there are none."""
    heating, best_eur = heating_of(stage, offers.relaxed), NEVER
    clock = min(steps, len(power_kw) - 1 - start)
    need = heating.energy + stage["loss_kw"] * max(0.0, clock - stage["grace_steps"]) + owed
    for pattern in range(pattern_count(stage, heating)):
        count = _lay_blocks(stage, heating, offers, blocks, start, steps, pattern, need)
        if not (count and _buy(offers, blocks, count, need)):
            continue
        if not (offers.relaxed or _mend_low_blocks(heating, offers, blocks, count)):
            continue
        eur = 0.0
        for block in range(count):
            eur += _cost(offers, blocks[block], blocks[block, TAKEN])
        if eur < best_eur:
            best_eur = eur
            for block in range(count):
                step, length = int(blocks[block, STEP]), int(blocks[block, LENGTH])
                for column in range(step, step + length):
                    power_kw[column] = blocks[block, TAKEN] / length if blocks[block, TAKEN] > DUST else 0.0
    return best_eur


@inlined
def _lay_blocks(
    stage: np.void,
    heating: Heating,
    offers: Offers,
    blocks: np.ndarray,
    start: int,
    steps: int,
    pattern: int,
    need: float,
) -> int:
    """The blocks of a pattern, each with its least energy taken. 0 if they don't end with the stage."""
    at, horizon, count = first_cursor(stage, heating, pattern), len(offers.easy_kw) - 1, 0
    while at.length and at.steps < steps:
        step, block = start + at.steps, blocks[count]
        least_kw, most_kw, at = next_block(heating, offers, step, horizon - step, at)
        if most_kw < least_kw or at.steps > steps:
            return 0
        length, clock = start + at.steps - step, min(at.steps, horizon - start)
        block[STEP], block[LENGTH], block[MOST] = step, length, most_kw * length
        block[LEAST] = block[TAKEN] = least_kw * length
        block[LOW] = stage["overflow_kw"] * (clock - stage["overflow_steps"])
        block[HIGH] = min(
            stage["splash_kw_steps"] + stage["splash_kw"] * clock if step < horizon else need, need
        )
        below_kw = 0.0
        for tier in range(TIERS):
            above_kw = below_kw + offers.kw[length - 1, tier, step]
            block[LEFT + tier] = max(min(above_kw, most_kw) - max(below_kw, least_kw), 0.0) * length
            below_kw = above_kw
        count += 1
    return count if at.steps == steps else 0


@inlined
def _buy(offers: Offers, blocks: np.ndarray, count: int, need: float) -> bool:
    """Take the cheapest offer left, as far as the corridor allows, until the stage has its energy."""
    while _add_up(blocks, count) < need - DUST:
        best, best_tier, best_eur = -1, 0, NEVER
        for block in range(count):
            for tier in range(TIERS):
                if blocks[block, LEFT + tier] > 0:
                    eur = offers.eur[int(blocks[block, LENGTH]) - 1, tier, int(blocks[block, STEP])]
                    if eur < best_eur:
                        best, best_tier, best_eur = block, tier, eur
                    break
        if best < 0:
            return False
        # It must fit under the upper line, and leave what the lower line asks of earlier blocks.
        room = _headroom(blocks, best, count) + min(_surplus(blocks, 0, best), 0.0)
        blocks[best, TAKEN] += max(min(blocks[best, LEFT + best_tier], room), 0.0)
        blocks[best, LEFT + best_tier] = 0.0
    return min(_headroom(blocks, 0, count), _surplus(blocks, 0, count)) > -2 * DUST


@inlined
def _mend_low_blocks(heating: Heating, offers: Offers, blocks: np.ndarray, count: int) -> bool:
    """Buying leaves remainders below the minimum power: top each up, or else hand it to other blocks."""
    count -= blocks[count - 1, MOST] >= NEVER  # the day after has no minimum
    for low in range(count):
        least = heating.min_kw * blocks[low, LENGTH]
        for goal in (least, 0.0):
            while DUST < blocks[low, TAKEN] < least - DUST:
                if not _trade(heating, offers, blocks, count, low, goal - blocks[low, TAKEN]):
                    break
        if DUST < blocks[low, TAKEN] < least - DUST:
            return False
    return True


@kernel
def _trade(heating: Heating, offers: Offers, blocks: np.ndarray, count: int, low: int, wanted: float) -> bool:
    """Move up to `wanted` energy into block `low`, or out of it if negative, where that is cheapest."""
    sign, best, best_moved, best_eur = 1.0 if wanted > 0 else -1.0, -1, 0.0, NEVER
    _add_up(blocks, count)
    for other in range(count):
        block = blocks[other]
        if other == low or block[TAKEN] < DUST:
            continue
        least = max(block[LEAST], heating.min_kw * block[LENGTH])
        spare = block[TAKEN] - least if sign > 0 else block[MOST] - block[TAKEN]
        first, last = min(low, other), max(low, other)
        is_earlier = (low < other) == (sign > 0)
        moved = min(
            abs(wanted),
            spare,
            _headroom(blocks, first, last) if is_earlier else _surplus(blocks, first, last),
        )
        if moved > DUST:
            eur = (
                _cost(offers, block, block[TAKEN] - sign * moved) - _cost(offers, block, block[TAKEN])
            ) / moved
            if eur < best_eur:
                best, best_moved, best_eur = other, moved, eur
    if best >= 0:
        blocks[best, TAKEN] -= sign * best_moved
        blocks[low, TAKEN] += sign * best_moved
    return best >= 0


@inlined
def _add_up(blocks: np.ndarray, count: int) -> float:
    total = 0.0
    for block in range(count):
        blocks[block, SO_FAR] = total = total + blocks[block, TAKEN]
    return total


@inlined
def _headroom(blocks: np.ndarray, first: int, last: int) -> float:
    room = NEVER
    for block in range(first, last):
        room = min(room, blocks[block, HIGH] - blocks[block, SO_FAR])
    return room


@inlined
def _surplus(blocks: np.ndarray, first: int, last: int) -> float:
    room = NEVER
    for block in range(first, last):
        room = min(room, blocks[block, SO_FAR] - blocks[block, LOW])
    return room


@inlined
def _cost(offers: Offers, block: np.ndarray, energy: float) -> float:
    eur, step, length = 0.0, int(block[STEP]), int(block[LENGTH])
    for tier in range(TIERS):
        taken = min(energy, offers.kw[length - 1, tier, step] * length)
        energy, eur = energy - taken, eur + taken * offers.eur[length - 1, tier, step]
    return eur
