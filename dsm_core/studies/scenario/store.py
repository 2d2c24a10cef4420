"""Saved scenarios: one file each in the user's data folder."""

import datetime as dt
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from dsm_core.errors import DsmError, InputError
from dsm_core.paths import data_dir, read_up_to, write_atomically
from dsm_core.studies.scenario.file import LARGEST_FILE_BYTES, parse, read_scenario, scenario_bytes
from dsm_core.studies.scenario.scenario import LONGEST_NAME, Scenario
from dsm_core.workers.keys import digest


class StoreError(DsmError):
    """The disk refused; what was saved before is as it was."""


@dataclass(frozen=True)
class Saved:
    """One version of a saved file, with enough to list it. `problem` says why it can't be opened."""

    path: Path
    version: tuple[int, int, int]  # time of the last change in ns, size and inode
    name: str
    plant: str = ""
    date: str = ""
    problem: str = ""

    @property
    def saved_at(self) -> dt.datetime:
        """When the file was last written, on this computer's clock."""
        return dt.datetime.fromtimestamp(self.version[0] / 1e9)


class ScenarioStore:
    """The scenarios in `folder`, by default the user's.

    Its methods raise `StoreError` if the disk refuses.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or data_dir() / "scenarios"

    def entries(self) -> list[Saved]:
        """The newest first. A damaged file is listed with its problem."""
        found = []
        for path in self.folder.glob("*.json"):
            with suppress(OSError):  # someone has just deleted it
                found.append(_describe(path, _version(path)))
        return sorted(found, key=lambda saved: saved.version, reverse=True)

    def find(self, name: str) -> Saved | None:
        """The saved scenario of this name, or None."""
        return next((saved for saved in self.entries() if saved.name == name), None)

    def free_name(self, name: str) -> str:
        """`name`, with a number added if it is taken."""
        taken = {saved.name for saved in self.entries()}
        stem = re.sub(r" \(\d+\)$", "", name)[: LONGEST_NAME - 8]
        numbered = (f"{stem} ({number})" for number in range(2, len(taken) + 3))
        return next(candidate for candidate in (name, *numbered) if candidate not in taken)

    def save(self, scenario: Scenario) -> Saved:
        """Replaces a scenario of the same name, all at once or not at all.

        Raises `StoreError` if it is too large or the disk refuses.
        """
        content, earlier = scenario_bytes(scenario), self.find(scenario.name)
        if len(content) > LARGEST_FILE_BYTES:
            raise StoreError(
                f"The scenario is over {LARGEST_FILE_BYTES >> 20} MB; load fewer days of prices."
            )
        path = earlier.path if earlier else self.folder / _file_name(scenario.name)
        try:
            write_atomically(path, content)
            return _describe(path, _version(path))
        except OSError as error:
            raise StoreError(
                f"The scenario was not saved in {self.folder}: {error.strerror or error}. Your inputs and "
                "the saved scenarios are unchanged; make room, or download the scenario instead."
            ) from None

    def open(self, saved: Saved, results: bool = True) -> Scenario:
        """The scenario, with or without its `results`. Raises `InputError` if the file is damaged."""
        return _open(saved, results)

    def content(self, saved: Saved) -> bytes:
        """The file as it is, for a download."""
        return _read(saved.path)

    def duplicate(self, saved: Saved) -> Saved:
        """Save a copy under a numbered name, and return it."""
        return self.save(self.open(saved).changed(name=self.free_name(saved.name)))

    def delete(self, saved: Saved) -> None:
        """Remove the file, if it is still there. Raises `StoreError` if the disk refuses."""
        try:
            saved.path.unlink(missing_ok=True)
        except OSError as error:
            raise StoreError(f"{saved.path} can't be deleted: {error.strerror}.") from None


def _file_name(name: str) -> str:
    """The hash keeps names apart that differ only in case or punctuation."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    return f"{re.sub(r'[^a-z0-9]+', '-', letters)[:40].strip('-') or 'scenario'}-{digest(name)[:10]}.json"


def _version(path: Path) -> tuple[int, int, int]:
    status = path.stat()
    return status.st_mtime_ns, status.st_size, status.st_ino


def _read(path: Path) -> bytes:
    try:
        return read_up_to(path, LARGEST_FILE_BYTES)
    except OSError as error:
        raise StoreError(f"The scenario file {path.name} can't be read: {error.strerror}.") from None


@lru_cache(maxsize=2048)
def _describe(path: Path, version: tuple[int, int, int]) -> Saved:
    try:
        data = parse(_read(path))
        return Saved(path, version, str(data["name"]), str(data["plant"]["name"]), str(data["date"]))
    except DsmError as error:
        return Saved(path, version, path.name, problem=str(error))
    except (LookupError, TypeError):
        return Saved(path, version, path.name, problem="The scenario file is damaged. Use another copy.")


@lru_cache(maxsize=12)
def _open(saved: Saved, results: bool) -> Scenario:
    """Checking every stored plan takes a moment, so it is done once for each version of a file."""
    if saved.problem:
        raise InputError(saved.problem)
    return read_scenario(_read(saved.path), results)
