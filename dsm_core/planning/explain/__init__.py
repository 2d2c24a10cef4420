"""Why a plant has no schedule: which limit, by how much, when, and a value that works."""

from collections.abc import Sequence
from dataclasses import replace

from dsm_core.engine.milp import Solver
from dsm_core.engine.problem import Problem, group_problems, to_schedule
from dsm_core.errors import NoScheduleError
from dsm_core.planning.explain.limits import Setting, settings_of, use_of
from dsm_core.planning.explain.remedy import find_remedy
from dsm_core.planning.explain.trials import Remedy, Trials
from dsm_core.planning.find import Attempt
from dsm_core.planning.group import GroupPlan
from dsm_core.planning.request import Request
from dsm_core.plant import Plant
from dsm_core.schedule import FurnacePlan, Schedule, impossibilities

NONE_EXISTS = "No schedule exists."
NONE_FOUND = "No schedule was found, though one may exist."
NO_REMEDY = (
    "Nor was one found with more power, ladles, crew or buffer room. Check {}, and the limits of the stages."
)


class LimitError(NoScheduleError):
    """`values` are the eased limits with which there is a schedule; empty if none were found.

    The message is `cause`, followed by the `advice` on those limits in the words of the plant file.
    """

    def __init__(
        self, cause: str, proven: bool = False, remedy: Remedy | None = None, advice: Sequence[str] = ()
    ) -> None:
        super().__init__("\n".join([cause, *advice]), proven)
        self.cause = cause
        self.values = dict(remedy.values) if remedy else {}


def rescue_or_refuse(request: Request, failed: Attempt, solver: Solver, doubts: Sequence[str]) -> Schedule:
    """Raises why the plant has no schedule, unless looking for the cause turns up one.

    With `doubts` about the request's state, the cause is no proof: from another there may be a schedule.
    """
    plant, trials = request.plant, Trials(request.plant, request.grid, request.state, solver)
    reasons = impossibilities(plant, request.grid, request.state)
    proven = bool(reasons or failed.is_impossible) and not doubts
    verdict = "\n".join([NONE_EXISTS if proven else NONE_FOUND, *doubts, *reasons])
    if reasons:
        problems = group_problems(plant, request.grid, request.state)
        remedy = _remedy(trials, problems, [None] * len(problems))
        advice = _advice(plant, remedy) if remedy else []
        raise LimitError(verdict, proven, remedy, advice)
    remedy = _remedy(trials, failed.problems, failed.groups)
    if remedy and not remedy.values:
        return remedy.schedule
    suspects = "the shifts, breaks and outages" if plant.shifts else "each furnace's melts and start_stage"
    if remedy is None:
        raise LimitError(f"{verdict}\n{NO_REMEDY.format(suspects)}", proven)
    raise LimitError(verdict, proven, remedy, _advice(plant, remedy))


def _remedy(whole: Trials, problems: Sequence[Problem], plans: Sequence[GroupPlan | None]) -> Remedy | None:
    """One for the whole plant, group by group. A plan is None where no search has run yet."""
    settings = settings_of(whole.plant)
    if whole.ruled_out({setting: setting.loosest for setting in settings}):
        return None
    by_label: dict[str, float] = {}
    furnaces: dict[str, FurnacePlan] = {}
    for problem, plan in zip(problems, plans, strict=True):
        part = replace(whole, plant=_group_alone(whole.plant, problem))
        remedy: Remedy | None
        if plan is None:
            remedy = part.search({}) or find_remedy(part)
        elif plan.draft is None:
            remedy = find_remedy(part, plan.closest)
        else:
            remedy = Remedy({}, to_schedule(problem, plan.draft))
        if remedy is None:
            return None
        by_label |= {setting.label: value for setting, value in remedy.values.items()}
        furnaces |= remedy.schedule.furnaces
    in_order = {furnace.name: furnaces[furnace.name] for furnace in whole.plant.furnaces}
    schedule = Schedule(whole.grid, in_order, whole.state)
    values = {setting: by_label[setting.label] for setting in settings if setting.label in by_label}
    # An eased limit can bring one into play that the groups share.
    return whole.checked(values, schedule) or (find_remedy(whole) if len(problems) > 1 else None)


def _group_alone(plant: Plant, problem: Problem) -> Plant:
    names = {buffer.name for buffer in problem.buffers}
    lines = tuple(line for line in plant.lines if line.name in names)
    furnaces = tuple(furnace for furnace in plant.furnaces if furnace.line in names)
    return plant.model_copy(update={"lines": lines, "furnaces": furnaces})


def _advice(plant: Plant, remedy: Remedy) -> list[str]:
    values = remedy.values.items()
    changes = ", ".join(f"{setting.label} = {_amount(setting, value)}" for setting, value in values)
    return [
        *(_breach(plant, setting, value, remedy.schedule) for setting, value in values),
        f"It works with {changes}: a schedule for the plant so changed passes the checker.",
    ]


def _breach(plant: Plant, setting: Setting, value: float, schedule: Schedule) -> str:
    missed, grid = setting.exceeded(use_of(plant, setting, schedule)), schedule.grid
    minutes = int(missed.sum()) * grid.step_minutes
    miss = f"misses it by up to {_amount(setting, abs(value - setting.now))}"
    if setting.key == "switched":
        miss = f"has {value:g} furnaces on at once"
    return (
        f"In the way is {setting.label} = {_amount(setting, setting.now)}. The closest schedule found "
        f"{miss}, first at "
        f"{grid.label(int(missed.argmax()))} and for {minutes:,} minutes in all."
    )


def _amount(setting: Setting, value: float) -> str:
    if setting.key == "switched":
        return "true" if value <= 1 else "false"
    return f"{round(value, 6):,.12g} {setting.unit}".strip()
