"""The safety margin: casting that the buffers keep in hand, and power kept clear of a peak."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from dsm_core.bill import SiteTerms
from dsm_core.engine.problem import Problem
from dsm_core.engine.problem.heats import with_time_to_spare
from dsm_core.engine.problem.limits import whole_ladles
from dsm_core.figures import named
from dsm_core.notes import Note, assumption, doubt
from dsm_core.plant import Line, Plant
from dsm_core.plant.on_grid import steps_up
from dsm_core.schedule import State
from dsm_core.schedule.fault import TOLERANCE_T

MOST_OF_THE_ROOM = 0.5  # the share of a buffer that its margin may take
RESTORE_MINUTES = 120  # a margin that has been used is back after so many minutes of casting
TOPIC = "margin"  # of its notes


class Margin(NamedTuple):
    """Minutes of casting kept in the buffers, or by which heats are early; and kW kept below the peak."""

    minutes: float
    kw: float = 0.0

    @classmethod
    def of(cls, plant: Plant) -> Self:
        """The margin that the plant's file states."""
        return cls(plant.safety_minutes, plant.safety_kw)

    def tonnes(self, line: Line) -> float:
        """What the line casts in these minutes at its highest rate, within half of the buffer's room."""
        room_t = (line.buffer_max_t - line.buffer_min_t) * MOST_OF_THE_ROOM
        return min(_top_t_per_hour(line) * self.minutes / 60, room_t)

    def and_smaller(self, plant: Plant) -> Iterator["Margin"]:
        """The margins to try in turn until a plan is found: this one, half of its minutes, and none."""
        yield self
        kept = (_minutes_of(line, self.tonnes(line)) for line in plant.lines)
        if minutes := self.minutes if plant.is_jobbing else max(kept):
            yield self._replace(minutes=minutes / 2)
            yield self._replace(minutes=0.0)


def with_buffer_margin(problem: Problem, plant: Plant, margin: Margin, may_use: bool = False) -> Problem:
    """The problem with each buffer's minimum raised by the margin.

    What the start lacks of it is due after two hours of casting. With `may_use`, none is due before.
    A list of heats has no buffer, and keeps the margin before the end of each window.
    """
    if problem.heats is not None:
        return with_time_to_spare(problem, 0 if may_use else steps_up(margin.minutes, plant.step_minutes))
    lines, buffers = {line.name: line for line in plant.lines}, []
    for index, buffer in enumerate(problem.buffers):
        line = lines[buffer.name]
        if not (full_t := margin.tonnes(line)):
            buffers.append(buffer)
            continue
        start_t = problem.start.lines[line.name].buffer_t if problem.start else line.buffer_start_t
        first_t = 0.0 if may_use else min(full_t, max(start_t - line.buffer_min_t, 0.0))
        is_casting = np.diff(buffer.needed_t, prepend=buffer.needed_t[0]) > 0
        is_due = np.cumsum(is_casting) * problem.grid.step_minutes > RESTORE_MINUTES
        # A day that repeats ends as it begins, so it can keep no more than it starts with.
        needed_t = buffer.needed_t + np.where(is_due & bool(plant.shifts), full_t, first_t)
        for (
            step
        ) in buffer.changes:  # the buffer is run down for a change of recipe, and filled again after it
            is_near = np.cumsum(is_casting) - is_casting[:step].sum() <= RESTORE_MINUTES // plant.step_minutes
            needed_t[is_near] = np.minimum(needed_t, np.maximum(buffer.needed_t, buffer.needed_t[step - 1]))[
                is_near
            ]
        ladles_t = problem.stages["tonnes"][problem.furnace_line[problem.stages["furnace"]] == index]
        least_t = np.append(whole_ladles(needed_t, ladles_t), needed_t[-1])
        buffers.append(buffer._replace(needed_t=needed_t, least_t=least_t))
    return replace(problem, buffers=tuple(buffers))


def with_peak_margin(site: SiteTerms, margin: Margin) -> SiteTerms:
    """The terms with each paid peak lowered by the margin.

    It then holds in every step, because a mean that is met by the timing of bursts is lost to any delay.
    """
    peaks = list(site.peaks)
    for index, peak in enumerate(site.peaks):
        if peak.paid_kw and margin.kw:
            each_step = np.where(peak.interval >= 0, np.cumsum(peak.interval >= 0) - 1, -1)
            peaks[index] = peak._replace(interval=each_step, paid_kw=max(peak.paid_kw - margin.kw, 0.0))
    return site._replace(peaks=tuple(peaks))


def margin_notes(plant: Plant, asked: Margin, kept: Margin, holds_peak: bool, start: State) -> list[Note]:
    """What the user should know of the margin, above all if it is less than was asked for."""
    notes = []
    if asked.minutes and plant.is_jobbing:
        falls_short = kept.minutes < asked.minutes
        sentence = (
            f"As a safety margin, each heat is poured {kept.minutes:g} minutes before its window closes, "
            "or by half of the time that a narrow window spares."
        )
        more = f" With the {asked.minutes:g} minutes that were asked for, no plan was found."
        notes.append(doubt(sentence + more, TOPIC) if falls_short else assumption(sentence, TOPIC))
    elif asked.minutes:
        kept_minutes = []
        for line in filter(_top_t_per_hour, plant.lines):
            in_hand_t = np.inf if plant.shifts else line.buffer_start_t - line.buffer_min_t
            kept_minutes.append(_minutes_of(line, min(kept.tonnes(line), in_hand_t)))
        minutes = min(kept_minutes, default=asked.minutes)
        falls_short = minutes < asked.minutes - 0.5
        short = f", not the {asked.minutes:g} that were asked for" if falls_short else ""
        sentence = (
            f"The buffers keep a safety margin of {minutes:.0f} minutes of casting{short}. "
            "Today's practice keeps it too, and the bound holds for schedules that do."
        )
        notes.append(doubt(sentence, TOPIC) if falls_short else assumption(sentence, TOPIC))
        notes += [
            doubt(
                f"{named('Line', line.name)} starts below its margin, and has it after two hours of casting.",
                TOPIC,
            )
            for line in plant.lines
            if plant.shifts
            and start.lines[line.name].buffer_t < line.buffer_min_t + kept.tonnes(line) - TOLERANCE_T
        ]
    if kept.kw and holds_peak:
        sentence = (
            f"Where it can, the plan stays {kept.kw:,g} kW under the peak that it holds, as a safety margin."
        )
        notes.append(assumption(sentence, TOPIC))
    return notes


def _top_t_per_hour(line: Line) -> float:
    return max((rate.t_per_hour for rate in line.casting), default=0.0)


def _minutes_of(line: Line, tonnes: float) -> float:
    """For how long so many tonnes keep the line casting."""
    return tonnes / _top_t_per_hour(line) * 60 if tonnes else 0.0
