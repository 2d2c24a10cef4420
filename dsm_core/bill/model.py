"""The bill as its file states it: frozen and validated. Amounts are in its own currency."""

import datetime as dt
import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    model_validator,
)

from dsm_core.bill.melt_log import MeltLog
from dsm_core.bill.profile import Profile
from dsm_core.documents import Format, Keys
from dsm_core.errors import InputError
from dsm_core.plant.model import Name, known_country
from dsm_core.prices.rates import MOST_ROWS, Amount, Rate, When, hidden_rates
from dsm_core.prices.tariffs import Fee
from dsm_core.validation import NonNegative, Part, Validated, no_text

EVERY_PERIOD = "every period"  # as `paid_in`
FILES = ("site_load", "furnace_load", "melt_log", "generation", "co2")
Readings = Annotated[Profile, AfterValidator(Profile.thinned)]


def _divides_an_hour(minutes: int) -> int:
    if minutes < 1 or 60 % minutes:
        raise ValueError(f"must divide an hour, as 15, 30 or 60 do, not {minutes}")
    return minutes


def _currency(code: str) -> str:
    if not (code.isascii() and code.isalpha() and len(code) == 3):
        raise ValueError(f'must be a code of three letters, such as "EUR" or "SEK", not {code!r:.40}')
    return code.upper()


def _share(share: float) -> float:
    if not 0 <= share <= 1:
        fix = f"; for {share:g} % write {share / 100:g}" if 1 < share <= 100 else ""
        raise ValueError(f"must be a share from 0 to 1, not {share:g}{fix}")
    return share


def _month(label: str) -> str:
    if not re.fullmatch(r"\d{4}-(0[1-9]|1[0-2])", label):
        raise ValueError(f'must name a month like "2025-03", not {label!r:.40}')
    return label


Share = Annotated[float, BeforeValidator(no_text), AfterValidator(_share)]
MonthPrices = Annotated[
    tuple[tuple[Annotated[str, AfterValidator(_month)], Amount], ...],
    BeforeValidator(lambda value: sorted(value.items()) if isinstance(value, Mapping) else value),
    PlainSerializer(dict),
]


class Ratchet(Part):
    """A month is billed at least `share` of the highest peak measured in so many `months` before it."""

    share: Share
    months: Annotated[int, Field(ge=1, le=60), BeforeValidator(no_text)]


class PeakCharge(When):
    """`per_kw` times the highest mean of the site's load over `minutes`, in each period."""

    name: Name = "Peak"
    per_kw: NonNegative
    period: Literal["year", "month"] = "year"
    minutes: Annotated[int, BeforeValidator(no_text), AfterValidator(_divides_an_hour)] = 15
    highest: Annotated[int, Field(ge=1, le=366), BeforeValidator(no_text)] = (
        1  # the mean of so many days' peaks
    )
    least_kw: NonNegative = 0  # contracted: at least this is billed in each period
    ratchet: Ratchet | None = None
    paid_kw: NonNegative | None = None  # already reached in the period `paid_in`
    # By default the period in which the planning begins.
    paid_in: Annotated[str | None, BeforeValidator(lambda v: str(v) if isinstance(v, int) else v)] = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.ratchet and self.period != "month":
            raise ValueError('a ratchet belongs to a monthly charge; add period = "month", or leave it out')
        if self.period == "month" and self.highest > 31:
            raise ValueError(f"highest counts days, and a month has no {self.highest}; give 31 at most")
        example, pattern = (
            ("2025", r"\d{4}") if self.period == "year" else ("2025-03", r"\d{4}-(0[1-9]|1[0-2])")
        )
        if self.paid_in not in (None, EVERY_PERIOD) and not re.fullmatch(pattern, str(self.paid_in)):
            raise ValueError(f'paid_in must name a {self.period} like "{example}", not {self.paid_in!r:.40}')
        return self

    @property
    def held_kw(self) -> float | None:
        """The peak up to which a further kW is free, because it is contracted or already reached."""
        return max(self.least_kw, self.paid_kw or 0) if self.least_kw else self.paid_kw

    def period_of(self, date: dt.date) -> str:
        """The calendar period in which a date lies, such as "2025" or "2025-03"."""
        return f"{date:%Y}" if self.period == "year" else f"{date:%Y-%m}"


class Band(Part):
    """The prices of a yearly grid charge, for a site whose kWh over its peak reach `from_hours`."""

    from_hours: Annotated[float, Field(ge=0, le=8784), BeforeValidator(no_text)]
    per_kw: NonNegative
    per_mwh: NonNegative


class Block(When):
    """Power that was bought ahead at a price, and when it is delivered."""

    kw: NonNegative
    per_mwh: Amount


class Load(When):
    """The rest of the site's load, and when it holds."""

    kw: NonNegative


