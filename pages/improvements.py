"""Changes to the plant, ranked by their worth in a year."""

import streamlit as st

from dsm_core import charts
from dsm_core.exports.improvements import NOTES, improvements_sentence, improvements_table
from dsm_core.figures import Unit
from dsm_core.studies.improvements.changes import CHANGES
from dsm_core.studies.improvements.study import PEAK, Improvements, Worth
from pages.widgets import improvements, session, shell, study, text
from pages.widgets.fields import Form
from pages.widgets.frame import open_page

page = open_page("What would help most?", "Five changes, ranked by what each takes off a year's bill.")
money = session.money()


def show(worths: tuple[Worth, ...]) -> None:
    if run.task.state == "done":
        text.sentence(improvements_sentence(worths, money))
    else:
        st.info("Provisional: the order may change until all are weighed.", icon=":material/timer:")
    text.chart(charts.worth_chart(worths, session.money()), "worths")
    text.table(improvements_table(worths, improvements.costs(), money), [2])
    text.notes(NOTES)
    shell.link(
        "Overview", "The Overview's report now holds this too", disabled=not improvements.finished(page)
    )


with st.container(border=True):
    for name, title in (
        {name: change.title for name, change in CHANGES.items()} | {PEAK: "A lower peak"}
    ).items():
        form, (heading, amount, once, yearly) = Form(name), st.columns(4, vertical_alignment="bottom")
        heading.markdown(f"**{title}**")
        with amount:
            if name in CHANGES:
                form.number(CHANGES[name].asks, *session.choice(f"amount {name}", CHANGES[name].amount))
        with once:
            form.optional("Cost once", *session.choice(f"cost {name}", None), "not given", unit=Unit.EUR)
        with yearly:
            form.optional("Cost a year", *session.choice(f"running {name}", None), "not given", unit=Unit.EUR)
        text.show_refusal(name)
    run = study.controls(
        "improvements", lambda: improvements.asked(page), Improvements.estimate, Improvements.stream
    )

hint = "Press Run. Costs are optional: with one you get the payback time, and you can add them afterwards."
study.results(run, lambda _, worths: worths, show, hint)
