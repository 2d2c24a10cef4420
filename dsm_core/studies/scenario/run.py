"""Solving a scenario in the background: a quick answer, then the chosen effort, then reserve."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace

from dsm_core.errors import InputError
from dsm_core.planning import Plan
from dsm_core.progress import Progress
from dsm_core.reserve import ReserveResult, ReserveSettings
from dsm_core.studies.scenario.fix import Fix, Refusal, day_or_refusal
from dsm_core.studies.scenario.scenario import Scenario
from dsm_core.workers.jobs import Job, Lane
from dsm_core.workers.keys import digest
from dsm_core.workers.task import Task

STAGES = ("first", "better", "reserve")
Tasks = Mapping[str, Task]  # one for each of `STAGES`


@dataclass(frozen=True)
class Standing:
    """How far a scenario has come. Every result here fits its inputs."""

    scenario: Scenario  # with the results that are final
    day: Plan | None = None  # the final schedule, or the quick one until then
    stage: str = ""  # one of `STAGES`, if it is not done
    task: Task | None = None  # of that stage
    job: Job | None = None  # the task's, while it is waited for
    problem: str = ""
    fixes: tuple[Fix, ...] = ()  # of the problem


def advance(scenario: Scenario, tasks: Tasks, reserve: bool = False) -> Standing:
    """Start whatever the scenario lacks next, and say how far it has come. It never waits or raises.

    Call it whenever the inputs may have changed or `Standing.job` has ended.
    """
    standing = Standing(scenario, scenario.day_result)
    try:
        if standing.day is None:
            standing = _day(scenario, tasks)
        solved = standing.scenario
        wanted = solved.days == 1 and (reserve or _has_begun(solved, tasks["reserve"]))  # bids are for a day
        if wanted and solved.day_result and not solved.reserve_result:
            standing = Standing(solved, solved.day_result, "reserve")
            standing = _reserve(solved, solved.day_result, tasks["reserve"])
    except InputError as error:
        standing = replace(standing, problem=str(error))
    for task in tasks.values():
        if task is not standing.task:
            task.leave()
    return standing


def _day(scenario: Scenario, tasks: Tasks) -> Standing:
    day = None
    stages: list[tuple[str, Lane, Scenario]] = [("first", "quick", replace(scenario, effort="quick"))]
    if scenario.effort != "quick":
        stages.append(("better", "long", scenario))
    for stage, lane, asked in stages:
        job = tasks[stage].ask(
            *(("day", asked.day_key), lane, day_or_refusal, asked.plant, asked.day_prices()),
            ahead=asked.prices_ahead(),
            bill=asked.day_bill(),
            effort=asked.effort,
            solver=asked.solver,
        )
        if unfinished := _unfinished(Standing(scenario, day, stage, tasks[stage], job)):
            return unfinished
        if isinstance(job.result, Refusal):
            return Standing(scenario, stage=stage, problem=job.result.problem, fixes=job.result.fixes)
        day = _no_worse(day, job.result) if day else job.result
    return Standing(scenario.with_results(day), day)


def _reserve(scenario: Scenario, day: Plan, task: Task) -> Standing:
    settings = scenario.reserve_settings()
    settings.check(day.plant, day.grid)
    job = task.ask(reserve_job_key(scenario), "long", _sell, day, settings)
    unfinished = _unfinished(Standing(scenario, day, "reserve", task, job))
    return unfinished or Standing(scenario.with_results(day, _at(job.result, settings)), day)


def _has_begun(scenario: Scenario, task: Task) -> bool:
    """Reserve that was asked for goes on when the user turns to another page."""
    try:
        return task.state not in ("idle", "cancelled") and task.question == reserve_job_key(scenario)
    except InputError:
        return False


def _unfinished(waiting: Standing) -> Standing | None:
    """The standing as its task leaves it, or None if the task is done."""
    match waiting.task and waiting.task.state:
        case "done":
            return None
        case "failed" if waiting.job:
            return replace(waiting, job=None, problem=waiting.job.error)
        case "cancelled":
            return replace(waiting, job=None)
    return waiting


def _no_worse(quick: Plan, later: Plan) -> Plan:
    """More effort all but always pays; where it does not, the figure shown must not get worse."""
    if later.saving_eur >= quick.saving_eur:
        return later
    if quick.plant.shifts:  # its bound goes with its own look-ahead
        return replace(quick, effort=later.effort, solve_seconds=later.solve_seconds)
    return replace(later, schedule=quick.schedule)


def reserve_job_key(scenario: Scenario) -> Hashable:
    """A schedule from a stored file may differ from today's for the same inputs, so it counts too.

    The pay does not: a job goes on, and its result serves, when only the reward changes.
    """
    plans = scenario.day_result.schedule.furnaces.values() if scenario.day_result else ()
    solved_for = digest(scenario.day_key, scenario.reserve_settings().without_pay().to_json())
    return "reserve", solved_for, digest([plan.power_kw.tolist() for plan in plans])


def _sell(day: Plan, settings: ReserveSettings, progress: Progress) -> ReserveResult:
    from dsm_core.reserve import schedule_reserve

    return _with_bids(schedule_reserve(day, settings, progress=progress))


def _at(reserve: ReserveResult, settings: ReserveSettings) -> ReserveResult:
    return reserve if reserve.settings == settings else reserve.repriced(settings)


def _with_bids(reserve: ReserveResult) -> ReserveResult:
    """Bids are worked out on first use and may need a solver, which belongs in the worker."""
    _ = reserve.bids, reserve.bids_without_daf, reserve.aggregation
    return reserve
