"""What a sweep found, as tidy tables."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from dsm_core.bill import money_of
from dsm_core.errors import DsmError, InputError
from dsm_core.figures import Unit
from dsm_core.libraries import pd
from dsm_core.notes import Kind, doubt, gathered, notes_to_json, of_kind
from dsm_core.planning import Plan
from dsm_core.reserve import BlockBid
from dsm_core.schedule.stock import stock_gain_kwh
from dsm_core.studies.scenario.scenario import LONGEST_NAME, Scenario
from dsm_core.studies.sweep.study import LIMITS, Sweep, Values, describe, present_value
from dsm_core.studies.what_ifs import WHAT_IFS
from dsm_core.studies.year.each import in_rough_money
from dsm_core.validation import InvalidError

FORMAT = 1
# Each title has the place of its unit, which follows from the column's name.
DAY_MEASURES = {
    "cost_eur": "Energy cost, {} a day",
    "saving_eur": "Saving against today's practice, {} a day",
    "net_cost_eur": "Net cost, {} a day",
    "efr_eur_mwh": "Price paid (EFR), {}",
    "cost_eur_t": "Energy cost of a tonne, {}",
    "peak_mw": "Peak power, {}",
}
RESERVE_MEASURES = {
    "reserve_gain_eur": "Reserve gain, {} a day",
    "total_gain_eur": "Saving and reserve gain, {} a day",
    "revenue_eur": "Reserve revenue, {} a day",
    "mean_bid_mw": "Mean bid, {}",
    "min_price_eur_mw_h": "Minimum price of the dearest bid, {}",
}
YEAR_MEASURES = {
    "saving_eur": "Saving against today, {} a year",
    "net_cost_eur": "Whole bill, {} a year",
    "net_cost_eur_t": "Bill for a tonne, {}",
    "peak_kw": "Peak to hold, {}",
    "peak_charge_eur": "Peak charges, {} a year",
}
_YEAR_COLUMNS = [*YEAR_MEASURES, "today_eur", "cost_eur", "energy_mwh", "tapped_t"]
_DAY_COLUMNS = [*DAY_MEASURES, "gap_eur", "mct_cost_eur", "peak_charge_eur", "energy_mwh", "tapped_t"]
_DAY_COLUMNS += ["buffer_change_t"]
_RESERVE_COLUMNS = [*RESERVE_MEASURES, "call_cost_eur", "readiness_cost_eur", "mean_bid_without_daf_mw"]
_RESERVE_COLUMNS += ["min_price_without_daf_eur_mw_h"]


@dataclass(frozen=True)
class SweepPoint:
    """What one set of values gave, or the `problem` that it met."""

    number: int
    values: Values
    day: Plan | None  # the cheapest schedule found
    problem: str = ""
    base: Plan | None = None  # of the plant with the scenario's own limits; savings count from its `mct`
    bids: tuple[BlockBid, ...] = ()
    bids_without_daf: tuple[BlockBid, ...] = ()
    ready_cost_eur: float = 0.0  # of the schedule that the bids rest on, less what it adds to the stock
    ready_peak_kw: float = 0.0
    failed_solves: int = 0
    final: bool = False
    notes: tuple[str, ...] = ()
    year: Mapping[str, float] | None = None  # in a sweep of years, its figures by column; there is no `day`


@dataclass(frozen=True)
class SweepResult:
    """The points of a whole sweep, or those that have come so far."""

    study: Sweep
    points: tuple[SweepPoint, ...]

    @classmethod
    def of(cls, study: Sweep, points: Iterable[SweepPoint]) -> SweepResult:
        """From the points that `stream_sweep` has given so far; the latest of each counts."""
        latest = {point.number: point for point in points}
        return cls(study, tuple(latest[number] for number in sorted(latest)))

    @property
    def complete(self) -> bool:
        """Whether every point is final."""
        return sum(point.final for point in self.points) == len(self.study.points)

    @property
    def measures(self) -> dict[str, str]:
        """The columns worth a chart, with their titles in the bill's currency."""
        titles = DAY_MEASURES | RESERVE_MEASURES if self.study.reserve else DAY_MEASURES
        if self.study.year:
            reserve = {"reserve_gain_eur": "Reserve gain, {} a year"} if self.study.reserve else {}
            period = self.study.year_at({}).period
            titles = {key: text.replace("a year", period) for key, text in (YEAR_MEASURES | reserve).items()}
        days, money = self.study.scenario.days, money_of(self.study.scenario.bill)
        usual, span = ("a day", "a day" if days == 1 else f"in {days} days")
        if self.study.year:
            usual, span = "a year", self.study.year_at({}).period
        return {
            key: text.format(money.symbol(Unit.of(key))).replace(usual, span) for key, text in titles.items()
        }

    def rate(self, column: str) -> float:
        """The factor that turns a column of `table` into the bill's currency; 1 if it holds no money."""
        money = money_of(self.study.scenario.bill)
        return WHAT_IFS[column].rate(money) if column in WHAT_IFS else money.rate(Unit.of(column))

    @property
    def main_columns(self) -> list[str]:
        """Those worth showing in a brief table."""
        study, shifts = self.study, self.study.scenario.plant.shifts
        if study.year:
            return [column for column in self.measures if column != "peak_charge_eur"]
        is_shown = {
            **dict.fromkeys(("cost_eur", "gap_eur", "saving_eur"), True),
            "stock_eur": shifts,
            "peak_mw": True,
            **dict.fromkeys(("mean_bid_mw", "reserve_gain_eur"), study.reserve),
            "net_cost_eur": study.reserve or study.counts_more_than_energy or shifts,
            "co2_t": study.scenario.bill and study.scenario.bill.co2,
        }
        return [column for column, shown in is_shown.items() if shown]

    @property
    def _columns(self) -> list[str]:
        study = self.study
        if study.year:
            return [*_YEAR_COLUMNS, "reserve_gain_eur"] if study.reserve else _YEAR_COLUMNS
        columns = [*_DAY_COLUMNS, *_RESERVE_COLUMNS] if study.reserve else _DAY_COLUMNS
        return [*columns, *(column for column in self.main_columns if column not in columns)]

    @property
    def main_measure(self) -> str:
        """The column of `table` that best answers this sweep."""
        study = self.study
        if study.year:
            return "saving_eur"
        if study.peak_charge_eur_mw_year:
            return "net_cost_eur"
        if "peak_charge" in study.vary and not study.tornado:
            return "peak_mw"
        if study.tornado or not {"price_level", "price_spread", "casting_rate"}.isdisjoint(study.vary):
            return "total_gain_eur" if study.reserve else "saving_eur"
        if any(WHAT_IFS[name].needs_reserve for name in study.vary):
            return "reserve_gain_eur"
        return (
            "net_cost_eur" if study.reserve or study.scenario.plant.shifts or study.has_bill else "cost_eur"
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """What the user should know of these points."""
        solved = [point for point in self.points if point.day or point.year]
        notes = [note for note in solved[0].notes if all(note in p.notes for p in solved)] if solved else []
        money = money_of(self.study.scenario.bill)
        for point in solved:
            own = of_kind((note for note in point.notes if note not in notes), Kind.DOUBT)
            notes += [doubt(f"{describe(point.values, money)}: {note}") for note in own]
        if failed := sum(point.failed_solves > 0 for point in self.points):
            notes.append(f"At {failed} points a reserve solve failed; its interval counts as 0 MW.")
        bill = self.study.scenario.bill
        if (
            not self.study.year
            and "peak_charge" in self.study.vary
            and bill
            and any(c.held_kw for c in bill.peak_charges)
        ):
            notes.append(
                "A peak is paid for already, so its charge hardly moves a day. Vary the year instead."
            )
        if not self.study.year and self.study.scenario.plant.shifts:
            notes.append(
                "Plans end with more or less metal and heat in stock. Saving and net cost count its worth, "
                "and energy cost does not."
            )
        return (*notes, *self._luck_notes())

    def _luck_notes(self) -> list[str]:
        """The scenario's own point takes no other's plan, so a tighter plant can come out ahead of it."""
        study, net_eur = self.study, self.table()["net_cost_eur"].tolist()
        own = [eur for point, eur in zip(self.points, net_eur, strict=True) if study.is_present(point.values)]

        def is_tighter(name: str, value: float) -> bool:
            now = present_value(study.scenario, name)
            return value == now or (name in LIMITS and now is not None and value < now)

        tighter = [
            eur
            for point, eur in zip(self.points, net_eur, strict=True)
            if all(is_tighter(*pair) for pair in point.values.items()) and not math.isnan(eur)
        ]
        if not (own and tighter and (ahead_eur := own[0] - min(tighter)) >= 0.5):
            return []
        amount = money_of(study.scenario.bill).text(ahead_eur)
        return [
            f"A tighter plant comes out {amount} ahead of the present one. That is the search's luck: "
            "the present plant could run that plan too, but keeps the figure that the other pages show."
        ]

    def table(self) -> pd.DataFrame:
        """One row a point. Net cost is energy cost and peak charge, less the gains in reserve and stock."""
        study = self.study
        columns = [*study.vary, *self._columns]
        rows = [{**point.values, **(point.year or _figures(study, point))} for point in self.points]
        table = pd.DataFrame(rows, columns=columns, dtype=float)
        return table.assign(problem=pd.Series([point.problem for point in self.points], dtype=str))

    def brief(self) -> pd.DataFrame:
        """The main columns for a reader: in the bill's currency, and a year's amounts rounded."""
        money, table = money_of(self.study.scenario.bill), self.table()[self.main_columns]
        shown = in_rough_money(table, money) if self.study.year else money.table(table)
        shown.insert(0, "point", [describe(point.values, money) for point in self.points])
        return shown

    def swings(self, measure: str) -> pd.DataFrame:
        """Of a tornado: how far each value moves a measure from the scenario's own, widest first."""
        by_number = dict(zip((point.number for point in self.points), self.table()[measure], strict=True))
        rows = [
            (name, value, by_number[point.number] - by_number.get(0, float("nan")))
            for point in self.points
            for name, value in point.values.items()
        ]
        table = pd.DataFrame(rows, columns=["parameter", "value", "change"])
        changes = table.groupby("parameter")["change"]
        swing = (changes.transform("max").clip(lower=0) - changes.transform("min").clip(upper=0)).fillna(0)
        return table.assign(swing=swing).sort_values(
            "swing", ascending=False, kind="stable", ignore_index=True
        )

    def best(self) -> SweepPoint | None:
        """The point with the least net cost."""
        net_eur = self.table()["net_cost_eur"].round(2)
        return self.points[int(net_eur.idxmin())] if net_eur.notna().any() else None

    def bids(self) -> pd.DataFrame:
        """One row for each point and block."""
        columns = [
            "block",
            "bid_mw",
            "bid_without_daf_mw",
            "min_price_eur_mw_h",
            "min_price_without_daf_eur_mw_h",
        ]
        rows = [
            {**point.values}
            | dict(
                zip(columns, (bid.label, bid.mw, plain.mw, _dearest([bid]), _dearest([plain])), strict=True)
            )
            for point in self.points
            for bid, plain in zip(point.bids, point.bids_without_daf, strict=True)
        ]
        return pd.DataFrame(rows, columns=[*self.study.vary, *columns])

    def scenario(self, point: SweepPoint) -> Scenario:
        """The point as a scenario of its own, with the schedule that the sweep found for it."""
        name = f"{self.study.scenario.name[: LONGEST_NAME // 3]}: {describe(point.values)}"[:LONGEST_NAME]
        return self.study.scenario_at(point.values).changed(name=name).with_results(point.day)

    def check_measure(self, measure: str | None) -> str:
        """`measure`, or the main one for None. Raises `InputError` if this sweep has no such measure."""
        if measure is not None and measure not in self.measures:
            raise InputError(
                f"This sweep has no measure '{measure}'; choose from {', '.join(self.measures)}."
            )
        return measure or self.main_measure

    def to_json(self) -> dict[str, Any]:
        """The points and bids as plain data."""
        grid = self.study.scenario.grid
        first, last = self.study.year_at({}).dates if self.study.year else (grid.date, grid.last_date)
        return {
            "format": FORMAT,
            "date": str(first),
            "days": (last - first).days + 1,
            "year": bool(self.study.year),
            "vary": {name: list(values) for name, values in self.study.vary.items()},
            "tornado": self.study.tornado,
            "points": json.loads(self.table().to_json(orient="records")),
            "bids": json.loads(self.bids().to_json(orient="records")),
            **notes_to_json(gathered(self.study.notes(), self.notes)),
        }


def cause_of(error: DsmError) -> str:
    """Why a point has no result, on one line."""
    causes = error.problems if isinstance(error, InvalidError) else [error]
    return " ".join(str(cause)[0].upper() + str(cause)[1:] for cause in causes)


def _figures(study: Sweep, point: SweepPoint) -> dict[str, float | None]:
    if (day := point.day) is None or (base := point.base) is None:
        return {}
    more_kwh = stock_gain_kwh(day.plant, day.schedule) - stock_gain_kwh(base.plant, base.mct)
    stock_eur, own_eur = more_kwh * base.stock_price_eur_mwh / 1000, day.net_eur
    saving_eur = base.mct_total_eur - day.total_eur + stock_eur
    saving_eur += (base.mct_peak_kw - day.peak_kw) / 1000 * study.peak_charge_eur_mw_day
    figures = {
        "cost_eur": day.cost_eur,
        "saving_eur": saving_eur,
        "stock_eur": stock_eur,
        "efr_eur_mwh": day.costs.efr_eur_mwh,
        "cost_eur_t": day.cost_eur / day.costs.tonnes if day.costs.tonnes else None,
        "gap_eur": day.gap_eur,
        "mct_cost_eur": base.mct_costs.cost_eur,
        "energy_mwh": day.costs.energy_mwh,
        "tapped_t": day.costs.tonnes,
        "buffer_change_t": day.costs.buffer_change_t,
        "co2_t": day.settled.co2_t if day.settled else None,
    }
    if study.reserve and not point.bids:
        return figures
    peak_mw, gain_eur = day.peak_kw / 1000, 0.0
    if point.bids:
        revenue_eur = sum(bid.revenue_eur for bid in point.bids)
        call_eur, readiness_eur = (
            sum(bid.call_cost_eur for bid in point.bids),
            max(point.ready_cost_eur - own_eur, 0.0),
        )
        peak_mw, gain_eur = point.ready_peak_kw / 1000, revenue_eur - call_eur - readiness_eur
        higher_eur = (peak_mw - day.peak_kw / 1000) * study.peak_charge_eur_mw_day
        figures |= {
            "reserve_gain_eur": gain_eur,
            "total_gain_eur": saving_eur + gain_eur - higher_eur,
            "revenue_eur": revenue_eur,
            "call_cost_eur": call_eur,
            "readiness_cost_eur": readiness_eur,
            "mean_bid_mw": _mean_mw(point.bids),
            "mean_bid_without_daf_mw": _mean_mw(point.bids_without_daf),
            "min_price_eur_mw_h": _dearest(point.bids),
            "min_price_without_daf_eur_mw_h": _dearest(point.bids_without_daf),
        }
    charge_eur = peak_mw * study.peak_charge_eur_mw_day
    net_eur = own_eur + charge_eur - gain_eur
    charge_eur += day.settled.peak_eur if day.settled else 0.0  # which is in its own cost already
    return figures | {"peak_mw": peak_mw, "peak_charge_eur": charge_eur, "net_cost_eur": net_eur}


def _mean_mw(bids: tuple[BlockBid, ...]) -> float:
    return sum(bid.mw * bid.hours for bid in bids) / sum(bid.hours for bid in bids)


def _dearest(bids: Iterable[BlockBid]) -> float:
    return max((bid.min_price_eur_mw_h for bid in bids if bid.mw), default=float("nan"))
