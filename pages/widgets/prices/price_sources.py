"""Where the prices come from: a sample, a file, pasted cells or a service."""

import datetime as dt
from typing import Any

import streamlit as st

from dsm_core.prices import PRICE_SERVICES, PriceSeries, Reading, download_prices, read_prices, sample_prices
from dsm_core.studies.scenario.scenario import SAMPLE_PRICE_NAMES
from pages.widgets import session, text
from pages.widgets.fields import Form
from pages.widgets.prices.price_file import PriceFile, Upload

PAPERS_WEEKS = ("energinet", "DK1", dt.date(2016, 9, 5), dt.date(2016, 9, 18))
_SAMPLES = {
    "double-peak": "Hourly prices with a morning and an evening peak, like those of 2016.",
    "solar-dip": "Quarter-hourly prices that fall below zero around noon, like those of today.",
}
FORM = Form("source")


def _use(series: PriceSeries, name: str) -> None:
    session.update(scenario=session.scenario().with_prices(series, name))


def _use_file(content: bytes, name: str, **options: Any) -> Reading:
    series = read_prices(content, **options)
    _use(series, name)
    return series.reading


FILE = PriceFile("prices", _use_file)


def sample_source() -> None:
    def use(name: str) -> None:
        _use(sample_prices(name), SAMPLE_PRICE_NAMES[name])
        FILE.forget()

    scenario = session.scenario()
    for column, (name, description) in zip(st.columns(2), _SAMPLES.items(), strict=True):
        in_use = scenario.prices == sample_prices(name) and not scenario.tariff
        with column:
            icon = ":material/check:" if in_use else None
            FORM.button(SAMPLE_PRICE_NAMES[name], lambda n=name: use(n), icon=icon)  # type: ignore[misc]
            st.caption(f"{description} Two synthetic weeks.")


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
    columns, today = st.columns(4), dt.date.today()
    service = columns[0].selectbox("Service", PRICE_SERVICES, format_func=lambda s: PRICE_SERVICES[s].title)
    zone = columns[1].selectbox("Zone", PRICE_SERVICES[service].zones)
    days: dict[str, Any] = {"min_value": dt.date(2000, 1, 1), "format": "YYYY-MM-DD"}
    first = columns[2].date_input("From", today - dt.timedelta(days=13), **days)
    last = columns[3].date_input("To", today + dt.timedelta(days=1), **days)
    with st.container(horizontal=True):
        asked = (service, zone, first, last) if st.button("Download", type="primary") else None
        paper = "Western Denmark (DK1), 5 to 18 September 2016, from Energinet"
        asked = PAPERS_WEEKS if st.button("Download the paper's two weeks", help=paper) else asked
    st.caption("Only the zone and the dates are sent, and only when you press a button.")
    if asked:
        with st.spinner("Downloading"):
            session.attempt(_download, *asked, place="source")
        st.rerun()


def _download(service: str, zone: str, first: dt.date, last: dt.date) -> None:
    series = download_prices(service, zone, first, last, timezone=session.scenario().plant.timezone)
    _use(series, f"{zone} from {PRICE_SERVICES[service].title}")
    FILE.forget()


def show_questions() -> None:
    text.show_refusal("source")
    FILE.questions()
