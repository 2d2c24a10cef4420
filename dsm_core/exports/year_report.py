"""The report for the meeting: the decision on page one, and behind it the year and one of its days."""

from collections.abc import Sequence

import plotly.graph_objects as go

from dsm_core import charts
from dsm_core.bill import money_of
from dsm_core.charts.metered import peak_week
from dsm_core.exports import day_sections
from dsm_core.exports.decision import what_could_go_wrong, what_it_rests_on, what_must_change
from dsm_core.exports.page import Chart, Figures, Notes, Part, Points, Section, html_page
from dsm_core.exports.year_summary import (
    BRIDGE_EXPLAINED,
    STEPS_EXPLAINED,
    beside_the_headline,
    headline_figures,
    steps_table,
    summarise_year,
)
from dsm_core.planning import Plan
from dsm_core.studies import YearResult

CARPET_EXPLAINED = (
    "The site's load in each quarter-hour: a column for each day, and its hours from the top down."
)
CURVE_EXPLAINED = "The whole bill against the peak. A checked plan holds each of these peaks on every day."


def year_report(year: YearResult, more: Sequence[Section] = ()) -> str:
    """One HTML page that opens offline and prints on A4. The sections of `more` follow the year's own."""
    scenario, (first, last), day = year.study.scenario, year.study.dates, year.day(year.example_date)
    waterfall = _saving_chart(year).update_layout(height=170, margin={"t": 8, "b": 24})
    sections = [
        Section("The saving", [*_headline(year), Chart(waterfall, "")]),
        Section("What must change on the floor", [Points(what_must_change(year))]),
        Section("What it rests on", [Points(what_it_rests_on(year))]),
        Section("What could go wrong", [Points(what_could_go_wrong(year))]),
        Section("The year in detail", _detail(year), new_page=True),
        *more,
        _example_day(year, day),
        day_sections.plant_section(day),
    ]
    subtitle = f"What planning the melts is worth, on the prices of {first} to {last}"
    return html_page(scenario.plant.name, subtitle, sections, money_of(scenario.bill))


def year_section(year: YearResult) -> Section:
    """The year as one section, for the report of a day."""
    return Section("Year", [*_headline(year), Chart(_saving_chart(year), ""), *_detail(year)])


def _saving_chart(year: YearResult) -> go.Figure:
    return charts.bridge_chart(year) if year.bridge else charts.year_saving_chart(year)


def _headline(year: YearResult) -> list[Part]:
    summary = summarise_year(year)
    return [summary.sentence, Figures(headline_figures(summary)), *beside_the_headline(year)]


def _detail(year: YearResult) -> list[Part]:
    parts: list[Part] = [
        STEPS_EXPLAINED,
        steps_table(year),
        Chart(charts.carpet_chart(year), CARPET_EXPLAINED),
    ]
    if year.bridge:
        week = charts.meter_week_chart(year, peak_week(year))
        parts += [BRIDGE_EXPLAINED, Chart(week, "The week of the meter's peak, by quarter-hour.")]
    if year.points:
        parts += [Chart(charts.year_curve_chart(year), CURVE_EXPLAINED), year.peaks_to_hold()]
    return [*parts, Notes(summarise_year(year).caveats)]


def _example_day(year: YearResult, day: Plan) -> Section:
    date = day.grid.date
    beside = (
        "a plant that ignores prices but holds its peak too"
        if year.peaks
        else "the plant that ignores prices"
    )
    words = (
        "This is the plan that the year above has for that day. Half of the working days gain more from "
        f"following prices, and half less. Today's practice here is {beside}."
    )
    title = f"A day of that year: {date:%A} {date.day} {date:%B %Y}"
    return Section(title, [words, *day_sections.schedule_section(day).parts])
