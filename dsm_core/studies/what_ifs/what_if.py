"""What a what-if is: one number with its words and its range, and how that number changes the inputs."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Protocol

from dsm_core.bill import Bill
from dsm_core.clock import DayGrid
from dsm_core.errors import InputError
from dsm_core.figures import EUROS, Money, Unit
from dsm_core.plant import Plant
from dsm_core.prices import ImbalancePrices, PriceChange, PriceSeries
from dsm_core.reserve import ReserveSettings

ON_OR_OFF = "0 off or 1 on"
OF_TODAY = "% of today's"
Fields = dict[str, Any]  # new values for some of a scenario's fields, by name


class Inputs(Protocol):
    """The part of a `Scenario` that what-ifs read."""

    @property
    def plant(self) -> Plant:
        """The melt shop."""

    @property
    def prices(self) -> PriceSeries:
        """The whole range of prices."""

    @property
    def changes(self) -> tuple[PriceChange, ...]:
        """What is done to the prices of each day."""

    @property
    def bill(self) -> Bill | None:
        """What the site pays."""

    @property
    def reserve(self) -> ReserveSettings:
        """How reserve is sold."""

    @property
    def rewards(self) -> PriceSeries | None:
        """Rewards from a file."""

    @property
    def imbalance(self) -> ImbalancePrices | None:
        """Imbalance prices from a file."""

    @property
    def grid(self) -> DayGrid:
        """The days that are planned."""

    def reserve_settings(self) -> ReserveSettings:
        """`reserve` with the day's values from those files."""


@dataclass(frozen=True)
class WhatIf:
    """One number that can be tried. Its functions take the inputs as entered, and amounts are in euros."""

    label: str
    unit: Unit | str  # amounts of money need a `Unit`
    help: str
    apply: Callable[[Inputs, float], Fields]  # raises `InputError` if the inputs leave no room for the value
    entered: Callable[[Inputs], float | None]  # the value that changes nothing, if there is one
    suggest: Callable[[Inputs], Iterable[float]]  # the tornado takes the second and the last but one
    least: float = 0
    most: float = 1_000_000
    whole: bool = False
    needs_reserve: bool = False
    why_idle: Callable[[Inputs], str] = lambda inputs: ""  # why it can have no effect on these inputs
    slider: Callable[[Inputs], tuple[float, float]] | None = None  # about where its slider begins and ends

    @property
    def title(self) -> str:
        """The label with the unit."""
        return self.title_in(EUROS)

    def title_in(self, money: Money) -> str:
        """The label with the unit, in this currency."""
        return f"{self.label}, {self._symbol(money)}"

    def rate(self, money: Money) -> float:
        """The factor by which values are converted, to be shown and typed in this currency."""
        return money.rate(self.unit) if isinstance(self.unit, Unit) else 1.0

    def _symbol(self, money: Money) -> str:
        return money.symbol(self.unit) if isinstance(self.unit, Unit) else self.unit

    def applies(self, inputs: Inputs) -> bool:
        """Whether it means anything for these inputs."""
        return not self.why_idle(inputs)

    def suggested(self, inputs: Inputs) -> tuple[float, ...]:
        """Values worth trying for these inputs, in rising order."""
        entered = self.entered(inputs)
        values = (value if value == entered else float(f"{value:.4g}") for value in self.suggest(inputs))
        return tuple(sorted({value for value in values if self.least <= value <= self.most}))

    def check(self, value: float) -> None:
        """Raises `InputError` if the value is out of range."""
        if not (math.isfinite(value) and self.least <= value <= self.most) or (self.whole and value % 1):
            kind = "a whole number" if self.whole else "a number"
            raise InputError(
                f"{self.title} must be {kind} from {self.least:g} to {self.most:,}, not {value:g}."
            )

    def amount(self, value: float, money: Money = EUROS) -> str:
        """A value with its unit, such as "30 t"."""
        if self.unit == ON_OR_OFF:
            return "on" if value else "off"
        return f"{value * self.rate(money):.6g} {self._symbol(money)}"

    def in_words(self, value: float, inputs: Inputs, money: Money = EUROS) -> str:
        """Such as "Pouring furnace 30 t in place of 20 t"."""
        words, entered = f"{self.label} {self.amount(value, money)}", self.entered(inputs)
        if not entered or self.unit in (OF_TODAY, ON_OR_OFF):
            return words
        return f"{words} in place of {self.amount(entered, money)}"
