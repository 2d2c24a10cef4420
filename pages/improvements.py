"""Changes to the plant, ranked by their worth in a year."""

import streamlit as st

from dsm_core import charts
from dsm_core.exports.improvements import NOTES, improvements_sentence, improvements_table
from dsm_core.studies.improvements.costs import Worth
from dsm_core.studies.improvements.study import Improvements
from pages.widgets import improvements, session, shell, study, text
from pages.widgets.frame import open_page

page = open_page("What would help most?", "Six changes, ranked by what each takes off a year's bill.")
money = session.money()


def show(worths: tuple[Worth, ...]) -> None:
    if run.task.state == "done":
        text.sentence(improvements_sentence(worths, improvements.costs(), money))
    else:
        st.info("Provisional: the order may change until all are weighed.", icon=":material/timer:")
    text.chart(charts.worth_chart(worths, session.money()), "worths")
    text.table(improvements_table(worths, improvements.costs(), money), [2])
    text.notes(NOTES)
    shell.link(
        "Overview", "The Overview's report now holds this too", disabled=not improvements.finished(page)
    )


with st.container(border=True):
    improvements.show_choices()
    run = study.controls(
        "improvements", lambda: improvements.asked(page), Improvements.estimate, Improvements.stream
    )

hint = "Press Run. Costs are optional: with one you get the payback time, and you can add them afterwards."
study.results(run, lambda _, worths: worths, show, hint)
