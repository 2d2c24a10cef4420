"""The outcome of aggregation: what to offer, and which lines answer which call."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from dsm_core.errors import InputError

Team = tuple[str, ...]


class Turn(NamedTuple):
    """`lines` answer the day's `call`-th call, counted from 1, if it comes in `block`.

    With `used`, the turn holds only when just these lines have answered before.
    """

    block: int
    call: int
    used: Team | None
    lines: Team


@dataclass(frozen=True)
class Aggregation:
    mw: tuple[float, ...]  # the offer in each block
    turns: tuple[Turn, ...]
    best_possible: bool  # proven: no rule whatever earns more

    def lines_for(self, block: int, earlier: Sequence[Collection[str]] = ()) -> Team:
        """The lines that answer a call in `block`. `earlier` holds the lines of each call so far."""
        used = {line for team in earlier for line in team}
        for turn in self.turns:
            fits = turn.used is None or used == set(turn.used)
            if (turn.block, turn.call) == (block, len(earlier) + 1) and fits and used.isdisjoint(turn.lines):
                return turn.lines
        raise InputError(f"The bids don't provide for call {len(earlier) + 1} of the day in block {block}.")

    def teams(self, block: int) -> tuple[Team, ...]:
        """Each set of lines that may have to serve this block's offer."""
        return tuple(dict.fromkeys(turn.lines for turn in self.turns if turn.block == block))

    def to_json(self) -> dict[str, Any]:
        turns = [
            turn._asdict()
            | {"used": None if turn.used is None else list(turn.used), "lines": list(turn.lines)}
            for turn in self.turns
        ]
        return {"mw": list(self.mw), "best_possible": self.best_possible, "turns": turns}
