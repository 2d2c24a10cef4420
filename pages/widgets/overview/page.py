"""The Overview: the year's saving with its sliders, one day, and what to take to the meeting."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dsm_core import exports
from dsm_core.exports.improvements import improvements_section
from dsm_core.exports.studies import year_loads_csv
from dsm_core.exports.year_report import year_report
from dsm_core.studies import YearResult
from dsm_core.studies.start.examples import EXAMPLES
from pages.widgets import improvements, opening, session, shell, text
from pages.widgets.downloads import download, show_downloads
from pages.widgets.fields import Form
from pages.widgets.frame import Page, fill_page, say_up_to_date
from pages.widgets.overview.day import show_day
from pages.widgets.overview.each_year import show_each_year
from pages.widgets.overview.sliders import show_sliders
from pages.widgets.overview.standard import standard_sections
from pages.widgets.overview.standing import answer_slider, year_standing
from pages.widgets.overview.year import show_detail, show_year

_PATIENCE_SECONDS = 1.5  # most days are solved by then, and are drawn once instead of twice


def show_overview(status: DeltaGenerator) -> None:
    """All of the page below its heading. `status` is the shell's."""
    patience_seconds = 0 if answer_slider() else _PATIENCE_SECONDS
    page = fill_page(status, session.workspace().year.reserve, patience_seconds)
    standing = year_standing(page)
    _ways_to_begin(page)
    answer, sliders = st.columns([3, 1], gap="medium")
    with sliders.container(border=True, key="sliders"):
        show_sliders()
    with answer:
        with st.container():
            show_year(standing)
        with st.container():
            if standing.final:
                _downloads(page, standing.final)
        with st.container():
            show_each_year(standing)
    # On a phone the sliders follow the answer, so a day that is not the answer stands below both.
    with answer if standing.study is None else st.container():
        show_day(page, standing.final, alone=standing.study is None)
        if standing.why_not:
            st.caption(text.plain(standing.why_not))
            shell.link("Prices", "Load a year of prices")
    if standing.study is None and page.day:
        show_downloads(page.scenario, page.day, page.reserve)
    if page.day and not page.standing.job and (standing.final or standing.study is None):
        say_up_to_date(page)
    if standing.study or session.workspace().year.last:
        detail = st.expander("The year in detail", key="year detail", on_change="rerun")
        if detail.open:
            with detail:
                show_detail(page, standing)
    with st.expander("All terms explained"):
        text.terms(*exports.GLOSSARY)


def _ways_to_begin(page: Page) -> None:
    slot = st.empty()
    # The bar of what-ifs takes this row's place, so that a slider stays under the pointer.
    if not page.scenario.plant.synthetic or page.scenario.what_ifs_in_words():
        return
    with slot.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        with st.container(key="begin", width="content"):
            shell.link("Guided start", "Start with your own plant")
        st.caption("Or open an example:", width="content")
        for name, example in EXAMPLES.items():
            Form("page").button(example.title, partial(opening.open_example, name), help=example.about)


def _downloads(page: Page, year: YearResult) -> None:
    name, weighed = f"{page.scenario.plant.name} year", improvements.finished(page)
    more = [partial(improvements_section, *weighed, session.money())] if weighed else []
    standard = standard_sections(year)

    def report() -> str:
        return year_report(year, [*standard, *(make() for make in more)])

    with st.container(horizontal=True, vertical_alignment="center"):
        download("Report for the meeting", report, f"{name} report", "html", type="primary")
        download("Workbook", partial(exports.study_workbook, year), name, "xlsx")
        download("Quarter-hours", partial(year_loads_csv, year), f"{name} load", "csv")
        shell.link("What would help most?")
