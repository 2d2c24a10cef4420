"""The workspaces of all tabs: in memory for a reload, and on disk for a restart."""

import copy
import threading

from dsm_core.studies.scenario.drafts import MOST_KEPT, Drafts
from pages.widgets.workspace import Workspace

_WRITE_AFTER_SECONDS = 1.5  # a burst of edits is written once, and not while its answer is worked out
_LOCK = threading.Lock()
_spaces: dict[tuple[str, str], Workspace] = {}  # by browser and tab; the last changed comes last
_unwritten: set[tuple[str, str]] = set()


def remember(space: Workspace, tab: str) -> None:
    """Keep this tab's workspace, and write it to disk a moment later."""
    key = space.browser, tab
    with _LOCK:
        _spaces.pop(key, None)
        _spaces[key] = space
        for old in list(_spaces)[:-MOST_KEPT]:
            del _spaces[old]
        if key not in _unwritten:
            _unwritten.add(key)
            timer = threading.Timer(_WRITE_AFTER_SECONDS, _write, (Drafts(), space, tab))
            timer.daemon = False  # so that stopping the app waits for it
            timer.start()


def recall(browser: str, tab: str | None) -> Workspace | None:
    """A copy of that tab's workspace, or with no `tab` of the one that this browser changed last."""
    with _LOCK:
        known = [space for key, space in _spaces.items() if key == (browser, tab or key[1])]
    if known:
        return copy.copy(known[-1])
    draft = Drafts().take(browser, tab)
    return Workspace.from_draft(draft, browser) if draft else None


def _write(drafts: Drafts, space: Workspace, tab: str) -> None:
    with _LOCK:
        _unwritten.discard((space.browser, tab))
    try:
        drafts.put(space.browser, tab, copy.copy(space).to_draft())
        space.not_kept = ""
    except OSError as error:
        space.not_kept = f"Unsaved inputs would not survive a restart: {error.strerror or error}."
