"""The choices and results of "What would help most?", which the Overview's report takes too."""

from dataclasses import replace

import streamlit as st

from dsm_core.errors import InputError
from dsm_core.exports.improvements import Costs
from dsm_core.figures import Unit
from dsm_core.studies.improvements.battery import USUAL_BATTERY, Battery
from dsm_core.studies.improvements.changes import CHANGES
from dsm_core.studies.improvements.costs import Cost, Worth
from dsm_core.studies.improvements.study import BATTERY, BATTERY_ALONE, PEAK, Improvements
from dsm_core.studies.year.asked import year_for
from pages.widgets import session, tasks, text
from pages.widgets.fields import Form
from pages.widgets.frame import Page

_TITLES = {name: change.title for name, change in CHANGES.items()} | {
    BATTERY: "A battery",
    PEAK: "A lower peak",
}


def show_choices() -> None:
    """A row for each change, with its size and its costs."""
    for name, title in _TITLES.items():
        form, (heading, amount, more, once, yearly) = Form(name), st.columns(5, vertical_alignment="bottom")
        heading.markdown(f"**{title}**")
        if name in CHANGES:
            with amount:
                form.number(CHANGES[name].asks, *session.choice(f"amount {name}", CHANGES[name].amount))
            if CHANGES[name].adds_hours:
                with more:
                    about = "Wages and all else that one more hour of shift costs."
                    hourly = session.choice(f"hourly {name}", None)
                    form.optional("Cost an hour", *hourly, "not given", unit=Unit.EUR, help=about)
        elif name == BATTERY:
            with amount:
                form.number("It holds, kWh", *session.choice("battery kwh", USUAL_BATTERY.kwh))
            with more:
                form.number("Its power, kW", *session.choice("battery kw", USUAL_BATTERY.kw))
        with once:
            form.optional("Cost once", *session.choice(f"cost {name}", None), "not given", unit=Unit.EUR)
        with yearly:
            form.optional("Cost a year", *session.choice(f"running {name}", None), "not given", unit=Unit.EUR)
        text.show_refusal(name)


def asked(page: Page) -> Improvements:
    """The study that the choices describe. Raises `InputError` if there can be none."""
    amounts = ((name, session.choice(f"amount {name}", change.amount)[0]) for name, change in CHANGES.items())
    size = (session.choice(f"battery {key}", getattr(USUAL_BATTERY, key))[0] for key in ("kwh", "kw"))
    choices = replace(session.workspace().year, reserve=False)
    return Improvements(year_for(page.scenario, choices), tuple(amounts), Battery(*size))


def costs() -> Costs:
    """In euros."""
    typed = {
        name: Cost(
            *(session.choice(f"{kind} {name}", None)[0] or 0 for kind in ("cost", "running", "hourly"))
        )
        for name in _TITLES
    }
    return typed | {BATTERY_ALONE: typed[BATTERY]}


def finished(page: Page) -> tuple[tuple[Worth, ...], Costs] | None:
    """The worths and the costs, if a finished study fits the inputs."""
    try:
        worths = tasks.of_browser("improvements").answer(asked(page))
    except InputError:
        return None
    return (worths, costs()) if worths else None
