"""The sliders for what people ask in the room. They change the scenario itself, so every page follows."""

from functools import partial

import streamlit as st

from dsm_core.studies import Scenario
from dsm_core.studies.sliders import Slider, meeting_sliders
from pages.widgets import session, shell
from pages.widgets.fields import Form, bound
from pages.widgets.overview.year import choose

_MOVED = "sliders moved"  # the scenario before the first move, and after the last


def show_sliders() -> None:
    """With a switch for reserve, and a way back."""
    scenario, selling = session.scenario(), session.workspace().year.reserve
    sliders, form = meeting_sliders(scenario), Form("page")
    st.subheader("What if", anchor=False)
    for name in ("spread", "peak_charge", "buffer"):
        _slider(sliders[name])
    about = "The grid pays for a promise to change power at once when it calls. The year takes much longer."
    form.switch("Sell reserve too", selling, lambda on: choose(reserve=on), help=about)
    if selling:
        if "reward" in sliders:
            _slider(sliders["reward"])
        shell.link("Reserve", "Choose the market")
    if before := _before():
        if before.plant != scenario.plant:
            st.caption("Judge another plant by its bill, not its saving: today's practice changes with it.")
        form.button("Put the sliders back", lambda: session.update(scenario=before), icon=":material/undo:")


def _slider(slider: Slider) -> None:
    ends = float(min(slider.least, slider.value)), float(max(slider.most, slider.value))
    tied = bound(f"meeting: {slider.label}", float(slider.value), partial(_move, slider))
    st.slider(slider.label, *ends, step=float(slider.step), format="%g", help=slider.help, **tied)


def _move(slider: Slider, value: float) -> None:
    before = _before() or session.scenario()
    session.update(scenario=slider.apply(session.scenario(), value))
    st.session_state[_MOVED] = before, session.scenario()


def _before() -> Scenario | None:
    """None once anything else has changed, which going back would undo."""
    before, after = session.state(_MOVED) or (None, None)
    return before if session.workspace().is_as(after) else None
