"""The bill of a backtest: each day's energy, and each period's peak paid for once."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from dsm_core.bill import Bill, settle
from dsm_core.bill.settle import TOLERANCE_KW
from dsm_core.plant import Plant
from dsm_core.prices import DayPrices
from dsm_core.schedule import Schedule
from dsm_core.workers.records import Record

SIDES = ("", "mct_")


class Bills(NamedTuple):
    """The bill that a day is settled by, and those that it is planned under."""

    paid: Bill
    plan: Bill  # holds the peaks that were chosen for the whole range
    mct: Bill | None = None  # where today's practice holds others
    with_mct: bool = True  # else the day's figures of today's practice mean nothing, and cost no solve


def day_figures(bill: Bill, plant: Plant, schedule: Schedule, prices: DayPrices, side: str = "") -> Record:
    """A schedule's part of the bill, under keys that begin with `side`."""
    settled = settle(bill, plant, schedule, prices.on_grid(plant.step_minutes))
    return {
        f"{side}site_energy_eur": settled.energy_eur,
        f"{side}site_peak_kw": settled.peak_kw,
        f"{side}co2_t": settled.co2_t,
        f"{side}peaks": [(peak.number, peak.period, peak.peak_kw, peak.share) for peak in settled.peaks],
    }


def with_peak_charges(bill: Bill, days: Sequence[Record]) -> list[Record]:
    """The days, in order, with `peak_eur` and `total_eur`, and with those in their saving."""
    days = [dict(day) for day in days]
    for side in SIDES:
        for day, eur in zip(days, _peak_eur(bill, [day[f"{side}peaks"] for day in days]), strict=True):
            day[f"{side}peak_eur"], day[f"{side}total_eur"] = eur, day[f"{side}site_energy_eur"] + eur
    return [day | {"saving_eur": day["saving_eur"] + day["mct_peak_eur"] - day["peak_eur"]} for day in days]


def _peak_eur(bill: Bill, days: Sequence[Sequence[tuple[int, str, float, float]]]) -> list[float]:
    """Above a paid peak, the day that raises it pays. Else each day bears its share of the period's peak."""
    highest_kw: dict[tuple[int, str], float] = defaultdict(float)
    for number, period, kw, _ in (peak for peaks in days for peak in peaks):
        highest_kw[number, period] = max(kw, highest_kw[number, period])
    paid_kw: dict[tuple[int, str], float] = {}
    eur = [0.0] * len(days)
    for at, peaks in enumerate(days):
        for number, period, kw, share in peaks:
            charge = bill.peak_charges[number]
            charged_kw = share * highest_kw[number, period]
            if charge.paid_kw is not None:
                before_kw = paid_kw.get((number, period), charge.paid_kw)
                charged_kw = kw - before_kw if kw > before_kw + TOLERANCE_KW else 0.0
                paid_kw[number, period] = before_kw + charged_kw
            eur[at] += charged_kw * charge.per_kw / bill.per_eur
    return eur
