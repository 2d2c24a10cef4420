"""Amounts are worked out in euros, and typed and shown in the bill's currency."""

import re
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import pandas as pd

    from dsm_core.bill.model import Bill

_EUR_IN_A_NAME = re.compile(r"_eur(?=_|$)")


class Money(NamedTuple):
    """The currency in which amounts are shown, and how many of it make a euro."""

    currency: str = "EUR"
    per_eur: float = 1.0

    def number(self, eur: float, digits: int = 2) -> str:
        """An amount of euros in this currency, as digits alone."""
        return f"{round(eur * self.per_eur, digits) + 0.0:,.{digits}f}"

    def text(self, eur: float, digits: int | None = None) -> str:
        """By default in whole units, unless it is small."""
        digits = 2 * (0 < abs(eur * self.per_eur) < 10) if digits is None else digits
        return f"{self.number(eur, digits)} {self.currency}"

    def per_mwh(self, eur_mwh: float) -> str:
        """A price in EUR/MWh as text in this currency."""
        return f"{self.text(eur_mwh, 2)}/MWh"

    def label(self, label: str) -> str:
        """A heading or unit that says EUR, for values that are converted."""
        return label.replace("EUR", self.currency)

    def factor(self, label: str) -> float:
        """By which values under this heading or unit are converted."""
        return self.per_eur if "EUR" in label else 1.0

    def table(self, table: "pd.DataFrame") -> "pd.DataFrame":
        """`cost_eur` becomes `cost_SEK`, so that a name with `_eur` always holds euros."""
        if self.currency == "EUR":
            return table
        names = [name for name in table if " " not in str(name) and _EUR_IN_A_NAME.search(str(name))]
        converted = table.assign(**{name: table[name].astype(float) * self.per_eur for name in names})
        return converted.rename(
            columns={name: _EUR_IN_A_NAME.sub(f"_{self.currency}", name) for name in names}
        )


EUROS = Money()


def money_of(bill: "Bill | None") -> Money:
    """The currency of a bill; without one, euros."""
    return Money(bill.currency, bill.per_eur) if bill else EUROS
