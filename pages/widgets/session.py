"""What one browser is working on, and the workers that all browsers share."""

import copy
import re
import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st
from pydantic import ValidationError

from dsm_core.bill import Money, money_of
from dsm_core.day_ahead import DayAheadResult
from dsm_core.errors import DsmError
from dsm_core.reserve import ReserveResult
from dsm_core.studies import JobPool, Saved, Scenario, sample_scenario
from dsm_core.studies.scenario.run import ScenarioRun

COOKIE = "foundry_dsm_inputs"
BROWSERS_REMEMBERED = 100
_RELOAD_SECONDS = 10  # jobs outlive their session this long, so that a reload finds them still running
_REMEMBERING = threading.Lock()


@dataclass
class Workspace:
    """Kept under a key that no widget owns. Its values are replaced, never changed in place."""

    scenario: Scenario
    browser: str = ""
    plant_draft: dict[str, Any] | None = None  # edits that are no valid plant yet
    uploads: dict[str, Any] = field(default_factory=dict)
    saved: tuple[Saved, Scenario] | None = None  # the file that the scenario was last in, and its content
    earlier_day: DayAheadResult | None = None  # shown, and marked, until a change has its answer
    earlier_reserve: ReserveResult | None = None


@st.cache_resource(show_spinner=False, on_release=JobPool.close)
def pool() -> JobPool:
    return JobPool()


@st.cache_resource(show_spinner=False)
def _remembered() -> dict[str, Workspace]:
    return {}


def state(key: str) -> Any:
    """A value of the session, or None. Indexing would let the user's next click stop an edit halfway."""
    return st.session_state.to_dict().get(key)


def workspace() -> Workspace:
    """A new session takes up a copy of what its browser changed last."""
    if (space := state("workspace")) is None:
        cookie = st.context.cookies.get(COOKIE)
        known = isinstance(cookie, str) and re.fullmatch("[0-9a-f]{32}", cookie)
        browser = str(cookie) if known else secrets.token_hex(16)
        earlier = _remembered().get(browser)
        space = st.session_state["workspace"] = copy.copy(earlier) or Workspace(sample_scenario(), browser)
    return space


def scenario() -> Scenario:
    return workspace().scenario


def money() -> Money:
    """The currency in which amounts are typed and shown."""
    return money_of(scenario().bill)


def update(**values: Any) -> None:
    """Change the workspace, and keep it for this browser's next session."""
    space, remembered = workspace(), _remembered()
    for name, value in values.items():
        setattr(space, name, value)
    with _REMEMBERING:
        remembered.pop(space.browser, None)
        remembered[space.browser] = space
        for browser in list(remembered)[:-BROWSERS_REMEMBERED]:
            del remembered[browser]


def change(**inputs: Any) -> None:
    update(scenario=scenario().changed(**inputs))


def open_scenario(opened: Scenario, saved: Saved | None = None) -> None:
    blank = Workspace(opened, workspace().browser, saved=(saved, opened) if saved else None)
    update(**vars(blank))


def is_saved() -> bool:
    saved = workspace().saved
    return saved is not None and saved[1].with_results(None) == scenario().with_results(None)


def owner(slot: str) -> tuple[str, str]:
    """Who asks the pool for a job: each slot of each session wants one at a time."""
    return st.session_state.setdefault("session", secrets.token_hex(8)), slot


def _leave_soon(runs: dict[Any, ScenarioRun]) -> None:
    for each in runs.values():
        timer = threading.Timer(_RELOAD_SECONDS, each.leave)
        timer.daemon = True
        timer.start()


@st.cache_resource(show_spinner=False, scope="session", on_release=_leave_soon)
def _runs() -> dict[Any, ScenarioRun]:
    return {}


def run(slot: str = "current") -> ScenarioRun:
    return _runs().setdefault(owner(slot), ScenarioRun(pool(), owner(slot)))


def attempt(action: Callable[..., Any], *args: Any, place: str = "page") -> None:
    """For callbacks. A refusal changes nothing, and `text.show_refusal(place)` shows it."""
    try:
        action(*args)
    except DsmError as error:
        st.session_state[f"refusal {place}"] = str(error)
    except ValidationError as error:
        st.session_state[f"refusal {place}"] = " ".join(map(_worded, error.errors()))


def _worded(problem: Any) -> str:
    if isinstance(cause := problem.get("ctx", {}).get("error"), DsmError):
        return str(cause)
    words = [
        f"row {part + 1}" if isinstance(part, int) else part.replace("_", " ") for part in problem["loc"]
    ]
    return f"{', '.join(words).capitalize()}: {problem['msg'].lower()}."
