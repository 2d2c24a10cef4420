"""The site's meter under the bill, month by month, beside the totals of real invoices."""

from typing import Any

import streamlit as st

from dsm_core.bill import Bill, Invoice, Profile, invoice, money_of
from dsm_core.errors import InputError
from dsm_core.exports import to_csv
from dsm_core.exports.invoices import compared, invoice_sentence
from dsm_core.prices import PriceSeries
from dsm_core.studies import Scenario
from pages.widgets import session, text
from pages.widgets.downloads import download
from pages.widgets.rows import Row, edit_rows, number_column

PLACE = "invoices"


def invoice_check() -> None:
    """It uses the inputs as entered, since an invoice knows no what-if."""
    scenario = session.entered().as_entered()
    if (bill := scenario.bill) is None or bill.site_load is None or not bill.includes_melt_shop:
        st.info(
            "Load the whole site's meter file, with the melt shop, on the tab for other load. Each month's "
            "bill then stands here, and you can check the contract against your invoices.",
            icon=":material/info:",
        )
        return
    try:
        found = _invoice(scenario, bill.site_load)
    except InputError as error:
        st.error(text.plain(str(error)), icon=":material/error:")
        return
    money, (typed, keep) = money_of(bill), session.choice("invoice totals", {})
    table = money.table(compared(found, typed))
    table = table.rename(columns=lambda name: name.removesuffix(f"_{money.currency}").removesuffix("_eur"))
    text.sentence(invoice_sentence(found, typed))

    def apply(edited: list[Row]) -> None:
        others = {month: total for month, total in typed.items() if month not in set(table["month"])}
        keep(others | {row["month"]: row["invoice"] for row in edited if "invoice" in row})

    shown = {
        "month": ("Month", "{}"),
        "energy_mwh": ("Energy, MWh", "{:,.1f}"),
        "peak_kw": ("Peak, kW", "{:,.0f}"),
        "total": (f"This bill, {money.currency}", "{:,.2f}"),
        "difference": (f"Invoice less this bill, {money.currency}", "{:+,.2f}"),
    }
    columns: dict[str, Any] = {
        key: st.column_config.TextColumn(own[0], disabled=True, alignment="right")
        for key, own in shown.items()
    }
    columns["invoice"] = number_column(f"Your invoice, {money.currency}", help="Its total, without VAT")
    columns["difference"] = columns.pop("difference")
    rows = [
        {key: shown[key][1].format(cell) for key, cell in row.dropna().items() if key in shown}
        | ({"invoice": typed[row["month"]]} if row["month"] in typed else {})
        for _, row in table.iterrows()
    ]
    edit_rows(PLACE, rows, columns, apply, PLACE, fixed=True)
    text.show_refusal(PLACE)
    text.caveats(found.notes)
    download(
        "Months (CSV)",
        lambda: to_csv(compared(found, typed), money=money, notes=found.notes),
        "bill by month",
        "csv",
    )


def _invoice(scenario: Scenario, meter: Profile) -> Invoice:
    """For the meter's days. If the contract needs prices and some days lack them, for the other days."""
    timezone, prices = scenario.plant.timezone, None
    dates = meter.whole_dates(timezone) or [scenario.date]
    real = [] if scenario.prices.reading.synthetic else scenario.prices.dates(timezone)
    priced = dates if scenario.tariff else sorted({*dates} & {*real})
    if priced:
        reading = None if scenario.tariff else scenario.prices.reading
        prices = PriceSeries.from_days(map(scenario.day_prices, priced), reading)
    bill = scenario.day_bill(dates[0], dates[-1]) or Bill()
    try:
        return invoice(bill, meter, prices, timezone)
    except InputError:
        if not priced or priced == dates:
            raise
        return invoice(bill, meter, prices, timezone, priced[0], priced[-1])
