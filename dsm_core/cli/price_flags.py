"""Where prices come from, how their file is read, and which day is meant."""

import datetime as dt
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

from dsm_core.cli.flags import flag, parse_date
from dsm_core.cli.terminal import tell, warn
from dsm_core.errors import InputError

if TYPE_CHECKING:
    from dsm_core.plant import Plant
    from dsm_core.prices import DayPrices, PriceSeries

PricesFile = Annotated[str | None, flag("Price file, or a sample: double-peak or solar-dip.", "FILE")]
Date = Annotated[str | None, flag("The day, such as 2016-09-05, or tomorrow.", "DATE")]
Days = Annotated[int | None, flag("Days to plan as one, up to 31; for a plant with shifts.", "N")]


class PlanPrices(NamedTuple):
    """The prices for one plan."""

    series: "PriceSeries"  # as read
    planned: "DayPrices"  # this and the next are as billed
    ahead: "DayPrices | None"  # of the days after, as far as a plan looks ahead and they are known


@dataclass(frozen=True)
class PriceFlags:
    """The flags that say where prices come from, and how to read them."""

    zone: Annotated[str | None, flag("Bidding zone, such as DK1 or DE-LU.", "ZONE")] = None
    download: Annotated[str | None, flag("Fetch prices: energinet or energy-charts.", "SERVICE")] = None
    tariff: Annotated[str | None, flag("A preset, 30 or 30,08:00-12:00=40, or a TOML file.", "TARIFF")] = None
    fee: Annotated[str | None, flag("EUR/MWh on top: 12 or 12,17:00-20:00=30, or a TOML file.", "FEE")] = None
    hourly_mean: Annotated[bool, flag("Bill each hour at its mean price.", None, "--hourly-mean")] = False
    timezone: Annotated[str | None, flag("Local clock, taken where the file names none.", "TZ")] = None
    file_timezone: Annotated[str | None, flag("The file's clock, whatever its headings say.", "TZ")] = None
    column: Annotated[str | None, flag("Price column, by heading or by number from 1.", "COLUMN")] = None
    time_column: Annotated[str | None, flag("Time column, by heading or by number from 1.", "COLUMN")] = None
    series: Annotated[str | None, flag("Which series, where rows repeat the same times.", "NAME")] = None
    sheet: Annotated[str | None, flag("Sheet of a workbook, or file of an archive.", "NAME")] = None
    unit: Annotated[str | None, flag("Such as EUR/MWh, ct/kWh or DKK/MWh.", "UNIT")] = None
    exchange_rate: Annotated[float | None, flag("Units of the file's currency per euro.", "RATE")] = None
    resolution_minutes: Annotated[int | None, flag("Minutes that each price holds.", "N")] = None
    date_order: Annotated[str | None, flag("day-first, month-first or year-first.", "ORDER")] = None
    decimal: Annotated[str | None, flag("The decimal mark: point or comma.", "MARK")] = None
    time_marks: Annotated[str | None, flag("Whether a time is its period's start or end.", "WHICH")] = None

    def load(
        self, source: str | None, timezone: str, first: dt.date | None = None, last: dt.date | None = None
    ) -> "PriceSeries":
        """The prices as billed. `first` and `last` are the days wanted, where known."""
        return self._as_billed(self._series(source, timezone, first, last or first), timezone)

    def load_day(
        self, source: str | None, date: str | None, timezone: str
    ) -> tuple["PriceSeries", "DayPrices"]:
        """The prices as read, and one day of them as billed."""
        series, first = self._from(source, date, timezone, 1)
        return series, self._days(series, first, 1, timezone)

    def load_plan(self, source: str | None, date: str | None, plant: "Plant", days: int = 1) -> PlanPrices:
        """The prices of so many `days` from `date`, and of the look-ahead.

        Raises `InputError` if any day lacks them.
        """
        from dsm_core.day_ahead import look_ahead_days
        from dsm_core.day_ahead.span import check_days

        check_days(plant, days)
        timezone = plant.timezone
        series, first = self._from(source, date, timezone, days)
        planned, after = self._days(series, first, days, timezone), first + dt.timedelta(days=days)
        wanted = look_ahead_days(plant, first, days)
        later = series
        if wanted and self.tariff is not None:
            later = self._for_days(timezone, after, after + dt.timedelta(days=wanted - 1))
        known = later.whole_days(after, wanted, timezone)
        return PlanPrices(series, planned, self._days(later, after, known, timezone) if known else None)

    def _from(
        self, source: str | None, date: str | None, timezone: str, days: int
    ) -> tuple["PriceSeries", dt.date]:
        first = None if date is None else parse_date(date)
        last = (first or parse_date("tomorrow")) + dt.timedelta(days=days - 1)
        series = self._series(source, timezone, first, last)
        return series, first or _default_day(series, timezone, days)

    def _days(self, series: "PriceSeries", first: dt.date, days: int, timezone: str) -> "DayPrices":
        as_read = series.days(first, days, timezone)
        billed = self._as_billed(series.between(first, as_read.last_date, timezone), timezone)
        return billed.days(first, days, timezone)

    def _as_billed(self, series: "PriceSeries", timezone: str) -> "PriceSeries":
        if self.fee is None and not self.hourly_mean:
            return series
        from dsm_core.cli.contracts import as_billed

        return as_billed(series, timezone, self.hourly_mean, self.fee)

    def _series(
        self, source: str | None, timezone: str, first: dt.date | None, last: dt.date | None
    ) -> "PriceSeries":
        if sum(given is not None for given in (source, self.download, self.tariff)) > 1:
            raise InputError("Give only one of a price file, --download and --tariff.")
        is_file = source is not None and Path(source).is_file()
        if self.timezone not in (None, timezone) and not is_file:
            warn([f"--timezone is for a price file; the day is that of the plant, in {timezone}."])
        if self.download is None and self.tariff is None:
            series = self._stored(source, timezone, first)
        else:
            series = self._for_days(timezone, first or parse_date("tomorrow"), last or parse_date("tomorrow"))
            if first is None:
                tell(f"No --date given: taking tomorrow, {parse_date('tomorrow')}.")
        warn(series.reading.warnings)
        return series

    def _warn_of_file_flags(self, source: str, but: str = "") -> None:
        from dsm_core.prices import ReadOptions

        names = [
            name for name in (*ReadOptions.model_fields, "file_timezone") if name not in ("timezone", but)
        ]
        given = [f"--{name.replace('_', '-')}" for name in names if getattr(self, name, None) is not None]
        warn(f"{name} is for a price file, and has no effect on {source}." for name in given)

    def _for_days(self, timezone: str, first: dt.date, last: dt.date) -> "PriceSeries":
        from dsm_core.cli.contracts import parse_tariff
        from dsm_core.prices import download_prices

        if self.tariff is not None:
            self._warn_of_file_flags("a tariff")
            return parse_tariff(self.tariff).series(first, last, timezone)
        if self.zone is None:
            raise InputError("--download needs --zone, such as DK1 or DE-LU.")
        self._warn_of_file_flags("a download", but="zone")
        series = download_prices(self.download or "", self.zone, first, last, timezone=timezone)
        tell(f"Licence of the prices: {series.reading.licence}")
        return series

    def _stored(self, source: str | None, timezone: str, first: dt.date | None) -> "PriceSeries":
        from dsm_core.prices import SAMPLE_PRICES, ReadOptions, read_prices, sample_prices

        if source is None:
            covering = (name for name in SAMPLE_PRICES if first in sample_prices(name).dates(timezone))
            source = next(covering, "double-peak")
            tell(f"No prices given: using the synthetic sample {source}.")
            is_sample = True
        else:
            is_sample = source in SAMPLE_PRICES and not Path(source).is_file()
        if is_sample:
            self._warn_of_file_flags("a sample")
            return sample_prices(source)
        options = {key: value for key, value in asdict(self).items() if key in ReadOptions.model_fields}
        options |= {"timezone": self.file_timezone, "default_timezone": self.timezone or timezone}
        return read_prices(source, date=first, **options)


def _default_day(series: "PriceSeries", timezone: str, days: int) -> dt.date:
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
