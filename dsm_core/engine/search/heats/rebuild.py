"""Ruin and recreate: take out a few heats that lie close in time, and put them back one by one."""

from typing import NamedTuple

import numpy as np

from dsm_core.engine.problem.stages import ENDLESS
from dsm_core.engine.search.heats.arrays import NONE, HeatList, Placing
from dsm_core.engine.search.heats.place import Bias, count_heat, place_heat, span_of, suits_lining
from dsm_core.engine.search.jit import entry, inlined, kernel
from dsm_core.engine.search.reference import by_reference
from dsm_core.engine.search.shop import DUST, NEVER
from dsm_core.engine.search.tuning import HeatTuning, along, between
from dsm_core.engine.search.workspace import FIRM, Terms, Workspace

LINING_TRIES = 4  # for so many heats in a row a move may find that they have turned warm or cold
TRUE_PRICES, NO_BIAS = Terms(FIRM, FIRM, 0.0, 0.0), Bias(0.0, 0.0)
# While a heat is left out, moves pack the others to one side, whatever that costs.
PACKING = 10.0  # in steps of one furnace, at the rates' scale


class Placings(NamedTuple):
    """The placing in hand, the one before the move, the best one, and scratch."""

    now: Placing
    kept: Placing
    best: Placing
    found: Placing
    queue: np.ndarray  # the heats to put back
    times: np.ndarray  # of those heats: about where each was
    keys: np.ndarray  # by heat, to draw or sort them
    absences: np.ndarray  # by heat: one more than the number of moves after which it was left out


@entry
def run_heats(
    work: Workspace, wanted: HeatList, placings: Placings, tuning: HeatTuning, placements: float, seed: int
) -> float:
    """Anneal for so many placements, and leave the cheapest placing in `placings.best`. Returns its cost.

    If the workspace's offers are relaxed, place each heat as if it were alone, and return the paths' cost.
    """
    return _run(by_reference(work), by_reference(wanted), by_reference(placings), tuning, placements, seed)


@inlined
def _run(
    work: Workspace, wanted: HeatList, placings: Placings, tuning: HeatTuning, placements: float, seed: int
) -> float:
    np.random.seed(seed)
    now, steps, eur = placings.now, work.shop.steps, 0.0
    _take_over(work, wanted, placings)
    for heat in range(len(wanted.heats)):
        placings.absences[heat] = 1.0
        placings.keys[heat] = wanted.heats[heat]["due_step"] + work.shop.melt_steps * np.random.random()
    terms = Terms(FIRM, FIRM, 1.0, 0.0) if work.offers.relaxed else TRUE_PRICES
    for _ in range(len(wanted.heats)):
        heat = _draw_least(placings.keys)
        if now.melt[heat] == NONE:
            eur += _place(work, wanted, placings, heat, 0, steps, terms, NO_BIAS)
    if work.offers.relaxed:
        return eur
    _mend_linings(work, wanted, placings, len(wanted.heats))
    _copy(now, placings.kept)
    _copy(now, placings.best)
    best_eur = eur = _total_eur(now)
    done = 0.0
    while done < placements:
        limit_eur = along(tuning.temperature, done / placements) * work.rates.scale_eur * work.shop.furnace_kw
        limit_eur = eur - limit_eur * np.log(1.0 - np.random.random())
        absence = _absence(placings, 1.0)
        done += _move(work, wanted, placings, tuning, NEVER if absence else limit_eur)
        if _absence(placings, 0.0) > absence or (not absence and _total_eur(now) > limit_eur):
            _copy(placings.kept, now)
            continue
        eur = _total_eur(now)
        _copy(now, placings.kept)
        if eur < best_eur:
            best_eur = eur
            _copy(now, placings.best)
    return best_eur


