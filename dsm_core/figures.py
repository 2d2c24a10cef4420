"""Figures with their units, and how they are written for a reader.

Amounts are worked out and stored in euros. They take the bill's currency only where they are shown.
"""

import math
import re
from enum import StrEnum
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import pandas as pd

ROUGH_DIGITS = 3  # the significant digits that a yearly amount can bear
_EUR_IN_A_NAME = re.compile(r"_eur(?=_|$)")


class Unit(StrEnum):
    """A member's name is the ending of the names that hold such values: `cost_eur_t` is in `EUR_T`."""

    EUR_MW_H = "EUR/MW per hour"
    EUR_MWH = "EUR/MWh"
    EUR_KW = "EUR/kW"
    EUR_T = "EUR/t"
    EUR = "EUR"
    MWH = "MWh"
    KWH = "kWh"
    MW = "MW"
    KW = "kW"
    T = "t"
    HOURS = "h"
    MINUTES = "min"
    PERCENT = "%"
    COUNT = ""

    @property
    def is_money(self) -> bool:
        """Whether values in this unit follow the bill's currency."""
        return self in (Unit.EUR, Unit.EUR_T, Unit.EUR_KW, Unit.EUR_MWH, Unit.EUR_MW_H)

    @classmethod
    def of(cls, name: str) -> "Unit":
        """The unit that a name such as `peak_kw` ends in, or `COUNT` if it ends in none."""
        return next((unit for unit in cls if name.endswith(f"_{unit.name.lower()}")), cls.COUNT)


def number_text(value: float, decimals: int = 0) -> str:
    """A number with commas between its thousands, and never as minus zero."""
    return f"{round(value, decimals) + 0:,.{decimals}f}"


def rough_places(value: float) -> int:
    """The place, as `round` takes it, that leaves `ROUGH_DIGITS` significant digits or a whole number."""
    return min(0, ROUGH_DIGITS - math.floor(math.log10(max(abs(value), 1))) - 1)


def roughly(value: float) -> float:
    """The value rounded at its `rough_places`."""
    return round(value, rough_places(value))


def counted(number: int, noun: str) -> str:
    """Such as "1 day" or "1,200 days", for a noun whose plural ends in s."""
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def named(kind: str, name: str) -> str:
    """Such as "line A". A name that already says its kind, such as "Moulding line", stands alone."""
    return name if kind.lower() in name.lower().split() else f"{kind} {name}"


class Money(NamedTuple):
    """The currency in which amounts are shown, and how many of it make a euro."""

    currency: str = "EUR"
    per_eur: float = 1.0

    def symbol(self, unit: Unit) -> str:
        """A unit as it is shown, such as "SEK/MWh"."""
        return self.currency + unit.removeprefix(Unit.EUR) if unit.is_money else unit.value

    def rate(self, unit: Unit) -> float:
        """The factor by which values in this unit are converted for showing."""
        return self.per_eur if unit.is_money else 1.0

    def title(self, words: str, unit: Unit) -> str:
        """A heading with its unit, such as "Saving, SEK"."""
        return f"{words}, {self.symbol(unit)}" if unit else words

    def number(self, eur: float, digits: int = 2) -> str:
        """An amount of euros in this currency, as digits alone."""
        return number_text(eur * self.per_eur, digits)

    def text(self, eur: float, digits: int | None = None) -> str:
        """An amount with its currency: by default in whole units, unless it is below 10."""
        if digits is None:
            digits = 2 if 0 < abs(eur * self.per_eur) < 10 else 0
        return f"{self.number(eur, digits)} {self.currency}"

    def amount(self, value: float, unit: Unit, decimals: int = 0) -> str:
        """A value in any unit as text, such as "3,790 kW" or "61.60 SEK/MW per hour"."""
        return f"{number_text(value * self.rate(unit), decimals)} {self.symbol(unit)}".strip()

    def about(self, eur: float) -> str:
        """A yearly amount with its currency, rounded to the digits that it can bear."""
        return f"{number_text(roughly(eur * self.per_eur))} {self.currency}"

    def per_mwh(self, eur_mwh: float) -> str:
        """A price in EUR/MWh as text in this currency."""
        return f"{self.text(eur_mwh, 2)}/MWh"

    def table(self, table: "pd.DataFrame") -> "pd.DataFrame":
        """A table in this currency. `cost_eur` becomes `cost_SEK`, so that `_eur` always means euros."""
        if self.currency == "EUR":
            return table
        names = [name for name in table if " " not in str(name) and _EUR_IN_A_NAME.search(str(name))]
        converted = table.assign(**{name: table[name].astype(float) * self.per_eur for name in names})
        return converted.rename(
            columns={name: _EUR_IN_A_NAME.sub(f"_{self.currency}", name) for name in names}
        )


EUROS = Money()


class KeyFigure(NamedTuple):
    """One figure with the words that go with it, for the terminal, a page and a report alike."""

    label: str
    value: float | None  # in `unit`, so amounts are euros; None if it was not worked out
    unit: Unit
    note: str = ""  # a few words to show under the value
    help: str = ""
    decimals: int = 0
    rough: bool = False  # shown to `ROUGH_DIGITS`, as a yearly amount is
    money: Money = EUROS

    @property
    def amount(self) -> float | None:
        """The value in the currency that it is shown in, not rounded."""
        return None if self.value is None else self.value * self.money.rate(self.unit)

    @property
    def symbol(self) -> str:
        """The unit as it is shown."""
        return self.money.symbol(self.unit)

    @property
    def number(self) -> str:
        """The value as it is shown, or a dash."""
        if (amount := self.amount) is None:
            return "–"
        return number_text(roughly(amount) if self.rough else amount, self.decimals)

    @property
    def text(self) -> str:
        """The value as it is shown, with its unit."""
        return self.number if self.value is None else f"{self.number} {self.symbol}".strip()

    def in_money(self, money: Money) -> "KeyFigure":
        """The same figure, to be shown in this currency."""
        return self._replace(money=money)
