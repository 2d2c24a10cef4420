"""Amounts that hold at some times of the year. A bill, a tariff and a fee all state theirs in these rows."""

import datetime as dt
from calendar import month_abbr
from collections.abc import Sequence
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import BeforeValidator, Field

from dsm_core.clock import MINUTES_PER_DAY, DayGrid
from dsm_core.errors import InputError
from dsm_core.validation import LARGEST_NUMBER, Part, no_text
from dsm_core.windows import (
    EVERY_DAY,
    MINUTES_PER_WEEK,
    Clock,
    Days,
    Window,
    covered,
    public_holidays,
    weekdays,
)

ALL_MONTHS = tuple(range(1, 13))
MOST_ROWS = 200

Amount = Annotated[float, Field(ge=-LARGEST_NUMBER, le=LARGEST_NUMBER), BeforeValidator(no_text)]
Months = Annotated[
    tuple[Annotated[int, Field(ge=1, le=12), BeforeValidator(no_text)], ...],
    Field(min_length=1, max_length=12),
]


class Holidays(NamedTuple):
    """The holidays of a contract: the public ones of a country, and those that it lists."""

    country: str | None = None
    listed: tuple[dt.date, ...] = ()

    def has(self, date: dt.date) -> bool:
        """Whether a day is one of them."""
        return date in self.listed or (self.country is not None and date in public_holidays(self.country))


class When(Part):
    """By default always. Weekdays, months and holidays go by the day on which the window begins."""

    days: Days = EVERY_DAY
    start: Clock = Field(default="00:00", alias="from")
    end: Clock = Field(default="00:00", alias="to")
    months: Months = ALL_MONTHS
    on_holidays: Literal[True, False, "only"] = True

    @property
    def times(self) -> str:
        """When it holds, in a few words."""
        months = "" if len(set(self.months)) == 12 else " in " + ", ".join(month_abbr[m] for m in self.months)
        holidays = {True: "", False: ", not on holidays", "only": ", on holidays"}[self.on_holidays]
        hours = self.days if self.window.minutes == MINUTES_PER_DAY and self.start == "00:00" else self.window
        return f"{hours}{months}{holidays}"

    @property
    def window(self) -> Window:
        """The weekdays and hours, without months and holidays."""
        return Window.model_construct(days=self.days, start=self.start, end=self.end)

    @property
    def is_always(self) -> bool:
        """Whether it holds at every time of the year."""
        whole_week = len(weekdays(self.days)) == 7 and self.window.minutes == MINUTES_PER_DAY
        return whole_week and len(set(self.months)) == 12 and self.on_holidays is True

    def holds(self, grid: DayGrid, holidays: Holidays) -> np.ndarray:
        """Whether it holds in each minute of the grid. Raises `InputError` if it lacks the holidays."""
        if self.is_always:
            return np.ones(grid.steps * grid.step_minutes, dtype=bool)
        if self.on_holidays is not True and not any(holidays):
            raise InputError(
                'A row has on_holidays, so its contract needs a holiday_country, such as "DE-BY".'
            )

        def is_off(date: dt.date) -> bool:
            if date.month not in self.months:
                return True
            return self.on_holidays is not True and holidays.has(date) != (self.on_holidays == "only")

        return covered([self.window], grid, is_off).ravel()


class Rate(When):
    """A fee or a tariff's price, and when it holds."""

    name: str = Field(default="", max_length=500)
    per_mwh: Amount


def first_that_holds(
    rates: Sequence[Rate], otherwise: float | np.ndarray, grid: DayGrid, holidays: Holidays
) -> np.ndarray:
    """By minute of the grid, the price of the first of `rates` that holds."""
    prices = np.full(grid.steps * grid.step_minutes, otherwise, dtype=float)
    for rate in reversed(rates):
        prices[rate.holds(grid, holidays)] = rate.per_mwh
    return prices


def hidden_rates(rates: Sequence[Rate], currency: str = "EUR") -> list[str]:
    """A warning for each rate that never comes first, because earlier ones hold at all its times."""
    doubts, taken = [], np.zeros((2, 12, MINUTES_PER_WEEK), bool)  # on other days, and on holidays
    for rate in rates:
        kinds = np.array([rate.on_holidays != "only", rate.on_holidays is not False])
        times = np.ix_(kinds, np.isin(ALL_MONTHS, rate.months), rate.window.in_week())
        if taken[times].all():
            doubts.append(
                f"The rate of {rate.per_mwh:g} {currency}/MWh for {rate.window} can never apply: the first "
                "rate that covers a time counts, and earlier ones cover it. Move it up."
            )
        taken[times] = True
    return doubts
