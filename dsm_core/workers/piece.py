"""One piece of a study's work."""

from collections.abc import Callable
from typing import Any, NamedTuple

from dsm_core.workers.records import Record


class Piece(NamedTuple):
    """`work(*args, threads=, progress=)` gives a record. One that fails gives {"problem": its cause}."""

    key: str  # a hash of all its inputs
    work: Callable[..., Record]
    args: tuple[Any, ...]
    core_seconds: float  # a rough guess, which the runner corrects by what it measures
    like: str = ""  # pieces that are alike in this go at one pace; another plant's pace says little

    @property
    def pace_key(self) -> str:
        """Under which its measured pace is kept."""
        return f"{self.work.__name__} {self.like}"
