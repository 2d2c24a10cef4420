"""The rules of a list of heats, among whose melts the model chooses.

The windows hold `pour_from` and `pour_by`.
"""

import numpy as np

from dsm_core.engine.milp.matrix import ONE
from dsm_core.engine.milp.variables import Variables
from dsm_core.engine.problem.stages import END


def heat_once(v: Variables) -> None:
    """Σ made = 1 over the melts of each heat that is due, and started ≤ made"""
    problem, (openings, _, heat) = v.problem, _melts(v)
    is_due = np.array([own.is_due for own in problem.heats or ()], float)
    terms = (heat[heat >= 0], v.made[openings[heat >= 0]], 1)
    v.matrix.rows("heat_once", len(is_due), terms, lower=is_due, upper=is_due)
    rows = np.flatnonzero(v.made != ONE)
    v.matrix.each("heat_once", (v.started(rows, problem.latest[rows] - 1), 1), (v.made[rows], -1), upper=0)


def one_at_a_time(v: Variables) -> None:
    """Σ melts that open at step k ≤ Σ melts that end at step k, for each furnace

    A melt opens with its furnace standing empty, so this holds `cold_start` too.
    """
    stages, steps, (openings, closes, _) = v.problem.stages, np.arange(v.problem.steps + 1), _melts(v)
    for furnace in range(len(v.problem.furnace_names)):
        own = stages["furnace"][closes] == furnace
        terms = [
            (steps, v.started(rows[:, None], steps - back), sign * (-1) ** back)
            for rows, sign in ((openings[own & stages["empty"][openings]], 1), (closes[own], -1))
            for back in (0, 1)
        ]
        v.matrix.rows("one_at_a_time", len(steps), *terms, upper=0)


def heat_order(v: Variables) -> None:
    """begun[heat, k] ≤ ended[the heat that it comes after, k]"""
    steps, (openings, closes, heat) = np.arange(v.problem.steps + 1), _melts(v)
    for index, own in enumerate(v.problem.heats or ()):
        if own.after >= 0 and own.is_due:
            begun = v.started(openings[heat == index, None] + 1, steps)
            ended = v.started(closes[heat == own.after, None], steps)
            v.matrix.rows("heat_order", len(steps), (steps, begun, 1), (steps, ended, -1), upper=0)


def _melts(v: Variables) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """By melt: its first row, its END row and its heat. A furnace that begins empty has one of heat -1."""
    closes = np.flatnonzero(v.problem.stages["kind"] == END)
    openings = np.append(0, closes[:-1] + 1)
    return openings, closes, v.problem.stages["heat"][np.maximum(closes - 1, openings)]
