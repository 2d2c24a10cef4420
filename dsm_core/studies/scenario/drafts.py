"""What each browser tab has typed and not saved, kept on disk so that it outlives a restart."""

import json
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from dsm_core.paths import data_dir, write_atomically

MOST_OF_A_BROWSER = 50
KEPT_DAYS = 366  # since a draft was last changed


class Drafts:
    """One file for each tab of each browser. Their names are the caller's to keep safe for a file name."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or data_dir() / "drafts"

    def put(self, browser: str, tab: str, draft: dict[str, Any]) -> None:
        """Keep plain data. Raises `OSError` if the disk refuses.

        It drops this browser's oldest drafts beyond the limit. Those of others go only by their age.
        """
        content = json.dumps(draft, separators=(",", ":"))
        write_atomically(self.folder / f"{browser}-{tab}.json", content.encode())
        too_many = self._newest_first(f"{browser}-*.json")[MOST_OF_A_BROWSER:]
        too_old = self._newest_first("*.json", before=time.time() - KEPT_DAYS * 86_400)
        for path in (*too_many, *too_old):
            path.unlink(missing_ok=True)

    def take(self, browser: str, tab: str) -> Any:
        """That tab's draft, or None if there is none that can be read."""
        with suppress(OSError, ValueError, RecursionError):
            return json.loads((self.folder / f"{browser}-{tab}.json").read_bytes())
        return None

    def tabs(self, browser: str) -> list[str]:
        """The browser's tabs that have a draft. The one that was changed last comes first."""
        return [path.stem.removeprefix(f"{browser}-") for path in self._newest_first(f"{browser}-*.json")]

    def _newest_first(self, pattern: str, before: float = float("inf")) -> list[Path]:
        found = []
        for path in self.folder.glob(pattern):
            with suppress(OSError):  # another tab has just dropped it
                found.append((path.stat().st_mtime, path))
        return [path for changed, path in sorted(found, reverse=True) if changed < before]
