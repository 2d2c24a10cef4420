"""One day, or a week, on the Overview."""

import streamlit as st

from dsm_core import charts
from dsm_core.exports import summarise
from dsm_core.exports.day_sections import RATES
from dsm_core.studies import YearResult
from dsm_core.studies.start.examples import typical_day
from dsm_core.studies.year.asked import holding_peak, peak_to_hold_kw
from pages.widgets import session, shell, text
from pages.widgets.fields import Form
from pages.widgets.frame import Page, marked_day

_NOT_A_YEAR = "Days differ widely, so one day does not multiply up to the year."
_SAME_PEAK = " Here today's practice minds the peak too, so this is the saving from following prices alone."


def show_day(page: Page, year: YearResult | None, alone: bool) -> None:
    """`alone` if there is no year, so that the day is the answer."""
    scenario = page.scenario
    if page.standing.problem and not page.day:
        shell.link("Plant", "Go to the plant")
        return
    is_typical = not (alone or scenario.tariff) and scenario.date == typical_day(
        scenario.plant, scenario.prices
    )
    title = f"{scenario.days} days" if scenario.days > 1 else "A typical day" if is_typical else "One day"
    st.header(title, anchor=False)
    if (day := marked_day(page)) is None:
        return
    selling = session.workspace().year.reserve
    reserve = page.reserve if selling else None
    summary = summarise(day, reserve, scenario.contracts)
    figures = dict(summary.figures)
    if selling and reserve is None:
        why = "bid a day at a time" if scenario.days > 1 else "being worked out"
        figures["reserve"] = figures["reserve"]._replace(note="none" if page.standing.problem else why)
    with st.container(key="results"):
        text.sentence(summary.sentence)
        text.chart(charts.overview_chart(reserve.day if reserve else day), "overview")
        text.figures([figures[name] for name in summary.headlines if selling or name != "reserve"])
        if not alone:
            st.caption(_NOT_A_YEAR + (_SAME_PEAK if scenario.bill and scenario.bill.peak_charges else ""))
        if year and not scenario.what_ifs:  # a what-if's peak must not be written into the bill
            _offer_peak(page, year)
        if alone:
            st.header("What a megawatt-hour costs", anchor=False)
            text.figures(summary.known(*RATES))
            text.terms("MCT", "EFR")
        text.caveats(summary.caveats)


def _offer_peak(page: Page, year: YearResult) -> None:
    scenario = page.scenario
    if (
        (kw := peak_to_hold_kw(scenario, year))
        and scenario.bill
        and scenario.bill.peak_charges[0].paid_kw != kw
    ):
        Form("page").button(
            f"Plan each day under the year's {kw:,.0f} kW",
            lambda: session.update(scenario=holding_peak(session.scenario(), kw)),
            help="It becomes the peak paid for on the Bill page. Schedule and shift sheet then hold it.",
        )
