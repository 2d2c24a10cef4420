"""The shift sheet: for each shift and casting line, what to do and when."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from dsm_core.clock import MINUTES_PER_DAY, DayGrid, minute_of_day
from dsm_core.floor.actions import Action, actions, set_points_kw, usual_panel_kw
from dsm_core.floor.events import within
from dsm_core.floor.running import RunningPlan, Version
from dsm_core.planning import Plan
from dsm_core.plant import Plant
from dsm_core.reserve import ReserveResult
from dsm_core.reserve.answers import Contingency
from dsm_core.schedule import buffer_t
from dsm_core.schedule.legs import last_leg
from dsm_core.windows import Window, covered, spans

LONGEST_SHIFT_MINUTES = 600  # a longer window is worked by several crews
USUAL_SHIFT_MINUTES = 480
DEAR_SHARE = 0.25  # of a day's steps at most


class CallOrder(NamedTuple):
    """What to do if a reserve call begins in these steps."""

    start: int
    end: int
    words: str


class SheetPage(NamedTuple):
    """One line's actions in one shift, from step `start` until `end`."""

    line: str
    start: int
    end: int
    buffer_t: float  # at its start
    running: list[Action]  # the last line of each furnace that the shift takes over in a melt
    actions: list[Action]
    calls: list[CallOrder]


@dataclass(frozen=True)
class ShiftSheet:
    """A plan as pages for the shop floor, with powers as a panel in steps of `panel_kw` can set them."""

    plan: Plan
    panel_kw: float
    is_dear: np.ndarray  # by step
    pages: tuple[SheetPage, ...]
    notices: tuple[str, ...] = ()  # for every page: what has happened, and what the shift must know


def shift_sheet(result: Plan | ReserveResult | RunningPlan, panel_kw: float | None = None) -> ShiftSheet:
    """The pages for the shop floor. A re-plan has those of its new part; a running plan has its past too.

    Power is rounded down to multiples of `panel_kw`. Raises `InputError` if that is out of range.
    """
    running = result if isinstance(result, RunningPlan) else RunningPlan((Version.of(result),))
    plan, in_force = running.plan, running.in_force
    plant, first = plan.plant, in_force[0][0].step
    panel_kw = usual_panel_kw(plant) if panel_kw is None else panel_kw
    within(
        "The panel's step in kW", panel_kw, max(unit.max_kw for unit in plant.power_units), above_zero=True
    )
    todo = [each for version, until in in_force for each in _actions(version, panel_kw) if each.step < until]
    shifts, pages = [(max(a, first), b) for a, b in shifts_in(plant, plan.grid) if b > first], []
    shifts = shifts or [(first, plan.grid.steps)]
    # What is done between shifts stands on the page of the shift before.
    edges = [first, *(start for start, _ in shifts[1:]), plan.grid.steps]
    for line in plant.lines:
        names = [furnace.name for furnace in plant.furnaces if furnace.line == line.name]
        own, level_t = (
            [each for each in todo if each.furnace in names],
            buffer_t(plant, plan.schedule, line.name),
        )
        calls = [
            call
            for version, until in in_force
            for call in _calls(version, line.name, panel_kw)
            if version.step <= call.start < until
        ]
        for (start, end), (since, until) in zip(shifts, pairwise(edges), strict=True):
            last = {each.furnace: each for each in own if each.step < since}
            melting = [last[name] for name in names if name in last and _is_melting(plan, name, since)]
            due = [each for each in own if since <= each.step < until]
            orders = _merged([call for call in calls if since <= call.start < until])
            if due or melting:
                pages.append(SheetPage(line.name, start, end, level_t[start], melting, due, orders))
    in_order = tuple(sorted(pages, key=lambda page: page.start))
    notices = (*running.event_log, *running.notices) if running is result else ()
    return ShiftSheet(plan, panel_kw, dear_steps(plan), in_order, notices)


