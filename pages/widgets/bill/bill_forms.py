"""The bill's figures as fields and tables. They are typed in its own currency."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from dsm_core.bill import Bill
from dsm_core.bill.model import ALL_MONTHS
from dsm_core.errors import InputError
from dsm_core.exports import GLOSSARY
from pages.widgets import session, text
from pages.widgets.bill.currency import currency_fields
from pages.widgets.fields import Form
from pages.widgets.rows import Row, edit_rows, number_column, window_columns

FORM = Form("bill")


def current() -> Bill:
    return session.entered().bill or Bill()


def use(**values: Any) -> None:
    changed = current().changed(**values)
    session.change(bill=None if changed == Bill() else changed)


def setter(key: str) -> Callable[[Any], None]:
    return lambda value: use(**{key: value})


def main_figures() -> None:
    """Enough for most sites: the first peak charge, the rest of the site, and the currency."""
    bill = current()
    first = bill.peak_charges[0] if bill.peak_charges else None

    def use_charge(**values: Any) -> None:
        charge = (dict(first) if first else {}) | values
        use(peak_charges=[*[charge] * (charge["per_kw"] is not None), *bill.peak_charges[1:]])

    charge, period, paid, today = st.columns(4)
    with charge:
        label, per_kw = f"Peak charge, {bill.currency}/kW", first.per_kw if first else None
        FORM.optional(label, per_kw, lambda new: use_charge(per_kw=new), "none", help=GLOSSARY["Peak charge"])
    with period:
        periods = {"year": "Year", "month": "Month"}
        chosen = first.period if first else "year"
        FORM.choice("Charged each", chosen, lambda new: use_charge(period=new), periods, disabled=not first)
    with paid:
        about = "Contracted, or reached earlier in this period. Plans stay below it unless they must pass it."
        paid_kw = first.paid_kw if first else None
        FORM.optional(
            "Peak paid for, kW",
            paid_kw,
            lambda kw: use_charge(paid_kw=kw),
            "none",
            help=about,
            disabled=not first,
        )
    with today:
        about = "The year's savings start from it. Without it, today's plant is taken to manage no peak."
        FORM.optional(
            "Peak on the last bill, kW", bill.today_peak_kw, setter("today_peak_kw"), "unknown", help=about
        )
    other, currency, rate, _ = st.columns(4)
    with other:
        about = "All of the site but the melting and pouring furnaces."
        metered = bill.site_load is not None and not bill.includes_melt_shop
        FORM.number(
            "Other load, kW", bill.other_load_kw, setter("other_load_kw"), help=about, disabled=metered
        )
    currency_fields(FORM, bill, use, (currency, rate))
    text.warnings(bill.doubts())
    text.show_refusal(FORM.place)


def peak_charges() -> None:
    columns = {
        "name": st.column_config.TextColumn("Name", default="Peak"),
        "per_kw": number_column(f"{current().currency}/kW", required=True, default=0),
        "period": st.column_config.SelectboxColumn("Each", options=["year", "month"], default="year"),
        "minutes": number_column("Mean over, min", default=15),
        "paid_kw": number_column("Paid for, kW"),
    }
    windows_table("peak_charges", columns)
    st.caption("Only the days, hours and months of a row count for its charge. Equal times mean all day.")


def rates() -> None:
    bill = current()
    columns = {
        "name": st.column_config.TextColumn("Name"),
        "per_mwh": number_column(f"{bill.currency}/MWh", required=True, default=0),
    }
    st.caption("Grid fees, levies and margins on each MWh bought. All rows that hold at a time are added.")
    windows_table("fees", columns)
    price, export, holidays = st.columns(3)
    for column, key, label in (
        (price, "price_per_mwh", "Fixed price"),
        (export, "export_per_mwh", "Exports earn"),
    ):
        with column:
            FORM.optional(
                f"{label}, {bill.currency}/MWh", getattr(bill, key), setter(key), "the day-ahead price"
            )
    with holidays:
        hint = "the plant's, or a code such as DE-BY"
        FORM.text(
            "Public holidays of",
            bill.holiday_country,
            lambda code: use(holiday_country=code or None),
            placeholder=hint,
        )
    st.caption("A tariff: where a row holds, its price is paid in place of the fixed or the day-ahead price.")
    windows_table("tariff", columns)


def windows_table(key: str, columns: Mapping[str, Any]) -> None:
    """One of the bill's lists, whose rows each hold on some days, hours and months."""

    def months(typed: str) -> list[int]:
        words = typed.replace(",", " ").split()
        if not all(word.isascii() and word.isdecimal() and len(word) < 3 for word in words):
            raise InputError(f"Write months as numbers, such as 11 12 1 2, not {typed!r:.40}.")
        return [*map(int, words)] or [*ALL_MONTHS]

    def apply(edited: list[Row]) -> None:
        use(**{key: [row | {"months": months(row.get("months", ""))} for row in edited]})

    rows = [
        part.model_dump(by_alias=True, exclude_none=True)
        | {"months": "" if part.months == ALL_MONTHS else " ".join(map(str, part.months))}
        for part in getattr(current(), key)
    ]
    when = window_columns("mon-sun", "00:00", "00:00") | {
        "months": st.column_config.TextColumn("Months", help="Numbers such as 11 12 1 2; empty for all"),
        "on_holidays": st.column_config.CheckboxColumn("On holidays", default=True),
    }
    edit_rows(f"bill {key}", rows, {**columns, **when}, apply, FORM.place)
