"""Improve a plan a few hours at a time: one furnace takes what it likes, and the others make room."""

from typing import NamedTuple

import numpy as np

from dsm_core.problem import Draft
from dsm_core.search.desk import FIRM, Desk, Mood
from dsm_core.search.fill import NEVER
from dsm_core.search.jit import entry, inlined, kernel
from dsm_core.search.ledger import breach, breaches, copy_furnace, cost_eur, draft_of, retally, tally
from dsm_core.search.replan import replan
from dsm_core.search.style import Range, Style

FIRST_PATH_TRIES = 20
WEIGHT_STEP = 0.3


class Errand(NamedTuple):
    """Negotiate from step `begin` to `end`, then make moves centred there. Work counts melts replanned."""

    begin: int
    end: int
    rounds: int
    runnable: bool  # if not, every furnace has to find a path there first
    work: float
    repair_work: float  # allowed on top while limits are broken
    seed: int


class Pad(NamedTuple):
    """The moves' own work space."""

    kept: Draft  # the plan before the move
    best: Draft
    first_tolls: np.ndarray
    stride: np.ndarray
    blame: np.ndarray
    touched: np.ndarray


@entry
def improve(desk: Desk, pad: Pad, style: Style, errand: Errand) -> tuple[float, float]:
    """Leave the best plan in the pad, and return its cost and breach: `NEVER` if a furnace has no path."""
    np.random.seed(errand.seed)
    shop, plan, furnaces = desk.shop, desk.plan, len(desk.shop.furnace_line)
    retally(shop, plan)
    if not _negotiate(desk, pad, style, errand):
        return NEVER, NEVER
    eur, broken = cost_eur(shop, desk.rates, plan), breaches(shop, plan, desk.weights, pad.blame)
    best_eur, least_broken = eur, broken
    for furnace in range(furnaces):
        copy_furnace(shop, draft_of(plan), pad.kept, furnace)
        copy_furnace(shop, draft_of(plan), pad.best, furnace)
    work = repair_work = 0.0
    while (repair_work < errand.repair_work) if broken > 0 else (work < errand.work):
        width = int(shop.melt_steps * _between(style.width))
        if broken > 0:
            width = int(width * _between((1.0, 3.0)))
            centre, leader = _weigh_breaches(desk, pad)
            centre += np.random.randint(width + 1) - width // 2
            broken, limit_eur = breaches(shop, plan, desk.weights, pad.blame), NEVER
        else:
            centre, leader = np.random.randint(errand.begin, errand.end), _leader(desk, pad)
            heat = _along(style.heat, work / errand.work) * desk.rates.scale_eur * shop.furnace_kw
            limit_eur = eur - heat * np.log(1.0 - np.random.random())
        begin, end = centre - width // 2, centre + (width + 1) // 2
        new_eur, new_broken, spent = _move(desk, pad, style, leader, begin, end, eur, limit_eur)
        work, repair_work = work + spent * (broken == 0), repair_work + spent * (broken > 0)
        keep = new_broken <= broken and new_eur <= limit_eur
        _settle(desk, pad, keep)
        if keep:
            eur, broken = new_eur, new_broken
            if (broken == 0 and (eur < best_eur or least_broken > 0)) or 0 < broken < least_broken:
                best_eur, least_broken = eur, broken
                for furnace in range(furnaces):
                    copy_furnace(shop, draft_of(plan), pad.best, furnace)
    return best_eur, least_broken


@inlined
def _negotiate(desk: Desk, pad: Pad, style: Style, errand: Errand) -> bool:
    """While limits are broken their tolls drift up; afterwards they are put back."""
    shop, furnaces, has_paths = desk.shop, len(desk.shop.furnace_line), True
    for turn in range(errand.rounds):
        penalty, leader = _along(style.opening_penalty, turn / errand.rounds), np.random.randint(furnaces)
        backwards = np.random.random() < 0.5
        for place in range(furnaces):
            furnace = (leader + (furnaces - place if backwards else place)) % furnaces
            for tries in range(FIRST_PATH_TRIES):
                mood = Mood(
                    penalty, penalty * style.opening_metal_share, 1.0, style.opening_noise + 0.1 * tries
                )
                if replan(desk, furnace, errand.begin, errand.end, mood) or errand.runnable or turn > 0:
                    break
                has_paths &= tries < FIRST_PATH_TRIES - 1
        if not has_paths:
            break
        for limit in range(len(shop.members)):
            stride = style.toll_drift * pad.stride[limit]
            for step in range(errand.begin, min(errand.end, shop.steps)):
                pushed = desk.tolls[limit, step] + stride * desk.plan.used[limit, step]
                desk.tolls[limit, step] = max(pushed - stride * shop.most[limit, step], 0.0)
                desk.tolls[limit, step] += min(pushed - stride * shop.least[limit, step], 0.0)
    for limit in range(len(shop.members)):
        for step in range(shop.steps + 1):
            desk.tolls[limit, step], desk.weights[limit, step] = pad.first_tolls[limit, step], 1.0
    return has_paths


