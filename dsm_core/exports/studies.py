"""A backtest or a sweep as tables, a workbook and a report."""

import pandas as pd

from dsm_core import charts
from dsm_core.exports.files import to_workbook
from dsm_core.exports.page import Chart, Figures, Notes, Part, Section, html_page
from dsm_core.exports.study_summary import contracts_note, summarise_backtest, summarise_sweep
from dsm_core.exports.summary import Summary
from dsm_core.studies import BacktestResult, SweepResult
from dsm_core.studies.sweep import describe

StudyResult = BacktestResult | SweepResult


def summarise_study(result: StudyResult) -> Summary:
    return summarise_backtest(result) if isinstance(result, BacktestResult) else summarise_sweep(result)


def study_tables(result: StudyResult) -> dict[str, pd.DataFrame]:
    """Each table by its title, the main one first."""
    if isinstance(result, SweepResult):
        return {"Points": result.table()} | ({"Bids": result.bids()} if result.study.reserve else {})
    return {
        "Days": result.days(),
        "EFR by week": result.weeks(),
        "Contracts": result.contracts(),
        "Skipped days": result.skipped(),
    }


def study_workbook(result: StudyResult) -> bytes:
    summary = summarise_study(result)
    notes = [
        ("Scenario", result.study.scenario.name),
        ("Plant", _subject(result)),
        ("Result", summary.sentence),
    ]
    notes += [("Note", caveat) for caveat in summary.caveats]
    if isinstance(result, BacktestResult):
        notes.append(("Contracts", contracts_note(result)))
    return to_workbook(study_tables(result) | {"Notes": pd.DataFrame(notes, columns=["subject", "text"])})


def study_report(result: StudyResult) -> str:
    """A report of the study alone; `html_report(..., studies=)` adds the same section to a day's."""
    return html_page(result.study.scenario.name, _subject(result), [study_section(result)])


def _subject(result: StudyResult) -> str:
    scenario = result.study.scenario
    prices = "a tariff" if scenario.tariff else scenario.prices_name
    return ", ".join(filter(None, (scenario.plant.name, prices, f"{scenario.effort} effort")))


def study_section(result: StudyResult) -> Section:
    summary = summarise_study(result)
    if isinstance(result, SweepResult):
        date, days = result.study.scenario.date, result.study.scenario.days
        title = f"Sensitivity on {date}" if days == 1 else f"Sensitivity over {days} days from {date}"
        return Section(title, [summary.sentence, Notes(summary.caveats), *_sweep_parts(result)])
    parts: list[Part] = [summary.sentence, Figures(list(summary.figures.values())), Notes(summary.caveats)]
    if result.totals.days:
        parts += [
            Chart(charts.cumulative_chart(result), "The saving against today's practice, added up."),
            Chart(charts.calendar_chart(result), "The saving of each day."),
            Chart(charts.contracts_chart(result), contracts_note(result)),
            result.contracts(),
            "The price paid (EFR) on each day, in EUR/MWh, beside the week's mean price:",
            result.weeks(),
        ]
    skipped = result.skipped()
    return Section("Backtest", [*parts, "These days were skipped:", skipped] if len(skipped) else parts)


def _sweep_parts(result: SweepResult) -> list[Part]:
    study, table = result.study, result.table()
    if study.tornado:
        parts: list[Part] = [Chart(charts.tornado_chart(result), "One parameter changes at a time.")]
    else:
        parts = [Chart(charts.sweep_chart(result), "Each schedule found was offered to every other point.")]
        if len(study.vary) == 2:
            parts.append(Chart(charts.heat_map(result), "The lighter, the better."))
        if study.reserve:
            parts.append(Chart(charts.sweep_bids_chart(result), "The bids over the day."))
        if "reward" in study.vary:
            parts.append(
                Chart(charts.sweep_min_price_chart(result), "What a bid must be paid to cover a call.")
            )
    names = pd.DataFrame({"point": [describe(point.values) for point in result.points]})
    brief = names.join(table[result.main_columns])
    causes = [f"{describe(point.values)}: {point.problem}" for point in result.points if point.problem]
    return [*parts, brief, Notes(causes)]
