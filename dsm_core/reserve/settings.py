"""Everything a user chooses about selling reserve."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from dsm_core.clock import DayGrid
from dsm_core.errors import InputError
from dsm_core.plant import Plant
from dsm_core.prices import PriceSeries
from dsm_core.reserve.blocks import Blocks
from dsm_core.reserve.imbalance import Imbalance
from dsm_core.reserve.market import Market, market_preset
from dsm_core.schedule import DayAfter
from dsm_core.tables.reading import DIRECTIONS
from dsm_core.validation import Validated

LARGEST = 1_000_000
USUAL_MARKET = market_preset("fcr-d-up")
USUAL_AGGREGATOR_SHARE = 0.2
_PAY = (
    "reward_eur_mw_h",
    "call_probability",
    "hours_between_calls",
    "bid_share",
    "aggregator_share",
    "accepted_share",
    "after_sold_block",
)


def _amount(name: str, value: Any, least: float = 0, most: float = LARGEST) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= float(value) <= most:
        raise InputError(f"{name} must be a number from {least:,} to {most:,}, not {value!r:.40}.")
    return float(value)


@dataclass(frozen=True)
class Readiness:
    """Readiness set by hand: the weight of each block's lowest baseline, and metal to keep in hand."""

    floor_weight_eur_mw_h: float = 0
    margin_t: float = 0

    def __post_init__(self) -> None:
        _amount("The floor's weight", self.floor_weight_eur_mw_h)
        _amount("The buffer margin", self.margin_t)


