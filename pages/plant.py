"""Edit the plant."""

from functools import partial

import streamlit as st

from dsm_core import charts
from dsm_core.plant import Plant, plant_to_toml, read_plant, rounding_notes, sample_plant
from dsm_core.plant.doubts import plant_doubts
from dsm_core.studies.start.examples import has_examples_bill, with_own_plant
from pages.widgets import session, text
from pages.widgets.downloads import download
from pages.widgets.fields import uploader
from pages.widgets.frame import open_page
from pages.widgets.plant import plant_draft, plant_forms
from pages.widgets.plant.furnace_form import furnaces_form
from pages.widgets.plant.heat_list_form import heat_list_form
from pages.widgets.plant.history_form import heats_form, production_form
from pages.widgets.plant.plant_forms import FORM
from pages.widgets.plant.recipe_form import recipe_form
from pages.widgets.plant.week_form import week_form
from pages.widgets.prices.price_file import follow_time_zone

SAMPLES = {
    "reference": "Reference foundry: 8 furnaces",
    "small": "Small foundry: 2 furnaces",
    "two_shift": "Two shifts: 2 furnaces",
    "three_shift": "Three shifts: 8 furnaces",
    "jobbing": "Jobbing foundry: 3 furnaces, a list of heats",
}

open_page("Plant", "Your casting lines or heats, furnaces, recipes and working hours.")
plant, problems = session.entered().plant, plant_draft.problems()


def open_plant(opened: Plant) -> None:
    before = session.entered()
    session.update(plant_draft=None, scenario=with_own_plant(before, opened))
    follow_time_zone(before.plant.timezone)
    words = f"{opened.name} has replaced {before.plant.name}."
    if has_examples_bill(before):
        words += " The example's bill does not fit it; enter yours on the Bill page."
    elif before.bill:
        words += " The bill is as it was; check its other load and its peaks."
    session.say_replaced(words)


def open_sample(name: str) -> None:
    open_plant(sample_plant(name))


def upload(name: str, content: bytes) -> None:
    open_plant(read_plant(content))


with st.container(horizontal=True):
    if not plant.shifts:
        FORM.button(
            "Fit melts to casting",
            plant_draft.fit,
            icon=":material/tune:",
            help="Shares the day's tonnage among the furnaces and staggers them.",
            disabled=bool(problems),
        )
    with st.popover("Open a plant", icon=":material/upload:"):
        uploader("A plant file (TOML)", "plant file", upload, "plant")
        st.caption("Or start from a synthetic sample:")
        for name, label in SAMPLES.items():
            FORM.button(label, partial(open_sample, name))
    download("Download", partial(plant_to_toml, plant), plant.name, "toml", disabled=bool(problems))
    if problems:
        FORM.button("Undo the faulty edits", lambda: plant_draft.use_plant(plant), icon=":material/undo:")
text.show_refusal("plant")
text.warnings(plant_doubts(plant))

forms = {
    "Casting lines": plant_forms.lines_form,
    "Furnaces": furnaces_form,
    "Power": plant_forms.power_form,
    "Recipes": recipe_form,
    "Working week": week_form,
    "Tonnes by date": production_form,
    "Past heats": heats_form,
    "General": plant_forms.general_form,
}
if plant.is_jobbing:
    del forms["Casting lines"], forms["Tonnes by date"]
    forms = {"Heats to make": heat_list_form} | forms
for tab, form in zip(st.tabs(list(forms), key="plant tabs"), forms.values(), strict=True):
    with tab:
        form()

st.header("Layout", anchor=False)
if problems:
    st.caption("As it was before the faulty edits.")
text.chart(charts.plant_diagram(plant), "plant")
text.notes(rounding_notes(plant))
