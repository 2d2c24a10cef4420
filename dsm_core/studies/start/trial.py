"""Whether a plant built from answers can run its week, and if not, which other answer would."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from dsm_core.planning import Margin, Request, plan
from dsm_core.plant import Plant
from dsm_core.progress import Progress, no_progress
from dsm_core.studies.most_that_works import has_plan, most_that_works
from dsm_core.studies.start.answers import WORKING_DAYS, Answers
from dsm_core.studies.start.build import build_plant, tightest_part
from dsm_core.studies.start.jobbing import USUAL_MONDAY

_LEAST_T = 0.1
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
    cause: str = ""


def try_answers(answers: Answers, progress: Progress = no_progress) -> Trial:
    """Plan a week without regard to prices. Raises `InputError` as `build_plant` does."""
    # The tonnes are a fact and the pace is a guess, so the guess gives way first.
    for brisk in (False, True):
        answers = replace(answers, brisk=brisk)
        if _runs(answers):
            return Trial(answers, _plausibility(answers))
    progress("Looking for the most that it can cast", 0)
    ladders, fixes = _ladders(answers), _fewer_tonnes(answers)
    for done, ladder in enumerate(ladders, 1):
        for fix in ladder:
            progress("Looking for a change that works", done / (len(ladders) + 1))
            if _runs(fix.answers):
                fixes.append(fix)
                break
    return Trial(answers, None, tuple(fixes), tightest_part(answers))


def _working_week(answers: Answers) -> Plant:
    return build_plant(replace(answers, holiday_country="", closed_weeks=())).plant


def _runs(answers: Answers) -> bool:
    return not answers.doubts() and has_plan(_working_week(answers), USUAL_MONDAY)


def _fewer_tonnes(answers: Answers) -> list[Fix]:
    """The most tonnes that have a plan, to about a hundredth."""
    asked_t = float(answers.tonnes_a_day or 0)
    shares = (0.99**step for step in range(1, 700))
    amounts = {_rounded(asked_t * share, 2 if asked_t * share < 100 else 3) for share in shares}
    rising = sorted(tonnes for tonnes in amounts if _LEAST_T <= tonnes < asked_t)
    most_t = most_that_works(rising, lambda tonnes: _runs(replace(answers, tonnes_a_day=tonnes)))
    return [Fix(f"Cast {most_t:,g} t a day", replace(answers, tonnes_a_day=most_t))] if most_t else []


def _rounded(value: float, digits: int = 2) -> float:
    return float(f"{value:.{digits}g}")


def _plausibility(answers: Answers) -> Plausibility:
    week = _working_week(answers)
    used = plan(Request(week, USUAL_MONDAY, 7, margin=Margin(0))).costs
    working_days = WORKING_DAYS[answers.days]
    melts = len(week.heats) or used.tonnes / float(answers.furnace_t or 0)
    return Plausibility(used.energy_mwh / working_days, used.peak_kw, melts / working_days / answers.shifts)


def _ladders(answers: Answers) -> list[Iterator[Fix]]:
    """For each answer that may be at fault, ever larger changes."""

    def scaled(key: str, words: str) -> Iterator[Fix]:
        for factor in _FACTORS:
            value: Any = _rounded(getattr(answers, key) * factor)
            yield Fix(words.format(value), replace(answers, **{key: value}))

    more_shifts, furnaces = range(answers.shifts + 1, 4), int(answers.furnaces or 0)
    room = ("pouring_t", "Let the pouring furnace hold {:,g} t")
    return [
        scaled("supply_kw", "Give a supply {:,g} kW"),
        scaled(*room if answers.has_pouring_furnace else ("move_hours", "Let a heat move by {:g} hours")),
        (Fix(f"Melt in {count} furnaces", replace(answers, furnaces=count)) for count in [furnaces + 1]),
        (Fix(f"Work {count} shifts", replace(answers, shifts=count)) for count in more_shifts),
    ]
