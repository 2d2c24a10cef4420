"""The outcome of aggregation: what to offer, and which lines answer which call."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from dsm_core.errors import InputError
from dsm_core.reserve.blocks import Blocks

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
    """The offer in each block, and the lines whose turn each call is."""

    mw: tuple[float, ...]  # the offer in each block
    turns: tuple[Turn, ...]
    best_possible: bool  # proven: no rule whatever earns more

    def lines_for(self, block: int, earlier: Sequence[Collection[str]] = ()) -> Team:
        """The lines that answer a call in `block`. `earlier` holds the lines of each call so far.

        Raises `InputError` if the bids do not provide for such a call.
        """
        used = {line for team in earlier for line in team}
        for turn in self.turns:
            fits = turn.used is None or used == set(turn.used)
            if (turn.block, turn.call) == (block, len(earlier) + 1) and fits and used.isdisjoint(turn.lines):
                return turn.lines
        raise InputError(f"The bids don't provide for call {len(earlier) + 1} of the day in block {block}.")

    def teams(self, block: int) -> tuple[Team, ...]:
        """Each set of lines that may have to serve this block's offer."""
        return tuple(dict.fromkeys(turn.lines for turn in self.turns if turn.block == block))

    def unserved(
        self, blocks: Blocks, capacity_kw: Mapping[str, np.ndarray], calls: int, hours_between: float
    ) -> Iterator[tuple[int, int]]:
        """Follow every sequence of calls: the block and number of each call that the rule fails."""
        pause = blocks.intervals_within(hours_between)
        # Of the ways to have used the same lines, the earliest leaves room for every later call.
        ways: dict[frozenset[str], tuple[int, tuple[Team, ...]]] = {frozenset(): (0, ())}
        for call in range(1, calls + 1):
            reached, ways = ways, {}
            for used, (since, earlier) in reached.items():
                for block in np.flatnonzero((blocks.end > since) & (np.array(self.mw) > 0)).tolist():
                    try:
                        team = self.lines_for(block, earlier)
                    except InputError:
                        team = ()
                    held_kw = np.min(sum(capacity_kw[line][blocks.span(block)] for line in set(team)))
                    if held_kw / 1000 < self.mw[block] - 1e-6:
                        yield block, call
                        continue
                    way = (max(since, int(blocks.start[block])) + pause, (*earlier, team))
                    ways[used.union(team)] = min(way, ways.get(used.union(team), way))

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        """Read what `to_json` gave."""
        turns = (
            Turn(
                turn["block"],
                turn["call"],
                None if turn["used"] is None else tuple(turn["used"]),
                tuple(turn["lines"]),
            )
            for turn in data["turns"]
        )
        return cls(tuple(map(float, data["mw"])), tuple(turns), bool(data["best_possible"]))

    def to_json(self) -> dict[str, Any]:
        """As plain data."""
        turns = [
            turn._asdict()
            | {"used": None if turn.used is None else list(turn.used), "lines": list(turn.lines)}
            for turn in self.turns
        ]
        return {"mw": list(self.mw), "best_possible": self.best_possible, "turns": turns}
