"""Standard plans: a few fixed day plans, and rules for choosing tomorrow's from its prices.

They serve a foundry that does not want a new plan each day. The rules sort the year's days by the shape of
their prices, and each group is planned for its mean prices. The year is then billed at the real prices, to
show how much of the saving so few plans keep.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

import numpy as np

from dsm_core.errors import InputError
from dsm_core.planning import Plan
from dsm_core.progress import Progress, no_progress, part_of
from dsm_core.studies.library import work
from dsm_core.studies.library.basis import Capped, hashed
from dsm_core.studies.library.best import Billed, period_peaks_kw
from dsm_core.studies.library.calendar import Calendar
from dsm_core.studies.library.course import Task
from dsm_core.studies.library.day_plan import DayPlan, Run
from dsm_core.studies.library.days import day_plan
from dsm_core.studies.library.patterns import by_quarter, price_shapes, prices_on
from dsm_core.studies.year.result import YearResult
from dsm_core.studies.year.ways import first_ways
from dsm_core.workers.runner import Runner

COUNTS = (1, 3, 5)  # the numbers of standard plans that are compared
BLOCK_HOURS = 3  # a rule compares the mean prices of two such blocks of the day
ROUND_EUR_MWH = 5  # a rule's price difference is a multiple of this
LEAST_DAYS = 10  # a rule must hold on so many days, and leave as many for the later plans


class Rule(NamedTuple):
    """A rule holds if the `cheap` hours cost at least `by_eur_mwh` less than the `dear` ones, on average."""

    cheap: tuple[int, int]  # from and to, in hours of the wall clock
    dear: tuple[int, int]
    by_eur_mwh: float  # it may be below 0

    def holds(self, eur_mwh: np.ndarray) -> np.ndarray:
        """Whether the rule holds on each day. `eur_mwh` is by day and quarter-hour."""
        cheap, dear = (eur_mwh[:, 4 * begin : 4 * end].mean(axis=1) for begin, end in (self.cheap, self.dear))
        return np.asarray(dear - cheap >= self.by_eur_mwh)


class Sheet(NamedTuple):
    """One variant of a standard plan.

    With shifts, days with other working hours or other buffer levels at midnight need their own variant.
    """

    plan: Plan  # on one of its days
    dates: tuple[dt.date, ...]  # on which the year runs it
    levels_t: dict[str, tuple[float, float]]  # by line: the buffer's range at the start of those days


class StandardPlan(NamedTuple):
    """A plan for one pattern of prices."""

    rule: Rule | None  # the first plan whose rule holds is due; the last has none
    sheets: tuple[Sheet, ...]  # the most used first


class StandardPlans(NamedTuple):
    """A year that is run by so many standard plans alone. Each of its days is checked."""

    plans: tuple[StandardPlan, ...]
    peak_kw: float
    saving_eur: float  # against today
    share: float  # of the year's saving without reserve


def standard_plans(
    year: YearResult,
    counts: Sequence[int] = COUNTS,
    runner: Runner | None = None,
    *,
    progress: Progress = no_progress,
) -> list[StandardPlans]:
    """The year run with each of the `counts` of standard plans, under the cap of its best peak.

    The list is empty if following prices saves nothing, and shorter if the prices give too few rules.
    Raises `InputError` for a list of heats.
    """
    if year.study.scenario.plant.is_jobbing:
        raise InputError("Standard plans need the same work each day. Plan each day's list of heats instead.")
    span, today, scheduling = year.planned.span, year.steps[0], year.steps[2]
    saving_eur = today.total_eur - scheduling.total_eur
    if not year.planned.capped.follows_prices or saving_eur <= 0:
        return []
    calendar, cap_kw = span.calendar, year.planned.capped.cap_kw
    eur_mwh = by_quarter(calendar, span.furnace_eur_mwh).round(6)
    rules = _rules(calendar, eur_mwh, max(counts) - 1)
    rule_sets = [rules[:count] for count in sorted({min(count - 1, len(rules)) for count in counts})]
    with (runner or Runner()).session() as session:
        ways, pieces = first_ways(span, session, part_of(progress, 0, 0.1)), []
        least_cap_run = ways.pricing.library.runs[1].run  # a day that finds no plan falls back on it
        for own in rule_sets:
            course = ways.builder.course(ways.builder.params, cap_kw, least_cap_run)
            course = replace(course, tasks=_tasks(calendar, eur_mwh, own), spare_t=calendar.melt_t / 3)
            pieces.append(ways.builder.piece(["standard", own, hashed(eur_mwh)], work.rolled, course))
        records = ways.builder.records(pieces, "sets of standard plans", part_of(progress, 0.1, 1))
    found = []
    for own, record in zip(rule_sets, records, strict=True):
        run = Run.from_json(record["run"])
        ways.pricing.library.check(run)
        billed = ways.pricing.billed(Capped(run, cap_kw, True))
        plans = tuple(_plans(billed, year.managed, _due(eur_mwh, own), own))
        own_eur = today.total_eur - billed.total_eur
        peak_kw = float(billed.peaks_kw.max()) if span.has_charges else billed.settled.peak_kw
        found.append(StandardPlans(plans, peak_kw, own_eur, own_eur / saving_eur))
    return found


def _rules(calendar: Calendar, eur_mwh: np.ndarray, count: int) -> list[Rule]:
    """Up to `count` rules, chosen one by one. Each splits the days on which no earlier rule holds.

    A day's shape is the vector of its prices less their mean. One plan saves more on a group of days the
    more their shapes agree, which the norm of their sum measures. The split with the largest norms wins.
    """
    melting = by_quarter(calendar, calendar.may_melt[: calendar.grid.steps] * 1.0).max(axis=0)
    blocks = [(hour, hour + BLOCK_HOURS) for hour in range(0, 24, BLOCK_HOURS)]
    blocks = [(begin, end) for begin, end in blocks if melting[4 * begin : 4 * end].mean() >= 0.5]
    left_eur_mwh, rules = eur_mwh[calendar.is_working], list[Rule]()
    shapes = price_shapes(calendar, eur_mwh)
    while len(rules) < count:
        best, most = None, 0.0
        for cheap, dear in permutations(blocks, 2):
            apart = (
                left_eur_mwh[:, 4 * dear[0] : 4 * dear[1]] - left_eur_mwh[:, 4 * cheap[0] : 4 * cheap[1]]
            ).mean(axis=1)
            # The rule's days are at most half of those left, so that later rules have enough to tell apart.
            for by_eur_mwh in np.unique(
                np.round(np.quantile(apart, np.arange(0.5, 1, 0.05)) / ROUND_EUR_MWH)
            ):
                rule = Rule(cheap, dear, float(by_eur_mwh) * ROUND_EUR_MWH + 0.0)
                holds = rule.holds(left_eur_mwh)
                length = sum(float(np.linalg.norm(shapes[part].sum(axis=0))) for part in (holds, ~holds))
                if min(holds.sum(), (~holds).sum()) >= LEAST_DAYS and length > most:
                    best, most = rule, length
        if best is None:
            break
        is_left = ~best.holds(left_eur_mwh)
        rules, left_eur_mwh, shapes = [*rules, best], left_eur_mwh[is_left], shapes[is_left]
    return rules


def _due(eur_mwh: np.ndarray, rules: Sequence[Rule]) -> np.ndarray:
    """By day, the number of the plan that is due."""
    return np.argmax([*(rule.holds(eur_mwh) for rule in rules), np.ones(len(eur_mwh), bool)], axis=0)


def _tasks(calendar: Calendar, eur_mwh: np.ndarray, rules: Sequence[Rule]) -> list[Task]:
    """Each day is planned for the mean prices of all working days on which the same plan is due."""
    due = _due(eur_mwh, rules)
    means = [eur_mwh[calendar.is_working & (due == number)].mean(axis=0) for number in range(len(rules) + 1)]
    return [Task(prices_on(calendar, day, means[number]), number) for day, number in enumerate(due.tolist())]


def _plans(billed: Billed, base: Billed, due: np.ndarray, rules: Sequence[Rule]) -> Iterator[StandardPlan]:
    """Each rule's plan, with a sheet for each distinct day plan that the `billed` run has on its days."""
    span, run = billed.span, billed.run
    calendar, held_kw = span.calendar, period_peaks_kw(span, np.maximum(billed.peaks_kw, base.peaks_kw))
    for number, rule in enumerate([*rules, None]):
        days_of: dict[DayPlan | None, list[int]] = defaultdict(list)
        for day in np.flatnonzero(calendar.is_working & (due == number)).tolist():
            days_of[run.plans[day]].append(day)
        sheets = []
        for days in sorted(days_of.values(), key=len, reverse=True):
            pairs = zip(calendar.plant.lines, run.levels_t[days].T, strict=True)
            levels_t = {line.name: (float(own.min()), float(own.max())) for line, own in pairs}
            plan = day_plan(span, run, days[0], base.run, held_kw[:, days[0]])
            sheets.append(Sheet(plan, tuple(calendar.dates[day] for day in days), levels_t))
        yield StandardPlan(rule, tuple(sheets))
