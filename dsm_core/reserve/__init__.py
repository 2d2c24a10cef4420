"""How much reserve a plant can sell, and what it does when called."""

from dsm_core.reserve.aggregation import Aggregation, aggregate
from dsm_core.reserve.answers import Answers, Contingency, IntervalAnswer
from dsm_core.reserve.audit import check_result
from dsm_core.reserve.bids import LIMITER_WORDS, BlockBid, make_bids
from dsm_core.reserve.blocks import Blocks
from dsm_core.reserve.imbalance import Imbalance
from dsm_core.reserve.market import MARKETS, Market, market_preset, read_market
from dsm_core.reserve.result import ReserveResult
from dsm_core.reserve.settings import Readiness, ReserveSettings, block_rewards
from dsm_core.reserve.solve import schedule_reserve, schedule_reserves
from dsm_core.reserve.suitability import MarketGain, compare_markets
from dsm_core.reserve.supply import supply_curve
from dsm_core.schedule import DayAfter

__all__ = [
    "LIMITER_WORDS",
    "MARKETS",
    "Aggregation",
    "Answers",
    "BlockBid",
    "Blocks",
    "Contingency",
    "DayAfter",
    "Imbalance",
    "IntervalAnswer",
    "Market",
    "MarketGain",
    "Readiness",
    "ReserveResult",
    "ReserveSettings",
    "aggregate",
    "block_rewards",
    "check_result",
    "compare_markets",
    "make_bids",
    "market_preset",
    "read_market",
    "schedule_reserve",
    "schedule_reserves",
    "supply_curve",
]
