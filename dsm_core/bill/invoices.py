"""The bill of a meter file, month by month, to lay beside real invoices. It needs no plant."""

import datetime as dt
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from dsm_core.bill.energy import part_of_a_month, with_month_prices
from dsm_core.bill.model import Bill
from dsm_core.bill.overlay import laid_over
from dsm_core.bill.periods import billing_periods, months_later
from dsm_core.bill.profile import Profile
from dsm_core.bill.settle import Settlement, settle_site
from dsm_core.bill.site import site_by_minute
from dsm_core.clock import DayGrid, dates_between
from dsm_core.errors import InputError
from dsm_core.notes import Note, assumption, doubt, gathered, notes_to_json, remark
from dsm_core.prices import DayPrices, PriceSeries
from dsm_core.prices.day import local_time

STEP_MINUTES = 5  # no market's prices are finer


@dataclass(frozen=True)
class Invoice:
    """What a meter's readings come to under a bill. A yearly charge is shared among the months by days."""

    bill: Bill
    settled: Settlement
    notes: tuple[Note, ...]

    @property
    def total_eur(self) -> float:
        """The sum of all months."""
        return self.settled.total_eur

    def months(self) -> list[dict[str, Any]]:
        """A row for each calendar month. `energy_eur` has the fees, the blocks and the fixed amount."""
        grid, amounts = self.settled.grid, self.settled.by_month
        of_day = [f"{date:%Y-%m}" for date in dates_between(grid.date, grid.last_date)]
        labels, days = np.unique(of_day, return_counts=True)
        columns = {
            "month": labels,
            "days": days,
            "energy_mwh": amounts.bought_mwh,
            **({"sold_mwh": amounts.sold_mwh} if self.settled.sold_mwh else {}),
            "peak_kw": amounts.peak_kw,
            "energy_eur": amounts.energy_eur,
            "peak_charges_eur": amounts.peak_eur,
            "total_eur": amounts.total_eur,
        }
        return [{key: values[at].item() for key, values in columns.items()} for at in range(len(labels))]

    def to_json(self) -> dict[str, Any]:
        """The months, the whole range's figures and the notes as plain data, in euros."""
        return {
            "months": self.months(),
            **self.settled.to_json(),
            **notes_to_json(self.notes),
        }


def invoice(
    bill: Bill,
    meter: Profile,
    prices: PriceSeries | None = None,
    timezone: str = "Europe/Copenhagen",
    first: dt.date | None = None,
    last: dt.date | None = None,
) -> Invoice:
    """The bill of the whole site's meter, by default for all its whole days.

    The readings are what the site bought, so the bill's other load and generation play no part. `prices` are
    needed only where the bill depends on them. Raises `InputError` if readings or prices are missing.
    """
    grid, notes = _days(meter, timezone, first, last), list[str]()
    load_kw = laid_over(meter, "meter", None, grid, bill.fill_gaps, notes)
    notes += [*map(doubt, bill.doubts()), *_assumptions(bill, grid)]
    if bill.use_hours is not None and grid.days < 365:
        reached = [band for band in bill.bands if band.from_hours <= bill.use_hours][-1:]
        bill = bill.changed(bands=[band.model_copy(update={"from_hours": 0}) for band in reached])

    def day_prices(date: dt.date) -> DayPrices:
        if prices is None:
            raise InputError(
                "No real prices are given for the meter's days. Load them, or give the bill a price_per_mwh."
            )
        return prices.day(date, timezone)

    known = with_month_prices(bill, grid.date, grid.last_date, day_prices)
    settled = _settled(known, grid, load_kw, day_prices, prices is not None)
    return Invoice(
        bill,
        settled,
        gathered(notes, prices.reading.source_notes(grid.date, grid.last_date) if prices else ()),
    )


def _days(meter: Profile, timezone: str, first: dt.date | None, last: dt.date | None) -> DayGrid:
    if not meter.whole_dates(timezone):
        raise InputError(f"The meter file holds no whole day: it runs from {meter.span(timezone)}.")
    # A gap on the first or the last day must be named like any other, so only the file's ends count here.
    begins = local_time(meter.runs[0].start_s - 1, timezone).date() + dt.timedelta(days=1)
    ends = local_time(meter.runs[-1].end_s, timezone).date() - dt.timedelta(days=1)
    first, last = first or begins, last or ends
    if not begins <= first <= last <= ends:
        raise InputError(f"The meter file has the days from {begins} to {ends}; choose a range within those.")
    return DayGrid(first, timezone, STEP_MINUTES, (last - first).days + 1)


def _settled(
    bill: Bill,
    grid: DayGrid,
    load_kw: np.ndarray,
    day_prices: Callable[[dt.date], DayPrices],
    has_prices: bool,
) -> Settlement:
    """A day may lack its prices if no value for them would change the bill."""
    price, lacking = np.full(grid.steps, np.nan), dict[dt.date, InputError]()
    for day, date in enumerate(dates_between(grid.date, grid.last_date)):
        try:
            price[grid.midnight_step(day) : grid.midnight_step(day + 1)] = day_prices(date).on_grid(
                STEP_MINUTES
            )
        except InputError as error:
            lacking[date] = error

    def at(stand_in_eur_mwh: float) -> Settlement:
        prices = np.nan_to_num(price, nan=stand_in_eur_mwh)
        return settle_site(site_by_minute(bill, None, grid, prices, is_year=True), load_kw)

    settled = at(0)
    if lacking and (moved := np.abs(at(1000).by_day.total_eur - settled.by_day.total_eur) > 1e-6).any():
        date = grid.date + dt.timedelta(days=int(moved.argmax()))
        if bill.index == "month" and has_prices:
            raise part_of_a_month(date)
        raise InputError(
            f"This bill depends on the day-ahead price. {lacking.get(date, next(iter(lacking.values())))}"
        )
    return settled


def _assumptions(bill: Bill, grid: DayGrid) -> Iterator[Note]:
    first, after = grid.date, grid.last_date + dt.timedelta(days=1)
    if first.day != 1 or after.day != 1:
        yield remark(
            f"The readings run from {first} to {grid.last_date}. A month that they cover in part bears that "
            "part of its charges, so it will not match an invoice."
        )
    if bill.bands or any(charge.period == "year" for charge in bill.peak_charges):
        if months_later(first, 12 * len(billing_periods("year", grid, is_year=True))) != after:
            yield assumption(
                "The readings cover part of a year, which bears its share of the yearly charge at the peak "
                "of that part. A higher peak in the other months would raise it."
            )
        elif (first.month, first.day) != (1, 1):
            yield assumption(f"The twelve months from {first.day} {first:%B} are taken as the billing year.")
    if any(charge.ratchet for charge in bill.peak_charges):
        yield assumption(f"The ratchet knows no peak before {first}, so the first months may be too low.")
    if any(charge.paid_kw for charge in bill.peak_charges):
        yield remark(
            "The meter's own peaks are billed, not the bill's paid_kw. A contracted power is least_kw."
        )
