"""The library of one plant and range: its runs, and the moves between their plans."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain

import numpy as np

from dsm_core.errors import NoScheduleError
from dsm_core.planning import Margin
from dsm_core.progress import Progress, no_progress, part_of
from dsm_core.schedule import check_schedule
from dsm_core.studies.library.basis import Capped
from dsm_core.studies.library.build import Builder
from dsm_core.studies.library.calendar import Calendar
from dsm_core.studies.library.day_plan import DayPlan, Run
from dsm_core.studies.library.graph import DayChoices, day_choices

JOIN_T = 1e-3  # by which the levels on the two sides of a midnight may differ
_MOST_KEPT = 4
_kept: dict[str, "Library"] = {}


@dataclass(frozen=True, eq=False)
class Library:
    """Every run covers all days. The first is today's practice with no regard to the peak."""

    calendar: Calendar
    runs: Sequence[Capped]
    margins: Mapping[int, Margin]  # by day, where the plant can't keep its own
    _checked: set[tuple[str, str, bytes]] = field(default_factory=set)

    @cached_property
    def days(self) -> list[DayChoices]:
        """The moves of each day."""
        return day_choices(self.calendar, [each.run for each in self.runs], self.margins)

    @cached_property
    def shops_kw(self) -> list[np.ndarray]:
        """The melt shop's load in each of the runs."""
        return [each.run.shop_kw(self.calendar) for each in self.runs]

    def with_runs(self, *more: Capped) -> "Library":
        """A library that also has these runs."""
        return replace(self, runs=(*self.runs, *more))

    def inheriting(self, other: "Library") -> "Library":
        """With each run of a tighter plant's library that this plant can run too."""
        return self.with_runs(*(each for each in other.runs if not self.fault(each.run)))

    def fault(self, run: Run) -> str:
        """The first rule that a run breaks, with its date, or nothing. No day is checked twice."""
        calendar = self.calendar
        for day, plan in enumerate(run.plans):
            if plan is None:
                continue
            if day and (before := run.plans[day - 1]) and not self._joins(day, before, plan, run.levels_t):
                return f"{calendar.dates[day]} does not begin as the day before ends."
            around = run.levels_t[day].round(6).tobytes() + calendar.cast_t[:, calendar.steps[day]].tobytes()
            if (key := (plan.name, calendar.kinds[day], around)) not in self._checked:
                if faults := check_schedule(
                    calendar.plant_on(day), plan.on(calendar, day, run.levels_t[day])
                ):
                    return f"{calendar.dates[day]}: {faults[0]}"
                self._checked.add(key)
        return ""

    def _joins(self, day: int, before: DayPlan, plan: DayPlan, levels_t: np.ndarray) -> bool:
        calendar = self.calendar
        end_t = calendar.levels_after_t(day - 1, levels_t[day - 1], before.arrived_t[:, -1])
        is_alike = calendar.furnace_key(day, before.end) == calendar.furnace_key(day, plan.start)
        return is_alike and bool(np.abs(end_t - levels_t[day]).max() < JOIN_T)

    def check(self, run: Run) -> None:
        """Raises `NoScheduleError` unless the checker passes each day of the run as it is to be run."""
        if fault := self.fault(run):
            raise NoScheduleError(f"The checker refused a chosen plan, so there is no figure. {fault}")


def build_library(builder: Builder, today: Capped, progress: Progress = no_progress) -> Library:
    """The library of a builder that has planned `today`. The last few stay in memory."""
    key = builder.basis.key
    if key not in _kept or not builder.session.resumes:
        ladders = list(builder.ladders(today, part_of(progress, 0, 0.6)))
        shares = np.linspace(0.6, 1, len(ladders) + 1)
        dense = [
            builder.at_best_cap(own, part_of(progress, *shares[at : at + 2]))
            for at, own in enumerate(ladders)
        ]
        thin: dict[Run, Capped] = {}
        for each in (today, *chain(*ladders)):
            thin.setdefault(each.run, each)  # a run that is lent to a higher cap counts once
        if len(_kept) >= _MOST_KEPT:
            del _kept[next(iter(_kept))]
        _kept[key] = Library(builder.calendar, [*thin.values(), *chain(*dense)], builder.margins)
    _kept[key] = _kept.pop(key)
    return _kept[key]
