"""The lines that share a day's calls, as the aggregation models see them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dsm_core.reserve.aggregation.rule import Aggregation, Team
from dsm_core.reserve.blocks import Blocks
from dsm_core.reserve.market import Market


@dataclass(frozen=True, eq=False)
class Pool:
    """The lines' capacities, and the calls that they must serve in a market."""

    lines: tuple[str, ...]
    capacity_mw: np.ndarray  # line × interval
    market: Market
    blocks: Blocks
    value_eur_mw: np.ndarray  # what a megawatt earns in each block
    calls: int
    pause: int  # least number of intervals from one call's interval to the next one's

    def offer_mw(self, members: np.ndarray) -> np.ndarray:
        """What the lines marked along the last axis can bid together in each block."""
        return self.market.biddable_mw(self.blocks.least(members @ self.capacity_mw))

    def team(self, members: Sequence[bool] | np.ndarray) -> Team:
        """The names of the lines that `members` marks."""
        return tuple(line for line, member in zip(self.lines, members, strict=True) if member)

    def revenue_eur(self, aggregation: Aggregation) -> float:
        """What an aggregation's offers earn."""
        return float(self.value_eur_mw @ aggregation.mw)
