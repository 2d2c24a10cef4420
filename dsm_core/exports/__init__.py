"""Results as headline figures, tidy tables, CSV, a workbook and a report."""

from dsm_core.exports.bundle import day_tables, html_report, table_csv, workbook
from dsm_core.exports.files import file_name, to_csv
from dsm_core.exports.glossary import GLOSSARY
from dsm_core.exports.headings import labelled
from dsm_core.exports.reserve_tables import bid_table, capacity_table, contingency_plans
from dsm_core.exports.shift_sheet import sheet_csv, sheet_html, sheet_table, sheet_tables, sheet_workbook
from dsm_core.exports.studies import study_csv, study_report, study_tables, study_workbook, summarise_study
from dsm_core.exports.summary import summarise
from dsm_core.exports.tables import energy_to_buy, melt_plan, power_steps

__all__ = [
    "GLOSSARY",
    "bid_table",
    "capacity_table",
    "contingency_plans",
    "day_tables",
    "energy_to_buy",
    "file_name",
    "html_report",
    "labelled",
    "melt_plan",
    "power_steps",
    "sheet_csv",
    "sheet_html",
    "sheet_table",
    "sheet_tables",
    "sheet_workbook",
    "study_csv",
    "study_report",
    "study_tables",
    "study_workbook",
    "summarise",
    "summarise_study",
    "table_csv",
    "to_csv",
    "workbook",
]
