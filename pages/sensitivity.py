"""How the result changes with the reward, the prices and the plant."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from dsm_core import charts
from dsm_core.errors import InputError
from dsm_core.exports.headings import cell_text, heading
from dsm_core.exports.study_summary import summarise_sweep
from dsm_core.figures import Unit
from dsm_core.prices.doubts import PEAK_CHARGE, unit_doubts
from dsm_core.studies import Scenario, Sweep, SweepResult, tornado_values
from dsm_core.studies.sweep.run import estimate_sweep, stream_sweep
from dsm_core.studies.sweep.study import describe, read_values
from dsm_core.studies.what_ifs import WHAT_IFS, has_peak_charge
from dsm_core.studies.year.asked import year_for
from dsm_core.tables.typed import unmistakable
from pages.widgets import opening, session, study, text
from pages.widgets.fields import Form, viewed
from pages.widgets.frame import open_page

KINDS = {"curves": "How one or two things matter", "tornado": "What matters most"}
SPANS = {"year": "The year", "days": "The day in the side bar"}
page = open_page("Sensitivity", "How the result changes with reward, prices and plant.")
NAMES = {name: each.label for name, each in WHAT_IFS.items() if each.applies(session.entered())}
form, money = Form("sweep"), session.money()


def choice(name: str, default: Any) -> tuple[Any, Callable[[Any], None]]:
    return session.choice(f"sweep {name}", default)


def has_a_year(scenario: Scenario) -> bool:
    try:
        year_for(scenario, session.workspace().year)
    except InputError:
        return False
    return True


def values_field(name: str) -> str:
    title, factor = WHAT_IFS[name].title_in(money), WHAT_IFS[name].rate(money)
    try:
        suggested = ", ".join(
            unmistakable(float(f"{value * factor:.4g}"))
            for value in WHAT_IFS[name].suggested(session.entered())
        )
    except InputError:
        suggested = ""
    typed, set_typed = choice(f"values {name}" if factor == 1 else f"values {name} in {money}", suggested)
    explanation = f"{WHAT_IFS[name].help} List the values, or write 0:50:6 for six from 0 to 50."
    form.text(title, typed, set_typed, help=explanation)
    return typed


def choose_parameters() -> dict[str, str]:
    typed: dict[str, str] = {}
    usual = next(name for name in ("buffer", "wider_windows", "price_spread") if name in NAMES)
    for label, key, default in (("Vary", "first", usual), ("And also", "second", "")):
        options = (
            NAMES if not typed else {"": "Nothing else"} | {k: v for k, v in NAMES.items() if k not in typed}
        )
        name, set_name = choice(key, default)
        name = name if name in options else default
        left, right = st.columns([2, 3])
        with left:
            form.choice(label, name, set_name, options)
        if name:
            with right:
                typed[name] = values_field(name)
    return typed


def use_papers_sweep() -> None:
    papers = {"kind": "curves", "first": "reward", "second": "block_hours", "values block_hours": "1, 4"}
    papers["span"] = "days"
    for name, value in papers.items():
        choice(name, value)[1](value)


def show_charts(result: SweepResult, measure: str) -> None:
    if result.study.tornado:
        text.chart(charts.tornado_chart(result, measure), "tornado")
        return
    text.chart(charts.sweep_chart(result, measure), "curves")
    if len(result.study.vary) == 2:
        text.chart(charts.heat_map(result, measure), "heat map")
    if result.study.has_bids:
        st.header("Bids over the day", anchor=False)
        text.chart(charts.sweep_bids_chart(result), "bids")
    if result.study.has_bids and "reward" in result.study.vary:
        st.header("Minimum price by reward", anchor=False)
        text.chart(charts.sweep_min_price_chart(result), "minimum price")
        text.terms("Minimum price", "DAF")


def show_points(result: SweepResult) -> None:
    table, digits = result.brief(), 0 if result.study.year else 3
    cells = {heading(key): [cell_text(key, cell, digits) for cell in table[key]] for key in table}
    failed = [at for at, point in enumerate(result.points) if point.problem]
    text.table(pd.DataFrame(cells), range(1, len(cells)), failed)
    text.notes(f"{table['point'][at]}: {' '.join(result.points[at].problem.split())}" for at in failed)
    if result.study.year:
        st.caption(
            "Each point is the year that the Overview would show. A roomier plant may take a tighter one's."
        )
        return
    st.caption(
        "Savings are against today's practice in the plant as it is. "
        "Net cost is energy cost and peak charge, less the reserve gain"
        + (" and the worth of what is added to the stock." if result.study.scenario.plant.shifts else ".")
    )
    text.terms("Gap")


def open_point(result: SweepResult) -> None:
    points = {describe(point.values, money): point for point in result.points}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        solved = next((at for at, point in enumerate(points.values()) if not point.problem), 0)
        chosen = st.selectbox("Look closer at", list(points), solved, width=440)
        if st.button("Open as a scenario", icon=":material/open_in_new:"):
            try:
                use = partial(session.open_scenario, result.scenario(points[chosen]))
                session.attempt(opening.replacing, use, "Overview" if result.study.year else "Schedule")
            except InputError as error:
                st.error(text.plain(error), icon=":material/error:")
            else:
                st.rerun()


def show(result: SweepResult) -> None:
    measure, set_measure = viewed(f"measure {result.study.key}", list(result.measures), result.main_measure)
    summary = summarise_sweep(result, measure)
    text.sentence(summary.sentence)
    form.choice(
        "Show",
        measure,
        set_measure,
        result.measures,
        width=440,
    )
    show_charts(result, measure)
    text.caveats(summary.caveats)
    st.header("Every point", anchor=False)
    show_points(result)
    if not run.running:
        open_point(result)
        study.study_downloads(result, "sensitivity", page, run)


with st.container(border=True):
    kind_column, span_column, effort_column, charge_column = st.columns([4, 3.4, 2.6, 3.4])
    with kind_column:
        kind, set_kind = choice("kind", "curves")
        form.choice("Question", kind, set_kind, KINDS)
    with span_column:
        span, set_span = choice("span", "year" if has_a_year(page.scenario) else "days")
        form.choice("Over", span, set_span, SPANS)
    scenario, charge, year = page.scenario, None, session.workspace().year if span == "year" else False
    if not year:
        with effort_column:
            scenario = study.with_effort(form, page, scenario.effort)  # so that it agrees with other pages
    if not (year or has_peak_charge(scenario)):
        with charge_column:
            charge, set_charge = choice("peak charge", None)
            about = "What the grid bills for your highest power. With it, a sweep shows the best power cap."
            form.optional("Peak charge a year", charge, set_charge, "none", unit=Unit.EUR_KW, help=about)
    charge_eur_mw = 1000 * (charge or 0)
    text.warnings(unit_doubts("A peak charge", PEAK_CHARGE, charge_eur_mw))
    with st.container():
        typed = choose_parameters() if kind == "curves" else {}
    needed = any(WHAT_IFS[name].needs_reserve for name in typed)
    reserve, set_reserve = choice("reserve", bool(year) and session.workspace().year.reserve)
    with st.container(horizontal=True, vertical_alignment="center"):
        form.switch("Sell reserve too", reserve or needed, set_reserve, disabled=needed)
        form.button("Use the paper's sweep: reward and block length", use_papers_sweep)

    def make() -> Sweep:
        if kind == "tornado":
            vary = tornado_values(scenario, reserve=reserve, year=bool(year))
        else:
            vary = {
                name: [value / WHAT_IFS[name].rate(money) for value in read_values(values, in_a_field=True)]
                for name, values in typed.items()
            }
        return Sweep(scenario, vary, reserve, charge_eur_mw, kind == "tornado", year)

    run = study.controls("sweep", make, estimate_sweep, stream_sweep)

study.results(
    run, SweepResult.of, show, "Choose what to vary and press Run. Points appear as they are solved."
)
