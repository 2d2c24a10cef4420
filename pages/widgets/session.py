"""The workspace of this session: reading it, editing it, and taking an edit back."""

import secrets
from collections.abc import Callable
from typing import Any

import streamlit as st
from pydantic import ValidationError

from dsm_core.bill import Money, money_of
from dsm_core.errors import DsmError, InputError
from dsm_core.studies import Saved, Scenario
from dsm_core.studies.start.examples import opening_scenario
from dsm_core.validation import InvalidError, findings, validated
from pages.widgets import tab
from pages.widgets.remembered import last_changed, recall, remember
from pages.widgets.workspace import Workspace

MOST_UNDONE = 50


def state(key: str) -> Any:
    """A value of the session, or None. Indexing would let the user's next click stop an edit halfway."""
    return st.session_state.to_dict().get(key)


def workspace() -> Workspace:
    """A tab that is reloaded takes up its own inputs, and a new one a copy of its browser's last."""
    if (space := state("workspace")) is None:
        browser, named = tab.browser(), tab.named_on_arrival()
        space = recall(browser, named) if browser and named else None
        if space is None and browser and (space := last_changed(browser)):
            st.toast("This tab begins with a copy of the inputs that you changed last.", duration="long")
        if space is None:
            example = opening_scenario()
            space = Workspace(example, browser or secrets.token_hex(16), opened=example)
        remember(space, tab.name(), is_changed=False)
        st.session_state["workspace"] = space
    return space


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
    remember(space, state("tab") or tab.name())


def change(**inputs: Any) -> None:
    """Edit the inputs as entered, and tell the user of any what-if that this ends."""
    before, after = scenario(), scenario().changed(**inputs)
    update(scenario=after)
    for name in before.what_ifs.keys() - after.what_ifs.keys():
        st.toast(f"This edit ends the what-if: {before.what_ifs_in_words()[name]}.", duration="long")


def choice(name: str, default: Any) -> tuple[Any, Callable[[Any], None]]:
    """Something that is chosen on a page but is no part of the scenario: its value and its setter.

    It survives a restart as JSON, and is read back in the type of `default`.
    """
    value = workspace().choices.get(name, default)
    if isinstance(value, str) and not isinstance(default, str | None):
        try:
            value = validated(type(default), value, name)
        except InputError:
            value = default
    return value, lambda new: update(choices=workspace().choices | {name: new})


def open_scenario(opened: Scenario, saved: Saved | None = None) -> None:
    """In place of the current inputs, unasked: `opening.replacing` asks first."""
    space, in_file = workspace(), (saved, opened) if saved else None
    kept = {name: getattr(space, name) for name in ("browser", "guided", "choices", "history")}
    update(**vars(Workspace(opened, saved=in_file, opened=opened, **kept)))


def is_saved() -> bool:
    """Whether the inputs are as they were last saved."""
    space = workspace()
    return space.saved is not None and space.is_as(space.saved[1])


def attempt(action: Callable[..., Any], *args: Any, place: str = "page") -> None:
    """For callbacks. `undo` can take the edit back.

    A refusal changes nothing, and `text.show_refusal(place)` shows it.
    """
    space = workspace()
    before, said_before, space.replaced = space.inputs, space.replaced, ""
    try:
        action(*args)
    except DsmError as error:
        st.session_state[f"refusal {place}"] = str(error)
    except ValidationError as error:
        st.session_state[f"refusal {place}"] = str(InvalidError.locate("entry", {}, findings(error)))
    if space.differs_from(before.scenario, before.plant_draft):
        space.history = (*space.history, before)[-MOST_UNDONE:]
    else:
        space.replaced = said_before


def say_replaced(words: str) -> None:
    """For an edit that replaces a whole input. Every page shows `words` beside Undo until the next edit."""
    update(replaced=words)


def undo() -> None:
    """Put the inputs back as they were before the last edit."""
    if history := workspace().history:
        update(**history[-1]._asdict(), history=history[:-1], replaced="")
