"""The reserve settings as flags."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from dsm_core.cli.flags import flag, parse_number
from dsm_core.cli.terminal import tell, warn
from dsm_core.errors import InputError

if TYPE_CHECKING:
    from dsm_core.clock import DayGrid
    from dsm_core.prices import DayPrices, ImbalancePrices, PriceSeries
    from dsm_core.reserve import DayAfter, Imbalance, Market, ReserveSettings

Number = float | None
Text = str | None
Pairs = list[str] | None
Read = TypeVar("Read")
BEST_MARKET = "best"  # for `year`
_PAYS_ENERGY = "nordic-mfrr"  # any preset under which every flag makes sense


def load_market(name: str) -> "Market":
    """The market of a file or of a preset's name. Raises `InputError` if it is neither."""
    from dsm_core.reserve import market_preset, read_market

    if name == BEST_MARKET:
        raise InputError("Only `year` takes --market best; run `best-market` to find the one for a day.")
    return read_market(name) if Path(name).suffix or Path(name).is_file() else market_preset(name)


def _given(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


@dataclass(frozen=True)
class ReserveFlags:
    """The flags that say what reserve is sold, and for what."""

    market: Annotated[str, flag("A preset (see `markets`) or a market file.", "MARKET")] = "dk1-2016"
    block_hours: Annotated[Number, flag("Block length, instead of the market's.", "H")] = None
    sustain_minutes: Annotated[Number, flag("How long a call lasts, instead of the market's.", "MIN")] = None
    reward: Annotated[Text, flag("EUR/MW per hour, 10 by default; or one per block: 8,8,12,...", "EUR")] = (
        None
    )
    reward_file: Annotated[Text, flag("A series of rewards in EUR/MW per hour.", "FILE")] = None
    reward_column: Annotated[Text, flag("Its column, by heading or number.", "COLUMN")] = None
    reward_option: Annotated[Pairs, flag("How to read it, such as series=2; repeatable.", "NAME=VALUE")] = (
        None
    )
    bid_share: Annotated[Number, flag("Pay-as-bid: ask from minimum price (0) to reward (1); 0.9.", "X")] = (
        None
    )
    aggregator_share: Annotated[Number, flag("The part of the revenue that an aggregator keeps; 0.", "X")] = (
        None
    )
    accepted_share: Annotated[Number, flag("The part of the bids that is accepted; 1.", "X")] = None
    energy_premium: Annotated[
        Number, flag("EUR/MWh over the day-ahead price for a call's energy; 0.", "EUR")
    ] = None
    probability: Annotated[Text, flag("Chance of a call in any one hour; 1/48.", "P")] = None
    imbalance_band: Annotated[Number, flag("Imbalance price off the day-ahead price; 0.2.", "X")] = None
    one_price: Annotated[bool, flag("Settle imbalance at one price.", None, "--one-price")] = False
    imbalance_file: Annotated[Text, flag("Imbalance prices, instead of the band.", "FILE")] = None
    up_column: Annotated[Text, flag("Its column for energy above the baseline.", "COLUMN")] = None
    down_column: Annotated[Text, flag("Its column for energy below the baseline.", "COLUMN")] = None
    imbalance_option: Annotated[Pairs, flag("How to read it, as --reward-option.", "NAME=VALUE")] = None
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
        """For one day, as reward and imbalance files hold many. `zone` is the price file's.

        Raises `InputError` for flags that don't go together.
        """
        from dsm_core.reserve import ReserveSettings

        market = load_market(self.market).changed(
            **_given(block_hours=self.block_hours, sustain_minutes=self.sustain_minutes)
        )
        if self.energy_premium and not market.pays_energy:
            raise InputError(
                f"The market {market.name} does not pay for a call's energy; drop --energy-premium."
            )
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
                aggregator_share=self.aggregator_share,
                accepted_share=self.accepted_share,
                energy_premium_eur_mwh=self.energy_premium,
            ),
        )

    def for_any_market(self) -> "ReserveFlags":
        """For a comparison of markets. Raises `InputError` for flags that belong to one of them."""
        if self.market not in (ReserveFlags.market, BEST_MARKET) or self.reward or self.reward_file:
            raise InputError(
                "Each market is tried at its typical reward; drop --market and the reward flags."
            )
        return replace(self, market=_PAYS_ENERGY)

    def markets_to_compare(self) -> "list[Market]":
        """The presets that can be bid today, with the block length and sustain time that were given."""
        from dsm_core.reserve import MARKETS

        rules = _given(block_hours=self.block_hours, sustain_minutes=self.sustain_minutes)
        return [market.changed(**rules) for market in MARKETS.values() if not market.historical]

    def read_rewards(self, timezone: str, zone: str | None, date: dt.date | None = None) -> "PriceSeries":
        """The series of --reward-file. Raises `InputError` if it can't be read."""
        from dsm_core.prices import read_rewards

        file, flags = self.reward_file or "", {"column": "--reward-column", "": "--reward-option"}
        options = {"column": self.reward_column, "default_timezone": timezone, "date": date}
        series = _read_series(read_rewards, file, flags, self.reward_option, zone, **options)
        _tell_reading(series, file)
        return series

    def read_imbalance(
        self, timezone: str, zone: str | None, date: dt.date | None = None
    ) -> "ImbalancePrices":
        """The prices of --imbalance-file. Raises `InputError` if it can't be read."""
        from dsm_core.prices import read_imbalance

        file = self.imbalance_file or ""
        flags = {"column": "--up-column", "down_column": "--down-column", "": "--imbalance-option"}
        options = {"column": self.up_column, "down_column": self.down_column, "default_timezone": timezone}
        read = _read_series(read_imbalance, file, flags, self.imbalance_option, zone, date=date, **options)
        for series in dict.fromkeys((read.up, read.down)):
            _tell_reading(series, file)
        return read

    def _reward(
        self, market: "Market", grid: "DayGrid", zone: str | None
    ) -> float | tuple[float, ...] | None:
        from dsm_core.prices.doubts import reward_doubts
        from dsm_core.reserve import block_rewards

        if self.reward_file is not None:
            if self.reward is not None:
                raise InputError("Give --reward or --reward-file, not both.")
            series = self.read_rewards(grid.timezone, zone, grid.date)
            _day_of(series, self.reward_file, grid)
            return block_rewards(series, market, grid)
        if self.reward_column is not None or self.reward_option:
            raise InputError("--reward-option or --reward-column needs --reward-file.")
        if self.reward is None:
            return None
        rewards = tuple(parse_number(part, "--reward") for part in self.reward.split(","))
        warn(reward_doubts(rewards))
        return rewards if len(rewards) > 1 else rewards[0]

    def _imbalance(self, grid: "DayGrid", zone: str | None) -> "Imbalance":
        from dsm_core.reserve import Imbalance

        if self.imbalance_band is not None and (self.one_price or self.imbalance_file):
            raise InputError("--imbalance-band has no effect with --one-price or --imbalance-file; drop one.")
        if (file := self.imbalance_file) is None:
            if self.up_column or self.down_column or self.imbalance_option:
                raise InputError("--imbalance-option, --up-column and --down-column need --imbalance-file.")
            return Imbalance(one_price=self.one_price, **_given(band=self.imbalance_band))
        read = self.read_imbalance(grid.timezone, zone, grid.date)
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


