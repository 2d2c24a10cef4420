"""The currency in which a bill's amounts are typed and shown."""

from typing import TYPE_CHECKING

from dsm_core.figures import EUROS
from dsm_core.figures import Money as Money

if TYPE_CHECKING:
    from dsm_core.bill.model import Bill


def money_of(bill: "Bill | None") -> Money:
    """The currency of a bill; without one, euros."""
    return Money(bill.currency, bill.per_eur) if bill else EUROS
