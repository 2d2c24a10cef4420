"""What a contract makes of the day-ahead prices.

Every way to buy comes to the same three things: a price for a further kWh bought, a price for a further kWh
sold, and an amount that is committed whatever the load is. Only the two prices can change a plan.
"""

import datetime as dt
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dsm_core.bill.model import Bill
from dsm_core.bill.periods import Period, billing_periods, first_minutes, holds, period_of_day
from dsm_core.clock import DayGrid, dates_between
from dsm_core.errors import InputError
from dsm_core.plant.model import Plant
from dsm_core.prices.day import DayPrices, midnight_s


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
    supply = np.full(len(market), (bill.price_per_mwh or 0) / bill.per_eur)
    for rate in reversed(bill.tariff):
        supply[holds(rate, bill, plant, grid)] = rate.per_mwh / bill.per_eur
    if bill.price_per_mwh is None:
        is_fixed = np.any([holds(rate, bill, plant, grid) for rate in bill.tariff], axis=0)
        supply = np.where(is_fixed, supply, market)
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

    A month that the bill states keeps its price. Raises `InputError` if another has a day without prices.
    """
    if bill.index != "month":
        return bill
    known = dict(bill.month_prices)
    for month in _months(DayGrid(first, "UTC", 60, (last - first).days + 1)):
        if month.label in known:
            continue
        try:
            days = [
                day_prices(date) for date in dates_between(month.first, month.after - dt.timedelta(days=1))
            ]
        except InputError:
            raise _part_of_a_month(month) from None
        known[month.label] = DayPrices.joined(days).mean_eur_mwh * bill.per_eur
    return bill.model_copy(update={"month_prices": tuple(sorted(known.items()))})


def _index_eur_mwh(bill: Bill, grid: DayGrid, market: np.ndarray, month: Period) -> float:
    """A month that a plan only looks ahead to may take the mean of the prices that it has."""
    if (stated := dict(bill.month_prices).get(month.label)) is not None:
        return stated / bill.per_eur
    begin = (midnight_s(month.first, grid.timezone) - midnight_s(grid.date, grid.timezone)) // 60
    end = begin + _minutes_in(month, grid.timezone)
    if (month.first - grid.date).days < grid.days and not 0 <= begin < end <= len(market):
        raise _part_of_a_month(month)
    return float(market[begin:end].mean())


def _part_of_a_month(month: Period) -> InputError:
    return InputError(
        f'The bill has index = "month", but the prices cover only part of {month.first:%B %Y}. Load the '
        f"whole month, or give its mean price in the bill, like month_prices = {{ {month.label} = 85.5 }}."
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
    minutes = grid.steps * grid.step_minutes
    dates = dates_between(grid.date, grid.last_date)
    eur_mwh = np.zeros(minutes)
    for fee in bill.fees_in_prices:
        eur_mwh += np.concatenate([fee.by_minute(date, grid.timezone) for date in dates])[:minutes]
    return np.repeat(eur_mwh.reshape(grid.steps, -1).mean(axis=1), grid.step_minutes)