class ReserveSettings(Validated):
    """The market, the reward, the chance of a call and the readiness. Raises `InputError` for a bad value.

    The reward is by default the market's typical one. On the paper's markets no aggregator is paid.
    """

    subject: ClassVar[str] = "Reserve settings"

    market: Market = USUAL_MARKET  # or a preset's name
    reward_eur_mw_h: float | tuple[float, ...] = (
        USUAL_MARKET.typical_reward_eur_mw_h or 0.0
    )  # flat, or one per block
    call_probability: float = 1 / 48  # of a call in any one hour
    imbalance: Imbalance = Imbalance()
    day_after: DayAfter | None = DayAfter()
    readiness: Literal["off", "auto"] | Readiness = "auto"
    calls_per_day: int = Field(default=1, ge=1)
    hours_between_calls: float = Field(default=0, ge=0, le=25)  # from start to start
    # Under pay-as-bid the plant asks this share of the way from its minimum price up to the reward.
    bid_share: float = Field(default=0.9, ge=0, le=1)
    aggregator_share: float = Field(default=USUAL_AGGREGATOR_SHARE, ge=0, lt=1)  # of the revenue
    accepted_share: float = Field(default=1, ge=0, le=1)  # of the bids
    # Where the market pays for a call's energy: so much better for the plant than the day-ahead price.
    energy_premium_eur_mwh: float = Field(default=0, ge=0, le=LARGEST)
    # Whether the block before the first midnight is sold. Its plans end a call there.
    after_sold_block: bool = False

    @model_validator(mode="before")
    @classmethod
    def _defaults_of_the_market(cls, keys: Any) -> Any:
        market = cls._preset(keys.get("market")) if isinstance(keys, dict) else None
        if not isinstance(market, Market):
            return keys
        defaults = {"aggregator_share": _usual_share(market)}
        if market.typical_reward_eur_mw_h is not None:
            defaults["reward_eur_mw_h"] = market.typical_reward_eur_mw_h
        return defaults | keys

    @classmethod
    def from_json(cls, data: Any) -> Self:
        """Read what `to_json` gave. Settings that were stored without an aggregator's share pay none."""
        return super().from_json({"aggregator_share": 0} | data if isinstance(data, dict) else data)

    @field_validator("market", mode="before")
    @classmethod
    def _preset(cls, market: Any) -> Any:
        return market_preset(market) if isinstance(market, str) else market

    @field_validator("reward_eur_mw_h", mode="before")
    @classmethod
    def _reward(cls, reward: Any) -> float | tuple[float, ...]:
        if isinstance(reward, Iterable) and not isinstance(reward, str | Mapping):
            return tuple(_amount("Each block's reward", value) for value in reward)
        return _amount("The reward", reward)

    @field_validator("call_probability", mode="before")
    @classmethod
    def _probability(cls, probability: Any) -> float:
        return _amount("The call probability", probability, most=1)

    @field_validator("readiness", mode="before")
    @classmethod
    def _readiness(cls, readiness: Any) -> Any:
        if isinstance(readiness, Mapping) and set(readiness) <= set(Readiness.__annotations__):
            return Readiness(**readiness)
        if not isinstance(readiness, Readiness) and readiness not in ("off", "auto"):
            raise InputError(
                f"Readiness must be off, auto, or a floor weight and a margin, not {readiness!r:.40}."
            )
        return readiness

    @field_validator("day_after")
    @classmethod
    def _day_after(cls, day_after: DayAfter | None) -> DayAfter | None:
        if day_after is not None:
            if _amount("The number of melts that midnight may cut", day_after.melts, least=1) % 1:
                raise InputError("The number of melts that midnight may cut must be whole.")
            _amount("The price of shifted energy", day_after.price_eur_mwh)
            _amount("The cap on shifted energy", day_after.max_kwh or 0, most=1000 * LARGEST)
        return day_after

    @property
    def cost_weight(self) -> float:
        """The reward, per hour, that makes up for each euro that a call would cost."""
        return self.call_probability / (1 - self.aggregator_share)

    def without_pay(self) -> Self:
        """Equal for settings with the same schedules and plans: it drops what only chooses among them."""
        defaults = {name: type(self).model_fields[name].default for name in _PAY}
        return self.changed(**defaults)

    def for_market(self, market: Market | str) -> Self:
        """These settings on another market, at its typical reward or else the mean of the present ones.

        An aggregator's share that was the old market's default becomes the new one's.
        """
        chosen = market_preset(market) if isinstance(market, str) else market
        typical, mean = chosen.typical_reward_eur_mw_h, round(float(np.mean(self.reward_eur_mw_h)), 2)
        is_usual = self.aggregator_share == _usual_share(self.market)
        return self.changed(
            market=chosen,
            reward_eur_mw_h=mean if typical is None else typical,
            aggregator_share=_usual_share(chosen) if is_usual else self.aggregator_share,
        )

    def leaves_melts_to_next_day(self, plant: Plant) -> bool:
        """Whether a call can do so. A downward one can't, and with shifts the plans rejoin the schedule."""
        return self.day_after is not None and "up" in self.market.directions and not plant.shifts

    def rewards(self, blocks: Blocks) -> np.ndarray:
        """EUR/MW per hour in each block. A 24-hour day's list also serves when the clocks change.

        Raises `InputError` if their number does not fit the blocks.
        """
        given = np.array(self.reward_eur_mw_h, dtype=float)
        if given.ndim == 0:
            return np.full(len(blocks), given)
        if len(given) == len(blocks):
            return given
        if math.isclose(len(given) * self.market.block_minutes, 24 * 60):
            return given[blocks.slot]
        raise InputError(
            f"There are {len(given)} rewards, but {blocks.grid.date} has {len(blocks)} blocks of "
            f"{self.market.block_hours:g} h; give one for each block, or a single one."
        )

    def may_sell(self, blocks: Blocks) -> np.ndarray:
        """By block. The first stays unsold if a call from the day before would run on into it."""
        return np.arange(len(blocks)) >= (1 if self.after_sold_block and blocks.calls_run_on else 0)

    def check(self, plant: Plant, grid: DayGrid) -> None:
        """Raise `InputError` for whatever does not fit this plant and day."""
        self.rewards(self.market.blocks(grid, plant.baseline_minutes))
        self.imbalance.check(grid)
        if self.calls_per_day > (lines := len(plant.lines)):
            raise InputError(
                f"Each line can be called once a day, so this plant's {lines} can't serve "
                f"{self.calls_per_day} calls; that needs an outside aggregator."
            )
        room_t = max(line.buffer_max_t - line.buffer_min_t for line in plant.lines)
        if isinstance(self.readiness, Readiness) and self.readiness.margin_t > room_t:
            raise InputError(
                f"A margin of {self.readiness.margin_t:g} t fits no buffer: the largest has {room_t:g} t "
                "between its limits. Choose a smaller one."
            )


def _usual_share(market: Market) -> float:
    return 0.0 if market.historical else USUAL_AGGREGATOR_SHARE


def block_rewards(series: PriceSeries, market: Market, grid: DayGrid) -> tuple[float, ...]:
    """Each block's time-weighted mean of a series of rewards in EUR/MW per hour.

    Raises `InputError` if the series lacks the day, or was read for a market of another direction.
    """
    if (direction := series.reading.direction) not in ("", market.direction):
        raise InputError(
            f"The rewards were read for {DIRECTIONS[direction]} reserve, but the market is for "
            f"{DIRECTIONS[market.direction]} reserve. Load their file again, or remove it."
        )
    blocks = market.blocks(grid, grid.step_minutes)
    by_step = series.day(grid.date, grid.timezone).on_grid(grid.step_minutes)
    return tuple(round(float(by_step[blocks.span(block)].mean()), 9) for block in range(len(blocks)))
