"""Everything that the search of one problem reads and writes."""

from typing import NamedTuple

import numpy as np

from dsm_core.problem import Draft, Problem
from dsm_core.search.rates import Rates
from dsm_core.search.tables import (
    Labels,
    Market,
    Plan,
    Shop,
    blank_draft,
    blank_labels,
    blank_market,
    blank_plan,
    shop_of,
)

FIRM = 1e6  # a penalty from which a limit is simply kept


class Desk(NamedTuple):
    shop: Shop
    rates: Rates
    tolls: np.ndarray  # Lagrangian multipliers by limit and column: what a limit is worth to the others
    weights: np.ndarray  # of breaches, likewise; they grow where one will not go away
    plan: Plan
    spare: Draft  # one furnace before it is replanned
    market: Market
    labels: Labels


class Mood(NamedTuple):
    """How a furnace plans; in units of the rates' scale."""

    power_penalty: float
    metal_penalty: float
    toll_share: float
    noise: float


def desk_for(problem: Problem, rates: Rates) -> Desk:
    shop = shop_of(problem)
    tolls, weights = np.zeros_like(shop.most), np.ones_like(shop.most)
    return Desk(
        shop,
        rates,
        tolls,
        weights,
        blank_plan(shop),
        blank_draft(shop),
        blank_market(shop),
        blank_labels(shop),
    )
