"""The model's variables. They exist only inside each stage's window."""

import numpy as np

from dsm_core.engine.milp.matrix import ONE, ZERO, Matrix, Term, spread
from dsm_core.engine.problem import Draft, Problem
from dsm_core.engine.problem.stages import END, ENERGY

MW = 1e-3  # per kW: the model counts in MW, which suits the solvers' tolerances


class Variables:
    """`started[stage, k]`, monotone in k, and a power for each *cell*: a step that a stage may occupy.

    With `pattern_kw`, the steps that are on and the places where a level changes stay as they are there.
    """

    def __init__(self, problem: Problem, pattern_kw: np.ndarray | None = None) -> None:
        self.problem, self.matrix = problem, Matrix()
        earliest, latest, stages = problem.earliest, problem.latest, problem.stages
        self.open_row, self.open_step = spread(np.arange(len(stages)), earliest, latest)
        self.open_started = self.matrix.binaries(len(self.open_row))
        self._origin = 2 + np.cumsum(latest - earliest) - (latest - earliest) - earliest
        # By row, the column of whether it is run at all. Only the melts of an unrolled list are a choice.
        self.made = np.full(len(stages), ONE)
        if problem.heats is not None:
            opens = np.roll(stages["kind"], 1) == END
            choices = np.where(stages["empty"][opens], self.matrix.binaries(int(opens.sum())), ONE)
            self.made = choices[np.cumsum(opens) - 1]

        self.rows = np.flatnonzero(stages["kind"] != END)
        self.heated = self.rows[(stages["max_kw"][self.rows] > 0) | (stages["kind"][self.rows] == ENERGY)]
        last = np.minimum(latest[self.heated + 1], problem.steps)
        self.cell_row, self.cell_step = spread(self.heated, earliest[self.heated], last)
        self.cell = stages[self.cell_row]
        self.pattern_kw = None if pattern_kw is None else pattern_kw[self.cell["furnace"], self.cell_step]
        self.power = self.matrix.columns(len(self.cell), 0.0, self.cell["max_kw"] * MW)
        may_be_cut = latest[self.heated + 1] > problem.steps
        self.lacking = self.matrix.columns(len(self.heated), 0.0, np.where(may_be_cut, np.inf, 0.0))

    def started(self, rows: np.ndarray, steps: np.ndarray | int) -> np.ndarray:
        """The column of "has started by this step", constant outside the window."""
        inside = np.where(steps >= self.problem.latest[rows], self.made[rows], self._origin[rows] + steps)
        return np.where(steps < self.problem.earliest[rows], ZERO, inside)

    def duration(self, at: np.ndarray, rows: np.ndarray, factor: np.ndarray | float) -> list[Term]:
        """Terms that add factor × (steps of stage `rows` before the end) to the matrix rows `at`."""
        factors = np.broadcast_to(factor, len(rows))
        return [*self._start(at, rows + 1, factors), *self._start(at, rows, -factors)]

    def _start(self, at: np.ndarray, rows: np.ndarray, factors: np.ndarray) -> list[Term]:
        last = np.minimum(self.problem.latest[rows], self.problem.steps)
        index, steps = spread(np.arange(len(rows)), self.problem.earliest[rows], last)
        return [
            (at, self.made[rows], factors * last),
            (at[index], self.started(rows[index], steps), -factors[index]),
        ]

    def running_sum(self, cells: np.ndarray, *terms: tuple[np.ndarray, float]) -> np.ndarray:
        """New columns that add the terms up over each stage's cells so far."""
        total = self.matrix.columns(len(cells), -np.inf)
        first = np.diff(self.cell_row[cells], prepend=-1) != 0
        before = np.where(first, ZERO, total - 1)
        self.matrix.each("running_sum", (total, -1.0), (before, 1.0), *terms, lower=0.0, upper=0.0)
        return total

    def values(self, starts: np.ndarray) -> np.ndarray:
        """A start for a solver: these stage times, and the other columns left open."""
        values = np.full(len(self.matrix.lower), np.nan)
        values[self.open_started] = self.open_step >= starts[self.open_row]
        values[self.made[self.made != ONE]] = (starts <= self.problem.steps)[self.made != ONE]
        return values

    def draft(self, values: np.ndarray) -> Draft:
        """The stage times and powers in a solver's `values`."""
        problem = self.problem
        on_time = np.bincount(self.open_row, np.round(values[self.open_started]), len(problem.stages))
        power_kw = np.zeros((len(problem.furnace_names), problem.steps + 1))
        np.add.at(power_kw, (self.cell["furnace"], self.cell_step), values[self.power] / MW)
        np.add.at(power_kw[:, -1], problem.stages["furnace"][self.heated], values[self.lacking] / MW)
        # Solver dust would show as power in a pause.
        power_kw = np.where(power_kw < 1e-3, 0.0, np.round(power_kw, 6))
        starts = np.where(
            values[self.made] > 0.5, problem.latest - on_time.astype(np.int64), problem.steps + 1
        )
        return Draft(starts, power_kw, np.arange(len(problem.stages)))
