"""Everything about a plan at once: its tables, its workbook and its report."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from dsm_core.bill import money_of
from dsm_core.exports import day_sections
from dsm_core.exports.files import notes_table, to_csv, to_workbook
from dsm_core.exports.glossary import GLOSSARY
from dsm_core.exports.page import html_page
from dsm_core.exports.reserve_tables import bid_table, capacity_table, contingency_plans
from dsm_core.exports.shift_sheet import sheet_tables
from dsm_core.exports.studies import StudyResult, study_section
from dsm_core.exports.summary import schedule_to_run, summarise
from dsm_core.exports.tables import by_day, by_heat, energy_to_buy, melt_plan, power_steps
from dsm_core.floor import shift_sheet
from dsm_core.libraries import pd
from dsm_core.planning import Plan
from dsm_core.reserve import ReserveResult
from dsm_core.studies.scenario.contracts import Contracts

DAY_TABLES = {"Melt plan": melt_plan, "Energy to buy": energy_to_buy, "Power steps": power_steps}
RESERVE_TABLES: dict[str, Callable[[ReserveResult], pd.DataFrame]] = {
    "Bids": bid_table,
    "Capacity": capacity_table,
    "Contingency plans": contingency_plans,
}


def table_makers(day: Plan, reserve: ReserveResult | None) -> dict[str, Callable[[], pd.DataFrame]]:
    """What makes each table of `day_tables`, for those who want one alone."""
    day = schedule_to_run(day, reserve)
    of_day = {"By day": by_day} | DAY_TABLES if day.grid.days > 1 else DAY_TABLES
    of_day = {"Heats": by_heat} | of_day if day.plant.is_jobbing else of_day
    makers: dict[str, Callable[[], pd.DataFrame]] = {
        title: partial(make, day) for title, make in of_day.items()
    }
    if reserve is not None:
        makers |= {title: partial(make, reserve) for title, make in RESERVE_TABLES.items()}
    return makers


def day_tables(day: Plan, reserve: ReserveResult | None = None) -> dict[str, pd.DataFrame]:
    """Each table by its title. With `reserve` they hold the schedule that the bids rest on."""
    return {title: make() for title, make in table_makers(day, reserve).items()}


def table_csv(day: Plan, reserve: ReserveResult | None, title: str, decimal_comma: bool = False) -> bytes:
    """One of `day_tables` as a CSV file, in the bill's currency, naming its what-ifs and sources."""
    table = table_makers(day, reserve)[title]()
    return to_csv(table, decimal_comma, money_of(day.bill), summarise(day, reserve).caveats)


def workbook(
    day: Plan,
    reserve: ReserveResult | None = None,
    *,
    name: str = "",
    contracts: Contracts | None = None,
) -> bytes:
    """An xlsx file with the summary, the shift sheet, every table of `day_tables`, and notes."""
    summary = summarise(day, reserve, contracts)
    facts = {
        "Scenario": name,
        "Plant": day.plant.name,
        "Days": _day_and_clock(day),
        "Result": summary.sentence,
    }
    about = pd.concat([notes_table(summary.caveats, **facts), notes_table((), **GLOSSARY)])
    sheets = sheet_tables(shift_sheet(reserve or day))
    return to_workbook(
        {"Summary": summary.table()} | sheets | day_tables(day, reserve) | {"Notes": about},
        money_of(day.bill),
    )


def html_report(
    day: Plan,
    reserve: ReserveResult | None = None,
    *,
    name: str = "",
    contracts: Contracts | None = None,
    studies: Sequence[StudyResult] = (),
) -> str:
    """One page for management that opens offline and prints on A4. Save it as UTF-8."""
    summary, to_run = summarise(day, reserve, contracts), schedule_to_run(day, reserve)
    sections = [day_sections.result_section(to_run, summary), day_sections.schedule_section(to_run)]
    if reserve is not None:
        sections.append(day_sections.reserve_section(reserve))
    sections += map(study_section, studies)
    sections.append(day_sections.plant_section(day))
    return html_page(
        day.plant.name, ", ".join(filter(None, (name, _day_and_clock(day)))), sections, money_of(day.bill)
    )


def _day_and_clock(day: Plan) -> str:
    ends = (f"{date:%A} {date.day} {date:%B %Y}" for date in sorted({day.grid.date, day.grid.last_date}))
    return f"{' to '.join(ends)} ({day.grid.timezone})"
