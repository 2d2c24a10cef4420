"""The app's first page, the Overview. Start it with `foundry-dsm app` or `streamlit run app.py`."""

import streamlit as st

from dsm_core import charts
from dsm_core.exports import GLOSSARY, summarise
from dsm_core.exports.day_sections import BILL, RATES
from dsm_core.paths import APP_DIR
from pages.widgets import text
from pages.widgets.downloads import show_downloads
from pages.widgets.frame import day_to_show, open_page

page = open_page("Overview", "What melting in cheap hours and selling reserve are worth.", reserve=True)
day = day_to_show(page)
summary = summarise(day, page.reserve, page.scenario.contracts)
figures = summary.figures
if page.scenario.days > 1 or (page.reserve is None and page.standing.job):
    why = "bid a day at a time" if page.scenario.days > 1 else "being worked out"
    figures = figures | {"reserve": figures["reserve"]._replace(note=why)}

with st.container(key="results"):
    text.sentence(summary.sentence)
    text.figures([figures[name] for name in summary.headlines])
    text.chart(charts.overview_chart(page.reserve.day if page.reserve else day), "overview")
    if page.reserve and page.reserve.readiness_cost_eur >= 0.5:
        st.caption(
            "The chart shows the schedule that is ready for reserve. Its extra cost is in the reserve gain."
        )
    st.page_link(APP_DIR / "pages/year.py", label="What is that in a year?", icon=":material/savings:")
    if day.bill:
        st.header("The whole site's bill", anchor=False)
        text.figures(summary.known(*BILL))
    st.header("What a megawatt-hour costs", anchor=False)
    text.figures(summary.known(*RATES))
    text.terms("MCT", "EFR")
    if summary.caveats:
        st.header("Bear in mind", anchor=False)
        st.markdown("\n".join(f"- {text.plain(caveat)}" for caveat in summary.caveats))

if page.day:
    show_downloads(page.scenario, page.day, page.reserve)
with st.expander("All terms explained"):
    text.terms(*GLOSSARY)
