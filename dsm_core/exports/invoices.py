"""A meter's bill beside the totals of real invoices, which are typed in the bill's currency."""

from __future__ import annotations

from collections.abc import Mapping

from dsm_core.bill import Invoice, money_of
from dsm_core.figures import counted
from dsm_core.libraries import pd

CLOSE_SHARE = 0.01  # rounding and small levies explain a difference up to here


def invoice_table(found: Invoice) -> pd.DataFrame:
    """A row for each month."""
    return pd.DataFrame(found.months())


def compared(found: Invoice, totals: Mapping[str, float]) -> pd.DataFrame:
    """The invoice's table with each month's real total, by names such as "2025-03", and the difference."""
    table = invoice_table(found)
    table["invoice_eur"] = table["month"].map(dict(totals)).astype(float) / found.bill.per_eur
    return table.assign(difference_eur=table["invoice_eur"] - table["total_eur"])


def invoice_sentence(found: Invoice, totals: Mapping[str, float]) -> str:
    """What the meter comes to, and how far the typed invoices lie from that."""
    money, grid = money_of(found.bill), found.settled.grid
    total = money.text(found.total_eur)
    words = f"From {grid.date} to {grid.last_date}, the meter comes to {total} under this bill."
    if (typed := compared(found, totals).dropna()).empty:
        return f"{words} Type the total of a real invoice beside its month."
    off_eur, months = float(typed["difference_eur"].sum()), counted(len(typed), "month")
    if (typed["difference_eur"].abs() <= CLOSE_SHARE * typed["total_eur"].abs()).all():
        return f"{words} That is within {100 * CLOSE_SHARE:g} % of your invoice in {months}."
    side, mwh = "more" if off_eur > 0 else "less", max(float(typed["energy_mwh"].sum()), 1e-9)
    return (
        f"{words} For {months}, you were invoiced {money.text(abs(off_eur))} {side}, or "
        f"{money.per_mwh(abs(off_eur) / mwh)}. Look for a fee, a charge or VAT that only one of the two has."
    )
