"""Which browser tab a session belongs to. It imports no solver.

A tab's name stands in its address. It stays the same over reloads and restarts, so the tab finds its inputs.
"""

import re
import secrets
from collections import Counter

import streamlit as st

PARAMETER = "tab"
COOKIE = "foundry_dsm_inputs"
_COOKIE_SECONDS = 366 * 86_400
_sessions: Counter[str] = Counter()  # that are connected, by their tab's name

# A duplicated tab has the history of the first, whose addresses name that one.
_SCRIPT = """<script>
document.cookie = "{cookie}={browser}; path=/; SameSite=Strict; max-age={seconds}";
window.onpopstate = () => {{
  const address = new URL(location);
  address.searchParams.set("{parameter}", "{tab}");
  history.replaceState(history.state, "", address);
}};
</script>"""


def name() -> str:
    """The name of this session's tab. A duplicate of a tab that is open gets a new one."""
    if "tab" not in st.session_state:
        named = _hex(st.query_params.get(PARAMETER), 8)
        st.session_state["tab named"] = named
        st.session_state["tab"] = named if named and not is_open(named) else secrets.token_hex(4)
    return _counted(st.session_state["tab"])


def named_on_arrival() -> str | None:
    """The tab that the address named when this session began."""
    name()
    return st.session_state["tab named"]


def browser() -> str | None:
    """The random name that this browser was given on an earlier visit."""
    return _hex(st.context.cookies.get(COOKIE), 32)


def is_open(tab: str) -> bool:
    """Whether a session of this tab is connected."""
    return _sessions[tab] > 0


def keep_in_touch(browser_name: str) -> None:
    """Give the browser its name, and have it run the page again as soon as it reconnects."""
    names = {"cookie": COOKIE, "browser": browser_name, "parameter": PARAMETER, "tab": name()}
    st.html(_SCRIPT.format(**names, seconds=_COOKIE_SECONDS), unsafe_allow_javascript=True)
    _timer()


@st.fragment(run_every=86_400)
def _timer() -> None:
    """Streamlit runs a page again on reconnecting only if it has a timer.

    Without that run, a restarted server would not know the page's fields, and would drop the first edit.
    """


def _hex(text: object, length: int) -> str | None:
    """What the browser sends becomes part of a file's name, so nothing else passes."""
    return text if isinstance(text, str) and re.fullmatch(f"[0-9a-f]{{{length}}}", text) else None


def _uncount(tab: str) -> None:
    _sessions[tab] -= 1
    if not is_open(tab):
        del _sessions[tab]


@st.cache_resource(show_spinner=False, scope="session", on_release=_uncount)
def _counted(tab: str) -> str:
    _sessions[tab] += 1
    return tab
