"""“How do you buy your electricity?”, on the Bill page and in the guided start."""

from collections.abc import Callable

import streamlit as st

from dsm_core.bill import Bill
from dsm_core.bill.supply import WAYS_TO_BUY, bought, way_to_buy
from pages.widgets import session
from pages.widgets.bill.when_rows import edit_when_rows
from pages.widgets.fields import Form
from pages.widgets.rows import Row, edit_rows, number_column

_WHAT_IT_MEANS = {
    "fixed": "Moving melts to cheap hours earns nothing at a fixed price. A lower peak still can.",
    "share": "Moving melts to cheap hours earns only on the share that is bought at the day-ahead price.",
    "month": "Moving melts to cheap hours earns nothing on a monthly average. A lower peak still can.",
    "tariff": "The first row that holds gives the price. A row belongs to the day on which it begins.",
    "blocks": "Blocks change the bill, but not the best plan: each further kWh costs the day-ahead price.",
}


def supply_form(form: Form, bill: Bill, use: Callable[..., None]) -> None:
    """`use` takes the bill's changed values by keyword. Only the fields of the chosen way are shown."""
    way, per_mwh = way_to_buy(bill), f"{bill.currency}/MWh"

    def use_way(new: str) -> None:
        usual = round(float(session.entered().prices.price_eur_mwh.mean()) * bill.per_eur)
        use(**dict(bought(bill, new, usual)))

    question, price, share = st.columns([2, 1, 1])
    with question:
        about = "Your supplier's contract says. It decides what moving melts can earn."
        form.choice("How do you buy your electricity?", way, use_way, WAYS_TO_BUY, help=about)
    if way in ("fixed", "share", "tariff"):
        with price:
            label = f"{'At other times' if bill.tariff else 'Fixed price'}, {per_mwh}"
            about = "For the energy alone, without grid fees and levies."
            form.optional(
                label,
                bill.price_per_mwh,
                lambda new: use(price_per_mwh=new),
                "the day-ahead price",
                help=about,
            )
    if way == "share":
        with share:
            form.number(
                "At the day-ahead price, %",
                round(100 * (bill.spot_share or 0), 9),
                lambda percent: use(spot_share=percent / 100),
                min_value=0,
                max_value=100,
            )
    amount = {"per_mwh": number_column(per_mwh, required=True, default=0)}
    if bill.tariff:
        columns = {"name": st.column_config.TextColumn("Name"), **amount}
        edit_when_rows(
            f"{form.place} tariff", bill.tariff, columns, lambda rows: use(tariff=rows), form.place
        )
    if bill.blocks:
        columns = {"kw": number_column("Bought ahead, kW", required=True, default=0), **amount}
        edit_when_rows(
            f"{form.place} blocks", bill.blocks, columns, lambda rows: use(blocks=rows), form.place
        )
    if way in _WHAT_IT_MEANS:
        st.caption(_WHAT_IT_MEANS[way])


def month_prices_form(form: Form, bill: Bill, use: Callable[..., None]) -> None:
    """The monthly averages that the loaded prices can't give."""

    def apply(rows: list[Row]) -> None:
        use(month_prices={row["month"]: row["price"] for row in rows if "month" in row and "price" in row})

    columns = {
        "month": st.column_config.TextColumn("Month", help="Such as 2025-03"),
        "price": number_column(f"Average, {bill.currency}/MWh"),
    }
    st.caption("For a month that your prices cover only in part, give its average here.")
    rows = [{"month": month, "price": price} for month, price in bill.month_prices]
    edit_rows(f"{form.place} month prices", rows, columns, apply, form.place, width=400)
