"""Whether a plant built from answers can run its week, and if not, which other answer would."""

import datetime as dt
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.day_ahead import usual_day
from dsm_core.day_ahead.effort import FLAT_EUR_MWH, MCT_WORK
from dsm_core.day_ahead.horizon import with_look_ahead
from dsm_core.day_ahead.planner import Planner
from dsm_core.day_ahead.start import start_state
from dsm_core.engine.search import search_day
from dsm_core.plant import Plant
from dsm_core.prices import DayPrices
from dsm_core.progress import Progress, no_progress
from dsm_core.schedule import costs, impossibilities
from dsm_core.studies.start.answers import WORKING_DAYS, Answers
from dsm_core.studies.start.build import build_plant

_MONDAY = dt.date(2025, 1, 13)  # no clock changes in this week
_PROBED_DAYS = 3  # with the look-ahead, enough to show a pouring furnace that drains day by day
_FACTORS = (1.15, 1.4, 2, 3, 5)
_PROBE = MCT_WORK.shift_search._replace(final_work=0, persist_runs=1)


class Plausibility(NamedTuple):
    """Today's practice in a checked plan of one week, to hold against the meter and the melt log."""

    mwh_a_day: float  # melting and holding, over the working days
    peak_kw: float
    melts_a_shift: float


class Fix(NamedTuple):
    """One answer changed, with which a plan of the week was found."""

    words: str
    answers: Answers


class Trial(NamedTuple):
    """With no `plausibility`, no plan was found, and `fixes` are the changes that gave one."""

    answers: Answers  # as tried last: brisk, if the usual pace did not make the tonnes
    plausibility: Plausibility | None
    fixes: tuple[Fix, ...] = ()


def try_answers(answers: Answers, progress: Progress = no_progress) -> Trial:
    """Plan a week without regard to prices. Raises `InputError` as `build_plant` does."""
    # The tonnes are a fact and the pace is a guess, so the guess gives way first.
    for brisk in (False, True):
        answers = replace(answers, brisk=brisk)
        if _runs(plant := build_plant(answers).plant):
            return Trial(answers, _plausibility(answers, plant))
    ladders, fixes = _ladders(answers), []
    for done, ladder in enumerate(ladders):
        for fix in ladder:
            progress("Looking for a change that works", done / len(ladders))
            if not fix.answers.doubts() and _runs(build_plant(fix.answers).plant):
                fixes.append(fix)
                break
    return Trial(answers, None, tuple(fixes))


def _runs(plant: Plant) -> bool:
    """By the search of today's practice, without its long persistence: a plant needs some slack."""
    days = DayGrid(_MONDAY, plant.timezone, plant.step_minutes, _PROBED_DAYS)
    planner = Planner(plant, with_look_ahead(plant, days), None, "highs", None)
    state = start_state(planner, None)[0]
    if impossibilities(plant, planner.grid, state):
        return False
    problems, goal = planner.problems(state, np.full(planner.grid.steps, FLAT_EUR_MWH))
    return all(search_day(problem, goal, _PROBE).drafts for problem in problems)


def _plausibility(answers: Answers, plant: Plant) -> Plausibility:
    days = (DayPrices.of(_MONDAY + dt.timedelta(days=later), plant.timezone, [1]) for later in range(7))
    week = usual_day(plant.model_copy(update={"safety_minutes": 0}), DayPrices.joined(days))
    used, working_days = costs(plant, week, np.ones(week.grid.steps)), WORKING_DAYS[answers.days]
    melts = used.tonnes / float(answers.furnace_t or 0)
    return Plausibility(used.energy_mwh / working_days, used.peak_kw, melts / working_days / answers.shifts)


def _ladders(answers: Answers) -> list[Iterator[Fix]]:
    """For each answer that may be at fault, ever larger changes."""

    def scaled(key: str, words: str, sign: int) -> Iterator[Fix]:
        for factor in _FACTORS:
            value = getattr(answers, key) * factor**sign
            value = round(value, 1 - math.floor(math.log10(value)))
            yield Fix(words.format(value), replace(answers, **{key: value}))

    more_shifts = range(answers.shifts + 1, 4)
    return [
        scaled("tonnes_a_day", "Cast {:,g} t a day", -1),
        scaled("supply_kw", "Give a supply {:,g} kW", 1),
        scaled("pouring_t", "Let the pouring furnace hold {:,g} t", 1),
        (Fix(f"Work {count} shifts", replace(answers, shifts=count)) for count in more_shifts),
    ]
