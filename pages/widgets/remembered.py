"""The workspaces of all tabs: in memory for a reload, and on disk for a restart."""

import copy
import threading

from dsm_core.studies.scenario.drafts import Drafts
from pages.widgets.workspace import Workspace

_WRITE_AFTER_SECONDS = 1.5  # a burst of edits is written once, and not while its answer is worked out
_MOST_IN_MEMORY = 100
_LOCK = threading.Lock()
# Both are by browser and tab, with the latest last.
_spaces: dict[tuple[str, str], Workspace] = {}
_unwritten: dict[tuple[str, str], Workspace] = {}


def remember(space: Workspace, tab: str, is_changed: bool = True) -> None:
    """Keep this tab's workspace. If it is changed, write it to disk a moment later."""
    key = space.browser, tab
    with _LOCK:
        _spaces.pop(key, None)
        _spaces[key] = space
        for old in list(_spaces)[:-_MOST_IN_MEMORY]:
            del _spaces[old]
        if is_changed:
            if _unwritten.pop(key, None) is None:
                timer = threading.Timer(_WRITE_AFTER_SECONDS, _write, (Drafts(), key))
                timer.daemon = False  # so that stopping the app waits for it
                timer.start()
            _unwritten[key] = space


def recall(browser: str, tab: str) -> Workspace | None:
    """A copy of that tab's workspace, if it has one."""
    with _LOCK:
        known = _unwritten.get((browser, tab)) or _spaces.get((browser, tab))
    return copy.copy(known) if known else Workspace.from_draft(Drafts().take(browser, tab), browser)


def last_changed(browser: str) -> Workspace | None:
    """A copy of the workspace that this browser changed last, if there is one."""
    with _LOCK:
        tabs = [tab for owner, tab in reversed(_unwritten) if owner == browser]
    return next(filter(None, (recall(browser, tab) for tab in (*tabs, *Drafts().tabs(browser)))), None)


def _write(drafts: Drafts, key: tuple[str, str]) -> None:
    with _LOCK:
        space = _unwritten.pop(key)
    try:
        drafts.put(*key, copy.copy(space).to_draft())
        space.not_kept = ""
    except OSError as error:
        space.not_kept = f"Unsaved inputs would not survive a restart: {error.strerror or error}."
