"""Reserve Scheduling for a whole plant."""

import time
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from dsm_core.errors import InputError
from dsm_core.planning import Plan
from dsm_core.progress import Progress, no_progress, part_of
from dsm_core.reserve.candidate import Candidate
from dsm_core.reserve.capacity import plan_calls
from dsm_core.reserve.effort import Efforts, call_efforts, repairs
from dsm_core.reserve.floors import ready_by_hand
from dsm_core.reserve.line_day import line_days
from dsm_core.reserve.night_shift import continued, next_day
from dsm_core.reserve.readiness import LADDER_EUR_MW_H, ReadinessSearch
from dsm_core.reserve.ready_schedule import ReadyPlanner, Targets
from dsm_core.reserve.result import ReserveResult, best_of
from dsm_core.reserve.settings import Readiness, ReserveSettings
from dsm_core.schedule import Schedule


def schedule_reserve(
    day: Plan,
    settings: ReserveSettings | None = None,
    *,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> ReserveResult:
    """Capacity, contingency plans and bids for a scheduled day, at that day's effort and solver.

    The result's `repriced` answers for another reward at once. Raises `InputError` for settings that don't
    fit the plant or the day, and `NoScheduleError` if no schedule keeps a margin that was set by hand.
    """
    began, settings = time.perf_counter(), settings or ReserveSettings()
    settings.check(day.plant, day.grid)
    if (day.grid.steps - day.schedule.replanned_step) * day.grid.step_minutes < day.plant.baseline_minutes:
        raise InputError("The plan was made again in its last minutes, so no reserve is left to sell.")
    result = best_of(day, _candidates(day, settings, threads, progress), settings)
    return replace(result, solve_seconds=time.perf_counter() - began)


def schedule_reserves(
    day: Plan,
    settings: Sequence[ReserveSettings],
    *,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> list[ReserveResult]:
    """What `schedule_reserve` gives for each of the settings. Those that differ in pay share a solve."""
    for each in settings:
        each.check(day.plant, day.grid)
    results: list[ReserveResult] = []
    solves, done = len({each.without_pay() for each in settings}), 0
    for each in settings:
        if known := next((result for result in results if result.can_reprice(each)), None):
            results.append(known.repriced(each))
        else:
            share, done = part_of(progress, done / solves, (done + 1) / solves), done + 1
            results.append(schedule_reserve(day, each, threads=threads, progress=share))
    return results


def candidate_of(
    day: Plan,
    settings: ReserveSettings,
    following: Schedule | None,
    efforts: Efforts,
    threads: int | None,
    progress: Progress,
) -> Candidate:
    """A plan with its contingency plans. `following` is the next day, if a shift goes on into it."""
    longer = continued(day, following)
    plans = plan_calls(line_days(day, settings, longer), efforts, threads, progress)
    return Candidate(day, settings.market, plans, past_midnight=longer)


def _candidates(
    cheapest: Plan, settings: ReserveSettings, threads: int | None, progress: Progress
) -> tuple[Candidate, ...]:
    is_auto, (tries, good_enough), planned = settings.readiness == "auto", repairs(cheapest), count()
    most = 1 + ("down" in settings.market.directions) + max(tries, len(LADDER_EUR_MW_H)) if is_auto else 1
    following = next_day(cheapest, threads)  # every candidate ends in the same state

    def with_plans(day: Plan, targets: Targets | None = None) -> Candidate:
        efforts, done = (
            call_efforts(cheapest, is_alone=not is_auto, is_cheapest=targets is None),
            next(planned),
        )
        share = part_of(progress, done / most, (done + 1) / most)
        made = candidate_of(day, settings, following, efforts, threads, share)
        return made if targets is None else made.with_targets(targets)

    if isinstance(settings.readiness, Readiness):
        progress("Getting the schedule ready for calls", 0.0)
        blocks = settings.market.blocks(cheapest.grid, cheapest.plant.baseline_minutes)
        return (with_plans(*ready_by_hand(ReadyPlanner(cheapest, threads), blocks, settings.readiness)),)
    first = with_plans(cheapest)
    return (
        (first, *ReadinessSearch(first, settings, with_plans, threads).candidates(tries, good_enough))
        if is_auto
        else (first,)
    )