@inlined
def _take_over(work: Workspace, wanted: HeatList, placings: Placings) -> None:
    """Make the totals for the heats of `placings.best`, without those that break a limit or a window."""
    shop, given, now = work.shop, placings.best, placings.now
    for totals in (now.power_kw, now.taken, now.used):
        for row in range(totals.shape[0]):
            for step in range(totals.shape[1]):
                totals[row, step] = 0.0
    for heat in range(len(wanted.heats)):
        now.melt[heat], now.eur[heat] = given.melt[heat], wanted.missing_eur
        if now.melt[heat] == NONE:
            continue
        melt, fits = wanted.melts[now.melt[heat]], True
        for visit in range(melt["rows"] + 1):
            now.starts[heat, visit] = given.starts[heat, visit]
        for visit in range(melt["rows"]):
            end_by = shop.stages[melt["first_row"] + visit]["end_by"]
            fits &= now.starts[heat, visit + 1] <= end_by or end_by >= ENDLESS
        begin, end = span_of(wanted, now, heat)
        for step in range(begin, end):
            work.labels.power_kw[step] = given.power_kw[melt["furnace"], step]
        count_heat(work, wanted, now, heat, 1.0)
        for limit in range(shop.first_buffer_limit):
            for step in range(begin, end):
                fits &= now.used[limit, step] <= shop.most[limit, step] + DUST
        if not fits:
            count_heat(work, wanted, now, heat, -1.0)


@kernel
def _move(work: Workspace, wanted: HeatList, placings: Placings, tuning: HeatTuning, limit_eur: float) -> int:
    """Leaves the changed placing in hand, and returns how many placements that took.

    It may be kept if it costs no more than `limit_eur`. With no limit, it only tries to fit all heats in.
    """
    now, queue, is_packing = placings.now, placings.queue, limit_eur >= NEVER
    count, since, until = _take_out(work, wanted, placings, tuning)
    unit_eur, share = work.rates.scale_eur * work.shop.furnace_kw, between(tuning.multiplier_share)
    # Heats go back at random, or in about the order of their times and each close to the one before.
    side = 0.0
    if is_packing or np.random.random() < tuning.ordered_chance:
        side = 1.0 if wanted.wait_eur else _draw_sign()
    for heat in range(len(placings.keys)):
        placings.keys[heat] = NEVER
    blur_steps = between(tuning.disorder) * work.shop.melt_steps
    for place in range(count):
        placings.keys[queue[place]] = side * placings.times[place] + blur_steps * np.random.random()
    for place in range(count):
        queue[place] = _draw_least(placings.keys)
        terms, bias = TRUE_PRICES, NO_BIAS
        if is_packing:
            bias = Bias(side * PACKING * unit_eur, 2 * PACKING * unit_eur)
        elif place < count - 1:  # the last heat has nobody to leave room for
            terms = Terms(FIRM, FIRM, share, between(tuning.noise))
            lean_eur = (side or _draw_sign()) * between(tuning.lean) * unit_eur
            bias = Bias(lean_eur, between(tuning.hurry) * unit_eur)
        _place(work, wanted, placings, queue[place], since, until, terms, bias)
    placements = count
    if not is_packing and _total_eur(now) < limit_eur + tuning.polish_within * unit_eur:
        for place in range(count - 1):
            placements += 1
            _replace(work, wanted, placings, queue[place], since, until)
    if _total_eur(now) <= limit_eur:
        placements += _mend_linings(work, wanted, placings, LINING_TRIES)
    return placements


@kernel
def _take_out(
    work: Workspace, wanted: HeatList, placings: Placings, tuning: HeatTuning
) -> tuple[int, int, int]:
    """Move a leading heat and those nearest to it into the queue.

    Returns their number, and the steps between which they are to be put back.
    """
    now, keys, melt_steps = placings.now, placings.keys, work.shop.melt_steps
    leader = _draw_leader(wanted, placings)
    centre = _time_of(work, wanted, now, leader, np.random.random() < tuning.jump_chance)
    for heat in range(len(wanted.heats)):
        first, last = wanted.heats[heat]["pour_step"] - melt_steps, wanted.heats[heat]["due_step"]
        if now.melt[heat] != NONE:
            first, last = span_of(wanted, now, heat)
        keys[heat] = max(first - centre, centre - last, 0.0) + tuning.blur * melt_steps * np.random.random()
    keys[leader] = -1.0
    count, since, until = min(int(between(tuning.heats)), len(keys)), int(centre), int(centre)
    for place in range(count):
        placings.queue[place] = heat = _draw_least(keys)
        placings.times[place] = centre if heat == leader else _time_of(work, wanted, now, heat, False)
        if now.melt[heat] != NONE:
            begin, end = span_of(wanted, now, heat)
            count_heat(work, wanted, now, heat, -1.0)
        else:
            begin = wanted.heats[heat]["pour_step"] - melt_steps
            end = work.shop.steps if wanted.late_eur else wanted.heats[heat]["due_step"]
        since, until = min(since, begin), max(until, end)
    reach = int(between(tuning.reach) * melt_steps)
    return count, since - reach, until + reach


