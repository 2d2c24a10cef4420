"""A year's bill in steps, each against the one before, and the plans behind them."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from dsm_core.bill.peaks import USUAL_MINUTES, clock_means
from dsm_core.errors import InputError
from dsm_core.libraries import pd
from dsm_core.notes import notes_to_json
from dsm_core.planning import Plan
from dsm_core.plant import fit_melts, plant_to_dict
from dsm_core.prices import DayPrices
from dsm_core.schedule.days import joined_days
from dsm_core.studies.library.best import Billed, period_peaks_kw
from dsm_core.studies.library.days import day_plan
from dsm_core.studies.year.bridge import Bridge
from dsm_core.studies.year.inputs import YearInputs
from dsm_core.studies.year.spot import AtSpot

FORMAT = 1


class Step(NamedTuple):
    """The whole site over the year."""

    name: str
    peak_kw: float  # the highest that a charge counts, with any safety margin
    energy_eur: float  # for reserve, less its net gain
    peak_eur: float
    co2_t: float | None = None
    range_eur: float = 0.0  # either way, where reserve is estimated from some of the days
    energy_mwh: float = 0.0  # bought
    tonnes: float = 0.0  # melted

    @property
    def total_eur(self) -> float:
        """Energy and peak charges."""
        return self.energy_eur + self.peak_eur

    def to_json(self) -> dict[str, Any]:
        """As plain data."""
        return self._asdict() | {"total_eur": self.total_eur}


class HeldPeak(NamedTuple):
    """The peak to hold for one charge in one period, which is the load guard's set point."""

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
    notes: tuple[str, ...]
    every_day: bool  # whether each day has had a search of its own
    plans: int  # in the library that the days chose from
    # The runs behind the first three steps, with their loads and bills.
    today: Billed = field(repr=False, compare=False)
    managed: Billed = field(repr=False, compare=False)
    planned: Billed = field(repr=False, compare=False)
    bridge: Bridge | None = field(default=None, repr=False, compare=False)  # where today is the meter
    at_spot: AtSpot | None = None  # if the contract does not pass day-ahead prices on
    solve_seconds: float = field(default=0.0, compare=False)

    @property
    def baseline(self) -> str:
        """What the saving is counted from: "metered" or "modelled"."""
        return "metered" if self.bridge else "modelled"

    @property
    def working_days(self) -> int:
        """How many days have a shift or casting."""
        return int(self.planned.span.calendar.is_working.sum())

    @property
    def saving_eur(self) -> float:
        """Of all steps together."""
        return self.steps[0].total_eur - self.steps[-1].total_eur

    @property
    def range_eur(self) -> float:
        """How far the saving may be off either way. It is 0 unless reserve is estimated from some days."""
        return self.steps[-1].range_eur

    @property
    def best_peak_kw(self) -> float:
        """The peak that gives the least bill when following prices."""
        return self.steps[2].peak_kw

    def step_savings_eur(self) -> list[float]:
        """Each step's saving against the one before; 0 for the first."""
        totals = [step.total_eur for step in self.steps]
        return [before - after for before, after in zip([totals[0], *totals], totals, strict=False)]

    def saving_parts_eur(self) -> dict[str, float]:
        """The saving on `peak_charges`, on `energy` and from `reserve`, where each applies."""
        today, _, planned, *sold = self.steps
        parts = {"peak_charges": today.peak_eur - planned.peak_eur} if self.study.has_charges else {}
        parts["energy"] = today.energy_eur - planned.energy_eur
        if sold:
            parts["reserve"] = planned.total_eur - sold[0].total_eur
        return parts

    def day(self, date: dt.date) -> Plan:
        """A day of the recommended year. Beside it is the plant that holds a peak but ignores prices.

        Its bill has the year's peaks as paid for. Raises `InputError` for a date outside the year.
        """
        span, (first, last) = self.planned.span, self.study.dates
        if not first <= date <= last:
            raise InputError(f"{date} is no day of the year from {first} to {last}.")
        day, held_kw = (
            (date - first).days,
            np.maximum(self._held_kw, period_peaks_kw(span, self.managed.peaks_kw)),
        )
        prices = replace(span.day_prices[day], source_notes=self.study.scenario.notes(date, date))
        return day_plan(span, self.planned.run, day, self.managed.run, held_kw[:, day], prices)

    @cached_property
    def _held_kw(self) -> np.ndarray:
        return period_peaks_kw(self.planned.span, self.planned.peaks_kw)

    @property
    def example_date(self) -> dt.date:
        """The working day whose saving from following prices is the year's median."""
        calendar = self.planned.span.calendar
        saving_eur = self.managed.settled.by_day.energy_eur - self.planned.settled.by_day.energy_eur
        days = np.flatnonzero(calendar.is_working) if calendar.is_working.any() else np.arange(calendar.days)
        return calendar.dates[days[np.argsort(saving_eur[days], kind="stable")[len(days) // 2]]]

    def plan(self) -> Plan:
        """The recommended year as one plan, checked as a whole."""
        span, run = self.planned.span, self.planned.run
        days = [day for at in range(span.calendar.days) if (day := run.schedule(span.calendar, at))]
        prices = replace(DayPrices.joined(span.day_prices), source_notes=())
        return Plan(
            span.calendar.plant, prices, joined_days(days), solver=span.scenario.solver, notes=self.notes
        )

    def stored_plan(self) -> dict[str, Any]:
        """`plan` as plain data, with the entered plant too if meters or a repeated list changed it."""
        plan, entered = self.plan(), self.study.scenario.plant
        data = plan.to_json()
        if plan.plant != fit_melts(entered):
            data["inputs"]["entered_plant"] = plant_to_dict(entered)
        return data

    def site_kw(self, way: Billed | None) -> np.ndarray:
        """The whole site's load by quarter-hour in `today`, `managed` or `planned`; or its other load."""
        other_kw = (way or self.planned).span.site.other_kw
        shop_kw = 0 if way is None else np.repeat(way.shop_kw, len(other_kw) // len(way.shop_kw))
        return clock_means(shop_kw + other_kw, USUAL_MINUTES)

    def loads(self) -> pd.DataFrame:
        """By quarter-hour: the whole site's load today and as planned, and the other load within it."""
        loads_kw = {"today_kw": self.today, "planned_kw": self.planned, "other_kw": None}
        table = pd.DataFrame({name: self.site_kw(way).round(3) + 0.0 for name, way in loads_kw.items()})
        begin = self.planned.span.calendar.grid.time(0)
        table.insert(0, "start", pd.date_range(begin, periods=len(table), freq=f"{USUAL_MINUTES}min"))
        return table

    def table(self) -> pd.DataFrame:
        """One row a step."""
        savings = zip(self.steps, self.step_savings_eur(), strict=True)
        rows = [step.to_json() | {"saving_eur": eur} for step, eur in savings]
        columns = [
            "name",
            "peak_kw",
            "energy_mwh",
            "tonnes",
            "energy_eur",
            "peak_eur",
            "total_eur",
            "saving_eur",
        ]
        if self.range_eur:
            columns.append("range_eur")
        if self.steps[0].co2_t is not None:
            columns.append("co2_t")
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
        own = (
            "saving_eur",
            "range_eur",
            "best_peak_kw",
            "working_days",
            "plans",
            "every_day",
            "solve_seconds",
        )
        return {
            "format": FORMAT,
            "from": str(first),
            "to": str(last),
            "baseline": self.baseline,
            "steps": [step.to_json() | {"saving_eur": eur} for step, eur in savings],
            **{name: getattr(self, name) for name in own},
            "saving_parts_eur": self.saving_parts_eur(),
            "days_solved": self.planned.span.calendar.days,
            "peaks": [peak._asdict() for peak in self.peaks],
            "curve": [point._asdict() for point in self.points],
            "bridge": self.bridge and self.bridge.to_json(),
            "at_spot": self.at_spot._asdict() if self.at_spot else None,
            "currency": self.study.bill.currency,
            "per_eur": self.study.bill.per_eur,
            **notes_to_json(self.notes),
        }