def _actions(version: Version, panel_kw: float) -> Iterator[Action]:
    """What a version told the shop to do, from the step at which it began to hold."""
    plant, first = version.plan.plant, version.step
    for each in actions(plant, last_leg(plant, version.plan.schedule), panel_kw):
        latest = None if each.latest_step is None else each.latest_step + first
        yield each._replace(step=each.step + first, latest_step=latest)


def _is_melting(plan: Plan, furnace: str, step: int) -> bool:
    return any(start < step < end for _, start, end in plan.schedule.furnaces[furnace].stages)


def shifts_in(plant: Plant, grid: DayGrid) -> list[tuple[int, int]]:
    """Each shift's steps. A plant without shifts changes crews at 06, 14 and 22."""
    changes, manned = set(), np.zeros(grid.steps, bool)
    for window in plant.shifts or [Window.model_validate({"from": "06:00", "to": "06:00"})]:
        inside = covered([window], grid, plant.is_closed).all(axis=1)
        crews = (
            1
            if window.minutes <= LONGEST_SHIFT_MINUTES
            else max(round(window.minutes / USUAL_SHIFT_MINUTES), 2)
        )
        for crew in range(crews):
            since = (
                grid.wall_minutes - minute_of_day(window.start) - crew * window.minutes // crews
            ) % MINUTES_PER_DAY
            changes |= set(np.flatnonzero(inside & (since < grid.step_minutes)).tolist())
        manned |= inside
    return [
        shift
        for start, end in spans(manned)
        for shift in pairwise([start, *sorted(step for step in changes if start < step < end), end])
    ]


def dear_steps(plan: Plan) -> np.ndarray:
    """The dearest quarter of each day, as far as it is above that day's mean."""
    midnights = [plan.grid.midnight_step(day) for day in range(1, plan.grid.days)]
    return np.concatenate(
        [
            (price >= np.quantile(price, 1 - DEAR_SHARE, method="higher")) & (price > price.mean() + 0.005)
            for price in np.split(plan.price_eur_mwh, midnights)
        ]
    )


def _calls(version: Version, line: str, panel_kw: float) -> Iterator[CallOrder]:
    """For each interval that is sold, the set points of the contingency plan during the call."""
    if (reserve := version.reserve) is None:
        return
    day, blocks, sold = reserve.day, reserve.blocks, {bid.block for bid in version.sold}
    span = blocks.steps_per_interval
    for interval, answer in enumerate(reserve.answers[line]):
        start = interval * span
        if blocks.block_of_interval[interval] in sold:
            orders = (
                [_call_words(day, plan, panel_kw) for plan in answer.plan.each_way]
                if answer.plan
                else ["Carry on"]
            )
            words = "To use less: {}. To use more: {}".format(*orders) if len(orders) > 1 else orders[0]
            yield CallOrder(start, min(start + span, day.grid.steps), words)


def _call_words(day: Plan, answer: Contingency, panel_kw: float) -> str:
    plant, call, orders = day.plant, slice(answer.call.start, answer.call.end), []
    for furnace in plant.furnaces:
        if furnace.name in answer.furnaces.furnaces:
            plan = answer.furnaces
            usual_kw, kw = (
                set_points_kw(plant, each, furnace, panel_kw)[call] for each in (day.schedule, plan)
            )
            levels = [
                (f"{level:,.10g} kW" if level else "off", day.grid.label(call.start + next(steps)))
                for level, steps in groupby(range(len(kw)), kw.__getitem__)
            ]
            later = "".join(f", {level} from {since}" for level, since in levels[1:])
            if (kw != usual_kw).any():
                orders.append(f"{furnace.name} {levels[0][0]}{later}")
    return "; ".join(orders) or "Carry on"


def _merged(calls: list[CallOrder]) -> list[CallOrder]:
    merged: list[CallOrder] = []
    for call in calls:
        if merged and (merged[-1].end, merged[-1].words) == (call.start, call.words):
            call = call._replace(start=merged.pop().start)
        merged.append(call)
    return merged
