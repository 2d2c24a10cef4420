"""When no plan keeps casting going: the one that stops it for the fewest tonnes."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from dsm_core.engine.problem import Draft, EnergyCost, Problem
from dsm_core.engine.search import Budget, search_day
from dsm_core.errors import NoScheduleError
from dsm_core.planning.remainder.problem import Remainder
from dsm_core.planning.request import FLAT_EUR_MWH
from dsm_core.plant import Line
from dsm_core.plant.on_grid import steps_up
from dsm_core.schedule import Stand, buffer_t
from dsm_core.schedule.casting import castable_t, losing_at_most
from dsm_core.schedule.fault import TOLERANCE_T
from dsm_core.schedule.measures import taps
from dsm_core.schedule.stock import kwh_per_t

HASTE = Budget(bound_rounds=10, runs=1, run_work=5, final_work=15, persist_runs=1)
TRIAL = Budget(bound_rounds=10, runs=0, run_work=0, final_work=0, persist_runs=0)
AIMED = Budget(bound_rounds=1, runs=1, run_work=0, final_work=0, persist_runs=1)
PAYBACK_HOURS = 2  # in a hasty plan, metal in the buffer earns its own energy in this time
OVERRUN_MINUTES = (0, 15, 60, 240, 1440, 4320)  # tried in turn
MOST_ROUNDS = 6
HAIR_T = 0.001


def rescued(rest: Remainder, out_steps: Mapping[str, int]) -> tuple[Remainder, Draft]:
    """The rest with the casting, overruns and stands that can be had, and a draft that keeps its rules.

    `out_steps` are for furnaces that finish their melt and then stand.

    Raises `NoScheduleError` if even the melts under way can't be finished.
    """
    for eased in eased_forms(rest):
        if (draft := hasty(eased)) is None:
            continue
        eased = eased if eased.overrun_steps is None else eased.no_later_than(draft)
        if out_steps:
            ends = {name: eased.melt_end(draft, name) for name in out_steps}
            stands = [Stand(name, end, end + out_steps[name]) for name, end in ends.items()]
            eased = replace(eased, stands=[*eased.stands, *stands])
            draft = hasty(eased, [_until_standing(eased.problem, draft, out_steps)])
        if draft is not None and (found := _with_stops(eased, _fullest(eased, draft))):
            for line in rest.lines:
                found = _fewer_stops(*found, line, rest.casting_t[line.name])
            return found
    raise NoScheduleError(
        "No way was found to finish the melts that are under way, even with casting stopped. "
        "Check the furnaces' stages and outages, and that casting resumes to make room in the buffer."
    )


def eased_forms(rest: Remainder) -> Iterator[Remainder]:
    """The rest with more and more leave for the melts under way to break their limits."""
    cut = rest.with_levels_cut()
    yield cut
    if cut.state != rest.state:
        yield rest
    for minutes in OVERRUN_MINUTES:
        yield replace(cut, overrun_steps=-(-minutes // rest.grid.step_minutes))


def _flat(problem: Problem) -> EnergyCost:
    return EnergyCost(np.full(problem.grid.steps, FLAT_EUR_MWH))


def hasty(rest: Remainder, starts: Sequence[Draft] = ()) -> Draft | None:
    """Metal as early as the buffers have room for it, whether or not that is enough."""
    buffers = tuple(
        buffer._replace(
            holding_kw_per_t=-max(kwh_per_t(rest.plant, buffer.name), 1.0) / PAYBACK_HOURS,
            least_t=np.minimum(buffer.least_t, 0.0),
        )
        for buffer in rest.problem.buffers
    )
    problem = replace(rest.problem, buffers=buffers)
    return next(iter(search_day(problem, _flat(problem), HASTE, starts).drafts), None)


def _fullest(rest: Remainder, draft: Draft) -> Draft:
    """The better of a hasty `draft` and one from the melts that the search places to keep all casting going.

    The moves of `hasty` add melts one by one, and may leave a furnace idle for hours.
    """
    aimed = search_day(rest.problem, _flat(rest.problem), AIMED)
    start = next(iter(aimed.drafts), aimed.closest)
    return (hasty(rest, [start, draft]) if start else None) or draft


def _until_standing(problem: Problem, draft: Draft, names: Collection[str]) -> Draft:
    """The draft without any melt that it begins in these furnaces."""
    stages, power_kw = problem.stages[draft.rows], draft.power_kw.copy()
    standing = [problem.furnace_names.index(name) for name in names]
    starts, kept = draft.starts.copy(), ~(stages["optional"] & np.isin(stages["furnace"], standing))
    for furnace in standing:
        own = np.flatnonzero(stages["furnace"] == furnace)
        starts[own[-1]] = end = starts[own[np.count_nonzero(kept[own]) - 1]]
        power_kw[furnace, end:] = 0
    return Draft(starts[kept], power_kw, draft.rows[kept])


def _as_castable(rest: Remainder, draft: Draft, wanted: Mapping[str, np.ndarray]) -> Remainder:
    schedule = rest.schedule(draft)
    own = {line.name: castable_t(rest.plant, schedule, line, wanted[line.name]) for line in rest.lines}
    return replace(rest, casting_t={**rest.casting_t, **own})


def _with_stops(rest: Remainder, draft: Draft | None) -> tuple[Remainder, Draft] | None:
    """A stop leaves metal in the buffer that the draft did not count on, so it may have to be made again."""
    wanted = rest.casting_t
    for round_ in range(MOST_ROUNDS):
        if draft is None:
            return None
        rest = _as_castable(rest, draft, wanted if round_ < MOST_ROUNDS // 2 else rest.casting_t)
        if _has_room(rest, draft):
            return rest, draft
        if (mended := _trial(rest, draft)) is not None:
            return rest, mended
        draft = hasty(rest, [draft])
    return None


def _has_room(rest: Remainder, draft: Draft) -> bool:
    schedule, steps = rest.schedule(draft), rest.grid.steps
    arrived = (
        (buffer_t(rest.plant, schedule, b.name) - b.unfilled_t[:steps], b) for b in rest.problem.buffers
    )
    return all((tonnes <= buffer.most_t[:steps] + TOLERANCE_T).all() for tonnes, buffer in arrived)


def _trial(rest: Remainder, draft: Draft) -> Draft | None:
    return next(iter(search_day(rest.problem, _flat(rest.problem), TRIAL, [draft]).drafts), None)


def _fewer_stops(rest: Remainder, draft: Draft, line: Line, wanted: np.ndarray) -> tuple[Remainder, Draft]:
    """Halve the distance to a loss that was not reached. It ends when not even a hair less is found."""
    lost_t, step_t = float((wanted - rest.casting_t[line.name]).sum()), float(wanted.max())
    missed_t: float | None = None
    # Late metal earns a hasty plan nothing, so it leaves out the last melts. That stop is likely not needed.
    aim_t = _loss_before_last_ladle(rest, draft, line, wanted)
    while lost_t > TOLERANCE_T:
        is_a_hair = aim_t >= lost_t - HAIR_T
        cast = losing_at_most(wanted, rest.casting_t[line.name], max(min(aim_t, lost_t - HAIR_T), 0.0))
        asked = replace(rest, casting_t={**rest.casting_t, line.name: cast})
        if (better := _trial(asked, draft)) is not None:
            rest, draft = _as_castable(asked, better, {**asked.casting_t, line.name: wanted}), better
            lost_t = float((wanted - rest.casting_t[line.name]).sum())
        elif is_a_hair:
            break
        else:
            missed_t = aim_t
        if missed_t is None:  # from such a start, all casting may be found after all
            aim_t = 0.0
        else:
            aim_t = (lost_t + missed_t) / 2 if lost_t - missed_t > 2 * step_t else lost_t - HAIR_T
    return rest, draft


def _loss_before_last_ladle(rest: Remainder, draft: Draft, line: Line, wanted: np.ndarray) -> float:
    last = max((step for step, _ in taps(rest.plant, rest.schedule(draft), line.name)), default=0)
    arrival = last + steps_up(line.ladle_travel_minutes, rest.grid.step_minutes)
    return float((wanted - rest.casting_t[line.name])[:arrival].sum())
