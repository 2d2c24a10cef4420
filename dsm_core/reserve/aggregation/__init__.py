"""Several calls a day, served by lines that can each be called once."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from dsm_core.engine.milp import Solver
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
    settings: ReserveSettings,
    blocks: Blocks,
    capacity_kw: Mapping[str, ArrayLike],
    solver: Solver | None = "highs",
) -> Aggregation:
    """The offers of highest revenue found that hold for every allowed sequence of calls.

    With no solver only fixed groups are tried, which is fast enough for a loop and never earns more.
    """
    frozen = tuple((line, np.asarray(kw, dtype=float).tobytes()) for line, kw in capacity_kw.items())
    return _aggregate(settings, blocks, frozen, solver)


@lru_cache(maxsize=32)
def _aggregate(
    settings: ReserveSettings,
    blocks: Blocks,
    capacity_kw: tuple[tuple[str, bytes], ...],
    solver: Solver | None,
) -> Aggregation:
    pool = Pool(
        lines=tuple(line for line, _ in capacity_kw),
        capacity_mw=np.array([np.frombuffer(kw) for _, kw in capacity_kw]) / 1000,
        market=settings.market,
        blocks=blocks,
        value_eur_mw=np.maximum(settings.rewards(blocks), _LEAST_REWARD) * blocks.hours,
        calls=settings.calls_per_day,
        pause=blocks.intervals_within(settings.hours_between_calls),
    )
    if solver is None:
        return fixed_groups(pool)
    found = (best_rule if len(pool.lines) <= MOST_LINES_EXACT else changing_groups)(pool, solver)
    if found is not None and found.best_possible:
        return found
    return max((rule for rule in (fixed_groups(pool), found) if rule is not None), key=pool.revenue_eur)
