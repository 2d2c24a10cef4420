"""Sliders for what-ifs, and the bar that shows them on every page and takes them back."""

import math
from functools import partial

import streamlit as st

from dsm_core.studies.what_ifs import WHAT_IFS
from pages.widgets import session, text
from pages.widgets.fields import Form, bound
from pages.widgets.numbers import converted


def slider(name: str) -> None:
    """The slider of one of `WHAT_IFS`, in the bill's currency. Nothing if the inputs have no such number."""
    each, entered = WHAT_IFS[name], session.entered()
    own, rate = each.entered(entered), each.rate(session.money())
    if each.slider is None or not each.applies(entered):
        return
    if (value := session.scenario().what_ifs.get(name, own)) is None:
        return

    def move(shown: float) -> None:
        is_back = own is not None and shown == converted(own, rate)
        now = session.scenario()
        session.update(scenario=now.without(name) if is_back else now.with_what_ifs(**{name: shown / rate}))

    least, most, step = _round_range(*(end * rate for end in each.slider(entered)))
    label, shown = each.title_in(session.money()), float(converted(value, rate))
    tied = bound(f"what if: {label}", shown, move)
    st.slider(label, min(least, shown), max(most, shown), step=step, format="%g", help=each.help, **tied)


def _round_range(least: float, most: float) -> tuple[float, float, float]:
    """The ends and the step of a slider with at most 100 round steps."""
    unit = 10.0 ** math.floor(math.log10((most - least) / 100))
    step = next(unit * size for size in (1, 2, 5, 10) if (most - least) / (unit * size) <= 100)
    first, last = (round(step * math.ceil(round(end / step, 6)), 6) for end in (least, most))
    return float(first), float(last), float(round(step, 6))


def show_what_ifs() -> None:
    """A button for each what-if that takes it back. It always takes up a place, as `show_refusal` does."""
    slot, words, form = st.empty(), session.scenario().what_ifs_in_words(), Form("page")
    if not words:
        return
    with slot.container(key="what_ifs", horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown("**What if**", width="content")
        for name, each in words.items():
            form.button(text.plain(each), partial(_take_back, name), icon=":material/close:")
        form.button("Take all back", partial(_take_back, *words), icon=":material/undo:", type="tertiary")


def _take_back(*names: str) -> None:
    session.update(scenario=session.scenario().without(*names))
