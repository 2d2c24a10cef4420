"""The report for the meeting: the decision on page one, and behind it the year and a day in detail."""

from collections.abc import Sequence

from dsm_core import charts
from dsm_core.bill import money_of
from dsm_core.day_ahead import DayAheadResult
from dsm_core.exports import day_sections
from dsm_core.exports.decision import what_could_go_wrong, what_it_rests_on, what_must_change
from dsm_core.exports.page import Chart, Figures, Notes, Part, Points, Section, html_page
from dsm_core.exports.summary import schedule_to_run, summarise
from dsm_core.exports.year_summary import STEPS_EXPLAINED, summarise_year
from dsm_core.reserve import ReserveResult
from dsm_core.studies import YearResult


def year_report(
    year: YearResult,
    day: DayAheadResult | None = None,
    reserve: ReserveResult | None = None,
    more: Sequence[Section] = (),
) -> str:
    """One HTML page that opens offline and prints on A4; `day` and `reserve` add a plan as an example.

    Raises `InputError` if `reserve` is not of `day`.
    """
    summary, scenario, (first, last) = summarise_year(year), year.study.scenario, year.study.dates
    waterfall = charts.year_steps_chart(year).update_layout(height=210, margin={"t": 12, "b": 36})
    waterfall.update_layout(legend={"x": 0, "y": 1, "yanchor": "top"})
    figures = summary.known("saving", "load_management", "scheduling", "reserve", "peak")[:4]  # one row
    sections = [
        Section("The saving", [summary.sentence, Figures(figures), Chart(waterfall, "")]),
        Section("What must change on the floor", [Points(what_must_change(year))]),
        Section("What it rests on", [Points(what_it_rests_on(year))]),
        Section("What could go wrong", [Points(what_could_go_wrong(year))]),
        Section("The year, step by step", _steps(year), new_page=True),
        *more,
    ]
    if day is not None:
        of_day, to_run = summarise(day, reserve), schedule_to_run(day, reserve)
        title = "One day" if day.grid.days == 1 else f"{day.grid.days} days"
        sections += [
            day_sections.result_section(to_run, of_day)._replace(title=f"{title} as an example"),
            day_sections.schedule_section(to_run),
            *([day_sections.reserve_section(reserve)] if reserve else []),
            day_sections.plant_section(day),
        ]
    subtitle = f"What planning the melts is worth in a year, on the prices of {first} to {last}"
    return html_page(scenario.plant.name, subtitle, sections, money_of(scenario.bill))


def year_section(year: YearResult) -> Section:
    """The year as one section, for the report of a day."""
    summary = summarise_year(year)
    waterfall = Chart(charts.year_steps_chart(year), "")
    return Section("Year", [summary.sentence, Figures(summary.known()), waterfall, *_steps(year)])


def _steps(year: YearResult) -> list[Part]:
    parts: list[Part] = [STEPS_EXPLAINED, year.table(), Notes(summarise_year(year).caveats)]
    if year.points:
        caption = "The whole bill against the peak. A checked plan holds each of these peaks on every day."
        parts += [Chart(charts.year_curve_chart(year), caption), year.peaks_to_hold()]
    return parts
