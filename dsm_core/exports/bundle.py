"""Everything about a plan at once: its tables, its workbook and its report."""

from __future__ import annotations

from collections.abc import Sequence

from dsm_core.bill import money_of
from dsm_core.day_ahead import DayAheadResult
from dsm_core.exports import day_sections
from dsm_core.exports.files import to_workbook
from dsm_core.exports.glossary import GLOSSARY
from dsm_core.exports.page import html_page
from dsm_core.exports.reserve_tables import bid_table, capacity_table, contingency_plans
from dsm_core.exports.shift_sheet import sheet_tables
from dsm_core.exports.studies import StudyResult, study_section
from dsm_core.exports.summary import schedule_to_run, summarise
from dsm_core.exports.tables import by_day, energy_to_buy, melt_plan, power_steps
from dsm_core.floor import shift_sheet
from dsm_core.libraries import pd
from dsm_core.reserve import ReserveResult
from dsm_core.studies.scenario.contracts import Contracts


def day_tables(day: DayAheadResult, reserve: ReserveResult | None = None) -> dict[str, pd.DataFrame]:
    """Each table by its title. With `reserve` they hold the schedule that the bids rest on."""
    day = schedule_to_run(day, reserve)
    tables = {
        **({"By day": by_day(day)} if day.grid.days > 1 else {}),
        "Melt plan": melt_plan(day),
        "Energy to buy": energy_to_buy(day),
        "Power steps": power_steps(day),
    }
    if reserve is not None:
        tables["Bids"] = bid_table(reserve)
        tables["Capacity"] = capacity_table(reserve)
        tables["Contingency plans"] = contingency_plans(reserve)
    return tables


def workbook(
    day: DayAheadResult,
    reserve: ReserveResult | None = None,
    *,
    name: str = "",
    contracts: Contracts | None = None,
) -> bytes:
    """An xlsx file with the summary, the shift sheet, every table of `day_tables`, and notes."""
    summary = summarise(day, reserve, contracts)
    notes = [("Scenario", name)] if name else []
    notes += [
        ("Plant", day.plant.name),
        ("Day" if day.grid.days == 1 else "Days", _day_and_clock(day)),
        ("Result", summary.sentence),
    ]
    notes += [*(("Note", caveat) for caveat in summary.caveats), *GLOSSARY.items()]
    about = pd.DataFrame(notes, columns=["subject", "text"])
    sheets = sheet_tables(shift_sheet(reserve or day))
    return to_workbook(
        {"Summary": summary.table()} | sheets | day_tables(day, reserve) | {"Notes": about},
        money_of(day.bill),
    )


def html_report(
    day: DayAheadResult,
    reserve: ReserveResult | None = None,
    *,
    name: str = "",
    contracts: Contracts | None = None,
    studies: Sequence[StudyResult] = (),
) -> str:
    """One page for management that opens offline and prints on A4. Save it as UTF-8."""
    summary, to_run = summarise(day, reserve, contracts), schedule_to_run(day, reserve)
    sections = [day_sections.result_section(to_run, summary), day_sections.schedule_section(to_run, summary)]
    if day.bill is not None:
        sections.insert(1, day_sections.bill_section(to_run, summary))
    if reserve is not None:
        sections.append(day_sections.reserve_section(reserve))
    sections += map(study_section, studies)
    sections.append(day_sections.plant_section(day))
    return html_page(
        day.plant.name, ", ".join(filter(None, (name, _day_and_clock(day)))), sections, money_of(day.bill)
    )


def _day_and_clock(day: DayAheadResult) -> str:
    ends = (f"{date:%A} {date.day} {date:%B %Y}" for date in sorted({day.grid.date, day.grid.last_date}))
    return f"{' to '.join(ends)} ({day.grid.timezone})"
