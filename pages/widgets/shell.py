"""The menu and the heading. It imports no solver, so that a page can show it while the rest loads."""

import base64
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dsm_core.paths import APP_DIR
from pages.widgets import tab

HERE = Path(__file__).parent
_GOING = "going to"
_FOLLOW = """<script>{
  const timer = setInterval(() => {
    const link = document.querySelector(".st-key-going a");
    if (link) { clearInterval(timer); link.click(); }
  }, 20);
}</script>"""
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


def link(title: str, label: str | None = None, **more: Any) -> None:
    """A link to one of `PAGES`."""
    path, icon = PAGES[title]
    options: dict[str, Any] = {
        "label": label or title,
        "icon": f":material/{icon}:",
        "query_params": {tab.PARAMETER: tab.name()},
    }
    st.page_link(APP_DIR / path, **options | more)


def go_to(title: str) -> None:
    """Open one of `PAGES`, by having the browser follow a hidden link. `follow_links` draws that.

    `st.switch_page` can lose against a poll of the old page that is on its way, and leave the page blank.
    """
    st.session_state[_GOING] = None if title == st.session_state.get("title") else title


def follow_links() -> None:
    """Go on to the page that `go_to` has named, if any."""
    if title := st.session_state.get(_GOING):
        with st.container(key="going"):
            link(title)
            st.html(_FOLLOW, unsafe_allow_javascript=True)


def draw_shell(title: str, lead: str) -> DeltaGenerator:
    """Returns the place for the progress, beside the heading."""
    st.set_page_config(f"{title} · Foundry DSM", str(HERE / "logo.svg"), "wide", 250)
    if st.session_state.get("title") != title:
        st.session_state.update({"title": title, _GOING: None})
        # Only on arriving, or the browser's Back button would lead nowhere.
        if st.query_params.get(tab.PARAMETER) != (name := tab.name()):
            st.query_params[tab.PARAMETER] = name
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
