"""Several calls a day, served by lines that can each be called once."""

import math
from collections.abc import Mapping
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from dsm_core.milp import Solver
from dsm_core.reserve.aggregation.exact import best_rule
from dsm_core.reserve.aggregation.groups import changing_groups, fixed_groups
from dsm_core.reserve.aggregation.pool import Pool
from dsm_core.reserve.aggregation.rule import Aggregation, Turn
from dsm_core.reserve.blocks import Blocks
from dsm_core.reserve.settings import ReserveSettings

__all__ = ["Aggregation", "Turn", "aggregate"]

MOST_LINES_EXACT = 4  # the states of a day double with each line
_LEAST_REWARD = 1e-3  # so that a block without a reward still offers what it can


def aggregate(
    settings: ReserveSettings, blocks: Blocks, capacity_kw: Mapping[str, ArrayLike], solver: Solver = "highs"
) -> Aggregation:
    """The offers of highest revenue found that hold for every allowed sequence of calls."""
    frozen = tuple((line, np.asarray(kw, dtype=float).tobytes()) for line, kw in capacity_kw.items())
    return _aggregate(settings, blocks, frozen, solver)


@lru_cache(maxsize=32)
def _aggregate(
    settings: ReserveSettings, blocks: Blocks, capacity_kw: tuple[tuple[str, bytes], ...], solver: Solver
) -> Aggregation:
    interval_hours = blocks.steps_per_interval * blocks.grid.step_hours
    pool = Pool(
        lines=tuple(line for line, _ in capacity_kw),
        capacity_mw=np.array([np.frombuffer(kw) for _, kw in capacity_kw]) / 1000,
        market=settings.market,
        blocks=blocks,
        value_eur_mw=np.maximum(settings.rewards(blocks), _LEAST_REWARD) * blocks.hours,
        calls=settings.calls_per_day,
        # Rounded down: the first call may come as its interval begins.
        pause=math.floor(settings.hours_between_calls / interval_hours + 1e-9),
    )
    exact = best_rule(pool, solver) if len(pool.lines) <= MOST_LINES_EXACT else None
    if exact is not None and exact.best_possible:
        return exact
    found = (fixed_groups(pool), changing_groups(pool, solver), exact)
    return max((rule for rule in found if rule is not None), key=pool.revenue_eur)
