"""Why a group of lines has no schedule."""

from dsm_core.day_ahead.group import GroupPlan
from dsm_core.errors import NoScheduleError
from dsm_core.milp import Solver
from dsm_core.plant import Plant
from dsm_core.problem import Problem


def no_schedule(plant: Plant, problem: Problem, failed: GroupPlan, solver: Solver) -> NoScheduleError:
    proven = failed.bound_eur == float("inf")
    return NoScheduleError("No schedule exists." if proven else "No schedule was found.", proven)
