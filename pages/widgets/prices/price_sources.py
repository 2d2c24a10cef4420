"""Where the prices come from: a sample, a file, pasted cells or a service."""

import datetime as dt
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from dsm_core.prices import PRICE_SERVICES, PriceSeries, Reading, download_prices, read_prices, sample_prices
from dsm_core.prices.synthetic import SYNTHETIC_YEAR_NAME, synthetic_year
from dsm_core.studies.scenario.scenario import SAMPLE_PRICE_NAMES
from dsm_core.studies.start.examples import with_own_prices
from pages.widgets import session, text
from pages.widgets.fields import Form
from pages.widgets.prices.price_file import PriceFile, Upload

PAPERS_WEEKS = ("energinet", "DK1", dt.date(2016, 9, 5), dt.date(2016, 9, 18))
_SAMPLES = {
    "double-peak": "Hourly prices with a morning and an evening peak, like those of 2016.",
    "solar-dip": "Quarter-hourly prices that fall below zero around noon, like those of today.",
}
FORM = Form("source")
Use = Callable[[PriceSeries, str], None]


def _use(series: PriceSeries, name: str) -> None:
    before = session.scenario()
    if before.prices_name == name:
        series = with_licence_of(before.prices, series)
    elif not before.prices.reading.synthetic:
        session.say_replaced(f"{name} has replaced {before.prices_name}.")
    session.update(scenario=with_own_prices(before, series, name))


def with_licence_of(earlier: PriceSeries, series: PriceSeries) -> PriceSeries:
    """A file that is read another way keeps the credit that was typed for it."""
    licence = series.reading.licence or earlier.reading.licence
    return replace(series, reading=replace(series.reading, licence=licence))


def _use_file(content: bytes, name: str, **options: Any) -> Reading:
    series = read_prices(content, **options)
    _use(series, name)
    return series.reading


FILE = PriceFile("prices", _use_file)


def sample_source() -> None:
    """The synthetic prices, a button for each."""

    def use(series: PriceSeries, name: str) -> None:
        _use(series, name)
        FILE.forget()

    scenario = session.scenario()
    samples = [
        (SYNTHETIC_YEAR_NAME, synthetic_year(scenario.plant.timezone), "Hourly prices like those of today."),
        *(
            (SAMPLE_PRICE_NAMES[name], sample_prices(name), f"{about} Two synthetic weeks.")
            for name, about in _SAMPLES.items()
        ),
    ]
    for column, (name, series, about) in zip(st.columns(len(samples)), samples, strict=True):
        with column:
            icon = ":material/check:" if scenario.prices == series and not scenario.tariff else None
            FORM.button(name, partial(use, series, name), icon=icon)
            st.caption(about)


def upload_source() -> None:
    FILE.uploader("A file of day-ahead prices as your exchange or supplier gives it: CSV, Excel, JSON or XML")


def paste_source() -> None:
    hint = "2026-01-15 00:00\t84.20\n2026-01-15 01:00\t79.95\n…"
    st.text_area(
        "Cells from a spreadsheet: times and prices, or one day's prices alone",
        key="pasted",
        placeholder=hint,
    )
    FORM.button(
        "Use these prices", lambda: FILE.load(Upload("Pasted prices", st.session_state["pasted"].encode()))
    )


def download_source() -> None:
    """Into the current scenario."""

    def use(series: PriceSeries, name: str) -> None:
        _use(series, name)
        FILE.forget()

    timezone = session.scenario().plant.timezone
    download_form(use, timezone, 15)
    paper = "Western Denmark (DK1), 5 to 18 September 2016, from Energinet"
    if st.button("Download the paper's two weeks", help=paper):
        _download(use, timezone, *PAPERS_WEEKS)


def download_form(use: Use, timezone: str, days: int, until: dt.date | None = None) -> None:
    """It offers so many `days` up to `until`, or tomorrow. A refusal is shown at the place "source"."""
    columns, until = st.columns(4), until or dt.date.today() + dt.timedelta(days=1)
    service = columns[0].selectbox("Service", PRICE_SERVICES, format_func=lambda s: PRICE_SERVICES[s].title)
    zone = columns[1].selectbox("Zone", PRICE_SERVICES[service].zones)
    dates: dict[str, Any] = {"min_value": dt.date(2000, 1, 1), "format": "YYYY-MM-DD"}
    first = columns[2].date_input("From", until - dt.timedelta(days=days - 1), **dates)
    last = columns[3].date_input("To", until, **dates)
    st.caption("Only the zone and the dates are sent, and only when you press a button.")
    if st.button("Download", type="primary"):
        _download(use, timezone, service, zone, first, last)


def _download(use: Use, timezone: str, service: str, zone: str, first: dt.date, last: dt.date) -> None:
    def fetch() -> None:
        series = download_prices(service, zone, first, last, timezone=timezone)
        use(series, f"{zone} from {PRICE_SERVICES[service].title}")

    with st.spinner("Downloading"):
        session.attempt(fetch, place="source")
    st.rerun()


def licence_field(series: PriceSeries, use: Callable[[PriceSeries], object], form: Form) -> None:
    """Few files state their source, and a report has to."""

    def apply(typed: str) -> None:
        use(replace(series, reading=replace(series.reading, licence=typed.strip() or None)))

    hint = "optional, such as: Energinet, CC BY 4.0"
    form.text(
        "Credit and licence, for the report", series.reading.licence, apply, placeholder=hint, max_chars=500
    )


def show_questions() -> None:
    text.show_refusal("source")
    FILE.questions()