def _read_series(
    reader: Callable[..., Read],
    file: str,
    flags: dict[str, str],
    pairs: list[str] | None,
    zone: str | None,
    **options: Any,
) -> Read:
    """The price file's flags don't reach these files. `flags` has their own, under "" the one for `pairs`."""
    from dsm_core.prices import ChoiceError, ReadOptions

    options = _given(**options)
    for pair in pairs or ():
        name, _, value = pair.partition("=")
        name = name.strip("- ").replace("-", "_").replace("file_timezone", "timezone")
        if not value or name not in ReadOptions.model_fields:
            names = ", ".join(ReadOptions.model_fields).replace("_", "-")
            raise InputError(f"Write {flags['']} as NAME=VALUE, not {pair!r:.40}. The names are {names}.")
        options[name] = value
    try:
        try:
            return reader(Path(file), **options)
        except ChoiceError as error:
            if error.option != "zone" or zone is None or "zone" in options:
                raise
            return reader(Path(file), zone=zone, **options)
    except ChoiceError as error:
        hint = flags.get(error.option, f"{flags['']} {error.option.replace('_', '-')}=VALUE")
        raise InputError(f"{file}: {error} Give {hint}.") from None
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def _tell_reading(series: "PriceSeries", file: str) -> None:
    tell(f"Read {series.reading.column} from {file}.")
    warn(series.reading.warnings)


def _day_of(series: "PriceSeries", file: str, grid: "DayGrid") -> "DayPrices":
    try:
        return series.day(grid.date, grid.timezone)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
