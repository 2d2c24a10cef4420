"""What one browser is working on, and the workers that all browsers share."""

import re
import secrets
import threading
from collections.abc import Callable
from typing import Any

import streamlit as st
from pydantic import ValidationError

from dsm_core.bill import Money, money_of
from dsm_core.errors import DsmError
from dsm_core.studies import JobPool, Saved, Scenario
from dsm_core.studies.scenario.run import ScenarioRun
from dsm_core.studies.start.examples import opening_scenario
from dsm_core.workers.jobs import app_pool
from pages.widgets import shell
from pages.widgets.remembered import recall, remember
from pages.widgets.workspace import Workspace

COOKIE = "foundry_dsm_inputs"
BROWSERS_REMEMBERED = 100
_RELOAD_SECONDS = 10  # jobs outlive their session this long, so that a reload finds them still running


def pool() -> JobPool:
    """The workers that all browsers share."""
    return app_pool()


def state(key: str) -> Any:
    """A value of the session, or None. Indexing would let the user's next click stop an edit halfway."""
    return st.session_state.to_dict().get(key)


def workspace() -> Workspace:
    """A tab that is reloaded takes up its own inputs, and a new one a copy of its browser's last."""
    if (space := state("workspace")) is None:
        browser, (tab, came_from) = _hex(st.context.cookies.get(COOKIE), 32), shell.tabs()
        came_from = _hex(came_from, 8)
        if space := browser and recall(browser, came_from):
            remember(space, tab)
            if came_from is None:
                st.toast("This tab begins with a copy of the inputs that you changed last.", duration="long")
        else:
            example = opening_scenario()
            space = Workspace(example, browser or secrets.token_hex(16), opened=example)
        st.session_state["workspace"] = space
    return space


def _hex(text: object, length: int) -> str | None:
    """What the browser sends becomes part of a file's name, so nothing else passes."""
    return text if isinstance(text, str) and re.fullmatch(f"[0-9a-f]{{{length}}}", text) else None


def scenario() -> Scenario:
    """What is planned with, what-ifs included."""
    return workspace().scenario


def entered() -> Scenario:
    """The inputs without what-ifs. A form shows and edits these, so that no what-if is written into them."""
    return scenario().as_entered()


def money() -> Money:
    """The currency in which amounts are typed and shown."""
    return money_of(scenario().bill)


def update(**values: Any) -> None:
    """Change the workspace, and keep it for this tab's next session."""
    space = workspace()
    for name, value in values.items():
        setattr(space, name, value)
    remember(space, shell.tabs()[0])


def change(**inputs: Any) -> None:
    """Edit the inputs as entered, and tell the user of any what-if that this ends."""
    before, after = scenario(), scenario().changed(**inputs)
    update(scenario=after)
    for name in before.what_ifs.keys() - after.what_ifs.keys():
        st.toast(f"This edit ends the what-if: {before.what_ifs_in_words()[name]}.", duration="long")


def open_scenario(opened: Scenario, saved: Saved | None = None) -> None:
    """In place of the current inputs, unasked: `opening.replacing` asks first."""
    space, in_file = workspace(), (saved, opened) if saved else None
    update(**vars(Workspace(opened, space.browser, saved=in_file, opened=opened, guided=space.guided)))


def is_saved() -> bool:
    """Whether the inputs are as they were last saved."""
    space = workspace()
    return space.saved is not None and space.is_as(space.saved[1])


def owner(slot: str) -> tuple[str, str]:
    """Who asks the pool for a job: each slot of each session wants one at a time."""
    name = shell.tabs()[0], slot
    _runs().setdefault(name, ScenarioRun(pool(), name))  # so that its job ends with the session
    return name


def _leave_soon(runs: dict[Any, ScenarioRun]) -> None:
    for each in runs.values():
        timer = threading.Timer(_RELOAD_SECONDS, each.leave)
        timer.daemon = True
        timer.start()


@st.cache_resource(show_spinner=False, scope="session", on_release=_leave_soon)
def _runs() -> dict[Any, ScenarioRun]:
    return {}


def run(slot: str = "current") -> ScenarioRun:
    """What solves the scenario in this slot."""
    return _runs()[owner(slot)]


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
