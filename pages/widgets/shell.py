"""The menu and the heading. It imports no solver, so that a page can show it while the rest loads."""

import base64
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NoReturn

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dsm_core.paths import APP_DIR

HERE = Path(__file__).parent
TAB = "tab"  # in the address, so that a tab that is reloaded finds its own inputs again
MENU = {
    "Inputs": {
        "Guided start": ("pages/start.py", "flag"),
        "Plant": ("pages/plant.py", "factory"),
        "Prices": ("pages/prices.py", "euro"),
        "Bill": ("pages/bill.py", "receipt_long"),
    },
    "Answers": {
        "Overview": ("app.py", "dashboard"),
        "Schedule": ("pages/schedule.py", "calendar_view_week"),
        "Shop floor": ("pages/floor.py", "assignment"),
        "Reserve": ("pages/reserve.py", "bolt"),
    },
    "Studies": {
        "What would help most?": ("pages/improvements.py", "trending_up"),
        "Sensitivity": ("pages/sensitivity.py", "tune"),
        "Backtest": ("pages/backtest.py", "history"),
        "Scenarios": ("pages/scenarios.py", "folder_open"),
    },
}
PAGES = {title: page for group in MENU.values() for title, page in group.items()}


def tabs() -> tuple[str, str | None]:
    """This session's own name, and the one that its address had on arrival.

    Each session takes a new name, since a tab that is duplicated has the address of the first.
    """
    if "tabs" not in st.session_state:
        st.session_state["tabs"] = secrets.token_hex(4), st.query_params.get(TAB)
    return st.session_state["tabs"]


def link(title: str, label: str | None = None, **more: Any) -> None:
    """A link to one of `PAGES`."""
    path, icon = PAGES[title]
    options: dict[str, Any] = {
        "label": label or title,
        "icon": f":material/{icon}:",
        "query_params": {TAB: tabs()[0]},
    }
    st.page_link(APP_DIR / path, **options | more)


def go_to(title: str) -> NoReturn:
    """End this page, and open one of `PAGES`."""
    st.switch_page(APP_DIR / PAGES[title][0], query_params={TAB: tabs()[0]})


def draw_shell(title: str, lead: str) -> DeltaGenerator:
    """Returns the place for the progress, beside the heading."""
    st.set_page_config(f"{title} · Foundry DSM", str(HERE / "logo.svg"), "wide", 250)
    tab = tabs()[0]
    # Only on arriving, or the browser's Back button would lead nowhere.
    if st.session_state.get("title") != title and st.query_params.get(TAB) != tab:
        st.query_params[TAB] = tab
    st.session_state["title"] = title
    with st.container(key="hidden"):
        st.html(f"<style>{(HERE / 'style.css').read_text(encoding='utf-8')}</style>")
    with st.sidebar:
        logo = base64.b64encode((HERE / "logo.svg").read_bytes()).decode()
        st.html(f'<div class="brand"><img alt="" src="data:image/svg+xml;base64,{logo}">Foundry DSM</div>')
        with st.container(key="menu", gap=None):
            for group, pages in MENU.items():
                st.html(f'<div class="group">{group}</div>')
                for page in pages:
                    link(page, width="stretch")
    left, right = st.columns([4, 3])
    with left.container(key="title"):
        st.title(title, anchor=False)
        st.caption(lead)
    return right.container(key="status")


@contextmanager
def loading() -> Iterator[None]:
    """Say that the app is loading, in a session's first run, while the block imports it."""
    slot = st.empty()
    if "workspace" not in st.session_state:
        with slot.container():
            st.info("Loading the planner.", icon=":material/timer:")
            with st.container(key="preload"):  # the browser meanwhile fetches what draws charts
                st.plotly_chart({"data": [{"type": "bar"}], "layout": {"height": 10}}, theme=None)
    yield
    slot.empty()
