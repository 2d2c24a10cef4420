"""A folder of running plans, with one subfolder for each day. A day's files change all at once."""

import datetime as dt
import json
import secrets
import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from dsm_core.errors import InputError
from dsm_core.floor.running import RunningPlan
from dsm_core.paths import write_atomically
from dsm_core.planning.horizon import MOST_DAYS

PLAN = "plan.json"
FILES = (PLAN, "sheet.html", "load.csv", "bids.csv")
_DATE = "[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9]"
_FOR_ANYONE = 0o666  # the user's umask narrows it


@dataclass(frozen=True)
class PlanFolder:
    """The running plans under `path`. A plan of several days lies in the subfolder of its first."""

    path: Path

    def dates(self) -> list[dt.date]:
        """The first day of each plan, in order. Raises `InputError` for a subfolder with a false date."""
        for earlier in self.path.glob(f".{_DATE}.earlier"):  # a run was cut off between its two renamings
            if not (own := self.path / earlier.stem[1:]).exists():
                earlier.rename(own)
        try:
            return sorted(
                dt.date.fromisoformat(file.parent.name) for file in self.path.glob(f"{_DATE}/{PLAN}")
            )
        except ValueError as error:
            raise InputError(f"A folder in {self.path} is named like a date, but is none: {error}.") from None

    def read(self, date: dt.date) -> RunningPlan:
        """The plan that begins on this day, checked afresh. Raises `InputError` if it can't be read."""
        file = self.path / str(date) / PLAN
        try:
            running = _parsed(file.read_bytes())
        except (OSError, ValueError, RecursionError, InputError) as error:
            why = error.strerror if isinstance(error, OSError) else error
            raise InputError(f"{file} can't be read: {why} Put a copy back, or remove its folder.") from None
        if running.date != date:
            raise InputError(f"{file} is a plan for {running.date}; move it to that day's folder.")
        return running

    def last_from(self, date: dt.date) -> RunningPlan | None:
        """The last plan that begins on this day or in the month before it. It may have ended since."""
        recent = [first for first in self.dates() if 0 <= (date - first).days <= MOST_DAYS]
        return self.read(recent[-1]) if recent else None

    def on(self, date: dt.date) -> RunningPlan | None:
        """The plan that holds on this day, if there is one."""
        running = self.last_from(date)
        return running if running and date <= running.plan.grid.last_date else None

    def holds(self, running: RunningPlan) -> bool:
        """Whether this very plan is stored, with none of its files missing."""
        names = FILES if any(version.reserve for version in running.versions) else FILES[:-1]
        try:
            is_whole = all((self.path / str(running.date) / name).is_file() for name in names)
            return is_whole and self.read(running.date) == running
        except InputError:
            return False

    def is_out_of_step(self, running: RunningPlan) -> bool:
        """Whether the day before has changed, so that it no longer ends where this plan was made to begin."""
        before = self.on(running.date - dt.timedelta(days=1))
        if before is None or running.began_in is None:
            return False
        midnight = before.plan.grid.midnight_step((running.date - before.date).days)
        return bool(before.plan.state_at(midnight).differences(running.began_in))

    def write(self, date: dt.date, files: Mapping[str, bytes]) -> None:
        """Put these files in the place of the day's. Raises `InputError` if the disk refuses."""
        own, earlier = self.path / str(date), self.path / f".{date}.earlier"
        new = self.path / f".{date}.{secrets.token_hex(4)}.new"
        try:
            if date in self.dates() or own.exists():  # any other file that was put there stays
                shutil.copytree(own, new, ignore=shutil.ignore_patterns(*FILES))
            for name, content in files.items():
                write_atomically(new / name, content, _FOR_ANYONE)
            shutil.rmtree(earlier, ignore_errors=True)
            if own.exists():
                own.rename(earlier)
            new.rename(own)
        except OSError as error:
            raise InputError(f"{own} cannot be written: {error.strerror or error}.") from None
        finally:
            if earlier.exists() and not own.exists():
                earlier.rename(own)
            for left in (earlier, *self.path.glob(f".{date}.*.new")):
                shutil.rmtree(left, ignore_errors=True)

    def put_aside(self, date: dt.date) -> Path:
        """Take a day out of the running plans, and return where its files are now. Raises `InputError`."""
        aside = self.path / f"{date} put aside {secrets.token_hex(2)}"
        try:
            return (self.path / str(date)).rename(aside)
        except OSError as error:
            raise InputError(f"{self.path / str(date)} cannot be renamed: {error.strerror}.") from None


@lru_cache(maxsize=4)
def _parsed(content: bytes) -> RunningPlan:
    return RunningPlan.from_json(json.loads(content))
