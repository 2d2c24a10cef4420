"""Inputs that show a value of the workspace and hand a new one to `apply`.

Streamlit forgets a widget's value on another page, so the widget never holds the only copy.
"""

import datetime as dt
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from dsm_core.errors import InputError
from pages.widgets.session import attempt, money, state

Apply = Callable[[Any], object]


def bound(name: str, value: Any, apply: Apply, place: str = "page") -> dict[str, Any]:
    """The keywords that tie a widget to a value.

    A value that was changed elsewhere, or refused, gets a new widget. Writing to the old one's state would
    be lost whenever the run is interrupted, and the browser would then send the old value back.
    """
    tie = st.session_state.setdefault(f"tie {name}", {"version": 0})
    if st.session_state.get(f"{name} {tie['version']}", value) != value:
        tie["version"] += 1
    key, tie["value"] = f"{name} {tie['version']}", value

    def changed() -> None:
        # A poll that was already on its way repeats the values of widgets that have just been replaced.
        if key == f"{name} {tie['version']}" and (new := state(key)) not in (None, tie["value"]):
            attempt(apply, new, place=place)
            tie["value"] = new

    return {"value": value, "key": key, "on_change": changed}


def uploader(label: str, key: str, use: Callable[[str, bytes], object], place: str = "page") -> None:
    """`use` gets each upload's name and content, once."""

    def uploaded() -> None:
        if (file := state(key)) and file.file_id != state(f"used {key}"):
            attempt(use, file.name, file.getvalue(), place=place)
            st.session_state[f"used {key}"] = file.file_id

    st.file_uploader(label, key=key, on_change=uploaded)


def converted(value: float, factor: float) -> float:
    """Without the binary residue, so that what was typed is shown again."""
    return value if factor == 1 else float(f"{value * factor:.10g}")


def _in_money(label: str, value: Any, apply: Apply) -> tuple[str, Any, Apply]:
    """A field whose label says EUR holds euros, and is typed in the bill's currency."""
    factor = money().factor(label)
    return (
        money().label(label),
        value and converted(value, factor),
        lambda typed: apply(typed and typed / factor),
    )


class Form:
    """Fields whose keys begin with `place`, where their refusals are shown too."""

    def __init__(self, place: str) -> None:
        self.place = place

    def _bound(self, label: str, value: Any, apply: Apply) -> dict[str, Any]:
        return bound(f"{self.place}: {label}", value, apply, self.place)

    def number(self, label: str, value: float, apply: Apply, step: float = 1, **more: Any) -> None:
        label, shown, apply = _in_money(label, value, apply)
        st.number_input(
            label, step=float(step), format="%g", **self._bound(label, float(shown), apply), **more
        )

    def count(self, label: str, value: int, apply: Apply, **more: Any) -> None:
        st.number_input(label, step=1, **self._bound(label, int(value), apply), **more)

    def optional(self, label: str, value: float | None, apply: Apply, empty: str, **more: Any) -> None:
        """A number that may be left out; `empty` says what that means."""
        label, value, apply = _in_money(label, value, apply)

        def parse(typed: str) -> None:
            if not re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)?\s*", typed):
                raise InputError(f"{label}: write a number such as 1200.5, or nothing for {empty}.")
            apply(float(typed) if typed.strip() else None)

        self.text(label, "" if value is None else f"{value:.12g}", parse, placeholder=empty, **more)

    def text(self, label: str, value: str | None, apply: Apply, **more: Any) -> None:
        st.text_input(label, **self._bound(label, value or "", apply), **more)

    def switch(self, label: str, value: bool, apply: Apply, **more: Any) -> None:
        st.toggle(label, **self._bound(label, value, apply), **more)

    def slider(self, label: str, value: int, apply: Apply, least: int, most: int, **more: Any) -> None:
        st.slider(label, min(least, value), max(most, value), **self._bound(label, value, apply), **more)

    def date(self, label: str, value: dt.date | None, apply: Apply, first: dt.date, last: dt.date) -> None:
        tied = self._bound(label, value, apply)
        st.date_input(label, min_value=first, max_value=last, format="YYYY-MM-DD", **tied)

    def choice(
        self, label: str, value: Any, apply: Apply, options: Sequence[Any] | Mapping[Any, str], **more: Any
    ) -> None:
        """A mapping gives each option's words. A value that is no option becomes one."""
        words = dict(options) if isinstance(options, Mapping) else {option: str(option) for option in options}
        if value is not None:
            words.setdefault(value, str(value))
        # The browser knows an option by its words, so other words make another widget.
        tied = bound(f"{self.place}: {label} {hash(tuple(words.values()))}", value, apply, self.place)
        index = None if tied.pop("value") is None else list(words).index(value)
        st.selectbox(label, list(words), index, lambda option: words.get(option, option), **tied, **more)

    def button(self, label: str, action: Callable[[], object], **more: Any) -> None:
        key = f"{self.place}: {label}"
        st.button(label, key=key, on_click=lambda: attempt(action, place=self.place), **more)


def viewed(key: str, options: Sequence[Any], default: Any) -> tuple[Any, Apply]:
    """A choice of what to look at, which changes no input: its value and its setter."""
    chosen = st.session_state.get(key, default)
    return (chosen if chosen in options else default), lambda new: st.session_state.update({key: new})


def pick(label: str, names: Sequence[str], key: str, whole: str | None = None) -> str | None:
    """`whole` names an option for all, which is given as None."""
    words = ({"": whole} if whole else {}) | {name: name for name in names}
    chosen, choose = viewed(key, list(words), next(iter(words)))
    Form(key).choice(label, chosen, choose, words, width=240)
    return chosen or None
