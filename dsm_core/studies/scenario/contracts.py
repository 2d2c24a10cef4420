"""The contracts that buying at spot prices is compared with."""

import datetime as dt
from typing import ClassVar

from dsm_core.plant import Plant
from dsm_core.prices import DayPrices
from dsm_core.prices.tariffs import TARIFF_PRESETS, Price, Tariff
from dsm_core.schedule import Costs, Schedule, costs
from dsm_core.validation import Validated

_PAPER_FLAT_EUR_MWH = TARIFF_PRESETS["paper-flat"].price_eur_mwh
_PAPER_TIME_OF_USE = TARIFF_PRESETS["paper-time-of-use"]
PAPER_YEAR = 2016


class Contracts(Validated):
    """The defaults are the paper's, from Denmark, and are compared with only on days of its year."""

    subject: ClassVar[str] = "Contracts"

    flat_eur_mwh: Price = _PAPER_FLAT_EUR_MWH
    time_of_use: Tariff = _PAPER_TIME_OF_USE

    def has_flat(self, date: dt.date) -> bool:
        """Whether there is a flat price to compare this day with."""
        return date.year == PAPER_YEAR or self.flat_eur_mwh != _PAPER_FLAT_EUR_MWH

    def has_time_of_use(self, date: dt.date) -> bool:
        """Whether there is a time-of-use tariff to compare this day with."""
        return date.year == PAPER_YEAR or dict(self.time_of_use) != dict(_PAPER_TIME_OF_USE)

    @property
    def flat_source(self) -> str:
        """Where the flat price comes from, in words."""
        return _source(self.flat_eur_mwh == _PAPER_FLAT_EUR_MWH)

    @property
    def time_of_use_source(self) -> str:
        """Where the time-of-use tariff comes from, in words."""
        return _source(dict(self.time_of_use) == dict(_PAPER_TIME_OF_USE))

    def time_of_use_costs(self, plant: Plant, schedule: Schedule) -> Costs:
        """What a schedule would cost under the time-of-use tariff."""
        grid = schedule.grid
        dates = (grid.date + dt.timedelta(days=later) for later in range(grid.days))
        prices = DayPrices.joined(self.time_of_use.day(date, grid.timezone) for date in dates)
        return costs(plant, schedule, prices.on_grid(grid.step_minutes))


def _source(from_paper: bool) -> str:
    return "a Danish one of 2016" if from_paper else "as entered"
