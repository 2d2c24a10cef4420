"""The rest of days that are under way, planned again. Lines that nothing has touched keep their melts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsm_core.engine.problem import EnergyCost, Problem, build_problem, group_problems
from dsm_core.errors import NoScheduleError
from dsm_core.notes import off_topic
from dsm_core.planning.horizon import stock_price_eur_mwh
from dsm_core.planning.late import TOPIC as LATE_TOPIC
from dsm_core.planning.late import late_notes
from dsm_core.planning.margin import TOPIC as MARGIN_TOPIC
from dsm_core.planning.params import Params
from dsm_core.planning.problems import shop_limit_kw
from dsm_core.planning.remainder.goal import first_steps, held_cap_kw, remainder_goal
from dsm_core.planning.remainder.late import fitted_heats
from dsm_core.planning.remainder.problem import Remainder
from dsm_core.planning.remainder.search import ABOUT_EQUAL, Replanner
from dsm_core.planning.request import Midway, Request
from dsm_core.planning.result import Plan
from dsm_core.plant import Plant
from dsm_core.progress import Progress, side_by_side
from dsm_core.schedule import Schedule, Stand, State, between, cold_state, costs, holding_kw, melting_kw
from dsm_core.schedule.casting import wanted_t
from dsm_core.schedule.check import judge, part_faults
from dsm_core.schedule.cut import from_step
from dsm_core.schedule.legs import joined, legs_of, moved_stands, window
from dsm_core.schedule.measures import lines_in
from dsm_core.schedule.schedule import cast_in, furnace_start
from dsm_core.schedule.stock import stock_gain_eur


class _Part(NamedTuple):
    """The new leg of one group of lines, and the stands that begin when its held melts have ended."""

    schedule: Schedule
    stands: list[Stand]
    later_stop_t: float = 0.0


def plan_remainder(request: Request, midway: Midway, params: Params, progress: Progress) -> Plan:
    """The old plan up to the step, and a new leg from there.

    Raises `NoScheduleError` if no plan passes the checker.
    """
    plant, old, step, whole = request.plant, midway.old, midway.step, request.grid
    state = request.state or cold_state(plant)
    grid, shown = window(whole, step, whole.steps), window(request.shown, step, request.shown.steps)
    problem, old_kw = build_problem(plant, grid, plant.lines, state), old.shop_kw if old else np.zeros(step)
    goal, cap_kw = remainder_goal(request, old_kw[:step], problem), shop_limit_kw(request, whole)[step:]
    if midway.keeps_peak:
        cap_kw = np.minimum(cap_kw, held_cap_kw(request, old_kw, step))
    is_capped = bool(np.isfinite(cap_kw).any())
    knows_more = old is None or request.ahead is not None or midway.has_new_prices
    stock_price = stock_price_eur_mwh(plant, grid, goal.price_eur_mwh)
    if old and not knows_more:
        stock_price = old.stock_price_eur_mwh
    wanted = {name: own[step:] for name, own in wanted_t(plant, whole, midway.casting_changes).items()}
    stands, before = moved_stands(midway.stands, -step), from_step(plant, old.schedule, step) if old else None
    of_plant = Remainder(
        plant, plant.lines, grid, state, wanted, stands, request.safety, cap_kw if is_capped else None
    )
    fitted = fitted_heats(of_plant, midway.out_steps, before) if plant.is_jobbing else None
    if fitted:
        state = replace(state, late_minutes=fitted.rest.state.late_minutes)
        if (late := replace(request, state=state)).grid.steps > whole.steps:  # a heat is put off further
            return plan_remainder(late, midway, params, progress)

    def plan_group(group: Problem) -> _Part:
        names, lines = group.furnace_names, [buffer.name for buffer in group.buffers]
        kept = None
        if old and before and {*names, *lines}.isdisjoint(midway.touched):
            waiting = [
                stand for stand in old.schedule.stands if stand.start > step and stand.furnace in names
            ]
            casting_t = {line: tonnes for line, tonnes in before.casting_t.items() if line in lines}
            furnaces = {name: before.furnaces[name] for name in names}
            kept = _Part(replace(before, furnaces=furnaces, casting_t=casting_t), waiting)
            if midway.touched and not midway.has_new_prices:
                return kept
        out_steps = {name: steps for name, steps in midway.out_steps.items() if name in names}
        rest = replace(of_plant, lines=[line for line in plant.lines if line.name in lines])
        if fitted:
            rest, draft = fitted.rest, Replanner(goal, before, params).plan_heats(fitted)
            ends = {stand.furnace: step + stand.start for stand in rest.stands[len(stands) :]}
        else:
            rest, draft = Replanner(goal, before, params).plan(rest, out_steps)
            ends = {name: step + rest.melt_end(draft, name) for name in out_steps}
        new = _Part(
            between(plant, rest.schedule(draft), 0, shown),
            [Stand(name, end, end + out_steps[name]) for name, end in ends.items()],
            sum(float((wanted[line] - rest.casting_t[line])[shown.steps :].sum()) for line in lines),
        )
        own_goal = first_steps(goal, shown.steps)
        if kept and not _is_better(plant, new.schedule, kept.schedule, own_goal, stock_price, knows_more):
            return kept
        return new

    groups = [problem] if goal.site or is_capped else group_problems(plant, grid, state)
    parts = side_by_side(plan_group, groups, params.threads, "Planning the rest", progress)
    leg = _together(plant, [part.schedule for part in parts], state, wanted)
    all_stands = [*midway.stands, *(stand for part in parts for stand in part.stands)]
    schedule = joined(
        plant,
        request.shown,
        [*_past_legs(old, step), (step, leg)],
        (s for s in all_stands if s.end > s.start),
    )
    if refused := judge(plant, schedule).refused:
        raise NoScheduleError(f"No plan was found: the checker refused the solver's. {refused[0]}")
    return Plan(
        plant=plant,
        prices=request.planning_prices,
        schedule=schedule,
        today=old.today if old else None,
        effort=params.effort,
        solver=params.solver,
        notes=(*off_topic(off_topic(old.notes if old else (), MARGIN_TOPIC), LATE_TOPIC), *late_notes(state)),
        stock_price_eur_mwh=stock_price,
        bill=request.bill,
        casting_changes=tuple(midway.casting_changes),
        later_stop_t=sum(part.later_stop_t for part in parts),
    )


def _past_legs(old: Plan | None, step: int) -> list[tuple[int, Schedule]]:
    if old is None:
        return []
    *legs, (begin, last) = legs_of(old.plant, old.schedule)
    if begin < step:
        legs.append((begin, between(old.plant, last, 0, window(last.grid, 0, step - begin))))
    return legs


def _is_better(
    plant: Plant, new: Schedule, old: Schedule, goal: EnergyCost, stock_price: float, may_stock_up: bool
) -> bool:
    """Clearly cheaper with its stock valued, and no worse for casting. On old prices, cheaper without too."""
    new_eur, old_eur = (
        goal.eur_of(melting_kw(plant, each) + holding_kw(plant, each), new.grid.step_hours)
        for each in (new, old)
    )
    new_t, old_t = (
        sum(cast_in(plant, each, line).sum() for line in lines_in(plant, each)) for each in (new, old)
    )
    gain_eur = (
        old_eur - new_eur + stock_gain_eur(plant, new, stock_price) - stock_gain_eur(plant, old, stock_price)
    )
    is_cheaper = gain_eur > ABOUT_EQUAL * abs(costs(plant, old, goal.price_eur_mwh).cost_eur) and (
        may_stock_up or new_eur <= old_eur
    )
    return bool(
        is_cheaper and new_t >= old_t - 1e-6 and len(part_faults(plant, new)) <= len(part_faults(plant, old))
    )


def _together(
    plant: Plant, parts: Sequence[Schedule], state: State, wanted: Mapping[str, np.ndarray]
) -> Schedule:
    grid, part_of = parts[0].grid, {name: part for part in parts for name in part.furnaces}
    casting_t = {line.name: tuple(wanted[line.name][: grid.steps].tolist()) for line in plant.lines}
    casting_t |= {line: tonnes for part in parts for line, tonnes in part.casting_t.items()}
    starts = {furnace.name: furnace_start(part_of[furnace.name], furnace.name) for furnace in plant.furnaces}
    return Schedule(
        grid,
        {name: part_of[name].furnaces[name] for name in starts},
        replace(state, furnaces=starts),
        casting_t,
    )
