"""Where prices come from, how their file is read, and which day is meant."""

import datetime as dt
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

from dsm_core.cli.flags import flag, given, parse_date
from dsm_core.cli.reading import ReadingFlags
from dsm_core.cli.terminal import tell, warn
from dsm_core.errors import InputError

if TYPE_CHECKING:
    from dsm_core.prices import PriceChange, PriceSeries, Tariff


class LoadedPrices(NamedTuple):
    """The prices that the flags name, before any fee."""

    series: "PriceSeries"
    name: str
    tariff: "Tariff | None" = None  # if `series` was made from one


@dataclass(frozen=True)
class PriceFlags:
    """The flags that say where prices come from, and how to read them."""

    zone: Annotated[str | None, flag("Bidding zone, such as DK1 or DE-LU.", "ZONE")] = None
    download: Annotated[str | None, flag("Fetch prices: energinet or energy-charts.", "SERVICE")] = None
    tariff: Annotated[str | None, flag("A preset, 30 or 30,08:00-12:00=40, or a TOML file.", "TARIFF")] = None
    fee: Annotated[str | None, flag("EUR/MWh on top: 12 or 12,17:00-20:00=30, or a TOML file.", "FEE")] = None
    hourly_mean: Annotated[bool, flag("Bill each hour at its mean price.", None, "--hourly-mean")] = False
    timezone: Annotated[str | None, flag("Local clock, taken where the file names none.", "TZ")] = None
    exchange_rate: Annotated[float | None, flag("Units of the file's currency per euro.", "RATE")] = None
    reading: ReadingFlags = ReadingFlags()  # noqa: RUF009 (frozen)

    def load(
        self, file: str | None, timezone: str, first: dt.date | None, last: dt.date | None
    ) -> LoadedPrices:
        """The prices of a file, a sample, a download or a tariff. Raises `InputError` for bad input.

        `first` and `last` are the days wanted, where known. A download or a tariff covers only those.
        """
        if len(given(file=file, download=self.download, tariff=self.tariff)) > 1:
            raise InputError("Give only one of a price file, --download and --tariff.")
        if self.timezone not in (None, timezone) and not (file and Path(file).is_file()):
            warn([f"--timezone is for a price file; the day is that of the plant, in {timezone}."])
        if self.download is None and self.tariff is None:
            loaded = self._stored(file, timezone, first)
        else:
            if first is None:
                tell(f"No --date given: taking tomorrow, {(first := parse_date('tomorrow'))}.")
            loaded = self._for_days(timezone, first, last or first)
        warn(loaded.series.reading.warnings)
        return loaded

    def changes(self) -> "list[PriceChange]":
        """What the plant's contract does to the prices: hourly means, and then the fee."""
        from dsm_core.cli.contracts import parse_fee
        from dsm_core.prices import HourlyMean

        changes: list[PriceChange] = [HourlyMean()] if self.hourly_mean else []
        if self.fee is not None:
            changes.append(fee := parse_fee(self.fee))
            warn(fee.doubts())
        return changes

    def warn_of_file_flags(self, source: str, uses_zone: bool = False) -> None:
        """Warn of each flag for a price file, where the prices come from this other `source`."""
        zone = None if uses_zone else self.zone
        for name in given(zone=zone, exchange_rate=self.exchange_rate, **asdict(self.reading)):
            warn([f"--{name.replace('_', '-')} is for a price file, and has no effect on {source}."])

    def _for_days(self, timezone: str, first: dt.date, last: dt.date) -> LoadedPrices:
        from dsm_core.cli.contracts import parse_tariff
        from dsm_core.prices import download_prices

        if self.tariff is not None:
            self.warn_of_file_flags("a tariff")
            tariff = parse_tariff(self.tariff)
            return LoadedPrices(tariff.series(first, last, timezone), Path(self.tariff).name, tariff)
        if self.zone is None:
            raise InputError("--download needs --zone, such as DK1 or DE-LU.")
        self.warn_of_file_flags("a download", uses_zone=True)
        series = download_prices(self.download or "", self.zone, first, last, timezone=timezone)
        tell(f"Licence of the prices: {series.reading.licence}")
        return LoadedPrices(series, series.reading.format)

    def _stored(self, file: str | None, timezone: str, first: dt.date | None) -> LoadedPrices:
        from dsm_core.prices import SAMPLE_PRICES, read_prices, sample_prices
        from dsm_core.studies.scenario.scenario import SAMPLE_PRICE_NAMES

        if file is not None and (file not in SAMPLE_PRICES or Path(file).is_file()):
            options = self.reading.options() | given(zone=self.zone, exchange_rate=self.exchange_rate)
            series = read_prices(file, date=first, default_timezone=self.timezone or timezone, **options)
            return LoadedPrices(series, Path(file).name)
        if (sample := file) is None:
            covering = (name for name in SAMPLE_PRICES if first in sample_prices(name).dates(timezone))
            sample = next(covering, "double-peak")
            tell(f"No prices given: using the synthetic sample {sample}.")
        self.warn_of_file_flags("a sample")
        return LoadedPrices(sample_prices(sample), SAMPLE_PRICE_NAMES[sample])


def default_day(series: "PriceSeries", timezone: str, days: int = 1) -> dt.date:
    """The first of so many days to plan, where no date is given. Raises `InputError` if no day is whole."""
    dates, tomorrow = series.dates(timezone), parse_date("tomorrow")
    if not dates:
        span = f"{series.reading.first} to {series.reading.last}"
        raise InputError(
            f"The prices, {span}, cover no whole day in {timezone}; give --date to see what lacks."
        )
    if len(dates) == 1:
        return dates[0]
    if series.reading.synthetic:
        date, which = dates[0], "the first day of the prices"
    elif tomorrow in dates:
        date, which = tomorrow, "tomorrow"
    else:
        date, which = dates[-days:][0], "the prices' last whole day" if days == 1 else "as late as they allow"
    tell(f"No --date given: taking {date}, {which}.")
    return date
