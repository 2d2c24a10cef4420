"""Rules on what furnaces share: power, ladles, crews and the buffer."""

from typing import NamedTuple

import numpy as np

from dsm_core.engine.milp.matrix import ONE, ZERO, Term, spread
from dsm_core.engine.milp.variables import MW, Variables
from dsm_core.engine.problem.stages import END, NO_LIMIT, TAP


class Slack(NamedTuple):
    """The column by which a named limit may be missed, when a lack of schedules is to be explained."""

    rule: str
    name: str
    column: int


def shared_power(v: Variables, slacks: list[Slack] | None) -> None:
    """Σ power ≤ cap at each step; for the day after, Σ lacking ≤ the cap on shifted energy."""
    for limit in v.problem.power_limits:
        at = np.flatnonzero(limit.furnaces[v.cell["furnace"]])
        lacking = v.lacking[limit.furnaces[v.problem.stages["furnace"][v.heated]]]
        v.matrix.rows(
            limit.rule,
            len(limit.cap),
            (v.cell_step[at], v.power[at], 1),
            (v.problem.steps, lacking, 1),
            (np.arange(len(limit.cap)), _slack(v, slacks, limit.rule, limit.name), -MW),
            upper=_cap(limit.cap) * MW,
        )


def switched_supply(v: Variables, on: np.ndarray) -> None:
    """Σ on ≤ 1 at each step"""
    for limit in v.problem.power_limits:
        if limit.switched_kw:
            at = np.flatnonzero(limit.furnaces[v.cell["furnace"]])
            most = np.where(limit.cap < NO_LIMIT / 2, 1.0, np.inf)
            v.matrix.rows("switched", len(most), (v.cell_step[at], on[at], 1), upper=most)


def held_resources(v: Variables, slacks: list[Slack] | None) -> None:
    """Σ (started[s, k] − started[s, k − steps held]) ≤ ladles, or members of a crew"""
    problem = v.problem
    for limit in problem.held_limits:
        held = problem.held_steps(limit)
        holders = np.flatnonzero(held)
        last = np.minimum(problem.latest[holders] + held[holders], problem.steps)
        rows, steps = spread(holders, problem.earliest[holders], last)
        v.matrix.rows(
            limit.rule,
            problem.steps,
            (steps, v.started(rows, steps), 1),
            (steps, v.started(rows, steps - held[rows]), -1),
            (
                np.arange(problem.steps),
                _slack(v, slacks, limit.rule, limit.name),
                -1.0 * (limit.cap[:-1] > 0),
            ),
            upper=_cap(limit.cap[:-1]),
        )


def arrived_t(v: Variables, line: int) -> list[Term]:
    """Terms for the tonnes that have reached a line's buffer, one row per step."""
    problem = v.problem
    taps, travel = _taps(v, problem.furnace_line == line), problem.buffers[line].travel_steps
    last = np.minimum(problem.latest[taps] + travel, problem.steps)
    rows, steps = spread(taps, problem.earliest[taps] + travel, last)
    tonnes = problem.stages["tonnes"]
    certain_t = np.cumsum(np.bincount(last, tonnes[taps], problem.steps + 1))[:-1]
    return [
        (steps, v.started(rows, steps - travel), tonnes[rows]),
        (np.arange(problem.steps), ONE, certain_t),
    ]


def buffer_level(v: Variables, slacks: list[Slack] | None) -> None:
    """least ≤ tonnes arrived ≤ most"""
    steps = np.arange(v.problem.steps)
    for line, buffer in enumerate(v.problem.buffers):
        arrived = arrived_t(v, line)
        short, spilt = (_slack(v, slacks, rule, buffer.name) for rule in ("buffer_min", "buffer_max"))
        v.matrix.rows("buffer_min", len(steps), *arrived, (steps, short, 1), lower=buffer.least_t[:-1])
        v.matrix.rows("buffer_max", len(steps), *arrived, (steps, spilt, -1), upper=_cap(buffer.most_t[:-1]))


def end_margin(v: Variables) -> None:
    """tonnes arrived by midnight − Σ margin of each unfinished stage ≥ least"""
    problem, stages = v.problem, v.problem.stages
    for line, buffer in enumerate(problem.buffers):
        on_line = problem.furnace_line == line
        rows = np.flatnonzero(on_line[stages["furnace"]] & (stages["margin_t"] > 0))
        if not len(rows):
            continue
        taps, margin_t = _taps(v, on_line), stages["margin_t"][rows]
        finished = v.started(rows + 1, np.where(stages["kind"][rows + 1] == END, 0, -1) + problem.steps)
        arrived = v.started(taps, problem.steps - 1 - buffer.travel_steps)
        least_t = buffer.least_t[-1] + margin_t.sum()
        terms = (0, arrived, stages["tonnes"][taps]), (0, finished, margin_t)
        v.matrix.rows("end_margin", 1, *terms, lower=least_t)


def _cap(cap: np.ndarray) -> np.ndarray:
    return np.where(cap < NO_LIMIT / 2, cap, np.inf)


def _taps(v: Variables, furnaces: np.ndarray) -> np.ndarray:
    stages = v.problem.stages
    return np.flatnonzero((stages["kind"] == TAP) & furnaces[stages["furnace"]])


def _slack(v: Variables, slacks: list[Slack] | None, rule: str, name: str) -> int:
    if slacks is None:
        return ZERO
    slacks.append(Slack(rule, name, int(v.matrix.columns(1)[0])))
    return slacks[-1].column
