"""Choose the prices, and try changes to them."""

import datetime as dt

import streamlit as st

from dsm_core import charts
from dsm_core.errors import InputError
from pages.widgets import session, text
from pages.widgets.frame import open_page
from pages.widgets.prices import price_changes, price_sources
from pages.widgets.prices.price_file import show_reading, show_remarks
from pages.widgets.prices.tariff_forms import fee_form, tariff_source

page = open_page("Prices", "Bring your own prices, and try what-ifs on them.")
scenario, timezone = page.scenario, page.scenario.plant.timezone

sources = {
    "Upload": price_sources.upload_source,
    "Paste": price_sources.paste_source,
    "Download": price_sources.download_source,
    "Sample": price_sources.sample_source,
    "Tariff": tariff_source,
}
with st.container(border=True):
    for tab, source in zip(st.tabs(list(sources), key="price tabs"), sources.values(), strict=True):
        with tab:
            source()
    price_sources.show_questions()

st.header("All days", anchor=False)
week = dt.timedelta(days=7)
series = scenario.prices
if scenario.tariff:
    series = scenario.tariff.series(scenario.date - week, scenario.date + week, timezone)
left, right = st.columns([2, 1], gap="medium")
with left:
    text.chart(charts.price_range_chart(series, timezone, scenario.date, session.money()), "price range")
with right:
    show_reading(series.reading)
show_remarks(series.reading)
if not (scenario.tariff or series.reading.synthetic):
    price_sources.licence_field(series, lambda new: session.change(prices=new), price_sources.FORM)

st.header(f"What if, on {scenario.date:%A} {scenario.date.day} {scenario.date:%B %Y}", anchor=False)
if scenario.days > 1:
    st.caption(f"Level, spread and spike hold on each of the {scenario.days} days that are planned.")
left, right = st.columns([2, 1], gap="medium")
with right:
    price_changes.level_and_spread()
    price_changes.spike()
    text.show_refusal(price_changes.FORM.place)
try:
    prices = scenario.day_prices(scenario.date)
except InputError:  # the reason is at the top of the page
    left.info("This day has no prices. Choose another in the side bar.", icon=":material/info:")
    st.stop()
with left:
    text.chart(
        charts.day_prices_chart(prices, scenario.base_prices(scenario.date), session.money()), "day prices"
    )
with st.expander("Change single prices"):
    price_changes.single_values(prices)
fee_form()
