"""The bill as its file states it: frozen and validated. Amounts are in its own currency."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from dsm_core.bill.profile import Profile
from dsm_core.errors import InputError
from dsm_core.plant.model import Name, NonNegative, Part, known_country, no_text
from dsm_core.plant.problems import suggestion
from dsm_core.plant.tables import WORDING
from dsm_core.prices.tariffs import Fee
from dsm_core.windows import EVERY_DAY, Clock, Days, Window

FORMAT = 1
PROFILES = ("site_load", "generation", "co2")
ALL_MONTHS = tuple(range(1, 13))


def _divides_an_hour(minutes: int) -> int:
    if minutes < 1 or 60 % minutes:
        raise ValueError(f"must divide an hour, as 15, 30 or 60 do, not {minutes}")
    return minutes


def _currency(code: str) -> str:
    if not (code.isascii() and code.isalpha() and len(code) == 3):
        raise ValueError(f'must be a code of three letters, such as "EUR" or "SEK", not {code!r:.40}')
    return code.upper()


Price = Annotated[float, Field(ge=-1e9, le=1e9), BeforeValidator(no_text)]
Month = Annotated[int, Field(ge=1, le=12), BeforeValidator(no_text)]


class When(Part):
    """By default always. Months and holidays go by the day on which the window begins."""

    days: Days = EVERY_DAY
    start: Clock = Field(default="00:00", alias="from")
    end: Clock = Field(default="00:00", alias="to")
    months: tuple[Month, ...] = Field(default=ALL_MONTHS, min_length=1, max_length=12)
    on_holidays: bool = True

    @property
    def window(self) -> Window:
        """The weekdays and hours, without months and holidays."""
        return Window.model_construct(days=self.days, start=self.start, end=self.end)


class PeakCharge(When):
    """`per_kw` times the highest mean of the site's load over `minutes`, in each period."""

    name: Name = "Peak"
    per_kw: NonNegative
    period: Literal["year", "month"] = "year"
    minutes: Annotated[int, BeforeValidator(no_text), AfterValidator(_divides_an_hour)] = 15
    paid_kw: NonNegative | None = None  # already reached or contracted


class Rate(When):
    """A fee or a tariff's price, and when it holds."""

    name: str = Field(default="", max_length=500)
    per_mwh: Price


class Load(When):
    """The rest of the site's load, and when it holds."""

    kw: NonNegative


class Bill(Part):
    """What a site pays for electricity, and the load beside the melt shop.

    Make one with `read_bill` or `bill_from_dict`, which word all problems for the user.
    """

    format: Literal[1] = 1
    currency: Annotated[str, AfterValidator(_currency)] = "EUR"
    per_eur: Annotated[float, Field(ge=1e-3, le=1e7), BeforeValidator(no_text)] = 1.0
    holiday_country: Annotated[str, AfterValidator(known_country)] | None = None  # by default the plant's
    other_load_kw: NonNegative = 0
    today_peak_kw: NonNegative | None = None  # on the last bill
    price_per_mwh: Price | None = None  # in place of the day-ahead price
    export_per_mwh: Price | None = None  # by default the day-ahead price
    co2_per_t: NonNegative = 0  # steers the plan, but is not paid
    includes_melt_shop: bool = False  # of `site_load`
    fill_gaps: bool = False
    peak_charges: tuple[PeakCharge, ...] = Field(default=(), max_length=24)
    fees: tuple[Rate, ...] = Field(default=(), max_length=200)  # all that hold are added
    tariff: tuple[Rate, ...] = Field(default=(), max_length=200)  # the first that holds replaces the price
    other_load: tuple[Load, ...] = Field(
        default=(), max_length=200
    )  # the first that holds replaces `other_load_kw`
    site_load: Profile | None = None
    generation: Profile | None = None
    co2: Profile | None = None
    fees_in_prices: tuple[Fee, ...] = ()  # already added to the prices given; exports do not earn them

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.currency == "EUR" and self.per_eur != 1:
            raise ValueError("per_eur must be 1 for euros; name the currency that it is for")
        if self.currency != "EUR" and "per_eur" not in self.model_fields_set:
            raise ValueError(f"per_eur is missing; say how many {self.currency} make one euro")
        if self.co2_per_t and self.co2 is None:
            raise ValueError("co2_per_t needs a file of CO2 intensities; add one, or leave the price out")
        return self

    def doubts(self) -> list[str]:
        """Warnings about what is allowed, but hardly meant."""
        doubts = [
            f"A peak charge of {charge.per_kw:,g} {self.currency}/kW a {charge.period} is unlike any grid's. "
            "Is it per MW?"
            for charge in self.peak_charges
            if charge.per_kw / self.per_eur > 2000
        ]
        prices = [self.price_per_mwh, self.export_per_mwh, *(rate.per_mwh for rate in self.tariff)]
        if any(price and abs(price) / self.per_eur < 1 for price in prices):
            doubts.append(
                f"A price in the bill is below 1 EUR/MWh. Its prices are in {self.currency} per MWh, not per "
                "kWh."
            )
        if self.currency != "EUR" and self.per_eur == 1:
            doubts.append(
                f"One euro is taken as 1 {self.currency}. Market prices are in euros, so give the real rate."
            )
        return doubts

    def changed(self, **values: Any) -> "Bill":
        """A copy with other values. Unlike `model_copy`, it validates them."""
        return bill_from_dict(dict(self) | values)