class Bill(Validated):
    """What a site pays for electricity, and the load beside the melt shop. Raises `InputError`."""

    subject: ClassVar[str] = "bill"

    currency: Annotated[str, AfterValidator(_currency)] = "EUR"
    per_eur: Annotated[float, Field(ge=1e-3, le=1e7), BeforeValidator(no_text)] = 1.0
    holiday_country: Annotated[str, AfterValidator(known_country)] | None = None  # by default the plant's
    holidays: tuple[dt.date, ...] = Field(default=(), max_length=2000)  # beside the public ones
    other_load_kw: NonNegative = 0
    today_peak_kw: NonNegative | None = None  # on the last bill
    price_per_mwh: Amount | None = None  # in place of the day-ahead price
    spot_share: Share | None = None  # of the energy, which costs the day-ahead price beside a fixed one
    index: Literal["hour", "month"] | None = None  # the day-ahead price is replaced by its mean over each
    month_prices: MonthPrices = ()  # the monthly means, where the prices do not cover the month
    fixed_per_month: Amount = 0
    use_hours: Annotated[float, Field(ge=0, le=8784), BeforeValidator(no_text)] | None = None  # last year's
    export_per_mwh: Amount | None = None  # by default the day-ahead price
    co2_per_t: NonNegative = 0  # steers the plan, but is not paid
    includes_melt_shop: bool | None = None  # it must be said of a `site_load` before a plan can use that
    fill_gaps: bool = False
    peak_charges: tuple[PeakCharge, ...] = Field(default=(), max_length=24)
    bands: tuple[Band, ...] = Field(default=(), max_length=24)
    blocks: tuple[Block, ...] = Field(default=(), max_length=MOST_ROWS)
    fees: tuple[Rate, ...] = Field(default=(), max_length=MOST_ROWS)  # all that hold are added
    tariff: tuple[Rate, ...] = Field(default=(), max_length=MOST_ROWS)  # the first that holds is paid
    other_load: tuple[Load, ...] = Field(default=(), max_length=MOST_ROWS)  # the first that holds counts
    site_load: Readings | None = None
    furnace_load: Readings | None = None  # of all melting furnaces together
    melt_log: MeltLog | None = None
    generation: Readings | None = None
    co2: Readings | None = None
    fees_in_prices: tuple[Fee, ...] = ()  # already added to the prices given; exports do not earn them

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.currency == "EUR" and self.per_eur != 1:
            raise ValueError("per_eur must be 1 for euros; name the currency that it is for")
        if self.currency != "EUR" and "per_eur" not in self.model_fields_set:
            raise ValueError(f"per_eur is missing; say how many {self.currency} make one euro")
        if self.co2_per_t and self.co2 is None:
            raise ValueError("co2_per_t needs a file of CO2 intensities; add one, or leave the price out")
        if self.spot_share not in (None, 1) and self.price_per_mwh is None and not self.tariff:
            raise ValueError("spot_share needs price_per_mwh, the fixed price of the rest; add that")
        hours = [band.from_hours for band in self.bands]
        if hours and (hours[0] != 0 or any(later <= earlier for earlier, later in pairwise(hours))):
            raise ValueError(
                f"bands begin at {', '.join(f'{each:g}' for each in hours)} hours; list them in rising "
                "order, each once, and give the first from_hours = 0"
            )
        return self

    def beginning(self, date: dt.date) -> "Bill":
        """For plans from `date` on: a `paid_kw` with no period of its own was reached in that day's."""
        charges = tuple(
            charge.model_copy(update={"paid_in": charge.paid_in or charge.period_of(date)})
            if charge.paid_kw is not None
            else charge
            for charge in self.peak_charges
        )
        return self.model_copy(update={"peak_charges": charges})

    def doubts(self) -> list[str]:
        """Warnings about what is allowed, but hardly meant."""
        doubts = [
            f"A peak charge of {charge.per_kw:,g} {self.currency}/kW a {charge.period} is unlike any grid's. "
            "Is it per MW?"
            for charge in self.peak_charges
            if charge.per_kw / self.per_eur > 2000
        ]
        rows: tuple[Rate | Block, ...] = (*self.tariff, *self.blocks)
        prices = [self.price_per_mwh, self.export_per_mwh, *(row.per_mwh for row in rows)]
        if any(price and abs(price) / self.per_eur < 1 for price in prices):
            doubts.append(
                f"A price in the bill is below 1 EUR/MWh. Its prices are in {self.currency} per MWh, not per "
                "kWh."
            )
        if self.currency != "EUR" and self.per_eur == 1:
            doubts.append(
                f"One euro is taken as 1 {self.currency}. Market prices are in euros, so give the real rate."
            )
        return doubts + hidden_rates(self.tariff, self.currency)

    def changed(self, **values: Any) -> "Bill":
        """A copy with other values. Unlike `model_copy`, it validates them."""
        return bill_from_dict(dict(self) | values)


def with_meter_answer(keys: Keys) -> Keys:
    """In format 1, the stored readings were without the melt shop unless the bill said otherwise."""
    return {"includes_melt_shop": False} | keys if "site_load" in keys else keys


def _as_planned_with_format_1(keys: Keys) -> Keys:
    """Results that were stored with a bill of format 1 were planned with its `paid_kw` in every period."""
    charges = [
        {"paid_in": EVERY_PERIOD, **charge} if "paid_kw" in charge else charge
        for charge in keys.get("peak_charges", ())
    ]
    return with_meter_answer(keys) | {"peak_charges": charges}


FORMAT = Format("bill", 2, {1: _as_planned_with_format_1}, unnumbered=2)


def bill_from_dict(data: Mapping[str, Any]) -> Bill:
    """Validate a bill, and name all its problems at once. Raises `InputError`. None counts as left out."""
    keys = {key: value for key, value in FORMAT.upgraded(data).items() if value is not None}
    if named := [key for key in FILES if isinstance(keys.get(key), str)]:
        raise InputError(
            f"The bill's {named[0]} can't name a file; give that with --{named[0].replace('_', '-')}, or "
            "load it on the Bill page."
        )
    return Bill.from_json(keys)
