"""A schedule's own melts, to be timed anew: after a reserve call, or to be ready for one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsm_core.bill import SiteTerms
from dsm_core.clock import MINUTES_PER_DAY
from dsm_core.engine.problem.build import as_replanned, build_problem, group_problems
from dsm_core.engine.problem.convert import to_draft
from dsm_core.engine.problem.kept import held_by, power_by
from dsm_core.engine.problem.limits import padded, whole_ladles
from dsm_core.engine.problem.part import Part, part_of
from dsm_core.engine.problem.problem import Draft, Limit, Problem
from dsm_core.engine.problem.site import binding_terms, load_kw, spare_kw, with_cap
from dsm_core.engine.problem.stages import END, NO_LIMIT
from dsm_core.engine.problem.timetables import along
from dsm_core.plant import Line, Plant
from dsm_core.plant.melts import may_begin_unattended
from dsm_core.plant.on_grid import cast_t, on_shift, warm_steps
from dsm_core.schedule import DayAfter, Schedule, buffer_t

DUST_T = 1e-9


class Recourse(NamedTuple):
    """A group's scheduled melts as a timetable, and the schedule as a draft of it."""

    problem: Problem  # a timetable
    scheduled: Draft
    closing_rows: np.ndarray  # by furnace: from here on it does as scheduled

    def from_step(self, step: int) -> Part:
        """What can still change at `step`: nothing before it is foreseen."""
        return part_of(self.problem, self.scheduled, step, self.closing_rows)

    def between(self, draft: Draft, begin: int, end: int) -> Part:
        """The stages of `draft` that run from step `begin` to `end`, with the waits that they pay for."""
        problem, closing_rows = self.problem, self.closing_rows.copy()
        is_border = (
            (draft.starts >= end) & (draft.starts < problem.steps) & ~np.roll(problem.stages["owes"], 1)
        )
        for furnace, base in enumerate(problem.first_rows[:-1].tolist()):
            later = np.flatnonzero(is_border[base : closing_rows[furnace]])
            closing_rows[furnace] = base + later[0] if len(later) else closing_rows[furnace]
        return part_of(problem, draft, begin, closing_rows)


def group_recourses(plant: Plant, schedule: Schedule) -> list[Recourse]:
    """A `Recourse` for each group of lines that share a limit."""
    problems = group_problems(plant, schedule.grid, schedule.start, run_out=False)
    return [_recourse(plant, problem, schedule) for problem in problems]


def lines_recourse(plant: Plant, schedule: Schedule, lines: Sequence[Line]) -> Recourse:
    """These lines of a checked schedule, as if they were the whole plant."""
    return _recourse(
        plant, build_problem(plant, schedule.grid, lines, schedule.start, run_out=False), schedule
    )


def line_recourses(plant: Plant, schedule: Schedule, site: SiteTerms | None = None) -> list[Recourse]:
    """Each line alone, with its part of every shared limit and of the site's peaks: what it is scheduled to
    use and a share of what is left. So the lines' plans fit together, whichever are called and whenever."""
    whole = lines_recourse(plant, schedule, plant.lines)
    lines = [lines_recourse(plant, schedule, [line]) for line in plant.lines]
    problem, draft = whole.problem, whole.scheduled
    own_visits = np.split(np.arange(len(draft.rows)), problem.first_rows[1:-1])
    power = [
        _shares(problem, limit, power_by(draft, limit), limit.switched_kw) for limit in problem.power_limits
    ]
    held = [
        _shares(problem, limit, np.array([held_by(problem, draft, limit, own) for own in own_visits]), 1.0)
        for limit in problem.held_limits
    ]
    lines = [
        line._replace(
            problem=replace(
                line.problem,
                power_limits=tuple(shares[index] for shares in power if index in shares),
                held_limits=tuple(shares[index] for shares in held if index in shares),
            )
        )
        for index, line in enumerate(lines)
    ]
    if site is None or (site := binding_terms(problem, site)) is None or not site.peaks:
        return lines
    share_kw = spare_kw(site, load_kw(problem, draft)) / max(len(np.unique(problem.furnace_line)), 1)
    return [_under_peak(plant, schedule, line, share_kw) for line in lines]


def _under_peak(plant: Plant, schedule: Schedule, line: Recourse, spare: np.ndarray) -> Recourse:
    """With at most `spare` kW above its schedule in each step, for melting and for holding more metal."""
    problem, (buffer,) = line.problem, line.problem.buffers
    if buffer.holding_kw_per_t:
        arrived_t = buffer_t(plant, schedule, buffer.name) - buffer.unfilled_t
        # Holding gets no more than half, so that a little spare power still serves to catch up.
        affordable_t = np.minimum(spare / 2 / buffer.holding_kw_per_t, buffer.most_t[:-1] - arrived_t)
        more_t = np.maximum(-whole_ladles(-affordable_t, problem.stages["tonnes"]), 0)
        spare = spare - buffer.holding_kw_per_t * more_t
        most_t = np.minimum(buffer.most_t, padded(arrived_t + more_t + DUST_T, problem.steps))
        problem = replace(problem, buffers=(buffer._replace(most_t=most_t),))
    return line._replace(problem=with_cap(problem, line.scheduled.power_kw[:, :-1].sum(axis=0) + spare))


