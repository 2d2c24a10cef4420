"""The new leg of a plan. A group of lines that nothing has touched keeps its melts."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsm_core.bill import Bill
from dsm_core.engine.milp import Solver
from dsm_core.engine.problem import EnergyCost, Problem, build_problem, group_problems
from dsm_core.errors import NoScheduleError
from dsm_core.floor.casting import CastingChange, wanted_t
from dsm_core.floor.found import Standing
from dsm_core.floor.goal import first_steps, rest_goal
from dsm_core.floor.group import ABOUT_EQUAL, Replanner
from dsm_core.floor.plan import FloorPlan, window
from dsm_core.floor.rest import Rest
from dsm_core.floor.rules import Stand, judge, part_faults
from dsm_core.planning import Margin
from dsm_core.planning.horizon import prices_over, shown_grid, stock_price_eur_mwh, with_look_ahead
from dsm_core.plant import Plant
from dsm_core.prices import DayPrices
from dsm_core.progress import Progress, side_by_side
from dsm_core.schedule import Schedule, State, between, costs, holding_kw, melting_kw, state_at, stock_kwh
from dsm_core.schedule.measures import lines_in
from dsm_core.schedule.schedule import cast_in, furnace_start


class Question(NamedTuple):
    """Steps count through the whole range."""

    plant: Plant
    prices: DayPrices
    bill: Bill | None
    old: FloorPlan | None
    step: int
    found: Standing
    stands: Sequence[Stand]
    out_steps: Mapping[str, int]  # for furnaces that stand once their melt has ended
    casting_changes: Sequence[CastingChange]
    named: Collection[str]  # the furnaces and lines that something has happened to
    has_new_prices: bool


class _Part(NamedTuple):
    schedule: Schedule
    stands: list[Stand]
    later_stop_t: float = 0.0


def next_leg(
    question: Question,
    ahead: DayPrices | None,
    effort: str,
    solver: Solver,
    threads: int | None,
    progress: Progress,
) -> tuple[Schedule, list[Stand], float, float]:
    """The checked leg, all stands, the tonnes of stops in the look-ahead, and the price of stock.

    Raises `NoScheduleError` if no plan passes the checker.
    """
    plant, old, step, state = question.plant, question.old, question.step, question.found.state
    shown = shown_grid(plant, question.prices)
    whole = with_look_ahead(plant, shown)
    grid, shown = window(whole, step, whole.steps), window(shown, step, shown.steps)
    price = prices_over(whole, question.prices, ahead)
    problem, past_kw = (
        build_problem(plant, grid, plant.lines, state),
        old.shop_kw[:step] if old else np.zeros(step),
    )
    goal = rest_goal(plant, question.bill, whole, price, past_kw, problem)
    knows_more = old is None or ahead is not None or question.has_new_prices
    stock_price = (
        stock_price_eur_mwh(plant, grid, goal.price_eur_mwh)
        if knows_more or not old
        else old.stock_price_eur_mwh
    )
    wanted = {name: own[step:] for name, own in wanted_t(plant, whole, question.casting_changes).items()}
    stands = [Stand(name, start - step, end - step) for name, start, end in question.stands]
    before = between(plant, old.legs[-1], step - old.begins[-1], shown) if old else None
    planner = Replanner(goal, before, effort, solver)

    def plan(group: Problem) -> _Part:
        names, lines = group.furnace_names, [b.name for b in group.buffers]
        is_touched = not {*names, *lines}.isdisjoint(question.named)
        kept = None
        if old and before and not is_touched:
            waiting = [stand for stand in old.stands if stand.start > step and stand.furnace in names]
            casting_t = {line: tonnes for line, tonnes in before.casting_t.items() if line in lines}
            furnaces = {name: before.furnaces[name] for name in names}
            kept = _Part(replace(before, furnaces=furnaces, casting_t=casting_t), waiting)
            if question.named and not question.has_new_prices:
                return kept
        rest = Rest(
            plant,
            [line for line in plant.lines if line.name in lines],
            grid,
            state,
            wanted,
            stands,
            Margin.of(plant),
        )
        out_steps = {name: steps for name, steps in question.out_steps.items() if name in names}
        rest, draft = planner.plan(rest, out_steps)
        ends = {name: step + rest.melt_end(draft, name) for name in out_steps}
        new = _Part(
            between(plant, rest.schedule(draft), 0, shown),
            [Stand(name, end, end + out_steps[name]) for name, end in ends.items()],
            sum(float((wanted[line] - rest.casting_t[line])[shown.steps :].sum()) for line in lines),
        )
        if kept is None:
            return new
        own_goal = first_steps(goal, shown.steps)
        return (
            new if _is_better(plant, new.schedule, kept.schedule, own_goal, stock_price, knows_more) else kept
        )

    groups = [problem] if goal.site else group_problems(plant, grid, state)
    parts = side_by_side(plan, groups, threads, "Planning the rest", progress)
    leg = _together(plant, [part.schedule for part in parts], state, wanted)
    if refused := judge(plant, leg)[1]:
        raise NoScheduleError(f"No plan was found: the checker refused the solver's. {refused[0]}")
    all_stands = [*question.stands, *(stand for part in parts for stand in part.stands)]
    return leg, all_stands, sum(part.later_stop_t for part in parts), stock_price


def _is_better(
    plant: Plant, new: Schedule, old: Schedule, goal: EnergyCost, stock_price: float, may_stock_up: bool
) -> bool:
    """Clearly cheaper with its stock valued, and no worse for casting. On old prices, cheaper without too."""
    new_eur, old_eur = (
        goal.eur_of(melting_kw(plant, each) + holding_kw(plant, each), new.grid.step_hours)
        for each in (new, old)
    )
    new_kwh, old_kwh = (stock_kwh(plant, state_at(plant, each, each.grid.steps)) for each in (new, old))
    new_t, old_t = (
        sum(cast_in(plant, each, line).sum() for line in lines_in(plant, each)) for each in (new, old)
    )
    gain_eur = old_eur - new_eur + (new_kwh - old_kwh) * stock_price / 1000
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
