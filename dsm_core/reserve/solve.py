"""Reserve Scheduling for a whole plant."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace

from dsm_core.day_ahead import DayAheadResult
from dsm_core.problem import Draft
from dsm_core.reserve.contingency import Menu, ReserveWork
from dsm_core.reserve.line_day import line_days
from dsm_core.reserve.result import ReserveResult
from dsm_core.reserve.settings import ReserveSettings
from dsm_core.search import CallBudget
from dsm_core.workers import Progress, no_progress, part_of, side_by_side

WORK = ReserveWork(CallBudget(3, 20, 10), 80, 50)


def schedule_reserve(
    day: DayAheadResult,
    settings: ReserveSettings | None = None,
    *,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> ReserveResult:
    """Capacity, contingency plans and bids for a scheduled day."""
    return schedule_reserves(day, [settings or ReserveSettings()], threads=threads, progress=progress)[0]


def schedule_reserves(day, settings_list, *, threads=None, progress=no_progress):
    out = []
    for settings in settings_list:
        began = time.perf_counter()
        settings.check(day.plant, day.grid)
        blocks = settings.market.blocks(day.grid, day.plant.baseline_minutes)
        lines = line_days(day, settings)
        rewards = settings.rewards(blocks)[blocks.block_of_interval]
        items = [(line, q) for line in lines for q in range(blocks.intervals)]
        answers = side_by_side(lambda i: Menu(i[0], blocks.call_for(i[0].name, i[1]), WORK).answer(rewards[i[1]], settings.call_probability), items, threads, "Planning for calls", progress)
        n = blocks.intervals
        out.append(ReserveResult(day, day, settings, {line.name: tuple(answers[i * n : (i + 1) * n]) for i, line in enumerate(lines)}, solve_seconds=time.perf_counter() - began))
    return out
