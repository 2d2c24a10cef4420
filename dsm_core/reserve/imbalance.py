"""What energy off the baseline costs after a call."""

from typing import ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from dsm_core.clock import DayGrid
from dsm_core.errors import InputError
from dsm_core.prices import DayPrices
from dsm_core.validation import Validated


class Imbalance(Validated):
    """Energy above the baseline costs `up`, energy below it earns `down`.

    A side without prices of its own lies `band` × |day-ahead price| from that price, against the plant.
    With `one_price` both sides are `up`, or else the day-ahead price.
    """

    subject: ClassVar[str] = "Imbalance"

    band: float = Field(default=0.2, ge=0, le=100)
    one_price: bool = False
    up: DayPrices | None = None
    down: DayPrices | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.one_price and self.down is not None and self.down != self.up:
            raise InputError("One-price settlement takes one series of imbalance prices; give it as 'up'.")
        return self

    def check(self, grid: DayGrid) -> None:
        """Raises `InputError` if given prices are not those of the grid's day."""
        for prices in (self.up, self.down):
            if prices is not None and (prices.date, prices.timezone) != (grid.date, grid.timezone):
                raise InputError(
                    f"The imbalance prices are for {prices.date} in {prices.timezone}, but the schedule is "
                    f"for {grid.date} in {grid.timezone}; load that day's, or use the band."
                )
            if prices is not None and prices.days != grid.days:
                raise InputError(
                    f"The imbalance prices end on {prices.last_date}, but the schedule on {grid.last_date}; "
                    "load those of all its days, or use the band."
                )

    def prices(self, day_ahead: DayPrices, baseline_minutes: int) -> tuple[np.ndarray, np.ndarray]:
        """The up and down price of each baseline interval, in EUR/MWh."""
        self.check(DayGrid(day_ahead.date, day_ahead.timezone, baseline_minutes, day_ahead.days))
        price = _by_interval(day_ahead, baseline_minutes)
        spread = np.abs(price) * (0 if self.one_price else self.band)
        up = price + spread if self.up is None else _by_interval(self.up, baseline_minutes)
        down = price - spread if self.down is None else _by_interval(self.down, baseline_minutes)
        return up, (up if self.one_price else down)


def _by_interval(prices: DayPrices, baseline_minutes: int) -> np.ndarray:
    if not prices.duration_minutes.sum() % baseline_minutes:
        return prices.on_grid(baseline_minutes)
    # A half-hour clock change leaves a short last interval.
    by_minute = prices.on_grid(1)
    interval = np.arange(len(by_minute)) // baseline_minutes
    return np.bincount(interval, by_minute) / np.bincount(interval)
