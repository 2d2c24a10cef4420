"""Many lines: the day's n-th call goes to the n-th group, and lines may change group as the day goes on."""

from itertools import combinations, product

import numpy as np

from dsm_core.engine.milp import Solver, SolverLimits
from dsm_core.engine.milp.backend import run_problem
from dsm_core.libraries import cp
from dsm_core.reserve.aggregation.pool import Pool
from dsm_core.reserve.aggregation.rule import Aggregation, Turn
from dsm_core.reserve.market import NOISE_MW

PATIENCE = SolverLimits(nodes=20, seconds=10, gap_eur=1e-6)
MOST_CHOICES = 160  # beyond this the MILP takes long and falls behind fixed groups
MOST_SPLITS = 2**16
CLIMBS = 20


def fixed_groups(pool: Pool) -> Aggregation:
    """The best split of the lines into a group for each call: of all splits, or of those a search meets."""
    lines, calls = len(pool.lines), pool.calls
    if calls ** (lines - 1) <= MOST_SPLITS:
        splits = np.array([(0, *rest) for rest in product(range(calls), repeat=lines - 1)])
    else:
        random = np.random.default_rng(0)
        splits = np.array([_climb(pool, random.permutation(lines) % calls) for _ in range(CLIMBS)])
    values = np.concatenate([_value(pool, part) for part in np.array_split(splits, len(splits) // 2000 + 1)])
    groups = splits[values.argmax()] == np.arange(calls)[:, None]
    return _rule(pool, np.broadcast_to(groups, (len(pool.blocks), calls, lines)))


def _value(pool: Pool, splits: np.ndarray) -> np.ndarray:
    groups = (splits == np.arange(pool.calls)[:, None, None]).astype(float)
    least_mw = pool.blocks.least((groups @ pool.capacity_mw).min(axis=0))
    # The unrounded megawatts break ties, so that a climb has a slope between two steps of the market.
    return (pool.market.biddable_mw(least_mw) + 1e-9 * least_mw) @ pool.value_eur_mw


def _climb(pool: Pool, split: np.ndarray) -> np.ndarray:
    """Move a line, or swap two, while that pays."""
    lines = np.arange(len(split))
    while True:
        near = [split, *(np.where(lines == line, to, split) for line in lines for to in range(pool.calls))]
        for one, other in combinations(lines, 2):
            near.append(split.copy())
            near[-1][[one, other]] = split[[other, one]]
        values = _value(pool, np.array(near))
        if values.max() <= values[0] + 1e-12:
            return split
        split = near[values.argmax()]


def changing_groups(pool: Pool, solver: Solver) -> Aggregation | None:
    """The MILP over who serves which call of the day in which block, where it is small enough."""
    turns, market = _turns(pool), pool.market
    if len(turns) * len(pool.lines) > MOST_CHOICES:
        return None
    serves = cp.Variable((len(turns), len(pool.lines)), boolean=True)
    steps = cp.Variable(len(pool.blocks), integer=True)
    offered = cp.Variable(len(pool.blocks), boolean=True)
    mw = market.step_mw * steps
    rows = [
        mw >= market.min_mw * offered,
        mw <= cp.multiply(pool.offer_mw(np.ones(len(pool.lines))), offered),
    ]
    for turn, (block, _) in enumerate(turns):
        rows.append(serves[turn] @ pool.capacity_mw[:, pool.blocks.span(block)] + NOISE_MW / 2 >= mw[block])
    clashes = [(a, b) for a, b in combinations(range(len(turns)), 2) if _may_follow(pool, turns[a], turns[b])]
    if clashes:
        first, second = np.array(clashes).T
        rows.append(serves[first] + serves[second] <= 1)
    status, _ = run_problem(cp.Problem(cp.Maximize(pool.value_eur_mw @ mw), rows), solver, PATIENCE)
    if status in ("infeasible", "unknown"):
        return None
    groups = np.zeros((len(pool.blocks), pool.calls, len(pool.lines)), dtype=bool)
    groups[tuple(np.array(turns).T)] = serves.value > 0.5
    return _rule(pool, groups)


def _turns(pool: Pool) -> list[tuple[int, int]]:
    """Each block with each number of calls that can have come before one in it."""
    pairs = product(range(len(pool.blocks)), range(pool.calls))
    return [(block, before) for block, before in pairs if before * pool.pause < pool.blocks.end[block]]


def _may_follow(pool: Pool, first: tuple[int, int], second: tuple[int, int]) -> bool:
    (block, before), (later_block, later_before) = first, second
    earliest = max(pool.blocks.start[block], before * pool.pause) + (later_before - before) * pool.pause
    return bool(later_before > before and earliest < pool.blocks.end[later_block])


def _rule(pool: Pool, groups: np.ndarray) -> Aggregation:
    """The offers come from the groups, block × call × line, and not from a solver's rounded numbers."""
    turns, mw = _turns(pool), np.full(len(pool.blocks), np.inf)
    for block, before in turns:
        mw[block] = min(mw[block], pool.offer_mw(groups[block, before])[block])
    rule = (Turn(block, before + 1, None, pool.team(groups[block, before])) for block, before in turns)
    return Aggregation(tuple(mw.tolist()), tuple(turn for turn in rule if mw[turn.block]), False)
