"""The reserve settings as flags."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from dsm_core.cli.flags import flag, parse_number
from dsm_core.cli.terminal import tell
from dsm_core.errors import InputError

if TYPE_CHECKING:
    from dsm_core.clock import DayGrid
    from dsm_core.prices import DayPrices, PriceSeries
    from dsm_core.reserve import DayAfter, Imbalance, Market, ReserveSettings

Number = float | None
Text = str | None
Read = TypeVar("Read")


def load_market(name: str) -> "Market":
    from dsm_core.reserve import market_preset, read_market

    return read_market(name) if Path(name).suffix or Path(name).is_file() else market_preset(name)


def _given(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


@dataclass(frozen=True)
class ReserveFlags:
    market: Annotated[str, flag("A preset (see `markets`) or a market file.", "MARKET")] = "dk1-2016"
    block_hours: Annotated[Number, flag("Block length, instead of the market's.", "H")] = None
    reward: Annotated[Text, flag("EUR/MW per hour, 10 by default; or one per block: 8,8,12,...", "EUR")] = (
        None
    )
    reward_file: Annotated[Text, flag("A series of rewards in EUR/MW per hour.", "FILE")] = None
    reward_column: Annotated[Text, flag("Its column, by heading or number.", "COLUMN")] = None
    bid_share: Annotated[Number, flag("Pay-as-bid: ask from minimum price (0) to reward (1); 0.9.", "X")] = (
        None
    )
    probability: Annotated[Text, flag("Chance of a call in any one hour; 1/48.", "P")] = None
    imbalance_band: Annotated[Number, flag("Imbalance price off the day-ahead price; 0.2.", "X")] = None
    one_price: Annotated[bool, flag("Settle imbalance at one price.", None, "--one-price")] = False
    imbalance_file: Annotated[Text, flag("Imbalance prices, instead of the band.", "FILE")] = None
    up_column: Annotated[Text, flag("Its column for energy above the baseline.", "COLUMN")] = None
    down_column: Annotated[Text, flag("Its column for energy below the baseline.", "COLUMN")] = None
    daf: Annotated[bool, flag("Whether a call may push the last melts past midnight.")] = True
    daf_melts: Annotated[int | None, flag("How many melts of each furnace; 1.", "N")] = None
    daf_price: Annotated[Number, flag("EUR/MWh for energy shifted to the next day; 100.", "EUR")] = None
    daf_max_kwh: Annotated[Number, flag("Cap on a line's shifted energy.", "KWH")] = None
    readiness: Annotated[Text, flag("auto (default), or off to bid on the cheapest schedule.", "MODE")] = None
    floor_weight: Annotated[Number, flag("Readiness by hand: EUR/MW per hour of power floor.", "EUR")] = None
    margin_t: Annotated[Number, flag("Readiness by hand: tonnes kept in each buffer.", "T")] = None
    calls_per_day: Annotated[int, flag("Most calls that the bids must serve.", "N")] = 1
    hours_between_calls: Annotated[float, flag("Least time from one call's start to the next.", "H")] = 0

    def settings(self, grid: "DayGrid", zone: str | None = None) -> "ReserveSettings":
        """For one day, as reward and imbalance files hold many. `zone` is the price file's."""
        from dsm_core.reserve import ReserveSettings

        market = load_market(self.market).changed(**_given(block_hours=self.block_hours))
        probability = None if self.probability is None else parse_number(self.probability, "--probability")
        return ReserveSettings(
            market=market,
            imbalance=self._imbalance(grid, zone),
            day_after=self._day_after(),
            calls_per_day=self.calls_per_day,
            hours_between_calls=self.hours_between_calls,
            **_given(
                reward_eur_mw_h=self._reward(market, grid, zone),
                call_probability=probability,
                readiness=self._readiness(),
                bid_share=self.bid_share,
            ),
        )

    def _reward(
        self, market: "Market", grid: "DayGrid", zone: str | None
    ) -> float | tuple[float, ...] | None:
        from dsm_core.prices import read_rewards
        from dsm_core.reserve import block_rewards

        if self.reward_file is not None:
            if self.reward is not None:
                raise InputError("Give --reward or --reward-file, not both.")
            options = {"column": self.reward_column, "default_timezone": grid.timezone}
            series = read_series(read_rewards, self.reward_file, "--reward-column", zone, **options)
            _day_of(series, self.reward_file, grid)
            return block_rewards(series, market, grid)
        if self.reward_column is not None:
            raise InputError("--reward-column needs --reward-file.")
        if self.reward is None:
            return None
        rewards = tuple(parse_number(part, "--reward") for part in self.reward.split(","))
        return rewards if len(rewards) > 1 else rewards[0]

    def _imbalance(self, grid: "DayGrid", zone: str | None) -> "Imbalance":
        from dsm_core.prices import read_imbalance
        from dsm_core.reserve import Imbalance

        if self.imbalance_band is not None and (self.one_price or self.imbalance_file):
            raise InputError("--imbalance-band has no effect with --one-price or --imbalance-file; drop one.")
        if (file := self.imbalance_file) is None:
            if self.up_column or self.down_column:
                raise InputError("--up-column and --down-column need --imbalance-file.")
            return Imbalance(one_price=self.one_price, **_given(band=self.imbalance_band))
        columns = {"column": self.up_column, "down_column": self.down_column}
        read = read_series(
            read_imbalance, file, "--up-column", zone, default_timezone=grid.timezone, **columns
        )
        up = _day_of(read.up, file, grid)
        down = up if read.down == read.up else _day_of(read.down, file, grid)
        return Imbalance(one_price=self.one_price or up == down, up=up, down=down)

    def _day_after(self) -> "DayAfter | None":
        from dsm_core.reserve import DayAfter

        given = _given(melts=self.daf_melts, price_eur_mwh=self.daf_price, max_kwh=self.daf_max_kwh)
        if given and not self.daf:
            raise InputError("--no-daf leaves no use for --daf-melts, --daf-price or --daf-max-kwh.")
        return DayAfter(**given) if self.daf else None

    def _readiness(self) -> Any:
        from dsm_core.reserve import Readiness

        by_hand = _given(floor_weight_eur_mw_h=self.floor_weight, margin_t=self.margin_t)
        if by_hand and self.readiness is not None:
            raise InputError("Give --readiness, or else --floor-weight and --margin-t, not both.")
        return Readiness(**by_hand) if by_hand else self.readiness


def read_series(
    reader: Callable[..., Read], file: str, column_flag: str, zone: str | None, **options: Any
) -> Read:
    """The price file's flags don't reach these files, so a question about one must not point to them."""
    from dsm_core.prices import ChoiceError

    try:
        return reader(file, **_given(**options))
    except ChoiceError as error:
        if error.option == "zone" and zone is not None:
            return read_series(partial(reader, zone=zone), file, column_flag, None, **options)
        flags = {"column": column_flag, "down_column": "--down-column", "zone": "--zone"}
        hint = f" Give {flags[error.option]}." if error.option in flags else " Save it as time,price columns."
        raise InputError(f"{file}: {error}{hint}") from None
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def _day_of(series: "PriceSeries", file: str, grid: "DayGrid") -> "DayPrices":
    tell(f"Read {series.reading.column} from {file}.", *(f"Warning: {w}" for w in series.reading.warnings))
    try:
        return series.day(grid.date, grid.timezone)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
