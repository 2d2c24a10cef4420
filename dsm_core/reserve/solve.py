"""Reserve Scheduling for a whole plant."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dsm_core.day_ahead import DayAheadResult
from dsm_core.progress import Progress, no_progress, part_of, side_by_side
from dsm_core.reserve.contingency import Menu, ReserveWork
from dsm_core.reserve.floors import ready_by_hand
from dsm_core.reserve.gauge import Gauge, gauge
from dsm_core.reserve.readiness import Chooser
from dsm_core.reserve.result import ReserveResult
from dsm_core.reserve.settings import Readiness, ReserveSettings
from dsm_core.reserve.stance import Preparer, Stance
from dsm_core.search import CallBudget

_USUAL = ReserveWork(CallBudget(6, 12, 10), open_starts=120, nodes=50, readiness_tries=16)
_HARDER = ReserveWork(CallBudget(10, 40, 40), open_starts=300, nodes=500, readiness_tries=40)
WORK = {"quick": _USUAL, "standard": _USUAL, "thorough": _HARDER, "exact": _HARDER}


def schedule_reserve(
    day: DayAheadResult,
    settings: ReserveSettings | None = None,
    *,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> ReserveResult:
    """Capacity, contingency plans and bids for a scheduled day, at that day's effort and solver."""
    return schedule_reserves(day, [settings or ReserveSettings()], threads=threads, progress=progress)[0]


def schedule_reserves(
    day: DayAheadResult,
    settings: Sequence[ReserveSettings],
    *,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> list[ReserveResult]:
    """One result for each of the settings. Those that differ only in reward or probability share work."""
    for each in settings:
        each.check(day.plant, day.grid)
    planner, count = _Planner(day, threads), len(settings)
    return [
        planner.solve(each, part_of(progress, i / count, (i + 1) / count)) for i, each in enumerate(settings)
    ]


class _Planner:
    def __init__(self, cheapest: DayAheadResult, threads: int | None) -> None:
        self.cheapest, self.threads, self.work = cheapest, threads, WORK.get(cheapest.effort, _USUAL)
        self._known: dict[object, tuple[DayAheadResult, Stance | None, list[Menu]]] = {}

    def solve(self, settings: ReserveSettings, progress: Progress) -> ReserveResult:
        began = time.perf_counter()
        result = (
            self._auto(settings, progress) if settings.readiness == "auto" else self._set(settings, progress)
        )
        return replace(result, solve_seconds=time.perf_counter() - began)

    def _set(self, settings: ReserveSettings, progress: Progress) -> ReserveResult:
        """Readiness off, or set by hand: the schedule does not depend on the reward."""
        readiness = settings.readiness if isinstance(settings.readiness, Readiness) else None
        key = settings.market, settings.imbalance, settings.day_after, settings.calls_per_day > 1, readiness
        if key not in self._known:
            day, stance = self.cheapest, None
            if readiness:
                progress("Getting the schedule ready for calls", 0.0)
                blocks = settings.market.blocks(day.grid, day.plant.baseline_minutes)
                day, stance = ready_by_hand(Preparer(day, self.threads), blocks, readiness)
            self._known[key] = (
                day,
                stance,
                self._menus(gauge(day, settings, self.threads), settings, progress),
            )
        return self._result(settings, *self._known[key])

    def _auto(self, settings: ReserveSettings, progress: Progress) -> ReserveResult:
        chooser = Chooser(Preparer(self.cheapest, self.threads), settings)
        best = chooser.choose(self.work.readiness_tries, part_of(progress, 0.0, 0.55))
        if best is None:
            return self._set(settings, part_of(progress, 0.55, 1.0))
        menus = self._menus(best.gauge, settings, part_of(progress, 0.55, 0.9))
        ready = self._result(settings, best.day, chooser.stance(best.choice), menus)
        if not any(bid.mw for bid in ready.bids):
            return self._set(settings, part_of(progress, 0.9, 1.0))
        # The cheapest schedule is worked out only if it could win even by shedding its whole baseline.
        one_call, idle = (
            settings.model_copy(update={"calls_per_day": 1}),
            gauge(self.cheapest, settings, self.threads, ()),
        )
        if ready.net_gain_eur >= sum(
            bid.mw * bid.hours * bid.reward_eur_mw_h for bid in idle.bids(one_call, idle.most_kw)
        ):
            return ready
        return max(
            self._set(settings, part_of(progress, 0.9, 1.0)), ready, key=lambda result: result.net_gain_eur
        )

    def _menus(self, looked: Gauge, settings: ReserveSettings, progress: Progress) -> list[Menu]:
        day = looked.lines[0].day
        blocks = settings.market.blocks(day.grid, day.plant.baseline_minutes)

        def menu(at: tuple[int, ...]) -> Menu:
            line = looked.lines[at[0]]
            return Menu(line, blocks.call_for(line.name, at[1]), self.work, looked.drafts.get((at[0], at[1])))

        return side_by_side(
            menu, np.ndindex(looked.most_kw.shape), self.threads, "Planning for each call", progress
        )

    def _result(
        self, settings: ReserveSettings, day: DayAheadResult, stance: Stance | None, menus: list[Menu]
    ) -> ReserveResult:
        blocks, names = (
            settings.market.blocks(day.grid, day.plant.baseline_minutes),
            [line.name for line in day.plant.lines],
        )
        rewards = np.tile(settings.rewards(blocks)[blocks.block_of_interval], len(names)).tolist()
        found = side_by_side(
            lambda at: menus[at].answer(rewards[at], settings.call_probability),
            range(len(menus)),
            self.threads,
        )
        count = blocks.intervals
        answers = {name: tuple(found[i * count : (i + 1) * count]) for i, name in enumerate(names)}
        if stance is None:
            return ReserveResult(self.cheapest, day, settings, answers)
        floor_kw = blocks.least(stance.floor.aim_kw[:, stance.floor.block_of_interval])
        chosen = (floor_kw, blocks.greatest(stance.margin_t))
        by_line = [dict(zip(names, map(tuple, rows.round(3).tolist()), strict=True)) for rows in chosen]
        return ReserveResult(self.cheapest, day, settings, answers, by_line[0], by_line[1])
