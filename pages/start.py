"""From a few answers, a price file and a bill to a scenario; or from an example."""

from functools import partial

import streamlit as st

from dsm_core.bill import Bill
from dsm_core.prices.synthetic import SYNTHETIC_YEAR_NAME, synthetic_year
from dsm_core.studies.start.build import build_plant
from dsm_core.studies.start.examples import EXAMPLES, first_scenario
from dsm_core.studies.start.trial import Trial
from pages.widgets import opening, session, tasks, text
from pages.widgets.frame import open_page
from pages.widgets.start import forms
from pages.widgets.start.check import show_check

open_page(
    "Guided start", "A few figures that you know by heart, then your year's saving.", about_inputs=False
)
tasks.of_tab("year").leave()  # the trial needs the processor; the Overview goes on from what is kept
_PRESSED = "start pressed"  # with which answers; the trial may still be under way


def press() -> None:
    forms.check_answered()
    build_plant(forms.guided().answers)
    st.session_state[_PRESSED] = forms.guided().answers


def begin(trial: Trial) -> None:
    given, plant = forms.guided(), build_plant(trial.answers).plant
    prices = given.prices or synthetic_year(plant.timezone)
    name = given.prices_name if given.prices else SYNTHETIC_YEAR_NAME
    scenario = first_scenario(plant, prices, name, None if given.bill == Bill() else given.bill)
    opening.replacing(partial(session.open_scenario, scenario), "Overview")


questions, check = st.columns([5, 2], gap="medium")
with questions:
    for title, form in (
        ("1. Your melt shop", forms.plant_form),
        ("2. Your prices", forms.prices_form),
        ("3. Your bill", forms.bill_form),
    ):
        with st.container(border=True):
            st.subheader(title, anchor=False)
            form()
    is_pressed = session.state(_PRESSED) == forms.guided().answers
    forms.FORM.button("Work out my year", press, type="primary", icon=":material/savings:")
    said = st.empty()
    if message := st.session_state.pop(f"refusal {forms.FORM.place}", None):
        said.warning(text.plain(message), icon=":material/edit:")
with check.container(border=True, key="check"):
    st.subheader("Does this look like your plant?", anchor=False)
    trial = show_check()
if is_pressed and trial is None:
    said.info("The Overview opens as soon as a week of your plant is planned.", icon=":material/timer:")
elif is_pressed and trial:
    del st.session_state[_PRESSED]
    if trial.plausibility:
        session.attempt(begin, trial, place=forms.FORM.place)
        st.rerun()
    said.warning("Your plant has no plan yet. See “Does this look like your plant?”", icon=":material/help:")

st.header("Or open an example", anchor=False)
for column, (name, example) in zip(st.columns(len(EXAMPLES), border=True), EXAMPLES.items(), strict=True):
    with column:
        forms.FORM.button(example.title, partial(opening.open_example, name))
        st.caption(example.about)
