"""Solving a scenario in the background: a quick answer, then the chosen effort, then reserve."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

from dsm_core.day_ahead import DayAheadResult
from dsm_core.errors import InputError
from dsm_core.progress import Progress
from dsm_core.reserve import ReserveResult, ReserveSettings
from dsm_core.studies.scenario.fix import Fix, Refusal, day_or_refusal
from dsm_core.studies.scenario.scenario import Scenario
from dsm_core.workers.jobs import Job, JobPool, Lane
from dsm_core.workers.keys import digest


@dataclass(frozen=True)
class Standing:
    """How far a scenario has come. Every result here fits its inputs."""

    scenario: Scenario  # with the results that are final
    day: DayAheadResult | None = None  # the final schedule, or the quick one until then
    job: Job | None = None  # what is waited for
    stage: str = ""  # what that job, or the one that failed, is for: first, better or reserve
    problem: str = ""
    stopped: bool = False  # cancelled by the user
    can_retry: bool = False
    fix: Fix | None = None  # of the problem


class ScenarioRun:
    """Call `advance` whenever the inputs may have changed or `Standing.job` has ended."""

    def __init__(self, pool: JobPool, owner: Hashable) -> None:
        self._pool, self._owner = pool, owner
        self._jobs: dict[str, Job] = {}  # the latest of each stage
        self._waited_for: Job | None = None
        self._cancelled: Job | None = None

    def advance(self, scenario: Scenario, reserve: bool = False) -> Standing:
        """Start whatever the scenario lacks next, and say how far it has come. It never waits or raises."""
        standing = Standing(scenario, scenario.day_result)
        try:
            if standing.day is None:
                standing = self._day(scenario)
            solved = standing.scenario
            wanted = solved.days == 1 and (reserve or self._has_begun(solved))  # bids are for one day
            if wanted and solved.day_result and not solved.reserve_result:
                standing = Standing(solved, solved.day_result, stage="reserve")
                standing = self._reserve(solved, solved.day_result)
        except InputError as error:
            standing = replace(standing, problem=str(error))
        self._waited_for = standing.job
        if standing.job is None:
            self._pool.release(self._owner)
        return standing

    def cancel(self) -> None:
        """Stop the job that is waited for. It is not started again until `retry`."""
        self._cancelled = self._waited_for
        self._pool.release(self._owner)

    def leave(self) -> None:
        """Stop waiting. Unlike after `cancel`, the next `advance` takes the work up again."""
        self._pool.release(self._owner)

    def retry(self) -> None:
        """Let the next `advance` start failed and cancelled jobs again."""
        self._jobs = {stage: job for stage, job in self._jobs.items() if job.state == "done"}
        self._cancelled = None

    def _day(self, scenario: Scenario) -> Standing:
        day = None
        stages: list[tuple[str, Lane, Scenario]] = [("first", "quick", replace(scenario, effort="quick"))]
        if scenario.effort != "quick":
            stages.append(("better", "long", scenario))
        for stage, lane, asked in stages:
            key = ("day", asked.day_key)
            job = self._known(stage, key) or self._pool.submit(
                *(self._owner, key, lane, day_or_refusal, asked.plant, asked.day_prices()),
                ahead=asked.prices_ahead(),
                bill=asked.day_bill(),
                effort=asked.effort,
                solver=asked.solver,
            )
            if unfinished := self._unfinished(Standing(scenario, day, stage=stage), job):
                return unfinished
            if isinstance(job.result, Refusal):
                return Standing(scenario, stage=stage, problem=job.result.problem, fix=job.result.fix)
            day = _no_worse(day, job.result) if day else job.result
        return Standing(scenario.with_results(day), day)

    def _reserve(self, scenario: Scenario, day: DayAheadResult) -> Standing:
        settings, key = scenario.reserve_settings(), reserve_job_key(scenario)
        settings.check(day.plant, day.grid)
        job = self._known("reserve", key) or self._pool.submit(self._owner, key, "long", _sell, day, settings)
        unfinished = self._unfinished(Standing(scenario, day, stage="reserve"), job)
        return unfinished or Standing(scenario.with_results(day, _at(job.result, settings)), day)

    def _has_begun(self, scenario: Scenario) -> bool:
        """Reserve that was asked for goes on when the user turns to another page."""
        job = self._jobs.get("reserve")
        try:
            return job is not None and job.state != "cancelled" and job.key == reserve_job_key(scenario)
        except InputError:
            return False

    def _known(self, stage: str, key: Hashable) -> Job | None:
        """A job that failed or that the user cancelled is not started again unasked."""
        job = self._jobs.get(stage)
        if job is not None and job.key == key and (job.state in ("done", "failed") or job is self._cancelled):
            return job
        return None

    def _unfinished(self, standing: Standing, job: Job) -> Standing | None:
        self._jobs[standing.stage], state = job, job.state
        if state == "done":
            return None
        if job is self._cancelled:
            return replace(standing, stopped=True, can_retry=True)
        if state == "failed":
            return replace(standing, problem=job.error, can_retry=not job.refused)
        return replace(standing, job=job)


def _no_worse(quick: DayAheadResult, later: DayAheadResult) -> DayAheadResult:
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


def _sell(day: DayAheadResult, settings: ReserveSettings, progress: Progress) -> ReserveResult:
    from dsm_core.reserve import schedule_reserve

    return _with_bids(schedule_reserve(day, settings, progress=progress))


def _at(reserve: ReserveResult, settings: ReserveSettings) -> ReserveResult:
    return reserve if reserve.settings == settings else reserve.repriced(settings)


def _with_bids(reserve: ReserveResult) -> ReserveResult:
    """Bids are worked out on first use and may need a solver, which belongs in the worker."""
    _ = reserve.bids, reserve.bids_without_daf, reserve.aggregation
    return reserve
