"""The reserve settings as flags."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from dsm_core.cli.flags import flag, given, parse_number
from dsm_core.cli.reading import FileFlag
from dsm_core.cli.terminal import tell, warn
from dsm_core.errors import InputError

if TYPE_CHECKING:
    from dsm_core.prices import PriceSeries
    from dsm_core.reserve import DayAfter, Imbalance, Market, ReserveSettings
    from dsm_core.studies import Scenario

Number = float | None
Text = str | None
Pairs = list[str] | None
BEST_MARKET = "best"  # for `year`
WithReserve = Annotated[bool, flag("Sell reserve too; any reserve flag implies it.", None, "--reserve")]


def load_market(name: str) -> "Market":
    """The market of a file or of a preset's name. Raises `InputError` if it is neither."""
    from dsm_core.reserve import market_preset, read_market

    if name == BEST_MARKET:
        raise InputError("Only `year` takes --market best; run `best-market` to find the one for a day.")
    return read_market(name) if Path(name).suffix or Path(name).is_file() else market_preset(name)


@dataclass(frozen=True)
class ReserveFlags:
    """The flags that say what reserve is sold, and for what. One that is left out changes nothing."""

    market: Annotated[Text, flag("A preset (see `markets`) or a market file; fcr-d-up.", "MARKET")] = None
    block_hours: Annotated[Number, flag("Block length, instead of the market's.", "H")] = None
    sustain_minutes: Annotated[Number, flag("How long a call lasts, instead of the market's.", "MIN")] = None
    reward: Annotated[Text, flag("EUR/MW per hour, or one per block: 8,8,12; the typical.", "EUR")] = None
    reward_file: Annotated[Text, flag("A series of rewards in EUR/MW per hour.", "FILE")] = None
    reward_column: Annotated[Text, flag("Its column, by heading or number.", "COLUMN")] = None
    reward_option: Annotated[Pairs, flag("How to read it, such as series=2; repeatable.", "NAME=VALUE")] = (
        None
    )
    bid_share: Annotated[Number, flag("Pay-as-bid: ask from minimum price (0) to reward (1); 0.9.", "X")] = (
        None
    )
    aggregator_share: Annotated[
        Number, flag("The part of the revenue that an aggregator keeps; 0.2.", "X")
    ] = None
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
    daf: Annotated[bool | None, flag("Whether a call may push the last melts past midnight; yes.")] = None
    daf_melts: Annotated[int | None, flag("How many melts of each furnace; 1.", "N")] = None
    daf_price: Annotated[Number, flag("EUR/MWh for energy shifted to the next day; 100.", "EUR")] = None
    daf_max_kwh: Annotated[Number, flag("Cap on a line's shifted energy.", "KWH")] = None
    readiness: Annotated[Text, flag("auto (default), or off to bid on the cheapest schedule.", "MODE")] = None
    floor_weight: Annotated[Number, flag("Readiness by hand: EUR/MW per hour of power floor.", "EUR")] = None
    margin_t: Annotated[Number, flag("Readiness by hand: tonnes kept in each buffer.", "T")] = None
    calls_per_day: Annotated[int | None, flag("Most calls that the bids must serve; 1.", "N")] = None
    hours_between_calls: Annotated[Number, flag("Least time from one call's start to the next; 0.", "H")] = (
        None
    )

    def is_given(self) -> bool:
        """Whether any of these flags was given."""
        return self != ReserveFlags()

    def laid_over(self, scenario: "Scenario", zone: str | None = None) -> "Scenario":
        """The scenario with these settings. `zone` is the price file's. Raises `InputError` for bad flags."""
        if not self.is_given():
            return scenario
        settings = self._settings(scenario.reserve)
        files = self._rewards(scenario, zone, settings.market) | self._imbalance_prices(scenario, zone)
        return scenario.changed(reserve=settings, **files)

    def for_any_market(self) -> "ReserveFlags":
        """These flags for a comparison of markets. Raises `InputError` for those that belong to one."""
        if self.market not in (None, BEST_MARKET) or self.reward or self.reward_file:
            raise InputError(
                "Each market is tried at its typical reward; drop --market and the reward flags."
            )
        return replace(self, market="nordic-mfrr")  # it pays for energy, so every other flag fits it

    def markets_to_compare(self, scenario: "Scenario") -> "list[Market]":
        """The presets of the plant's zone, with the block length and sustain time that were given.

        Raises `InputError` if there is none.
        """
        from dsm_core.reserve.regions import open_markets

        if not (markets := open_markets(scenario.plant.timezone, scenario.zone)):
            raise InputError(
                f"No preset is sold in {scenario.zone or scenario.plant.timezone}. Describe your market in a "
                "file, starting from what `markets nordic-mfrr` prints, and give it as --market."
            )
        return [self._with_rules(market) for market in markets]

    def _with_rules(self, market: "Market") -> "Market":
        return market.changed(**given(block_hours=self.block_hours, sustain_minutes=self.sustain_minutes))

    def _settings(self, settings: "ReserveSettings") -> "ReserveSettings":
        if self.market is not None:
            settings = settings.for_market(load_market(self.market))
        if self.energy_premium and not settings.market.pays_energy:
            raise InputError(
                f"The market {settings.market.name} does not pay for a call's energy; drop --energy-premium."
            )
        probability = None if self.probability is None else parse_number(self.probability, "--probability")
        return settings.changed(
            market=self._with_rules(settings.market),
            imbalance=self._imbalance(settings.imbalance),
            day_after=self._day_after(settings.day_after),
            **given(
                reward_eur_mw_h=self._reward(),
                call_probability=probability,
                readiness=self._readiness(),
                calls_per_day=self.calls_per_day,
                hours_between_calls=self.hours_between_calls,
                bid_share=self.bid_share,
                aggregator_share=self.aggregator_share,
                accepted_share=self.accepted_share,
                energy_premium_eur_mwh=self.energy_premium,
            ),
        )

    def _reward(self) -> float | tuple[float, ...] | None:
        from dsm_core.prices.doubts import reward_doubts

        if self.reward is None:
            return None
        if self.reward_file is not None:
            raise InputError("Give --reward or --reward-file, not both.")
        rewards = tuple(parse_number(part, "--reward") for part in self.reward.split(","))
        warn(reward_doubts(rewards))
        return rewards if len(rewards) > 1 else rewards[0]

    def _rewards(self, scenario: "Scenario", zone: str | None, market: "Market") -> dict[str, Any]:
        """The scenario's field for a file of rewards, if the flags change it."""
        from dsm_core.prices import read_rewards

        columns = {"column": ("--reward-column", self.reward_column)}
        file = FileFlag("--reward-file", self.reward_file, "--reward-option", self.reward_option, columns)
        if not file.is_given():
            return {"rewards": None} if self.reward or self.market else {}
        reader = partial(read_rewards, direction=market.direction)
        series = file.read(reader, zone, default_timezone=scenario.plant.timezone, date=scenario.date)
        _tell_reading(series, self.reward_file)
        return {"rewards": series}

    def _imbalance_prices(self, scenario: "Scenario", zone: str | None) -> dict[str, Any]:
        """The scenario's field for a file of imbalance prices, if the flags change it."""
        from dsm_core.prices import read_imbalance

        columns = {
            "column": ("--up-column", self.up_column),
            "down_column": ("--down-column", self.down_column),
        }
        path = self.imbalance_file
        file = FileFlag("--imbalance-file", path, "--imbalance-option", self.imbalance_option, columns)
        if not file.is_given():
            return {"imbalance": None} if self.one_price or self.imbalance_band is not None else {}
        read = file.read(read_imbalance, zone, default_timezone=scenario.plant.timezone, date=scenario.date)
        if self.one_price and read.up != read.down:
            raise InputError(f"{path} holds two imbalance prices; drop --one-price or give --up-column.")
        for series in dict.fromkeys((read.up, read.down)):
            _tell_reading(series, path)
        return {"imbalance": read}

    def _imbalance(self, before: "Imbalance") -> "Imbalance":
        from dsm_core.reserve import Imbalance

        if self.imbalance_band is None:
            return Imbalance(one_price=True) if self.one_price else before
        if self.one_price or self.imbalance_file:
            raise InputError("--imbalance-band has no effect with --one-price or --imbalance-file; drop one.")
        return Imbalance(band=self.imbalance_band)

    def _day_after(self, before: "DayAfter | None") -> "DayAfter | None":
        from dsm_core.reserve import DayAfter

        values = given(melts=self.daf_melts, price_eur_mwh=self.daf_price, max_kwh=self.daf_max_kwh)
        if self.daf is False and values:
            raise InputError("--no-daf leaves no use for --daf-melts, --daf-price or --daf-max-kwh.")
        if self.daf is False:
            return None
        return replace(before or DayAfter(), **values) if self.daf or values else before

    def _readiness(self) -> Any:
        from dsm_core.reserve import Readiness

        by_hand = given(floor_weight_eur_mw_h=self.floor_weight, margin_t=self.margin_t)
        if by_hand and self.readiness is not None:
            raise InputError("Give --readiness, or else --floor-weight and --margin-t, not both.")
        return Readiness(**by_hand) if by_hand else self.readiness


def _tell_reading(series: "PriceSeries", file: str | None) -> None:
    tell(f"Read {series.reading.column} from {file}.")
    warn(series.reading.warnings)
