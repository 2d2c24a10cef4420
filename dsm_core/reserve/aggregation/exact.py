"""The best of all answering rules, for a few lines: the MILP knows every state that a day can reach."""

from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dsm_core.engine.milp import Solver, SolverLimits
from dsm_core.reserve.aggregation.choices import Choices
from dsm_core.reserve.aggregation.pool import Pool
from dsm_core.reserve.aggregation.rule import Aggregation, Turn

PATIENCE = SolverLimits(nodes=20, seconds=15, gap_eur=1e-6)  # further nodes mostly just prove what was found


class State(NamedTuple):
    """Where a day stands between two calls."""

    interval: int  # the earliest in which the next call can come
    used: int  # a bit for each line that has answered
    calls: int


def best_rule(pool: Pool, solver: Solver) -> Aggregation | None:
    """The answering rule that earns most, or None if it is not found."""
    return _Game(pool).solve(solver)


class _Game:
    """A state is safe if every sequence of calls from there on can be served."""

    def __init__(self, pool: Pool) -> None:
        self.pool, self.choices = pool, Choices()
        self.members = np.arange(2 ** len(pool.lines))[:, None] >> np.arange(len(pool.lines)) & 1
        self.team_mw = pool.offer_mw(self.members)  # team × block
        self.safe: dict[State, int] = {}

    @cached_property
    def levels(self) -> list[dict[float, int]]:
        """For each block and each size that some team can serve, the choice to offer at least that."""
        levels = []
        for sizes, value in zip(self.team_mw.T, self.pool.value_eur_mw, strict=True):
            sizes = np.unique(sizes[sizes > 0])
            offers = [self.choices.add(value * more_mw) for more_mw in np.diff(sizes, prepend=0)]
            for smaller, larger in pairwise(offers):
                self.choices.needs([larger], [smaller])
            levels.append(dict(zip(sizes.tolist(), offers, strict=True)))
        return levels

    def teams(self, state: State, block: int, mw: float) -> list[int]:
        """Unused lines that can serve `mw`, with none to spare."""
        able = [int(team) for team in np.flatnonzero(self.team_mw[:, block] >= mw) if not team & state.used]
        return [team for team in able if not any(other & team == other != team for other in able)]

    def after(self, state: State, team: int) -> State:
        return State(state.interval + self.pool.pause, state.used | team, state.calls + 1)

    def is_over(self, state: State) -> bool:
        return state.calls == self.pool.calls or state.interval >= self.pool.blocks.intervals

    def add_rows(self) -> None:
        """A call at once is worse for the plant than a later one in the same block, so it stands for all."""
        blocks, waiting = self.pool.blocks, []

        def safe(state: State) -> int:
            if state not in self.safe:
                self.safe[state] = self.choices.add()
                waiting.append(state)
            return self.safe[state]

        self.choices.needs([], [safe(State(0, 0, 0))])
        while waiting:
            state = waiting.pop()
            block = int(blocks.block_of_interval[state.interval])
            if not self.is_over(no_call := state._replace(interval=int(blocks.end[block]))):
                self.choices.needs([safe(state)], [safe(no_call)])
            for mw, offered in self.levels[block].items():
                outcomes = [self.after(state, team) for team in self.teams(state, block, mw)]
                if not any(map(self.is_over, outcomes)):
                    self.choices.needs([safe(state), offered], list(map(safe, outcomes)))
                if not outcomes:
                    break

    def solve(self, solver: Solver) -> Aggregation | None:
        self.add_rows()
        chosen, proven = self.choices.solve(solver, PATIENCE)
        if chosen is None:
            return None
        mw = [
            max((mw for mw, offered in level.items() if chosen[offered]), default=0.0)
            for level in self.levels
        ]
        safe = {state for state, choice in self.safe.items() if chosen[choice]}
        return Aggregation(tuple(mw), self.turns(mw, safe), proven)

    def turns(self, mw: list[float], safe: set[State]) -> tuple[Turn, ...]:
        """Walk the day. Of the ways to a block with the same lines used, the earliest sets the answer."""
        pool, turns = self.pool, []
        earliest = {(0, 0): 0}  # by calls so far and lines used
        for calls in range(pool.calls):
            for used, since in sorted((used, at) for (count, used), at in earliest.items() if count == calls):
                for block in np.flatnonzero((pool.blocks.end > since) & (np.array(mw) > 0)).tolist():
                    state = State(max(since, int(pool.blocks.start[block])), used, calls)
                    outcomes = {team: self.after(state, team) for team in self.teams(state, block, mw[block])}
                    team = next(team for team, then in outcomes.items() if self.is_over(then) or then in safe)
                    key, then = (calls + 1, used | team), outcomes[team].interval
                    earliest[key] = min(earliest.get(key, then), then)
                    turns.append(Turn(block, calls + 1, *map(pool.team, self.members[[used, team]])))
        return tuple(sorted(turns))
