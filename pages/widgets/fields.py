"""Inputs that show a value of the workspace and hand a new one to `apply`.

Streamlit forgets a widget's value on another page, so the widget never holds the only copy.
"""

import datetime as dt
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal

import streamlit as st

from dsm_core.errors import InputError
from dsm_core.figures import Unit
from pages.widgets import numbers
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


class Form:
    """Fields whose keys begin with `place`, where their refusals are shown too."""

    def __init__(self, place: str) -> None:
        self.place = place

    def _bound(self, label: str, value: Any, apply: Apply) -> dict[str, Any]:
        return bound(f"{self.place}: {label}", value, apply, self.place)

    def number(self, label: str, value: float, apply: Apply, **more: Any) -> None:
        """A number, typed with a decimal point or comma. `more` may hold `min_value`, `max_value`, `unit`.

        A `unit` is added to the label. With one of money, the value is in euros but is typed in the bill's
        currency.
        """
        self._number(label, value, apply, None, **more)

    def count(
        self, label: str, value: int | None, apply: Apply, empty: str | None = None, **more: Any
    ) -> None:
        """A whole number. With `empty` it may be left out, as in `optional`."""

        def whole(typed: float | None) -> None:
            if typed is not None and typed % 1:
                raise InputError(f"{label} must be a whole number, not {typed:g}.")
            apply(None if typed is None else int(typed))

        self._number(label, value, whole, empty, **more)

    def optional(self, label: str, value: float | None, apply: Apply, empty: str, **more: Any) -> None:
        """A number from 0 that may be left out; `empty` says what that means."""
        more.setdefault("min_value", 0)
        self._number(label, value, apply, empty, **more)

    def _number(
        self,
        label: str,
        value: float | None,
        apply: Apply,
        empty: str | None,
        unit: Unit = Unit.COUNT,
        min_value: float = -math.inf,
        max_value: float = math.inf,
        width: int | Literal["stretch"] = "stretch",
        **more: Any,
    ) -> None:
        factor, label = money().rate(unit), money().title(label, unit)
        name = f"{self.place}: {label}"

        def use(number: float) -> None:
            if not min_value <= number <= max_value:
                limit = f"at least {min_value:,g}" if number < min_value else f"at most {max_value:,g}"
                raise InputError(f"{label} must be {limit}, not {number:g}.")
            apply(number / factor)

        def read(typed: str) -> None:
            numbers.forget_query(name)
            if typed.strip():
                numbers.take(name, typed, use)
            elif empty is None:
                raise InputError(f"{label} can't be left empty.")
            else:
                apply(None)

        shown = numbers.as_text(value and numbers.converted(value, factor))
        with st.container(width=width, gap="xsmall"):
            self.text(label, shown, read, placeholder=empty, autocomplete="off", **more)
            numbers.show_query(name, self.place)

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

    def several(
        self, label: str, values: Sequence[Any], apply: Apply, options: Mapping[Any, str], **more: Any
    ) -> None:
        """Any number of the `options`, which give each one's words."""
        tied = self._bound(label, list(values), apply)
        shown = tied.pop("value")
        st.multiselect(label, list(options), shown, options.__getitem__, placeholder="none", **tied, **more)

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
