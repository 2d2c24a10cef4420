"""What each browser tab has typed and not saved, kept on disk so that it outlives a restart."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from dsm_core.paths import data_dir, write_atomically

FORMAT = 1
MOST_KEPT = 100


class Drafts:
    """One file for each tab of each browser. Their names are the caller's to keep safe for a file name."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or data_dir() / "drafts"

    def put(self, browser: str, tab: str, inputs: dict[str, Any]) -> None:
        """Keep plain data, and drop the oldest drafts. Raises `OSError` if the disk refuses."""
        content = json.dumps({"format": FORMAT, "inputs": inputs}, separators=(",", ":"), default=str)
        write_atomically(self.folder / f"{browser}-{tab}.json", content.encode())
        for path in self._newest_first("*.json")[MOST_KEPT:]:
            path.unlink(missing_ok=True)

    def take(self, browser: str, tab: str | None) -> dict[str, Any] | None:
        """That tab's draft, or with no `tab` the browser's newest. None if there is none that can be read."""
        for path in self._newest_first(f"{browser}-{tab or '*'}.json"):
            with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
                if (data := json.loads(path.read_bytes()))["format"] == FORMAT:
                    return dict(data["inputs"])
        return None

    def _newest_first(self, pattern: str) -> list[Path]:
        found = []
        for path in self.folder.glob(pattern):
            with suppress(OSError):  # another tab has just dropped it
                found.append((path.stat().st_mtime_ns, path))
        return [path for _, path in sorted(found, reverse=True)]
