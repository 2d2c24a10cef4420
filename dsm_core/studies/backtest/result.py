"""What a backtest found, as tidy tables. A skipped day is in no sum and no mean."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from dsm_core.bill import Settlement, money_of, settle_site
from dsm_core.figures import EUROS, Money
from dsm_core.libraries import pd
from dsm_core.notes import assumption, gathered, notes_to_json
from dsm_core.progress import Progress, no_progress
from dsm_core.studies.backtest.figures import SIDES, with_peak_charges
from dsm_core.studies.backtest.study import Backtest, BacktestDay
from dsm_core.workers.runner import Runner

FORMAT = 1
WEEKDAYS = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")
_COLUMNS = ["mean_price_eur_mwh", "cost_eur", "mct_cost_eur", "saving_eur", "efr_eur_mwh", "energy_mwh"]
_COLUMNS += ["mct_energy_mwh", "peak_kw", "mct_peak_kw", "mct_tou_cost_eur", "gap_eur"]
_SHIFT_COLUMNS = ["stock_eur", "tapped_t"]
_BILL_COLUMNS = ["site_peak_kw", "site_energy_eur", "peak_eur", "total_eur", "co2_t"]
_RESERVE_COLUMNS = ["mean_bid_mw", "revenue_eur", "call_cost_eur", "readiness_cost_eur", "reserve_gain_eur"]


class Totals(NamedTuple):
    """Sums and means over the days that were planned."""

    days: int
    cost_eur: float
    mct_cost_eur: float
    saving_eur: float
    energy_mwh: float
    efr_eur_mwh: float
    mean_price_eur_mwh: float
    peak_kw: float
    mct_peak_kw: float
    reserve_gain_eur: float | None
    days_off: int = 0  # among `days`; in every sum and in no mean
    stock_eur: float = 0.0  # of the saving: the metal and heat left in stock, beyond what MCT leaves


@dataclass(frozen=True)
class BacktestResult:
    """The days of a whole backtest, or those that are finished so far."""

    study: Backtest
    finished: tuple[BacktestDay, ...]
    excess_notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, study: Backtest, days: Iterable[BacktestDay]) -> BacktestResult:
        """From the days that `Backtest.stream` has given so far, in any order."""
        numbered = {(day.date - study.first).days: day for day in sorted(days, key=lambda day: day.date)}
        if study.scenario.bill is None:
            return cls(study, tuple(numbered.values()))
        run = {number: day.figures for number, day in numbered.items() if day.figures}
        charged, notes = with_peak_charges(study.span, run)
        days = (day._replace(figures=charged.get(number)) for number, day in numbered.items())
        return cls(study, tuple(days), tuple(notes))

    @property
    def complete(self) -> bool:
        """Whether every day is planned or skipped."""
        return len(self.finished) == len(self.study.dates)

    @property
    def notes(self) -> tuple[str, ...]:
        """Any peak above the one paid for, the notes on the bill and its meter, and the days', each once."""
        notes = [*self.excess_notes, *self.study.span.site.notes]
        if (metered := self.metered_bill) and (modelled := self.bill(mct=True)):
            money = money_of(self.study.scenario.bill)
            sentence = (
                f"The meter's own bill for these days is {money.text(metered.total_eur)}, where today's "
                f"practice as modelled comes to {money.text(modelled['total_eur'])}. The saving is counted "
                "from the model."
            )
            notes.append(assumption(sentence, "baseline"))
        return (*notes, *dict.fromkeys(day.note for day in self.finished if day.note))

    @cached_property
    def metered_bill(self) -> Settlement | None:
        """The bill of the meter's load, once every day is planned, if a meter covers them."""
        span = self.study.span
        is_whole = self.complete and all(day.figures for day in self.finished)
        return settle_site(span.site, span.meter_kw) if is_whole and span.is_metered else None

    def days(self) -> pd.DataFrame:
        """One row for each day that was run."""
        run, shifts = [day for day in self.finished if day.figures], bool(self.study.scenario.plant.shifts)
        columns = list(_COLUMNS)
        if shifts:
            columns += _SHIFT_COLUMNS
        if self.study.reserve:
            columns += _RESERVE_COLUMNS
        if bill := self.study.scenario.bill:
            columns += [
                side + name for side in SIDES for name in _BILL_COLUMNS if bill.co2 or name != "co2_t"
            ]
        table = pd.DataFrame([day.figures for day in run], columns=columns, dtype=float)
        table.insert(0, "date", pd.Series([day.date for day in run], dtype=object))
        if shifts:
            table.insert(1, "day_off", pd.Series([day.day_off for day in run], dtype=bool))
        return table

    def skipped(self) -> pd.DataFrame:
        """The days without figures: `date` and `reason`."""
        rows = [(day.date, day.skipped) for day in self.finished if day.figures is None]
        return pd.DataFrame(rows, columns=["date", "reason"])

    @cached_property
    def totals(self) -> Totals:
        """Sums and means over the days so far."""
        days = self.days()
        cost_eur, energy_mwh = float(days["cost_eur"].sum()), float(days["energy_mwh"].sum())
        working = _working(days)
        return Totals(
            days=len(days),
            cost_eur=cost_eur,
            mct_cost_eur=float(days["mct_cost_eur"].sum()),
            saving_eur=float(days["saving_eur"].sum()),
            energy_mwh=energy_mwh,
            efr_eur_mwh=cost_eur / energy_mwh if energy_mwh else 0.0,
            mean_price_eur_mwh=float((working if len(working) else days)["mean_price_eur_mwh"].mean()),
            peak_kw=float(days["peak_kw"].max()),
            mct_peak_kw=float(days["mct_peak_kw"].max()),
            reserve_gain_eur=float(days["reserve_gain_eur"].sum()) if self.study.reserve else None,
            days_off=len(days) - len(working),
            stock_eur=float(days["stock_eur"].sum()) if "stock_eur" in days else 0.0,
        )

    def bill(self, mct: bool = False) -> dict[str, float] | None:
        """The whole site's, as scheduled or with today's practice."""
        days, side = self.days(), SIDES[mct]
        if self.study.scenario.bill is None or days.empty:
            return None
        sums = {name.removeprefix("site_"): days[side + name].sum() for name in _BILL_COLUMNS if name in days}
        return {
            key: float(value)
            for key, value in (sums | {"peak_kw": days[f"{side}site_peak_kw"].max()}).items()
        }

    def weeks(self, money: Money = EUROS) -> pd.DataFrame:
        """The paper's table: each calendar week's mean price, the EFR of its days, and the week's EFR."""
        table, rows = self.days(), []
        for week, days in table.groupby(table["date"].map("{:%G-W%V}".format)):
            working, energy_mwh = _working(days), days["energy_mwh"].sum()
            rows.append(
                {"week": week, "mean_price_eur_mwh": working["mean_price_eur_mwh"].mean()}
                | {WEEKDAYS[day.date.weekday()]: day.efr_eur_mwh for day in working.itertuples()}
                | {"efr_eur_mwh": days["cost_eur"].sum() / energy_mwh if energy_mwh else 0.0}
            )
        weeks = pd.DataFrame(rows, columns=["week", "mean_price_eur_mwh", *WEEKDAYS, "efr_eur_mwh"])
        return money.table(weeks.assign(**{day: weeks[day] * money.per_eur for day in WEEKDAYS}))

    def contracts(self) -> pd.DataFrame:
        """Today's practice under each contract, and the two steps from there to scheduling at spot prices.

        Changing contract is today's practice at spot prices; scheduling is what optimising then adds.
        """
        days, totals = self.days(), self.totals
        mct_mwh = float(days["mct_energy_mwh"].sum())
        contracts = self.study.scenario.contracts
        cost_eur = {
            "Spot prices (MCT)": totals.mct_cost_eur,
            "Each day's mean spot price": float((days["mct_energy_mwh"] * days["mean_price_eur_mwh"]).sum()),
        }
        if contracts.has_flat(self.study.first):
            cost_eur["Flat contract"] = mct_mwh * contracts.flat_eur_mwh
        if contracts.has_time_of_use(self.study.first):
            cost_eur["Time-of-use tariff"] = float(days["mct_tou_cost_eur"].sum())
        return pd.DataFrame(
            {
                "contract": contract,
                "cost_today_eur": eur,
                "rate_today_eur_mwh": eur / mct_mwh if mct_mwh else 0.0,
                "gain_from_contract_eur": eur - totals.mct_cost_eur,
                "gain_from_scheduling_eur": totals.saving_eur,
                "total_gain_eur": eur - totals.mct_cost_eur + totals.saving_eur,
            }
            for contract, eur in cost_eur.items()
        )

    def to_json(self) -> dict[str, Any]:
        """The days, totals and contracts as plain data."""
        return {
            "format": FORMAT,
            "from": str(self.study.first),
            "to": str(self.study.last),
            "forecast": self.study.forecast,
            "effort": self.study.scenario.effort,
            "days": [
                {"date": str(day.date), "day_off": day.day_off} | day.figures
                for day in self.finished
                if day.figures
            ],
            "skipped": [{"date": str(d.date), "reason": d.skipped} for d in self.finished if not d.figures],
            "totals": self.totals._asdict() if self.totals.days else None,
            **({"bill": self.bill(), "mct_bill": self.bill(mct=True)} if self.study.scenario.bill else {}),
            "metered_bill": self.metered_bill and self.metered_bill.to_json(),
            "contracts": self.contracts().to_dict("records"),
            **notes_to_json(
                gathered(
                    self.study.scenario.notes(self.study.first, self.study.last, self.study.reserve),
                    self.notes,
                )
            ),
        }


def _working(days: pd.DataFrame) -> pd.DataFrame:
    return days[~days["day_off"]] if "day_off" in days else days


def run_backtest(
    study: Backtest, runner: Runner | None = None, *, progress: Progress = no_progress
) -> BacktestResult:
    """Plan and settle every day on `runner`, by default this computer, and return them all.

    Each schedule has passed the checker, and days finished by an earlier run are not solved again. Raises
    `InputError` if no day can be run, and `NoScheduleError` if the plant has no schedule.
    """
    return BacktestResult.of(study, study.stream(runner, progress=progress))