_PARTS: dict[str, tuple[str, type[BaseModel]]] = {
    "peak_charges": ("peak charge", PeakCharge),
    "fees": ("fee", Rate),
    "tariff": ("tariff rate", Rate),
    "other_load": ("other load", Load),
    **dict.fromkeys(PROFILES, ("", Profile)),
}


def bill_from_dict(data: Mapping[str, Any]) -> Bill:
    """Validate a bill, and name all its problems at once. Raises `InputError`."""
    if not isinstance(data, Mapping):
        raise InputError("A bill must be a table of keys and values.")
    if isinstance(version := data.get("format"), int) and version > FORMAT:
        raise InputError(
            f"The bill has format {version} and this version reads {FORMAT}; update Foundry DSM."
        )
    try:
        return Bill.model_validate({key: value for key, value in data.items() if value is not None})
    except ValidationError as error:
        problems = list(dict.fromkeys(map(_worded, error.errors())))
    rows = [f"The bill has {len(problems)} problem{'s' * (len(problems) > 1)}:"]
    raise InputError("\n".join(rows + [f"- {problem}" for problem in problems[:30]]))


def _worded(error: ErrorDetails) -> str:
    kind, path, context = error["type"], error["loc"], error.get("ctx", {})
    name, part = _PARTS.get(str(path[0]), ("", Bill)) if len(path) > 1 else ("", Bill)
    place = f"{name} no. {path[1] + 1}: " if name and isinstance(path[1], int) else ""
    key = ".".join(step[:60] for step in path[2 if place else 0 :] if isinstance(step, str))
    if kind == "missing":
        text = "is missing"
    elif kind == "extra_forbidden" and part is not Bill and path[-1] in Bill.model_fields:
        text = "belongs at the top of the file, before the first [[section]]"
    elif kind == "extra_forbidden":
        keys = [field.alias or own for own, field in part.model_fields.items()]
        text = f"is not a key here; {suggestion(str(path[-1]), keys)}"
    elif kind == "model_type" and key in PROFILES:
        text = f"can't name a file; give that with --{key.replace('_', '-')}, or load it on the Bill page"
    elif kind == "value_error":
        text = str(context["error"])
    elif kind in WORDING:
        text = f"{WORDING[kind].format(**context)}, not {error['input']!r:.40}"
    else:
        text = f"is wrong: {error['msg'].lower()}"
    return f"{place}{key} {text}".strip().rstrip(".") + "." * (text[-1] != "?")
