"""From a few answers, a price file and a bill to a scenario; or from an example."""

from functools import partial

import streamlit as st

from dsm_core.bill import Bill
from dsm_core.history import as_metered
from dsm_core.prices.synthetic import LAST_SYNTHETIC_DAY, synthetic_year, synthetic_year_name
from dsm_core.studies.start.build import build_plant
from dsm_core.studies.start.examples import EXAMPLES, first_scenario
from dsm_core.studies.start.trial import Trial
from pages.widgets import opening, session, tasks, text
from pages.widgets.frame import open_page
from pages.widgets.start import forms
from pages.widgets.start.check import show_check
from pages.widgets.start.guided import FORM, guided
from pages.widgets.start.meter_form import meter_form

open_page(
    "Guided start",
    "Your meter file and a few figures that you know by heart, then your year's saving.",
    about_inputs=False,
)
tasks.make_way()  # for the trial
_PRESSED = "start pressed"  # with which answers; the trial may still be under way


def press() -> None:
    forms.check_answered()
    as_metered(build_plant(guided().answers).plant, guided().bill)  # The files must fit the plant.
    st.session_state[_PRESSED] = guided().answers


def begin(trial: Trial) -> None:
    given, plant = guided(), build_plant(trial.answers).plant
    last = forms.metered_until() or LAST_SYNTHETIC_DAY
    prices = given.prices or synthetic_year(plant.timezone, last)
    name = given.prices_name if given.prices else synthetic_year_name(last)
    scenario = first_scenario(plant, prices, name, None if given.bill == Bill() else given.bill)
    opening.replacing(partial(session.open_scenario, scenario), "Overview")


questions, check = st.columns([5, 2], gap="medium")
with questions:
    for title, form in (
        ("1. Your meter", partial(meter_form, forms.use_zone)),
        ("2. Your melt shop", forms.plant_form),
        ("3. Your prices", forms.prices_form),
        ("4. Your bill", forms.bill_form),
    ):
        with st.container(border=True):
            st.subheader(title, anchor=False)
            form()
    is_pressed = session.state(_PRESSED) == guided().answers
    FORM.button("Work out my year", press, type="primary", icon=":material/savings:")
    said = st.empty()
    if message := st.session_state.pop(f"refusal {FORM.place}", None):
        said.warning(text.plain(message), icon=":material/edit:")
with check.container(border=True, key="check"):
    st.subheader("Does this look like your plant?", anchor=False)
    trial = show_check()
if is_pressed and trial is None:
    said.info("The Overview opens as soon as a week of your plant is planned.", icon=":material/timer:")
elif is_pressed and trial:
    del st.session_state[_PRESSED]
    if trial.plausibility:
        session.attempt(begin, trial, place=FORM.place)
        st.rerun()
    said.warning("Your plant has no plan yet. See “Does this look like your plant?”", icon=":material/help:")

st.header("Or open an example", anchor=False)
for column, (name, example) in zip(st.columns(len(EXAMPLES), border=True), EXAMPLES.items(), strict=True):
    with column:
        FORM.button(example.title, partial(opening.open_example, name))
        st.caption(example.about)
