"""A backtest, a sweep or a year as tables, a workbook and a report."""

from __future__ import annotations

from dsm_core import charts
from dsm_core.bill import money_of
from dsm_core.exports.files import notes_table, to_csv, to_workbook
from dsm_core.exports.page import Chart, Figures, Notes, Part, Points, Section, html_page
from dsm_core.exports.study_summary import contracts_note, summarise_backtest, summarise_sweep
from dsm_core.exports.summary import Summary
from dsm_core.exports.year_report import year_report, year_section
from dsm_core.exports.year_summary import summarise_year
from dsm_core.libraries import pd
from dsm_core.studies import BacktestResult, SweepResult, YearResult
from dsm_core.studies.sweep.study import describe

StudyResult = BacktestResult | SweepResult | YearResult


def summarise_study(result: StudyResult) -> Summary:
    """The headline figures of a backtest, a sweep or a year, a sentence and its caveats."""
    if isinstance(result, YearResult):
        return summarise_year(result)
    return summarise_backtest(result) if isinstance(result, BacktestResult) else summarise_sweep(result)


def study_tables(result: StudyResult) -> dict[str, pd.DataFrame]:
    """Each table by its title, the main one first."""
    if isinstance(result, YearResult):
        return {"Steps": result.table(), "Peaks to hold": result.peaks_to_hold(), "Curve": result.curve()}
    if isinstance(result, SweepResult):
        return {"Points": result.table()} | ({"Bids": result.bids()} if result.study.has_bids else {})
    has_tariff = result.study.scenario.contracts.has_time_of_use(result.study.first)
    return {
        "Days": result.days().drop(columns=[] if has_tariff else ["mct_tou_cost_eur"]),
        "EFR by week": result.weeks(money_of(result.study.scenario.bill)),
        **({"Contracts": result.contracts()} if contracts_note(result) else {}),
        "Skipped days": result.skipped(),
    }


def study_workbook(result: StudyResult) -> bytes:
    """The content of an xlsx file with a study's figures, notes and tables."""
    summary = summarise_study(result)
    contracts = contracts_note(result) if isinstance(result, BacktestResult) else ""
    facts = {"Scenario": result.study.scenario.name, "Plant": _subject(result), "Result": summary.sentence}
    notes = notes_table(summary.caveats, **facts, Contracts=contracts)
    sheets = study_tables(result)
    if isinstance(result, YearResult):
        sheets = {"Summary": summary.table()} | sheets | {"Quarter-hours": _loads(result)}
    return to_workbook(sheets | {"Notes": notes}, money_of(result.study.scenario.bill))


def study_csv(result: StudyResult) -> bytes:
    """The study's main table as a CSV file, in the bill's currency, naming its what-ifs and sources."""
    table, money = next(iter(study_tables(result).values())), money_of(result.study.scenario.bill)
    return to_csv(table, money=money, notes=summarise_study(result).caveats)


def year_loads_csv(result: YearResult) -> bytes:
    """The site's load by quarter-hour, today and as planned, for other programs to read."""
    return _loads(result).to_csv(index=False).encode()


def _loads(result: YearResult) -> pd.DataFrame:
    loads = result.loads()
    return loads.assign(start=[moment.isoformat() for moment in loads["start"]])


def study_report(result: StudyResult) -> str:
    """A report of the study alone; `html_report(..., studies=)` adds the same section to a day's."""
    if isinstance(result, YearResult):
        return year_report(result)
    return html_page(
        result.study.scenario.name,
        _subject(result),
        [study_section(result)],
        money_of(result.study.scenario.bill),
    )


def _subject(result: StudyResult) -> str:
    scenario = result.study.scenario
    prices = "a tariff" if scenario.tariff else scenario.prices_name
    return ", ".join(filter(None, (scenario.plant.name, prices, f"{scenario.effort} effort")))


def study_section(result: StudyResult) -> Section:
    """A study as one section of a report."""
    summary = summarise_study(result)
    if isinstance(result, YearResult):
        return year_section(result)
    if isinstance(result, SweepResult):
        date, days = result.study.scenario.date, result.study.scenario.days
        title = f"Sensitivity on {date}" if days == 1 else f"Sensitivity over {days} days from {date}"
        if result.study.year:
            title = "Sensitivity of the year from {} to {}".format(*result.study.year_at({}).dates)
        return Section(title, [summary.sentence, Notes(summary.caveats), *_sweep_parts(result)])
    parts: list[Part] = [summary.sentence, Figures(summary.known()), Notes(summary.caveats)]
    if result.totals.days:
        parts += [
            Chart(charts.cumulative_chart(result), "The saving against today's practice, added up."),
            Chart(charts.calendar_chart(result), "The saving of each day."),
        ]
        if note := contracts_note(result):
            parts += [Chart(charts.contracts_chart(result), note), result.contracts()]
        money = money_of(result.study.scenario.bill)
        words = f"The price paid on each day, in {money.currency}/MWh, beside the week's mean price:"
        parts += [words, result.weeks(money)]
    skipped = result.skipped()
    return Section("Backtest", [*parts, "These days were skipped:", skipped] if len(skipped) else parts)


def _sweep_parts(result: SweepResult) -> list[Part]:
    study = result.study
    if study.tornado:
        parts: list[Part] = [Chart(charts.tornado_chart(result), "One parameter changes at a time.")]
    else:
        parts = [Chart(charts.sweep_chart(result), "The plans found were offered to the other points.")]
        if len(study.vary) == 2:
            parts.append(Chart(charts.heat_map(result), "The lighter, the better."))
        if study.has_bids:
            parts.append(Chart(charts.sweep_bids_chart(result), "The bids over the day."))
        if study.has_bids and "reward" in study.vary:
            parts.append(
                Chart(charts.sweep_min_price_chart(result), "What a bid must be paid to cover a call.")
            )
    money = money_of(study.scenario.bill)
    causes = [f"{describe(point.values, money)}: {point.problem}" for point in result.points if point.problem]
    return [*parts, result.brief(), Points(causes)]
