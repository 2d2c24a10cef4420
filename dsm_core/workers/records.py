"""Finished pieces of studies, kept on disk so that a study resumes where it stopped."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from dsm_core.paths import write_atomically
from dsm_core.workers.keys import code_version, digest

FORMAT = 1
Record = dict[str, Any]  # plain data that JSON holds


class RecordStore:
    """One file a piece, named by its inputs: studies that overlap share their pieces."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder / code_version()
        self.problem = ""

    def has(self, key: str) -> bool:
        """Whether there is a file for `key`, sound or not."""
        with suppress(OSError):
            return (self.folder / f"{key}.json").is_file()
        return False

    def take(self, key: str) -> Record | None:
        """The record of `key`, or None: also for a damaged file, whose piece is then worked out again."""
        with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
            data = json.loads((self.folder / f"{key}.json").read_bytes())
            if data["format"] == FORMAT and data["check"] == digest(key, data["record"]):
                return data["record"]
        return None

    def put(self, key: str, record: Record) -> None:
        """Keep a record. If the disk refuses, `problem` says so and nothing is raised."""
        data = {"format": FORMAT, "check": digest(key, record), "record": record}
        try:
            write_atomically(self.folder / f"{key}.json", json.dumps(data, separators=(",", ":")).encode())
        except OSError as error:
            self.problem = (
                f"Results could not be kept in {self.folder.parent} ({error.strerror or error}). "
                "They are right, but the study would start again from the beginning."
            )