@inlined
def _time_of(work: Workspace, wanted: HeatList, placing: Placing, heat: int, anywhere: bool) -> float:
    """The middle of a heat's melt; if it is left out or may be `anywhere`, of one within its window."""
    if placing.melt[heat] != NONE and not anywhere:
        begin, end = span_of(wanted, placing, heat)
        return (begin + end) / 2
    first, last = wanted.heats[heat]["pour_step"], wanted.heats[heat]["due_step"]
    return first + np.random.random() * (last - first) - work.shop.melt_steps / 2


@kernel
def _place(
    work: Workspace,
    wanted: HeatList,
    placings: Placings,
    heat: int,
    since: int,
    until: int,
    terms: Terms,
    bias: Bias,
) -> float:
    """`place_heat`, unless the heat would take the furnace of one that is under way and still left out."""
    for other in range(len(wanted.heats)):
        is_running = wanted.melts[wanted.heats[other]["first_melt"]]["is_running"]
        if is_running and other != heat and placings.now.melt[other] == NONE and not work.offers.relaxed:
            place_heat(work, wanted, placings.now, placings.found, other, 0, work.shop.steps, terms, bias)
    if placings.now.melt[heat] != NONE:
        return 0.0
    return place_heat(work, wanted, placings.now, placings.found, heat, since, until, terms, bias)


@kernel
def _replace(
    work: Workspace, wanted: HeatList, placings: Placings, heat: int, since: int, until: int
) -> None:
    """Place a heat again at true prices."""
    if placings.now.melt[heat] != NONE:
        count_heat(work, wanted, placings.now, heat, -1.0)
    _place(work, wanted, placings, heat, since, until, TRUE_PRICES, NO_BIAS)


@kernel
def _mend_linings(work: Workspace, wanted: HeatList, placings: Placings, tries: int) -> int:
    """Place each heat again whose furnace has turned warm or cold; past so many `tries`, leave it out."""
    now, heat, placements = placings.now, 0, 0
    while heat < len(wanted.heats):
        if now.melt[heat] == NONE or suits_lining(work.shop, wanted, now, heat):
            heat += 1
            continue
        begin, end = span_of(wanted, now, heat)
        count_heat(work, wanted, now, heat, -1.0)
        if placements < tries:
            reach = work.shop.melt_steps
            _place(work, wanted, placings, heat, begin - reach, end + reach, TRUE_PRICES, NO_BIAS)
        heat, placements = 0, placements + 1
    return placements


@kernel
def _absence(placings: Placings, more: float) -> float:
    """The weight of the heats that are left out, after adding `more` to each. So they take turns at that."""
    total = 0.0
    for heat in range(len(placings.absences)):
        if placings.now.melt[heat] == NONE:
            placings.absences[heat] += more
            total += placings.absences[heat]
    return total


@inlined
def _draw_sign() -> float:
    return 1.0 if np.random.random() < 0.5 else -1.0


@inlined
def _draw_leader(wanted: HeatList, placings: Placings) -> int:
    """Any heat; but half of the time one that is left out, if there is one."""
    prefers_missing = np.random.random() < 0.5
    for heat in range(len(wanted.heats)):
        placings.keys[heat] = np.random.random()
        if prefers_missing and placings.now.melt[heat] == NONE:
            placings.keys[heat] -= 1.0
    return _draw_least(placings.keys)


@kernel
def _draw_least(keys: np.ndarray) -> int:
    """The index of the least key, which is then out of the draw."""
    least = 0
    for index in range(len(keys)):
        if keys[index] < keys[least]:
            least = index
    keys[least] = NEVER
    return least


@kernel
def _total_eur(placing: Placing) -> float:
    total_eur = 0.0
    for heat in range(len(placing.eur)):
        total_eur += placing.eur[heat]
    return total_eur


@kernel
def _copy(source: Placing, target: Placing) -> None:
    for heat in range(len(source.melt)):
        target.melt[heat], target.eur[heat] = source.melt[heat], source.eur[heat]
        for visit in range(source.starts.shape[1]):
            target.starts[heat, visit] = source.starts[heat, visit]
    pairs = (source.power_kw, target.power_kw), (source.taken, target.taken), (source.used, target.used)
    for totals_from, totals_to in pairs:
        for row in range(totals_from.shape[0]):
            for step in range(totals_from.shape[1]):
                totals_to[row, step] = totals_from[row, step]
