"""The model with named slacks: by how much would limits have to give for a schedule to exist?"""

from collections.abc import Collection, Mapping

from dsm_core.engine.milp.backend import Solver, SolverLimits, solve_matrix
from dsm_core.engine.milp.model import build_rules
from dsm_core.engine.milp.sharing import Slack
from dsm_core.engine.problem import Draft, Problem
from dsm_core.engine.problem.timetables import along, unrolled


def least_breach(
    problem: Problem,
    solver: Solver,
    stop: SolverLimits,
    loose: Collection[tuple[str, str]] | None = None,
    near: Draft | None = None,
) -> Draft | None:
    """A draft that misses shared limits by as little as it can; with `near`, at its stage times.

    Only the (rule, name) in `loose` may give, if given; a mapping also says by how much at most.
    """
    timetable = unrolled(problem) if near is None else along(problem, near)
    problem = timetable.problem if near is None else timetable.problem.around(near)
    if problem.has_empty_window:
        return None
    slacks: list[Slack] = []
    v = build_rules(problem, slacks)
    furnace_kw, ladle_t = (problem.stages[key].max(initial=1e-3) for key in ("max_kw", "tonnes"))
    for rule, name, column in slacks:
        v.matrix.pay(column, 1 / (furnace_kw if "power" in rule else ladle_t if "buffer" in rule else 1))
        if loose is not None and (rule, name) not in loose:
            v.matrix.upper[column] = 0.0
        elif isinstance(loose, Mapping):
            v.matrix.upper[column] = loose[rule, name]
    values = solve_matrix(v.matrix, solver, stop).values
    return None if values is None else timetable.outside(v.draft(values))
