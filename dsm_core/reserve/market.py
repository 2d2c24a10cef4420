"""The rules of a reserve product, and the files that hold them."""

import math
from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any, ClassVar, Literal, Self

import numpy as np
import tomli_w
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from dsm_core.clock import MINUTES_PER_DAY, DayGrid
from dsm_core.documents import Format
from dsm_core.errors import InputError
from dsm_core.reserve.blocks import Blocks, cut_day
from dsm_core.schedule.call import Direction
from dsm_core.toml_file import read_toml
from dsm_core.validation import Validated, quoted, suggestion

FORMAT = Format("market file", 1, unnumbered=1)
NOISE_MW = 5e-7  # a solver's 2.9999999 MW is 3


class Market(Validated):
    """A reserve product: its blocks, its bids' sizes and what a call asks.

    Raises `InputError` for a bad value.
    """

    subject: ClassVar[str] = "Market"

    name: str = "custom"
    title: str = ""
    block_hours: float = Field(gt=0, le=24)
    min_mw: float = Field(default=0, ge=0, le=10_000)
    step_mw: float = Field(default=0.1, ge=0.001, le=10_000)
    max_mw: float | None = Field(default=None, gt=0, le=1_000_000)
    sustain_minutes: float = Field(default=15, gt=0, le=MINUTES_PER_DAY)
    basis: Literal["interval", "step"] = "interval"
    pricing: Literal["marginal", "pay-as-bid"] = "marginal"
    gate_closure: str = ""  # on the day before
    note: str = ""
    historical: bool = False
    direction: Literal["up", "down", "both"] = "up"  # up is using less
    pays_energy: bool = False  # for the energy of a call, besides the reward
    typical_reward_eur_mw_h: float | None = Field(default=None, ge=0, le=1_000_000)
    warning: str = ""  # where the real duty is more than the model describes

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        minutes = self.block_minutes
        if not minutes or abs(minutes - self.block_hours * 60) > 1e-3 or MINUTES_PER_DAY % minutes:
            raise InputError(
                f"Blocks of {self.block_hours:g} hours do not divide the day; "
                "use 0.25, 0.5, 1, 2, 3, 4, 6, 8, 12 or 24."
            )
        if self.max_mw is not None and not self.biddable_mw(self.max_mw):
            raise InputError(
                f"No bid in steps of {self.step_mw:g} MW lies between min_mw {self.min_mw:g} and "
                f"max_mw {self.max_mw:g}; raise max_mw."
            )
        return self

    @property
    def block_minutes(self) -> int:
        """The length of a block."""
        return round(self.block_hours * 60)

    @property
    def directions(self) -> tuple[Direction, ...]:
        """Those in which a bid must hold."""
        return ("up", "down") if self.direction == "both" else (self.direction,)

    @property
    def calls_run_on(self) -> bool:
        """Whether a call goes on into the next block if that is sold too.

        It does not on the paper's markets, or where the sustain time is just the block.
        """
        return not self.historical and self.sustain_minutes != self.block_minutes

    def blocks(self, grid: DayGrid, baseline_minutes: int) -> Blocks:
        """A day cut into this market's blocks."""
        # A call may come at the very end of an interval, and then reaches into one more.
        call_intervals = math.ceil(self.sustain_minutes / baseline_minutes - 1e-9) + 1
        return cut_day(
            grid, baseline_minutes, self.block_minutes, call_intervals, self.calls_run_on, self.basis
        )

    def biddable_mw(self, capacity_mw: ArrayLike) -> np.ndarray:
        """Capped at the maximum, rounded down to the step, and 0 under the minimum."""
        capped_mw = np.clip(np.asarray(capacity_mw, dtype=float), 0, self.max_mw)
        mw = (np.floor((capped_mw + NOISE_MW) / self.step_mw) * self.step_mw).round(9)
        return np.where(mw >= self.min_mw, mw, 0.0)

    def to_toml(self) -> str:
        """The text of a market file."""
        return tomli_w.dumps(FORMAT.write(self, exclude_none=True))


def read_market(source: str | Path | bytes) -> Market:
    """Read a file, or its content, that describes one market. Raises `InputError` for any other file."""
    markets = _markets_in(read_toml(source, "market file"))
    if len(markets) != 1:
        raise InputError(f"The market file describes {len(markets)} markets; keep exactly one.")
    return markets[0]


def _markets_in(data: dict[str, Any]) -> list[Market]:
    data = FORMAT.upgraded(data)
    listed = set(data) == {"markets"} and isinstance(data["markets"], list)
    return [Market.from_json(table) for table in (data["markets"] if listed else [data])]


_PRESETS = read_toml(Path(__file__).with_name("markets.toml"), "file of market presets")
MARKETS: Mapping[str, Market] = MappingProxyType({market.name: market for market in _markets_in(_PRESETS)})


def market_preset(name: str) -> Market:
    """The market that comes with the product under this name.

    Raises `InputError`, with a hint, if none does.
    """
    if (market := MARKETS.get(name.strip().lower())) is None:
        hint = suggestion(name, MARKETS)
        raise InputError(f"There is no market {quoted(name)}; {hint}{'' if hint.endswith('?') else '.'}")
    return market
