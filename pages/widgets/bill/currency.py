"""The fields for a bill's currency and its rate. A new currency counts only once its rate is given."""

from collections.abc import Callable

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dsm_core.bill import Bill
from pages.widgets import session
from pages.widgets.fields import Form


def waiting_currency(form: Form) -> str:
    """The currency that was typed in this form and still lacks its rate, or nothing."""
    return str(session.choice(f"{form.place} currency", "")[0])


def currency_fields(
    form: Form, bill: Bill, use: Callable[..., None], columns: tuple[DeltaGenerator, DeltaGenerator]
) -> None:
    """`use` takes the bill's changed values by keyword."""
    waiting, set_waiting = session.choice(f"{form.place} currency", "")
    currency = waiting or bill.currency

    def use_currency(typed: str) -> None:
        code = Bill().changed(currency=typed.strip() or "EUR", per_eur=1).currency
        if code == "EUR":
            use(currency=code, per_eur=1)
        set_waiting("" if code in ("EUR", bill.currency) else code)

    def use_rate(per_eur: float | None) -> None:
        if per_eur is not None:
            use(currency=currency, per_eur=per_eur)
            set_waiting("")

    with columns[0]:
        about = "Three letters. The bill's amounts keep their digits, and amounts on all pages follow it."
        form.text("Currency", currency, use_currency, help=about, max_chars=3)
    with columns[1]:
        if currency != "EUR":
            form.optional(f"{currency} for one euro", None if waiting else bill.per_eur, use_rate, "needed")
    slot = st.empty()
    if waiting:
        words = f"How many {waiting} make one euro? Until you say, all amounts stay in {bill.currency}."
        slot.warning(words, icon=":material/help:")
