"""Typed numbers: showing them, and asking where one has two readings.

Streamlit's own number fields drop a decimal comma, so fields and tables take numbers as text.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import streamlit as st

from dsm_core.errors import InputError
from dsm_core.tables.typed import TwoReadingsError, read_number
from pages.widgets import text
from pages.widgets.session import attempt, state


class Query(NamedTuple):
    """Why a typed text was not taken. If it has several `readings`, `use` takes the one that is chosen."""

    words: str
    readings: tuple[float, ...]
    use: Callable[[float], object]


def converted(value: float, factor: float) -> float:
    """Without the binary residue, so that what was typed is shown again."""
    return value if factor == 1 else float(f"{value * factor:.10g}")


def as_text(value: float | None) -> str:
    return "" if value is None else f"{value:.12g}"


def take(name: str, typed: str, use: Callable[[float], object]) -> None:
    """Hand the number to `use`. If there is none or there are two, leave a query for `show_query(name)`."""
    try:
        value = read_number(typed)
    except TwoReadingsError as error:
        st.session_state[f"query {name}"] = Query(f"What does “{typed.strip()}” mean?", error.readings, use)
    except InputError as error:
        st.session_state[f"query {name}"] = Query(str(error), (), use)
    else:
        use(value)


def forget_query(name: str) -> None:
    st.session_state.pop(f"query {name}", None)


def show_query(name: str, place: str) -> None:
    """A question stays until it is answered or the field is edited, and a complaint until the next run."""
    query: Query | None = state(f"query {name}")
    if query is None:
        return

    def answer(value: float) -> None:
        forget_query(name)
        attempt(query.use, value, place=place)

    st.warning(text.plain(query.words), icon=":material/help:")
    if not query.readings:
        forget_query(name)
        return
    with st.container(horizontal=True, gap="xsmall"):
        for value in query.readings:
            st.button(_in_words(value), key=f"answer {name} {value}", on_click=partial(answer, value))


def _in_words(value: float) -> str:
    """A button must not repeat the doubt, so thousands are parted by a space and a fraction is described."""
    if value.is_integer():
        return f"{value:,.0f}".replace(",", " ")
    return f"{value:g} (about {value:.0f})"
