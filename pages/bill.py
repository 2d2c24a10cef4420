"""What is printed on the site's electricity bill, and what the plan comes to under it."""

from functools import partial

import streamlit as st

from dsm_core import charts
from dsm_core.bill import bill_to_toml, read_bill
from dsm_core.bill.file import sample_bill
from dsm_core.exports import summarise
from dsm_core.exports.day_sections import BILL
from pages.widgets import session, shell, text
from pages.widgets.bill import bill_forms, meter_files
from pages.widgets.bill.invoices import invoice_check
from pages.widgets.downloads import download
from pages.widgets.fields import Form, uploader
from pages.widgets.frame import open_page

page = open_page("Bill", "Copy from your electricity bill. Every plan and saving then counts all of it.")
bill = session.entered().bill

with st.container(border=True):
    bill_forms.main_figures()
    tabs = {
        "All peak charges": bill_forms.peak_charges,
        "Fees": bill_forms.rates,
        "Other load": meter_files.other_load,
        "Own generation": meter_files.generation,
        "CO2": meter_files.co2,
        "Check an invoice": invoice_check,
    }
    for tab, form in zip(st.tabs(list(tabs), key="bill tabs"), tabs.values(), strict=True):
        with tab:
            form()

with st.container(horizontal=True):
    with st.popover("Open a bill file", icon=":material/upload:"):
        uploader(
            "A bill file (TOML)", "bill file", lambda _, content: meter_files.use_bill(read_bill(content))
        )
    Form("page").button("Use the made-up sample", lambda: meter_files.use_bill(sample_bill()))
    if bill:
        download("Bill file", partial(bill_to_toml, bill), f"{session.scenario().name} bill", "toml")
        Form("page").button("Plan without a bill", lambda: meter_files.use_bill(None))

if bill is None:
    st.info("No bill is entered, so savings count the melt shop's energy alone.", icon=":material/info:")
elif page.day is not None:
    st.header("The plan under this bill", anchor=False)
    summary = summarise(page.day)
    text.figures(summary.known("peak", *BILL))
    text.chart(charts.site_chart(page.day), "site")
    text.caveats(summary.caveats)
    shell.link("Overview", "Find the best peak to hold")
