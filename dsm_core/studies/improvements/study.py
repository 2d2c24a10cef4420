"""The year of each changed plant beside the year of the plant as it is, on the same sample of days."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dsm_core.errors import InputError, NoScheduleError
from dsm_core.progress import Progress, no_progress, part_of
from dsm_core.studies.improvements.changes import CHANGES
from dsm_core.studies.year.result import YearResult
from dsm_core.studies.year.study import Year, run_year
from dsm_core.workers.keys import digest
from dsm_core.workers.runner import Runner, duration

PEAK = "peak"


class Worth(NamedTuple):
    """What one change takes off a year's bill. With no `eur`, `words` say why."""

    name: str  # a key of `CHANGES`, or `PEAK`
    title: str
    words: str
    eur: float | None = None
    range_eur: float = 0.0  # either way

    def payback_years(self, cost_eur: float, running_eur: float = 0.0) -> float | None:
        """For this cost once and this cost a year; None if it never pays back."""
        net_eur = (self.eur or 0) - running_eur
        return cost_eur / net_eur if net_eur > 0 else None


@dataclass(frozen=True)
class Improvements:
    """`amounts` by key of `CHANGES`, where not its default. Raises `InputError` for one out of range."""

    year: Year
    amounts: tuple[tuple[str, float], ...] = ()

    def __post_init__(self) -> None:
        for name, amount in self.amounts:
            change = CHANGES[name]
            if not 0 < amount <= change.most:
                raise InputError(
                    f"{change.title}: “{change.asks}” must be above 0 and at most {change.most:g}."
                )

    @property
    def key(self) -> str:
        """A hash of all that the result depends on."""
        return digest(self.year.key, self.amounts)

    def estimate(self, runner: Runner | None = None) -> str:
        """In words, about how long it takes."""
        changes = len(CHANGES) if self.year.scenario.plant.shifts else 2
        return f"This takes roughly {duration(changes * self.year.seconds(runner))}: a year for each change."

    def stream(self, runner: Runner | None = None, *, progress: Progress = no_progress) -> Iterator[Worth]:
        """Each change as it is finished. Raises `NoScheduleError` if the plant as it is has no year."""
        share, scenario = 1 / (len(CHANGES) + 1), self.year.scenario
        base = run_year(self.year, runner, progress=part_of(progress, 0, share))
        yield _lower_peak(base)
        for at, (name, change) in enumerate(CHANGES.items(), 1):
            amount = dict(self.amounts).get(name, change.amount)
            try:
                changed = change.apply(scenario, amount)
                year = replace(self.year, scenario=changed)
                result = run_year(year, runner, progress=part_of(progress, at * share, (at + 1) * share))
                yield Worth(
                    name,
                    change.title,
                    change.words.format(amount),
                    base.steps[2].total_eur - result.steps[2].total_eur,
                )
            except (InputError, NoScheduleError) as error:
                yield Worth(name, change.title, str(error))


def ranked(worths: Iterable[Worth]) -> list[Worth]:
    """The most valuable first, and those without a figure last."""
    return sorted(worths, key=lambda worth: np.inf if worth.eur is None else -worth.eur)


def _lower_peak(base: YearResult) -> Worth:
    if not base.study.has_charges:
        return Worth(PEAK, "A lower peak", "The bill has no peak charge.")
    today, held = base.steps[:2]
    words = f"{held.peak_kw:,.0f} kW in place of {today.peak_kw:,.0f}. The year's saving counts this already."
    return Worth(PEAK, "A lower peak", words, base.step_savings_eur()[1])
