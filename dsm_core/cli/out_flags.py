"""The files that a command writes. Each is written whole or not at all."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from dsm_core.cli.flags import flag
from dsm_core.cli.terminal import tell
from dsm_core.errors import InputError
from dsm_core.paths import write_atomically

if TYPE_CHECKING:
    from dsm_core.exports.studies import StudyResult

USUAL_KINDS = ("html", "xlsx", "csv")
_FOR_ANYONE = 0o666  # as any program makes a file; the user's umask narrows it


def write_file(path: Path, content: str | bytes) -> None:
    """Write a user's file, text as UTF-8. Raises `InputError` if the disk refuses; nothing is lost then."""
    try:
        write_atomically(path, content.encode() if isinstance(content, str) else content, _FOR_ANYONE)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None
    tell(f"Wrote {path}.")


@dataclass(frozen=True)
class OutFlags:
    """The flags that name the files to write."""

    out: Annotated[
        list[Path] | None, flag("Write a file of the kind that its ending names; repeatable.", "FILE")
    ] = None
    overwrite: Annotated[bool, flag("Replace files that exist.", None, "--overwrite")] = False

    def check(self, kinds: Sequence[str] = USUAL_KINDS, name: str = "--out") -> None:
        """Raise `InputError` for a file that can't be written: before the solve, so that no work is lost."""
        for path in self.out or ():
            if _kind(path) not in kinds:
                *others, last = (f".{kind}" for kind in kinds)
                endings = f"{', '.join(others)} or {last}" if others else last
                raise InputError(f"{name} {path} must end in {endings}.")
            if not path.parent.is_dir() or path.is_dir():
                raise InputError(f"{name} {path} must be a file in a folder that exists.")
            if path.exists() and not self.overwrite:
                raise InputError(f"{path} exists; choose another name or give --overwrite.")
            if not all(os.access(place, os.W_OK) for place in (path, path.parent) if place.exists()):
                raise InputError(f"{path} cannot be written: it or its folder is read-only.")

    def write(self, **makers: Callable[[], str | bytes]) -> None:
        """Write each file with the function for its kind, such as `csv=`. Raises `InputError`."""
        for path in self.out or ():
            write_file(path, makers[_kind(path)]())

    def write_study(self, result: "StudyResult") -> None:
        """Write a study's report, workbook or main table, as the files' endings ask."""
        if self.out:
            from dsm_core import exports

            self.write(
                html=lambda: exports.study_report(result),
                xlsx=lambda: exports.study_workbook(result),
                csv=lambda: exports.study_csv(result),
            )


def _kind(path: Path) -> str:
    return path.suffix.lower().removeprefix(".")