@inlined
def _move(
    desk: Desk, pad: Pad, style: Style, leader: int, begin: int, end: int, old_eur: float, limit_eur: float
) -> tuple[float, float, float]:
    """The new cost and breach, and the work that it took."""
    shop, plan, furnaces = desk.shop, desk.plan, len(desk.shop.furnace_line)
    mood = Mood(
        _between(style.power_penalty) if np.random.random() < style.soft_power_chance else FIRM,
        _between(style.metal_penalty) if np.random.random() < style.soft_metal_chance else FIRM,
        _between(style.toll_share),
        _between(style.noise),
    )
    furnace, broken, replans = leader, 0.0, 0
    for turn in range(style.turns + 1):
        pad.touched[furnace] |= replan(desk, furnace, begin, end, mood)
        broken, replans = breaches(shop, plan, desk.weights, pad.blame), replans + 1
        pad.blame[furnace] = 0.0
        furnace = _draw(pad.blame)
        if furnace < 0:
            break
        if turn == 0:
            widening = int(style.widening * shop.melt_steps)
            begin, end = begin - widening, end + widening
        penalty = min(_between(style.room_penalty) * style.room_growth**turn, FIRM / 100)
        mood = Mood(penalty, penalty * style.room_metal_share, style.room_toll_share, 0.06 * style.noise[0])
    eur = cost_eur(shop, desk.rates, plan)
    near_eur = limit_eur + style.polish_within * desk.rates.scale_eur * shop.furnace_kw
    if broken == 0 and abs(eur - old_eur) > 1e-7 and eur < near_eur:
        for place in range(furnaces):
            furnace = (leader + place) % furnaces
            if pad.touched[furnace]:
                replans += 1
                replan(desk, furnace, begin, end, Mood(FIRM, FIRM, 0.0, 0.0))
        eur, broken = cost_eur(shop, desk.rates, plan), breaches(shop, plan, desk.weights, pad.blame)
    steps = max(min(end, shop.steps) - max(begin, shop.frozen_steps), 0)
    return eur, broken, replans * (steps / shop.melt_steps + 0.2)


@kernel
def _settle(desk: Desk, pad: Pad, keep: bool) -> None:
    for furnace in range(len(pad.touched)):
        if pad.touched[furnace] and keep:
            copy_furnace(desk.shop, draft_of(desk.plan), pad.kept, furnace)
        elif pad.touched[furnace]:
            tally(desk.shop, desk.plan, furnace, -1.0)
            copy_furnace(desk.shop, pad.kept, draft_of(desk.plan), furnace)
            tally(desk.shop, desk.plan, furnace, 1.0)
        pad.touched[furnace] = False


@kernel
def _weigh_breaches(desk: Desk, pad: Pad) -> tuple[int, int]:
    """Make every breach weigh more, and pick one: its step, and a furnace that could mend it."""
    shop, picked_limit, picked_step, count = desk.shop, 0, 0, 0
    for limit in range(len(shop.members)):
        for step in range(shop.frozen_steps, shop.steps + 1):
            if breach(shop, limit, step, desk.plan.used[limit, step]) > 0:
                desk.weights[limit, step] += WEIGHT_STEP
                count += 1
                if np.random.random() * count < 1:
                    picked_limit, picked_step = limit, step
    for furnace in range(len(pad.blame)):
        pad.blame[furnace] = shop.members[picked_limit, furnace]
    return picked_step, max(_draw(pad.blame), 0)


@inlined
def _leader(desk: Desk, pad: Pad) -> int:
    """Any furnace; in a call, most likely one that still draws power."""
    for furnace in range(len(pad.blame)):
        pad.blame[furnace] = 0.3 * desk.shop.furnace_kw
        for step in range(desk.rates.call_start, desk.rates.call_end):
            pad.blame[furnace] += desk.plan.power_kw[furnace, step]
    return _draw(pad.blame)


@kernel
def _draw(chances: np.ndarray) -> int:
    """An index, as likely as its chance; -1 if all are 0."""
    chosen, total = -1, 0.0
    for index in range(len(chances)):
        if chances[index] > 0:
            total += chances[index]
            if np.random.random() * total <= chances[index]:
                chosen = index
    return chosen


@inlined
def _along(span: Range, share: float) -> float:
    return span[0] * (span[1] / span[0]) ** share


@inlined
def _between(span: Range) -> float:
    return _along(span, np.random.random())
