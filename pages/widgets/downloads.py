"""The report, the workbook and single tables to download. Each is made when it is asked for."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from dsm_core import exports
from dsm_core.exports.bundle import table_makers
from dsm_core.floor import shift_sheet
from dsm_core.planning import Plan
from dsm_core.reserve import ReserveResult
from dsm_core.studies import Scenario

_TYPES = {
    "csv": "text/csv",
    "html": "text/html",
    "json": "application/json",
    "toml": "application/toml",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def download(label: str, make: Callable[[], bytes | str], name: str, ending: str, **more: object) -> None:
    options: dict = {"key": f"download {label}", "icon": ":material/download:", "on_click": "ignore"} | more
    st.download_button(label, make, exports.file_name(name, ending), _TYPES[ending], **options)


def show_downloads(scenario: Scenario, day: Plan, reserve: ReserveResult | None) -> None:
    name = f"{scenario.name} {scenario.date}"
    about: dict[str, Any] = {"name": scenario.name, "contracts": scenario.contracts}
    st.header("Take it with you", anchor=False)
    with st.container(horizontal=True):
        report = partial(exports.html_report, day, reserve, **about)
        download("Report of this plan", report, f"{name} report", "html", type="primary")
        download("Workbook", partial(exports.workbook, day, reserve, **about), name, "xlsx")
        download(
            "Shift sheet",
            lambda: exports.sheet_html(shift_sheet(reserve or day)),
            f"{name} shift sheet",
            "html",
        )
        with st.popover("CSV tables", icon=":material/table:"):
            comma = st.toggle("Semicolons and decimal commas", key="decimal comma")
            for title in table_makers(day, reserve):
                download(
                    title,
                    partial(exports.table_csv, day, reserve, title, comma),
                    f"{name} {title}",
                    "csv",
                    width="stretch",
                )
    st.caption(
        "They hold the reserve bids, and the schedule that those bids rest on."
        if reserve
        else "They hold the cheapest schedule, without reserve."
    )
