"""Whether a plant built from answers can run its week, and if not, which other answer would."""

import datetime as dt
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from dsm_core.errors import NoScheduleError
from dsm_core.planning import Margin, Request, plan
from dsm_core.planning.params import PROBE
from dsm_core.plant import Plant
from dsm_core.progress import Progress, no_progress
from dsm_core.studies.start.answers import WORKING_DAYS, Answers
from dsm_core.studies.start.build import build_plant

_MONDAY = dt.date(2025, 1, 13)  # no clock changes in this week
_PROBED_DAYS = 3  # with the look-ahead, enough to show a pouring furnace that drains day by day
_FACTORS = (1.15, 1.4, 2, 3, 5)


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
    try:
        plan(Request(plant, _MONDAY, _PROBED_DAYS, margin=Margin(0)), PROBE)
    except NoScheduleError:
        return False
    return True


def _plausibility(answers: Answers, plant: Plant) -> Plausibility:
    used, working_days = plan(Request(plant, _MONDAY, 7, margin=Margin(0))).costs, WORKING_DAYS[answers.days]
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
