"""A year's bill in steps, each against the one before."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from dsm_core.libraries import pd
from dsm_core.studies.year.inputs import YearInputs

FORMAT = 1


class Step(NamedTuple):
    """The whole site over the year."""

    name: str
    peak_kw: float  # the highest that a charge counts
    energy_eur: float  # for reserve, less its net gain
    peak_eur: float
    co2_t: float | None = None
    range_eur: float = 0.0  # either way, where the energy is estimated from some of the days

    @property
    def total_eur(self) -> float:
        """Energy and peak charges."""
        return self.energy_eur + self.peak_eur

    def to_json(self) -> dict[str, Any]:
        """As plain data."""
        return self._asdict() | {"total_eur": self.total_eur}


class HeldPeak(NamedTuple):
    """The peak to hold for one charge in one period."""

    charge: str
    period: str
    load_management_kw: float
    scheduling_kw: float
    least_kw: float  # that a checked plan holds on every day


class CurvePoint(NamedTuple):
    """Of several charges or periods, a peak is their mean by what a kW costs in each."""

    peak_kw: float
    blind_peak_kw: float | None  # what a blind plant reaches of it, if one was run there
    blind_total_eur: float | None
    following_total_eur: float


@dataclass(frozen=True)
class YearResult:
    """A year's bill in steps, the peaks to hold, and the bill at other peaks."""

    study: YearInputs
    steps: tuple[Step, ...]  # today, load management, scheduling and, if asked for, reserve
    peaks: tuple[HeldPeak, ...]
    points: tuple[CurvePoint, ...]
    metered: Step | None  # the bill of the whole site's meter file
    days_solved: int  # on their prices, at any peak
    days_sampled: int  # working days on which the scheduling step rests
    working_days: int
    notes: tuple[str, ...]
    solve_seconds: float = field(compare=False)
    days_counted: int = 0  # of the calendar; the others have no schedule
    # A date of each stretch in the sample, and how far off scheduling would be if all were like that one.
    sampled: dict[dt.date, float] = field(default_factory=dict, compare=False)

    @property
    def every_day(self) -> bool:
        """Whether every working day was solved, so that nothing is estimated."""
        return self.days_sampled == self.working_days

    @property
    def saving_eur(self) -> float:
        """Of all steps together."""
        return self.steps[0].total_eur - self.steps[-1].total_eur

    @property
    def range_eur(self) -> float:
        """How far the saving may be off either way, for the choice of days alone."""
        return self.steps[-1].range_eur

    @property
    def best_peak_kw(self) -> float:
        """The peak that gives the least bill when following prices."""
        return self.steps[2].peak_kw

    def step_savings_eur(self) -> list[float]:
        """Each step's saving against the one before; 0 for the first."""
        totals = [step.total_eur for step in self.steps]
        return [before - after for before, after in zip([totals[0], *totals], totals, strict=False)]

    def table(self) -> pd.DataFrame:
        """One row a step, after one for the meter's own bill."""
        rows = [self.metered.to_json()] if self.metered else []
        rows += [
            s.to_json() | {"saving_eur": eur}
            for s, eur in zip(self.steps, self.step_savings_eur(), strict=True)
        ]
        columns = ["name", "peak_kw", "energy_eur", "peak_eur", "total_eur", "saving_eur"]
        columns += ["range_eur"] * (not self.every_day) + ["co2_t"] * (self.steps[0].co2_t is not None)
        return pd.DataFrame(rows, columns=columns).rename(
            columns={"name": "step", "peak_eur": "peak_charges_eur"}
        )

    def peaks_to_hold(self) -> pd.DataFrame:
        """One row for each charge and period."""
        return pd.DataFrame(self.peaks, columns=HeldPeak._fields)

    def curve(self) -> pd.DataFrame:
        """The whole bill against the peak that is held."""
        return pd.DataFrame(self.points, columns=CurvePoint._fields, dtype=float)

    def to_json(self) -> dict[str, Any]:
        """The steps, peaks and curve as plain data, in euros."""
        first, last = self.study.dates
        savings = zip(self.steps, self.step_savings_eur(), strict=True)
        counts = ("days_solved", "days_sampled", "working_days", "every_day", "solve_seconds")
        return {
            "format": FORMAT,
            "from": str(first),
            "to": str(last),
            "steps": [step.to_json() | {"saving_eur": eur} for step, eur in savings],
            **{name: getattr(self, name) for name in ("saving_eur", "range_eur", "best_peak_kw", *counts)},
            "peaks": [peak._asdict() for peak in self.peaks],
            "curve": [point._asdict() for point in self.points],
            "metered": self.metered.to_json() if self.metered else None,
            "currency": self.study.bill.currency,
            "per_eur": self.study.bill.per_eur,
            "notes": list(self.notes),
        }
