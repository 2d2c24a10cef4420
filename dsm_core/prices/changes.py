"""What-if changes to a day's prices, and moving them to another date."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from dsm_core.clock import MINUTES_PER_DAY
from dsm_core.errors import InputError
from dsm_core.prices.day import DayPrices
from dsm_core.prices.tariffs import DailyWindow, Fee, HourlyMean, Price, from_minutes, wall_minutes
from dsm_core.validation import Part

Factor = Annotated[float, Field(ge=0, le=1000)]


class Level(Part):
    """Each price times `factor`, plus `add_eur_mwh`."""

    kind: Literal["level"] = "level"
    factor: Factor = 1.0
    add_eur_mwh: Price = 0.0

    def apply(self, day: DayPrices) -> DayPrices:
        """The day with every price scaled and shifted."""
        return day.with_prices(price * self.factor + self.add_eur_mwh for price in day.price_eur_mwh)


class Spread(Part):
    """Each price's distance from the day's mean times `factor`; 0 gives a flat day."""

    kind: Literal["spread"] = "spread"
    factor: Factor

    def apply(self, day: DayPrices) -> DayPrices:
        """The day with each price's distance from the mean scaled."""
        mean = day.mean_eur_mwh
        return day.with_prices(price * self.factor + mean * (1 - self.factor) for price in day.price_eur_mwh)


class Spike(DailyWindow):
    """One price from `start` to `end` by the wall clock."""

    kind: Literal["spike"] = "spike"
    price_eur_mwh: Price

    def apply(self, day: DayPrices) -> DayPrices:
        """The day with this price within the window. Raises `InputError` if the clocks skip the window."""
        within = self.covers(wall_minutes(day.date, day.timezone))
        if not within.any():
            raise InputError(f"The clocks skip {self.start} to {self.end} on {day.date}; move the spike.")
        prices = np.where(within, self.price_eur_mwh, day.on_grid(1))
        return from_minutes(day.date, day.timezone, prices, day.start_minute, day.synthetic)


class SetPrice(Part):
    """Replace the one price that begins at `start_minute`, an entry of `DayPrices.start_minute`."""

    kind: Literal["set"] = "set"
    start_minute: int = Field(ge=0)
    price_eur_mwh: Price

    def apply(self, day: DayPrices) -> DayPrices:
        """The day with one price replaced. Raises `InputError` if none begins at that minute."""
        if self.start_minute not in day.start_minute:
            raise InputError(f"No price of {day.date} begins {self.start_minute} minutes after midnight.")
        pairs = zip(day.start_minute, day.price_eur_mwh, strict=True)
        return day.with_prices(
            self.price_eur_mwh if start == self.start_minute else price for start, price in pairs
        )


PriceChange = Annotated[Level | Spread | Spike | SetPrice | Fee | HourlyMean, Field(discriminator="kind")]


def apply_changes(day: DayPrices, changes: Iterable[PriceChange]) -> DayPrices:
    """Each day of a range is changed on its own. A `SetPrice` holds for the first."""
    if day.days > 1:
        first, *later = day.split()
        changes = list(changes)
        daily = [change for change in changes if not isinstance(change, SetPrice)]
        return DayPrices.joined([apply_changes(first, changes), *(apply_changes(d, daily) for d in later)])
    for change in changes:
        day = replace(change.apply(day), source_notes=day.source_notes)
    return day


def move_prices(day: DayPrices, date: dt.date) -> DayPrices:
    """The same prices at the same wall-clock times of another date.

    An hour that the old day has twice gives its mean, and one that it lacks takes the hour before.
    """
    old_wall, new_wall = wall_minutes(day.date, day.timezone), wall_minutes(date, day.timezone)
    if np.array_equal(old_wall, new_wall):
        return replace(day, date=date, days=1)
    count = np.bincount(old_wall, minlength=MINUTES_PER_DAY)
    by_wall = np.bincount(old_wall, day.on_grid(1), MINUTES_PER_DAY) / np.maximum(count, 1)
    is_start = np.isin(np.arange(MINUTES_PER_DAY), old_wall[list(day.start_minute)])
    skipped = np.flatnonzero(count == 0)
    stand_in = skipped + len(skipped) * (1 if 0 in skipped else -1)
    by_wall[skipped], is_start[skipped] = by_wall[stand_in], is_start[stand_in]
    starts = [0, *np.flatnonzero(is_start[new_wall]).tolist()]
    moved = from_minutes(date, day.timezone, by_wall[new_wall], starts, day.synthetic)
    return replace(moved, source_notes=day.source_notes)
