"""Each twelve months of a longer price file, side by side on the Overview."""

import streamlit as st

from dsm_core.studies.year.each import each_year_in_words, each_year_table, stream_each_year, years_beside
from pages.widgets import session, study, tasks, text
from pages.widgets.fields import Form
from pages.widgets.overview.standing import YearStanding


def show_each_year(standing: YearStanding) -> None:
    """Nothing unless the prices cover several years. Each needs plans of its own, so it is asked for."""
    task, year = tasks.of_tab("each year"), standing.study
    wanted, set_wanted = session.choice("each year", False)
    count = len(years_beside(year)) if year and standing.is_final else 0
    if count > 1:
        st.header("Other years' prices", anchor=False)
        about = "They show the risk that prices bring. The first time, each takes as long as this year did."
        Form("page").switch(
            f"Set all {count} years of these prices side by side", wanted, set_wanted, help=about
        )
    if year is None or count < 2 or not wanted:
        task.leave()
        return
    job = task.ask(("each", year), "study", stream_each_year, year, study.runner())
    tasks.show(task, "Working out each year of these prices")
    if years := job.parts:
        if words := each_year_in_words(years, session.money()):
            st.markdown(text.plain("\n".join(words)))
        text.frame(each_year_table(years, session.money()), digits=0)
