"""A plant's day or week as arrays: the one input of the MILP and of the search."""

from dsm_core.engine.problem.build import build_problem, group_problems
from dsm_core.engine.problem.convert import to_draft, to_schedule
from dsm_core.engine.problem.goals import CallAnswer, EnergyCost, Floor, Goal
from dsm_core.engine.problem.problem import Buffer, Draft, Limit, Problem

__all__ = [
    "Buffer",
    "CallAnswer",
    "Draft",
    "EnergyCost",
    "Floor",
    "Goal",
    "Limit",
    "Problem",
    "build_problem",
    "group_problems",
    "to_draft",
    "to_schedule",
]
