"""Improve a plan a few hours at a time: one furnace takes what it likes, and the others make room."""

import numpy as np

from dsm_core.search.fill import NEVER
from dsm_core.search.jit import entry, inlined, kernel
from dsm_core.search.ledger import breaches, copy_furnace, cost_eur, retally, tally
from dsm_core.search.replan import FIRM, Desk, Mood, replan
from dsm_core.search.tables import Plan

STIFF = 300.0  # a penalty above any gain, yet one that leaves a path when the limits cannot be kept


@entry
def negotiate(desk: Desk, rounds: int, seed: int, P: np.ndarray) -> bool:
    """Whole days in turn at a rising penalty. False if some furnace never found powers that it can run."""
    np.random.seed(seed)
    shop, furnaces = desk.shop, len(desk.shop.furnace_line)
    retally(shop, desk.plan)
    for turn in range(rounds * furnaces):
        penalty = P[20] * (P[21] / P[20]) ** (turn / (rounds * furnaces))
        replan(desk, turn % furnaces, 0, shop.steps, Mood(penalty, penalty * P[22], 1.0, P[23]))
    for furnace in range(furnaces):
        tries = 0
        while not replan(desk, furnace, 0, shop.steps, Mood(P[21], P[21], 1.0, 0.1 * tries)):
            tries += 1
            if shop.first_rows[furnace + 1] - shop.first_rows[furnace] == 1:
                break
            if tries > 30:
                return False
    return True


@inlined
def _between(low: float, high: float) -> float:
    return low * (high / low) ** np.random.random()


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


@entry
def anneal(desk: Desk, kept: Plan, best: Plan, by_step: np.ndarray, blame: np.ndarray, touched: np.ndarray,
           moves: int, heat0: float, heat1: float, seed: int, P: np.ndarray, stats: np.ndarray) -> float:
    np.random.seed(seed)
    shop, plan, rates = desk.shop, desk.plan, desk.rates
    furnaces = len(shop.furnace_line)
    retally(shop, plan)
    eur, breach = cost_eur(shop, rates, plan), breaches(shop, plan, desk.weights, by_step, blame)
    best_eur = eur if breach == 0 else NEVER
    for furnace in range(furnaces):
        copy_furnace(shop, plan, kept, furnace)
        copy_furnace(shop, plan, best, furnace)
    for move in range(moves):
        heat = heat0 * (heat1 / heat0) ** (move / moves) * rates.scale_eur * shop.furnace_kw
        width = int(shop.melt_steps * _between(P[0], P[1]))
        begin = np.random.randint(-width // 2, shop.steps - width // 2)
        leader = np.random.randint(furnaces)
        if breach > 0:
            breaches(shop, plan, desk.weights, by_step, blame)
            step = _draw(by_step)
            width *= 2
            begin, leader = step - np.random.randint(width + 1), _draw(blame)
            for step in range(shop.steps + 1):
                desk.weights[step] += 0.1 * (by_step[step] > 0)
            breach = breaches(shop, plan, desk.weights, by_step, blame)
            stats[0] += 1
        end = begin + width
        for furnace in range(furnaces):
            touched[furnace] = False
        metal = _between(P[4], P[5]) if np.random.random() < P[6] else FIRM
        power = _between(P[2], P[3]) if np.random.random() < P[16] else FIRM
        mood = Mood(power, metal, P[7] + (P[8] - P[7]) * np.random.random(), _between(P[9], P[10]))
        furnace, new_breach = leader, 0.0
        for turn in range(int(P[11]) + 1):
            touched[furnace] |= replan(desk, furnace, begin, end, mood)
            stats[1] += 1
            new_breach = breaches(shop, plan, desk.weights, by_step, blame)
            if new_breach == 0:
                break
            blame[furnace] = 0.0
            furnace = _draw(blame)
            if furnace < 0:
                break
            if turn == 0:
                begin, end = begin - int(P[12] * shop.melt_steps), end + int(P[12] * shop.melt_steps)
            firm = _between(P[13], P[14]) * P[19] ** turn
            mood = Mood(firm, firm * P[17], P[15], 0.0)
        new_eur = cost_eur(shop, rates, plan)
        limit = eur - heat * np.log(1.0 - np.random.random())
        stats[2] += new_breach == 0
        if new_breach == 0 and eur != new_eur and new_eur < limit + P[18] * rates.scale_eur * shop.furnace_kw:
            for furnace in range(furnaces):
                other = (leader + furnace) % furnaces
                if touched[other]:
                    replan(desk, other, begin, end, Mood(FIRM, FIRM, 0.0, 0.0))
                    stats[3] += 1
            new_eur, new_breach = cost_eur(shop, rates, plan), breaches(shop, plan, desk.weights, by_step, blame)
        accept = new_breach <= breach and (breach > 0 or new_eur <= limit)
        stats[4] += accept and abs(new_eur - eur) > 1e-6
        for furnace in range(furnaces):
            if touched[furnace] and accept:
                copy_furnace(shop, plan, kept, furnace)
            elif touched[furnace]:
                tally(shop, plan, furnace, -1.0)
                copy_furnace(shop, kept, plan, furnace)
                tally(shop, plan, furnace, 1.0)
        if accept:
            if breach > 0 and new_breach == 0:
                for step in range(shop.steps + 1):
                    desk.weights[step] = 1.0
            eur, breach = new_eur, new_breach
            if breach == 0 and eur < best_eur:
                best_eur = eur
                for furnace in range(furnaces):
                    copy_furnace(shop, plan, best, furnace)
    return best_eur
