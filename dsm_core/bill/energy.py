"""What a contract makes of the day-ahead prices.

Every way to buy comes to the same three things: a price for a further kWh bought, a price for a further kWh
sold, and an amount that is committed whatever the load is. Only the two prices can change a plan.
"""

import datetime as dt
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from dsm_core.bill.model import Bill
from dsm_core.bill.peaks import clock_means
from dsm_core.bill.periods import Period, billing_periods, first_minutes, holds, holidays_of, period_of_day
from dsm_core.clock import DayGrid, dates_between
from dsm_core.errors import InputError
from dsm_core.plant.model import Plant
from dsm_core.prices.day import DayPrices, midnight_s
from dsm_core.prices.rates import first_that_holds


class EnergyTerms(NamedTuple):
    """By minute of a grid, in euros."""

    buy_eur_mwh: np.ndarray
    sell_eur_mwh: np.ndarray
    committed_eur_h: np.ndarray  # what blocks cost above the market, and the fixed amount


def energy_terms(bill: Bill, plant: Plant | None, grid: DayGrid, price_eur_mwh: np.ndarray) -> EnergyTerms:
    """The contract's terms, from a day-ahead price for each step.

    Raises `InputError` if a monthly index lacks a month's mean price.
    """
    included = _fees_in_prices(bill, grid)
    market = np.repeat(price_eur_mwh, grid.step_minutes) - included
    if bill.index == "month":
        market = _by_minute([_index_eur_mwh(bill, grid, market, month) for month in _months(grid)], grid)
    elif bill.index == "hour":
        market = np.repeat(clock_means(market, 60), 60)[: len(market)]
    otherwise = market * bill.per_eur if bill.price_per_mwh is None else bill.price_per_mwh
    supply = first_that_holds(bill.tariff, otherwise, grid, holidays_of(bill, plant)) / bill.per_eur
    if bill.spot_share:
        supply += bill.spot_share * (market - supply)
    buy = supply + included
    for fee in bill.fees:
        buy += holds(fee, bill, plant, grid) * (fee.per_mwh / bill.per_eur)
    committed = np.zeros(len(market))
    for block in bill.blocks:
        committed += (
            holds(block, bill, plant, grid) * (block.per_mwh / bill.per_eur - supply) * block.kw / 1000
        )
    if bill.fixed_per_month:
        hours = np.array([_minutes_in(month, grid.timezone) / 60 for month in _months(grid)])
        committed += _by_minute(bill.fixed_per_month / bill.per_eur / hours, grid)
    sell = market if bill.export_per_mwh is None else np.full(len(market), bill.export_per_mwh / bill.per_eur)
    return EnergyTerms(buy, sell, committed)


def with_month_prices(
    bill: Bill, first: dt.date, last: dt.date, day_prices: Callable[[dt.date], DayPrices]
) -> Bill:
    """A bill with a monthly index, knowing the mean price of each month from `first` to `last`.

    A month that the bill states keeps its price. One that has a day without prices stays unknown.
    """
    if bill.index != "month":
        return bill
    known = dict(bill.month_prices)
    for month in _months(DayGrid(first, "UTC", 60, (last - first).days + 1)):
        if month.label not in known:
            with suppress(InputError):
                dates = dates_between(month.first, month.after - dt.timedelta(days=1))
                known[month.label] = DayPrices.joined(map(day_prices, dates)).mean_eur_mwh * bill.per_eur
    return bill.model_copy(update={"month_prices": tuple(sorted(known.items()))})


def _index_eur_mwh(bill: Bill, grid: DayGrid, market: np.ndarray, month: Period) -> float:
    """A month that a plan only looks ahead to may take the mean of the prices that it has."""
    if (stated := dict(bill.month_prices).get(month.label)) is not None:
        return stated / bill.per_eur
    begin = (midnight_s(month.first, grid.timezone) - midnight_s(grid.date, grid.timezone)) // 60
    end = begin + _minutes_in(month, grid.timezone)
    if (month.first - grid.date).days < grid.days and not 0 <= begin < end <= len(market):
        raise part_of_a_month(month.first)
    return float(market[begin:end].mean())


def part_of_a_month(date: dt.date) -> InputError:
    """The error for a monthly index that lacks the mean price of this day's month."""
    return InputError(
        f'The bill has index = "month", but the prices cover only part of {date:%B %Y}. Load the whole '
        f"month, or give its mean price in the bill, like month_prices = {{ {date:%Y-%m} = 85.5 }}."
    )


def _months(grid: DayGrid) -> list[Period]:
    return billing_periods("month", grid)


def _minutes_in(period: Period, timezone: str) -> int:
    return (midnight_s(period.after, timezone) - midnight_s(period.first, timezone)) // 60


def _by_minute(by_month: list[float] | np.ndarray, grid: DayGrid) -> np.ndarray:
    day_minutes = np.diff(first_minutes(grid), append=grid.steps * grid.step_minutes)
    return np.repeat(np.asarray(by_month)[period_of_day(_months(grid), grid)], day_minutes)


def _fees_in_prices(bill: Bill, grid: DayGrid) -> np.ndarray | float:
    """By minute, as the means over steps that the prices hold."""
    if not bill.fees_in_prices:
        return 0.0
    eur_mwh = np.sum([fee.by_minute(grid) for fee in bill.fees_in_prices], axis=0)
    return np.repeat(eur_mwh.reshape(grid.steps, -1).mean(axis=1), grid.step_minutes)
