"""The pieces of a study, and which of them can start."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from dsm_core.workers.keys import digest
from dsm_core.workers.records import Record, RecordStore

HANDED_ON = "handed_on"  # the key, in a record, of what the next piece goes on from


class Piece(NamedTuple):
    """`work(*args, threads=, progress=)` gives a record. One that fails gives {"problem": its cause}."""

    key: str  # a hash of all its inputs
    work: Callable[..., Record]
    args: tuple[Any, ...]
    core_seconds: float  # a rough guess, which the runner corrects by what it measures
    follows: bool = False  # waits for the piece before it, and takes what that hands on as a last argument
    like: str = ""  # pieces that are alike in this go at one pace; another plant's pace says little

    @property
    def pace_key(self) -> str:
        """Under which its measured pace is kept."""
        return f"{self.work.__name__} {self.like}"


class Backlog:
    """Pieces that follow one another form a chain. Chains run side by side, each from its first new piece."""

    def __init__(self, pieces: Sequence[Piece], records: RecordStore | None) -> None:
        self.pieces, self._records = list(pieces), records
        self.left = set(range(len(pieces)))
        self.ready: deque[int] = deque()
        self._kept: deque[tuple[int, Record]] = deque()
        for index, piece in enumerate(pieces):
            if not piece.follows:
                self.ready.extend(self._first_new(index))

    def take_kept(self) -> Iterator[tuple[int, Record]]:
        """The records of earlier runs that have been found since the last call."""
        while self._kept:
            yield self._kept.popleft()

    def finish(self, index: int, record: Record, cores: int) -> None:
        """Note a piece's record, which lets the piece that follows it start.

        That one comes next. But the last chains, too few to fill the cores again, take turns to end together.
        """
        if self._hand_on(index, record):
            add = self.ready.extend if len(self.ready) < cores else self.ready.extendleft
            add(self._first_new(index + 1))

    def _first_new(self, index: int) -> list[int]:
        while self._records and (record := self._records.take(self.pieces[index].key)) is not None:
            self._kept.append((index, record))
            if not self._hand_on(index, record):
                return []
            index += 1
        return [index]

    def _hand_on(self, index: int, record: Record) -> bool:
        """What is handed on joins the next piece's key, so that a kept record never rests on another past."""
        self.left.remove(index)
        if index + 1 == len(self.pieces) or not (piece := self.pieces[index + 1]).follows:
            return False
        handed = record.get(HANDED_ON)
        self.pieces[index + 1] = piece._replace(key=digest(piece.key, handed), args=(*piece.args, handed))
        return True
