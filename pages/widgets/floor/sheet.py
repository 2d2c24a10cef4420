"""The shift sheet on the screen, and its downloads."""

from functools import partial

import streamlit as st

from dsm_core import exports
from dsm_core.errors import InputError
from dsm_core.exports.shift_sheet import only_page, shift_name
from dsm_core.floor import RunningPlan, shift_sheet
from dsm_core.planning import Plan
from pages.widgets import session, text
from pages.widgets.downloads import download
from pages.widgets.fields import Form, viewed


def show_sheet(result: Plan | RunningPlan) -> None:
    form, (panel_kw, set_panel_kw) = Form("sheet"), session.choice("panel", None)
    try:
        sheet = shift_sheet(result, panel_kw)
    except InputError as error:
        st.error(text.plain(error), icon=":material/error:")
        sheet = shift_sheet(result)
    if not sheet.pages:
        st.info("The plan has no melt.", icon=":material/info:")
        return
    titles = {at: f"{shift_name(sheet, own)} · {own.line}" for at, own in enumerate(sheet.pages)}
    shown, choose = viewed("sheet page", list(titles), 0)
    name = f"shift sheet {sheet.plan.grid.date}" + ("" if isinstance(result, RunningPlan) else " preview")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        form.choice("Shift", shown, choose, titles, width=360)
        form.optional("Panel step, kW", panel_kw, set_panel_kw, f"{sheet.panel_kw:g}", width=130)
        download("Print all shifts", partial(exports.sheet_html, sheet), name, "html", type="primary")
        download("As a workbook", partial(exports.sheet_workbook, sheet), name, "xlsx")
    text.show_refusal(form.place)
    tables = exports.sheet_tables(only_page(sheet, sheet.pages[shown]))
    holds = "each heat is poured in time" if sheet.plan.plant.is_jobbing else "casting goes on"
    st.caption(
        f"A furnace keeps its power until its next line. Latest: {holds} as long as every line is "
        "done by then, with furnaces taking their turns at supply, ladle and crew as they do here."
    )
    for title, rows in tables.items():
        if title != "Shift sheet":
            st.subheader(title, anchor=False)
        text.table(exports.labelled(rows.drop(columns=["shift", "line", "set_kw", "start"], errors="ignore")))
