"""One attempt at a request whose start state is settled: a checked schedule, or none."""

from collections.abc import Sequence
from hashlib import sha256
from typing import NamedTuple

import numpy as np

from dsm_core.engine.problem import Draft, EnergyCost, Problem, to_draft
from dsm_core.engine.problem.kept import arrived_t
from dsm_core.engine.problem.site import load_kw
from dsm_core.errors import NoScheduleError
from dsm_core.planning.group import GroupPlan, join, plan_group, with_shown_bound
from dsm_core.planning.params import Params
from dsm_core.planning.problems import problems_of, shop_limit_kw
from dsm_core.planning.request import Request
from dsm_core.plant import Plant
from dsm_core.progress import Progress, no_progress, side_by_side
from dsm_core.schedule import Schedule, impossibilities
from dsm_core.schedule.fault import TOLERANCE_KW, TOLERANCE_T

ROUNDING_EUR = 1e-3  # by which a proven optimum and its recomputed cost may differ
_MOST_KEPT = 128
_kept_today: dict[tuple[Plant, Params, bytes], list[GroupPlan]] = {}


class Attempt(NamedTuple):
    """What each group of lines came to. It has no groups if arithmetic ruled the request out."""

    problems: list[Problem]
    groups: list[GroupPlan]
    schedule: Schedule | None  # checked, and with the look-ahead

    @property
    def is_impossible(self) -> bool:
        """Whether it is proven that the problems have no schedule."""
        return not self.groups or any(
            group.draft is None and group.bound_eur == np.inf for group in self.groups
        )

    @property
    def gap_eur(self) -> float:
        """The most that any other schedule with the same hand-over could save on top."""
        gap_eur = sum(group.eur - group.bound_eur for group in self.groups)
        return 0.0 if -ROUNDING_EUR < gap_eur < 0 else gap_eur


def find(
    request: Request, params: Params, starts: Sequence[Schedule] = (), progress: Progress = no_progress
) -> Attempt:
    """`starts` are checked, and begin in the request's state. They may end early, or break its limits.

    Raises `NoScheduleError` if the checker refuses the solver's schedule.
    """
    if _is_ruled_out(request):
        return Attempt([], [], None)
    problems, groups = plan_groups(request, params, starts, progress)
    drafts = [group.draft for group in groups if group.draft]
    if len(drafts) < len(groups):
        return Attempt(problems, groups, None)
    return Attempt(problems, groups, join(request.plant, problems, drafts, request.hand_over))


def plan_groups(
    request: Request, params: Params, starts: Sequence[Schedule] = (), progress: Progress = no_progress
) -> tuple[list[Problem], list[GroupPlan]]:
    """The request's problems, and the best draft of each, not yet checked.

    Today's practice is kept, because it serves every day with the same hours and start.
    """
    problems, goal = problems_of(request)
    is_kept = request.prices is None and not starts and not request.hand_over
    key = request.plant, params._replace(threads=None), _fingerprint(problems, goal) if is_kept else b""
    if is_kept and (groups := _kept_today.get(key)):
        return problems, groups
    own = params.for_groups(len(problems))
    doing = "Planning the melts" if request.prices else "Planning today's practice"
    groups = side_by_side(
        lambda problem: _no_dearer_than(starts, problem, goal, own), problems, params.threads, doing, progress
    )
    if is_kept and all(group.draft for group in groups):
        if len(_kept_today) >= _MOST_KEPT:
            _kept_today.clear()
        _kept_today[key] = groups
    return problems, groups


def _is_ruled_out(request: Request) -> bool:
    """By arithmetic, which takes the highest peak limit as a cap on the whole plant."""
    plant = request.plant
    left_kw = shop_limit_kw(request, request.grid) - sum(line.holding_kw for line in plant.lines)
    if (top_kw := float(np.minimum(left_kw, request.furnace_cap_kw).max())) < np.inf:
        plant = plant.model_copy(update={"max_kw": max(min(plant.max_kw or np.inf, top_kw), 1.0)})
    return bool(impossibilities(plant, request.grid, request.state))


def _no_dearer_than(
    starts: Sequence[Schedule], problem: Problem, goal: EnergyCost, params: Params
) -> GroupPlan:
    """The group's plan, unless a start that covers the grid and keeps its limits is cheaper."""

    def eur_of(draft: Draft) -> float:
        return goal.eur_of(load_kw(problem, draft), problem.grid.step_hours)

    whole = [(to_draft(problem, start), start) for start in starts if start.grid == problem.grid]
    whole = [(draft, start) for draft, start in whole if _keeps_limits(problem, draft)]
    known, first = min(whole, key=lambda pair: eur_of(pair[0]), default=(None, None))
    in_order = sorted(starts, key=lambda start: start is not first)
    planned = plan_group(
        problem, goal, params, [to_draft(problem, start, whole_melts=True) for start in in_order]
    )
    if known is not None and planned.draft is None:
        if params.persists:
            raise NoScheduleError(
                f"{params.solver} gave no schedule, though one exists; try the other solver."
            )
        return GroupPlan(known, -np.inf, eur=eur_of(known))
    if known is not None and planned.draft and (dearer_eur := eur_of(planned.draft) - eur_of(known)) > 0:
        return planned._replace(draft=known, eur=planned.eur - dearer_eur)
    return with_shown_bound(problem, goal, planned, params)


def _keeps_limits(problem: Problem, draft: Draft) -> bool:
    """Whether a checked schedule's draft also keeps the peak limits and the safety margin."""
    steps, visits = problem.grid.steps, np.arange(len(draft.rows))
    if (draft.starts[1:] > problem.stages["end_by"][draft.rows[:-1]]).any():
        return False
    return all(
        (draft.power_kw[limit.furnaces].sum(axis=0) <= limit.cap + TOLERANCE_KW).all()
        for limit in problem.power_limits
        if limit.rule == "peak"
    ) and all(
        (arrived_t(problem, draft, visits, line)[:steps] >= buffer.needed_t[:steps] - TOLERANCE_T).all()
        for line, buffer in enumerate(problem.buffers)
    )


def _fingerprint(problems: Sequence[Problem], goal: EnergyCost) -> bytes:
    """All that the date, the start state, the bill and the limits change in a plant's problems."""
    parts: list[np.ndarray] = []
    for problem in problems:
        parts += [problem.is_open, *(problem.stages[name] for name in problem.stages.dtype.names or ())]
        parts.append(np.frombuffer(repr(problem.heats).encode(), np.uint8))
        parts += [limit.cap for limit in (*problem.power_limits, *problem.held_limits)]
        parts += [part.round(6) for buffer in problem.buffers for part in (buffer.least_t, buffer.unfilled_t)]
    if goal.site:
        parts += [goal.site.other_kw, *(np.asarray(part) for peak in goal.site.peaks for part in peak)]
    return sha256(b"".join(part.tobytes() for part in parts)).digest()
