"""Finished pieces of studies, kept on disk so that a study resumes where it stopped."""

import hashlib
import json
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from dsm_core.studies.scenario import digest
from dsm_core.studies.store import write_atomically

FORMAT = 1
Record = dict[str, Any]  # plain data that JSON holds

_CALCULATING = (
    "clock.py",
    "windows.py",
    "plant",
    "schedule",
    "problem",
    "search",
    "milp",
    "day_ahead",
    "reserve",
)
_LIBRARIES = ("cvxpy", "highspy", "holidays", "numba", "numpy", "pyscipopt")  # each can change a result


@cache
def code_version() -> str:
    """A hash of the code that calculates, so that an update never serves an older version's results."""
    package, source = Path(__file__).resolve().parents[1], hashlib.sha256()
    source.update(repr([version(name) for name in _LIBRARIES]).encode())
    for path in sorted(package.rglob("*.py"), key=Path.as_posix):
        if path.relative_to(package).parts[0] in _CALCULATING or path.stem.endswith(("_pieces", "_days")):
            source.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return source.hexdigest()[:12]


class Shelf:
    """One file a piece, named by its inputs: studies that overlap share their pieces."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder / code_version()
        self.problem = ""

    def has(self, key: str) -> bool:
        with suppress(OSError):
            return (self.folder / f"{key}.json").is_file()
        return False

    def take(self, key: str) -> Record | None:
        """None also for a damaged file, whose piece is then simply worked out again."""
        with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
            data = json.loads((self.folder / f"{key}.json").read_bytes())
            if data["format"] == FORMAT and data["check"] == digest(key, data["record"]):
                return data["record"]
        return None

    def put(self, key: str, record: Record) -> None:
        data = {"format": FORMAT, "check": digest(key, record), "record": record}
        try:
            write_atomically(self.folder / f"{key}.json", json.dumps(data, separators=(",", ":")).encode())
        except OSError as error:
            self.problem = (
                f"Results could not be kept in {self.folder.parent} ({error.strerror or error}). "
                "They are right, but the study would start again from the beginning."
            )
