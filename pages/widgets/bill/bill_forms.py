"""The bill's figures as fields and tables. They are typed in its own currency."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from dsm_core.bill import Bill
from dsm_core.exports import GLOSSARY
from pages.widgets import session, text
from pages.widgets.bill.currency import currency_fields
from pages.widgets.bill.supply_form import month_prices_form, supply_form
from pages.widgets.bill.when_rows import edit_when_rows
from pages.widgets.fields import Form
from pages.widgets.rows import Row, edit_rows, number_column

FORM = Form("bill")
_CONTRACTED = "At least this is billed in each period, so a lower peak saves nothing."
_REACHED = "In the period that you plan. Plans stay below it unless passing it pays."
_RATCHET = "Each month is billed at least this share of the highest peak in so many months before."


def current() -> Bill:
    return session.entered().bill or Bill()


def use(**values: Any) -> None:
    changed = current().changed(**values)
    session.change(bill=None if changed == Bill() else changed)


def setter(key: str) -> Callable[[Any], None]:
    return lambda value: use(**{key: value})


def main_figures() -> None:
    """Enough for most sites: the supply contract, the first peak charge, other load and the currency."""
    bill = current()
    first = bill.peak_charges[0] if bill.peak_charges else None

    def use_charge(**values: Any) -> None:
        charge = (dict(first) if first else {}) | values
        if values.keys() & {"paid_kw", "period"}:
            charge["paid_in"] = None
        kept = [] if charge["per_kw"] is None else [charge]
        use(peak_charges=[*kept, *bill.peak_charges[1:]])

    supply_form(FORM, bill, use)
    charge, period, contracted, today = st.columns(4)
    with charge:
        label, per_kw = f"Peak charge, {bill.currency}/kW", first.per_kw if first else None
        FORM.optional(label, per_kw, lambda new: use_charge(per_kw=new), "none", help=GLOSSARY["Peak charge"])
    with period:
        periods = {"year": "Year", "month": "Month"}
        chosen = first.period if first else "year"
        FORM.choice("Charged each", chosen, lambda new: use_charge(period=new), periods, disabled=not first)
    with contracted:
        FORM.optional(
            "Contracted power, kW",
            (first.least_kw or None) if first else None,
            lambda kw: use_charge(least_kw=kw or 0),
            "none",
            help=_CONTRACTED,
            disabled=not first,
        )
    with today:
        about = "The year's savings start from it. Without it, today's plant is taken to manage no peak."
        FORM.optional(
            "Peak on the last bill, kW", bill.today_peak_kw, setter("today_peak_kw"), "unknown", help=about
        )
    other, reached, currency, rate = st.columns(4)
    with reached:
        FORM.optional(
            "Peak reached so far, kW",
            first.paid_kw if first else None,
            lambda kw: use_charge(paid_kw=kw),
            "none",
            help=_REACHED,
            disabled=not first,
        )
    with other:
        about = "All of the site but the melting and pouring furnaces."
        metered = bill.site_load is not None
        FORM.number(
            "Other load, kW", bill.other_load_kw, setter("other_load_kw"), help=about, disabled=metered
        )
    currency_fields(FORM, bill, use, (currency, rate))
    text.warnings(bill.doubts())
    text.show_refusal(FORM.place)


def peak_charges() -> None:
    """Every charge with all its terms, and the bands of a grid charge."""
    bill, text_column = current(), st.column_config.TextColumn
    columns = {
        "name": text_column("Name", default="Peak"),
        "per_kw": number_column(f"{bill.currency}/kW", required=True, default=0),
        "period": st.column_config.SelectboxColumn("Each", options=["year", "month"], default="year"),
        "minutes": number_column("Mean of, min", default=15),
        "highest": number_column(
            "Top days", default=1, help="It is the mean of so many days' highest peaks."
        ),
        "least_kw": number_column("Contracted, kW", help=_CONTRACTED),
        "paid_kw": number_column("Reached, kW", help=_REACHED),
        "ratchet_percent": number_column("Ratchet, %", help=_RATCHET),
        "ratchet_months": number_column("of months", help=_RATCHET),
    }

    def with_ratchet(row: Row) -> Row:
        percent, months = row.get("ratchet_percent"), row.get("ratchet_months", 11)
        ratchet = {"share": percent / 100, "months": months} if percent else None
        return {key: cell for key, cell in row.items() if not key.startswith("ratchet")} | {
            "ratchet": ratchet
        }

    cells = [
        {"ratchet_percent": round(100 * own.share, 9), "ratchet_months": own.months} if own else {}
        for own in (charge.ratchet for charge in bill.peak_charges)
    ]
    edit_when_rows(
        "bill peak_charges",
        bill.peak_charges,
        columns,
        lambda rows: use(peak_charges=[with_ratchet(row) for row in rows]),
        FORM.place,
        cells,
    )
    st.caption("Only the days, hours and months of a row count for its charge. Equal times mean all day.")
    with st.expander("A grid charge by hours of use", expanded=bool(bill.bands)):
        _bands(bill)


def _bands(bill: Bill) -> None:
    st.caption(
        "The year's kWh over its peak give its hours of use. The last row that they reach prices both."
    )
    columns = {
        "from_hours": number_column("From hours a year", required=True, default=2500 if bill.bands else 0),
        "per_kw": number_column(f"{bill.currency}/kW a year", required=True, default=0),
        "per_mwh": number_column(f"{bill.currency}/MWh", required=True, default=0),
    }
    edit_rows("bill bands", [dict(band) for band in bill.bands], columns, setter("bands"), FORM.place)
    if len(bill.bands) > 1:
        about = "From the last yearly invoice. It chooses the row for a plan of a few days."
        FORM.optional("Hours of use", bill.use_hours, setter("use_hours"), "estimated", help=about, width=240)


def rates() -> None:
    """Fees, the fixed amount, what exports earn, and the contract's calendar."""
    bill = current()
    columns = {
        "name": st.column_config.TextColumn("Name"),
        "per_mwh": number_column(f"{bill.currency}/MWh", required=True, default=0),
    }
    st.caption("Grid fees, levies and margins on each MWh bought. All rows that hold at a time are added.")
    windows_table("fees", columns)
    fixed, export, holidays = st.columns(3)
    with fixed:
        about = "Standing charges and meter rent. They change no plan, but an invoice has them."
        label = f"Fixed amount, {bill.currency} a month"
        FORM.number(label, bill.fixed_per_month, setter("fixed_per_month"), help=about)
    with export:
        label = f"Exports earn, {bill.currency}/MWh"
        FORM.optional(label, bill.export_per_mwh, setter("export_per_mwh"), "the day-ahead price")
    with holidays:
        hint = "the plant's, or a code such as DE-BY"
        FORM.text(
            "Public holidays of",
            bill.holiday_country,
            lambda code: use(holiday_country=code or None),
            placeholder=hint,
        )
    if bill.index == "month":
        month_prices_form(FORM, bill, use)
    else:
        label = "The day-ahead price is billed as each hour's mean"
        FORM.switch(label, bill.index == "hour", lambda on: use(index="hour" if on else None))


def windows_table(key: str, columns: Mapping[str, Any]) -> None:
    """One of the bill's lists, whose rows each hold on some days, hours and months."""
    edit_when_rows(f"bill {key}", getattr(current(), key), columns, setter(key), FORM.place)
