"""Inputs that show a value of the workspace and hand a new one to `apply`.

Streamlit forgets a widget's value on another page, so the widget never holds the only copy.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from pages.widgets.session import attempt

Apply = Callable[[Any], object]


def bound(key: str, value: Any, apply: Apply, place: str = "page") -> dict[str, Any]:
    """The keywords that tie any widget to a value."""
    # Setting it when nothing has changed would wipe what the user is typing.
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return {"key": key, "on_change": lambda: attempt(apply, st.session_state[key], place=place)}


class Form:
    """Fields whose keys begin with `place`, where their refusals are shown too."""

    def __init__(self, place: str) -> None:
        self.place = place

    def _bound(self, label: str, value: Any, apply: Apply) -> dict[str, Any]:
        return bound(f"{self.place}: {label}", value, apply, self.place)

    def number(
        self, label: str, value: float | None, apply: Apply, step: float = 1, empty: str = "", **more: Any
    ) -> None:
        """`empty` says what no value means; without it the field can't be cleared."""
        tied = self._bound(label, None if value is None else float(value), apply)
        more |= {"placeholder": empty or None, "required": not empty}
        st.number_input(label, value=None, step=float(step), format="%g", **tied, **more)

    def count(self, label: str, value: int | None, apply: Apply, empty: str = "", **more: Any) -> None:
        more |= {"placeholder": empty or None, "required": not empty}
        st.number_input(label, value=None, step=1, **self._bound(label, value, apply), **more)

    def text(self, label: str, value: str | None, apply: Apply, **more: Any) -> None:
        st.text_input(label, **self._bound(label, value or "", apply), **more)

    def switch(self, label: str, value: bool, apply: Apply, **more: Any) -> None:
        st.toggle(label, **self._bound(label, value, apply), **more)

    def slider(self, label: str, value: int, apply: Apply, least: int, most: int, **more: Any) -> None:
        st.slider(label, min(least, value), max(most, value), **self._bound(label, value, apply), **more)

    def choice(
        self, label: str, value: Any, apply: Apply, options: Sequence[Any] | Mapping[Any, str], **more: Any
    ) -> None:
        """A mapping gives each option's words. A value that is no option becomes one."""
        words = dict(options) if isinstance(options, Mapping) else {option: str(option) for option in options}
        if value is not None:
            words.setdefault(value, str(value))
        tied = self._bound(label, value, apply)
        index = None if value is None else 0
        st.selectbox(label, list(words), index, lambda option: words.get(option, option), **tied, **more)

    def button(self, label: str, action: Callable[[], object], **more: Any) -> None:
        key = f"{self.place}: {label}"
        st.button(label, key=key, on_click=lambda: attempt(action, place=self.place), **more)


def pick(label: str, names: Sequence[str], key: str, whole: str | None = None) -> str | None:
    """A choice of what to look at, which changes no input. `whole` names an option for all, given as None."""
    options = [""] * bool(whole) + list(names)
    if st.session_state.get(key) not in options:
        st.session_state[key] = options[0]
    chosen = st.selectbox(label, options, format_func=lambda name: name or str(whole), key=key, width=240)
    return chosen or None