def _shares(whole: Problem, limit: Limit, use: np.ndarray, unit: float) -> dict[int, Limit]:
    """Each line's share of a limit. `unit` is the amount that cannot be split, or 0."""
    lines = np.unique(whole.furnace_line[limit.furnaces]).tolist()
    spare = np.maximum(limit.cap - use.sum(axis=0), 0)
    hour = np.arange(whole.steps + 1) * whole.grid.step_minutes // 60
    shares = {}
    for turn, line in enumerate(lines):
        on_line = whole.furnace_line == line
        # The lines have a spare ladle, crew member or switched supply by turns, an hour each.
        share = (
            unit * ((spare // unit + (turn + hour) % len(lines)) // len(lines))
            if unit
            else spare / len(lines)
        )
        cap = np.where(limit.cap < NO_LIMIT, use[on_line].sum(axis=0) + share, NO_LIMIT)
        shares[line] = limit._replace(furnaces=limit.furnaces[on_line], cap=cap)
    return shares


def _recourse(plant: Plant, problem: Problem, schedule: Schedule) -> Recourse:
    """With shifts, each furnace must end in the scheduled state, so that the next day can run as planned."""
    problem = as_replanned(plant, problem, schedule.casting_t, schedule.stands)
    draft = to_draft(problem, schedule)
    timetable = along(problem, draft)
    problem, draft = timetable.problem, timetable.inside(draft)
    closing_rows = problem.first_rows[1:] - 1
    if problem.start is None:
        return Recourse(problem, draft, closing_rows)
    stages, earliest = problem.stages, problem.earliest.copy()
    # A ladle that is away at the end is part of that state, as is heat loss that is owed.
    latest = np.maximum(np.minimum(problem.latest, problem.steps - 1 - stages["ladle_steps"]), draft.starts)
    for furnace, (base, end) in enumerate(zip(problem.first_rows, closing_rows.tolist(), strict=False)):
        rows = slice(base, end + 1)
        done_at = np.append(draft.starts[rows][1:], 0)
        unsettled = np.maximum(done_at, draft.starts[rows] + stages["ladle_steps"][rows]) >= problem.steps
        last = base + int(unsettled.argmax()) if unsettled.any() else end
        while last > base and stages["owes"][last - 1]:
            last -= 1
        closing_rows[furnace] = last
        cools_by = _last_end_that_cools(plant, problem, furnace)
        latest[end] = min(latest[end], cools_by)
        if draft.starts[end] > cools_by:
            earliest[end] = latest[end] = draft.starts[end]
    return Recourse(replace(problem, earliest=earliest, latest=latest), draft, closing_rows)


def _last_end_that_cools(plant: Plant, problem: Problem, index: int) -> int:
    """Up to this step it makes no odds when the last melt ends: the next one is cold, or never is."""
    furnace = next(furnace for furnace in plant.furnaces if furnace.name == problem.furnace_names[index])
    if furnace.cold_start is None:
        return problem.steps
    grid, idle_steps = problem.grid, 0
    if not may_begin_unattended(plant, furnace):
        next_day = replace(grid, extra_steps=grid.extra_steps + MINUTES_PER_DAY // grid.step_minutes)
        idle_steps = int(np.append(on_shift(plant, next_day)[grid.steps :], True).argmax())
    return problem.steps + idle_steps - warm_steps(furnace, grid.step_minutes) - 1


def with_day_after(plant: Plant, recourse: Recourse, day_after: DayAfter) -> Recourse:
    """A line's repeating day in which midnight may cut each furnace's last melts."""
    problem, stages = recourse.problem, recourse.problem.stages.copy()
    last_melt = stages["melt"][problem.first_rows[1:] - 2][stages["furnace"]]
    may_be_cut = (stages["kind"] != END) & (stages["melt"] > last_melt - day_after.melts)
    line = next(line for line in plant.lines if line.name == problem.buffers[0].name)
    durations = np.diff(recourse.scheduled.starts, append=0)
    # A stage that ends right at midnight counts as unfinished too, if more were to follow.
    may_be_last = may_be_cut | (np.roll(may_be_cut, -1) & (stages["kind"] != END))
    stages["margin_t"] = np.where(may_be_last, durations * cast_t(plant, line, problem.grid)[-1], 0.0)

    latest = np.where(np.roll(may_be_cut, 1), problem.steps + 1, problem.steps)
    latest[problem.first_rows[:-1]] = 0
    limits = problem.power_limits
    if day_after.max_kwh is not None:
        cap = np.append(np.full(problem.steps, NO_LIMIT), day_after.max_kwh / problem.grid.step_hours)
        limits = (*limits, Limit("shifted_energy", line.name, np.ones(len(problem.furnace_names), bool), cap))
    opened = replace(problem, stages=stages, latest=latest, power_limits=limits)
    return recourse._replace(problem=opened.within(opened.earliest, latest))
