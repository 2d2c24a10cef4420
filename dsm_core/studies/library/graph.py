"""Which plans each day can run from each state that the plant can be in. Prices play no part in that."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dsm_core.planning import Margin
from dsm_core.schedule.stock import kwh_per_t
from dsm_core.studies.library.calendar import Calendar
from dsm_core.studies.library.day_plan import DayPlan, Run, with_levels

MOST_STATES = 40  # at one midnight, beside those of the runs; melts of several sizes would give ever more


class DayChoices(NamedTuple):
    """The states in which a day can begin, and the moves from them: a plan, and the next day's state."""

    levels_t: np.ndarray  # by state and line
    plans: Sequence[DayPlan]  # none on a day that is left out
    power_kw: np.ndarray  # by plan and step: the furnaces, and holding for the metal that they bring
    state: np.ndarray  # by move, in rising order
    plan: np.ndarray
    next_state: np.ndarray
    stock_kwh: np.ndarray  # by move: the metal and heat that it leaves

    @property
    def first_moves(self) -> np.ndarray:
        """For each state, its first move."""
        return np.flatnonzero(np.diff(self.state, prepend=-1))


class _Kind(NamedTuple):
    """The plans for one kind of day, side by side."""

    plans: list[DayPlan]
    place: dict[str, int]  # by a plan's name
    starts: np.ndarray  # the number of each plan's furnace key
    arrived_t: np.ndarray
    power_kw: np.ndarray
    molten_kwh: np.ndarray  # the stock that each leaves outside the buffers


def day_choices(calendar: Calendar, runs: Sequence[Run], margins: Mapping[int, Margin]) -> list[DayChoices]:
    """For each day, the moves after which the rest of the range can be run. They include every run's."""
    numbers: dict[Hashable, int] = defaultdict(lambda: len(numbers))
    kinds, ends = _kinds(calendar, runs, numbers), dict[Hashable, np.ndarray]()
    kwh_t = np.array([kwh_per_t(calendar.plant_on(0), line.name) for line in calendar.plant.lines])
    days: list[DayChoices] = []
    # By move of the day before: the number of a furnace key, and the levels.
    reached = np.zeros((0, 1 + len(kwh_t)))
    for day in range(calendar.days):
        own = [(each, run.levels_t[day]) for run in runs if (each := run.plans[day])]
        if not own:  # whatever state it begins in, the plant starts afresh after it
            _lead_to(days, np.zeros(len(reached), int))
            none = np.zeros(0, int)
            days.append(DayChoices(none, [], none, none, none, none, none))
            reached = reached[:0]
            continue
        kind = kinds[calendar.kinds[day]]
        taken = np.array([kind.place[each.name] for each, _ in own])
        states, state_of = _states(np.column_stack([kind.starts[taken], [t for _, t in own]]), reached)
        _lead_to(days, state_of[len(own) :])
        fits = calendar.fits(day, kind.arrived_t, states[:, 1:], margins.get(day, Margin.of(calendar.plant)))
        fits &= states[:, :1] == kind.starts
        fits[state_of[: len(own)], taken] = True
        state, plan = np.nonzero(fits)
        if (night := (calendar.kinds[day], calendar.rest_steps[day + 1])) not in ends:
            ends[night] = np.array([numbers[calendar.furnace_key(day + 1, each.end)] for each in kind.plans])
        end_t = calendar.levels_after_t(day, states[state, 1:], kind.arrived_t[plan, :, -1])
        reached, stock = np.column_stack([ends[night][plan], end_t]), kind.molten_kwh[plan] + end_t @ kwh_t
        days.append(DayChoices(states[:, 1:], kind.plans, kind.power_kw, state, plan, state * 0, stock))
    return _without_dead_ends(days)


def _kinds(calendar: Calendar, runs: Sequence[Run], numbers: dict[Hashable, int]) -> dict[str, _Kind]:
    found: dict[str, dict[str, tuple[DayPlan, int]]] = defaultdict(dict)
    for run in runs:
        for day, plan in enumerate(run.plans):
            if plan:
                found[calendar.kinds[day]].setdefault(plan.name, (plan, day))
    kinds, empty_t = {}, np.zeros(len(calendar.plant.lines))
    for name, own in found.items():
        plans = [plan for plan, _ in own.values()]
        arrived_t = np.array([plan.arrived_t for plan in plans])
        kinds[name] = _Kind(
            plans,
            {plan.name: place for place, plan in enumerate(plans)},
            np.array([numbers[calendar.furnace_key(day, plan.start)] for plan, day in own.values()]),
            arrived_t,
            np.array([plan.furnace_kw for plan in plans]) + calendar.kw_per_t @ arrived_t,
            np.array([calendar.stock_kwh(with_levels(plan.end, empty_t)) for plan in plans]),
        )
    return kinds


def _states(of_runs: np.ndarray, reached: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct states among both, and which of them each row is, or -1 if its state is not kept."""
    rows = np.vstack([of_runs, reached])
    # The odd offset keeps levels that are round numbers clear of the borders at which rounding changes.
    whole = np.floor(rows * 1e5 + 0.4321).astype(np.int64)
    _, first, state_of, counts = np.unique(
        whole.view(f"V{8 * rows.shape[1]}").ravel(),
        return_index=True,
        return_inverse=True,
        return_counts=True,
    )
    is_of_run = first < len(of_runs)
    kept = np.lexsort([first, -counts, ~is_of_run])[: is_of_run.sum() + MOST_STATES]
    place = np.full(len(first), -1)
    place[kept] = np.arange(len(kept))
    return rows[first[kept]], place[state_of]


def _lead_to(days: list[DayChoices], next_state: np.ndarray) -> None:
    if days:
        days[-1] = days[-1]._replace(next_state=next_state)


def _without_dead_ends(days: list[DayChoices]) -> list[DayChoices]:
    place = np.zeros(1, int)  # of each of the next day's states once those without a move are gone, or -1
    for day, own in reversed(list(enumerate(days))):
        if not own.plans:
            place = np.zeros(1, int)
            continue
        next_state = np.append(place, -1)[own.next_state]
        goes_on = next_state >= 0
        states, state = np.unique(own.state[goes_on], return_inverse=True)
        used, plan = np.unique(own.plan[goes_on], return_inverse=True)
        power_kw = own.power_kw if len(used) == len(own.plans) else own.power_kw[used]
        plans = [own.plans[at] for at in used.tolist()]
        days[day] = DayChoices(
            own.levels_t[states], plans, power_kw, state, plan, next_state[goes_on], own.stock_kwh[goes_on]
        )
        place = np.full(len(own.levels_t), -1)
        place[states] = np.arange(len(states))
    return days
