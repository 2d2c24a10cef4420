"""Each twelve months of a longer price file, side by side on the Overview."""

import streamlit as st

from dsm_core.studies.year.each import each_year_in_words, each_year_table, stream_each_year, years_beside
from pages.widgets import session, study, tasks, text
from pages.widgets.overview.standing import YearStanding


def show_each_year(standing: YearStanding) -> None:
    """Nothing unless the prices cover several years. They are worked out once the Overview's own is done."""
    task, year = tasks.of_tab("each year"), standing.study
    if year is None or not standing.is_final or len(years_beside(year)) < 2:
        task.leave()
        return
    st.header("Other years' prices", anchor=False)
    job = task.ask(("each", year), "study", stream_each_year, year, study.runner())
    tasks.show(task, "Working out each year of these prices")
    if years := job.parts:
        if words := each_year_in_words(years, session.money()):
            st.markdown(text.plain("\n".join(words)))
        text.frame(each_year_table(years, session.money()), digits=0)
