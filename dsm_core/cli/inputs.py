"""The one place where flags become a `Scenario`. A flag that is added here reaches every planning command."""

import datetime as dt
import io
from contextlib import redirect_stderr
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Annotated

from dsm_core.cli.bill_flags import BillFlags
from dsm_core.cli.flags import flag, given, optional_date, parse_date
from dsm_core.cli.plant_flags import PlantFlags
from dsm_core.cli.price_flags import PriceFlags, default_day
from dsm_core.cli.reading import FileFlag
from dsm_core.cli.reserve_flags import ReserveFlags
from dsm_core.cli.terminal import warn
from dsm_core.errors import InputError
from dsm_core.paths import read_up_to

if TYPE_CHECKING:
    from dsm_core.plant import Plant
    from dsm_core.studies import Scenario

FlatPrice = Annotated[float | None, flag("Flat contract to compare with, in EUR/MWh.", "EUR")]


@dataclass(frozen=True)
class Inputs:
    """The flags that every planning command takes. Beside --scenario, each replaces its part of that file."""

    scenario: Annotated[str | None, flag("A scenario file from the app, in place of --plant.", "FILE")] = None
    plant: PlantFlags = PlantFlags()  # noqa: RUF009 (frozen)
    production: Annotated[str | None, flag("Table of tonnes by date, or a melt log.", "FILE")] = None
    production_option: Annotated[
        list[str] | None, flag("How to read it: weight_unit=kg, each_row=week; repeatable.", "KEY=VALUE")
    ] = None
    heats: Annotated[str | None, flag("List of heats, for a plant with no casting line.", "FILE")] = None
    heats_option: Annotated[
        list[str] | None, flag("How to read it: date_order=day-first, sheet=NAME; repeatable.", "KEY=VALUE")
    ] = None
    move: Annotated[
        float | None, flag("How far a past heat may move, in a year or backtest; by default 60.", "MINUTES")
    ] = None
    prices: Annotated[str | None, flag("Price file, or a sample: double-peak or solar-dip.", "FILE")] = None
    effort: Annotated[str | None, flag("quick (default), standard, thorough or exact.", "EFFORT")] = None
    solver: Annotated[str | None, flag("highs (default) or scip.", "SOLVER")] = None
    bill: BillFlags = BillFlags()  # noqa: RUF009 (frozen)
    source: PriceFlags = PriceFlags()  # noqa: RUF009 (frozen)

    @property
    def names_prices(self) -> bool:
        """Whether a price file, a download or a tariff is given."""
        return bool(given(file=self.prices, download=self.source.download, tariff=self.source.tariff))

    def for_days(
        self,
        date: str | None,
        days: int | None = None,
        offer: ReserveFlags | None = None,
        plant: "Plant | None" = None,
    ) -> "Scenario":
        """The scenario of one plan of so many `days`, which all have prices. Raises `InputError`.

        `plant` is that of a stored plan, and stands in for the flag.
        """
        from dsm_core.planning import check_days
        from dsm_core.plant.heats import days_to_plan

        first, saved = optional_date(date), self._saved()
        plant = self._with_heats(saved.as_entered().plant if saved else plant or self.plant.load(), first)
        if plant.is_jobbing and (saved is None or self.heats):
            first, days = days_to_plan(plant, first, days)
        if days is None:
            days = saved.days if saved else 1
        check_days(plant, days)
        last = (first or parse_date("tomorrow")) + dt.timedelta(days=days - 1)
        scenario = self._with_prices(saved, plant, first, last)
        if first is None and (saved is None or self.names_prices):
            first = default_day(scenario.prices, plant.timezone, days)
        scenario = self._with_the_rest(scenario.changed(date=first or scenario.date, days=days), offer)
        scenario.day_prices()  # a day without prices is refused before any work
        return scenario

    def for_range(
        self, first: dt.date | None, last: dt.date | None, offer: ReserveFlags | None = None
    ) -> "Scenario":
        """The scenario of a study over many days, with all that its files hold. Raises `InputError`."""
        saved = self._saved()
        plant = self._with_heats(saved.as_entered().plant if saved else self.plant.load())
        return self._with_the_rest(self._with_prices(saved, plant, first, last), offer)

    def heat_days(self, date: dt.date) -> tuple[dt.date, dt.date]:
        """The first and last day of --heats; times without a date are on `date`. Raises `InputError`."""
        from dsm_core.plant.heats import heat_days

        saved = self._saved()
        return heat_days(self._with_heats(saved.as_entered().plant if saved else self.plant.load(), date))

    def last_metered_day(self) -> dt.date | None:
        """The last whole day of the meter that today's bill would come from. Raises `InputError`."""
        from dsm_core.history import metered_days

        saved = self._saved()
        if not (saved or self.bill.site_load or self.bill.furnace_load):
            return None
        with redirect_stderr(io.StringIO()):  # The files are read again, and warned of then.
            zone = (saved.plant if saved else self.plant.load()).timezone
            days = metered_days(self.bill.load(zone, saved.bill if saved else None), zone)
        return days[1] if days else None

    def _saved(self) -> "Scenario | None":
        from dsm_core.studies import read_scenario
        from dsm_core.studies.scenario.file import LARGEST_FILE_BYTES

        if self.scenario is None:
            return None
        if self.plant.plant is not None or self.plant.fit:
            raise InputError("--scenario holds the plant and its melts; drop their flags.")
        try:
            content = read_up_to(self.scenario, LARGEST_FILE_BYTES)
        except OSError as error:
            raise InputError(f"The scenario file {self.scenario} cannot be read: {error.strerror}.") from None
        return read_scenario(content)

    def _with_prices(
        self, saved: "Scenario | None", plant: "Plant", first: dt.date | None, last: dt.date | None
    ) -> "Scenario":
        """The saved scenario or a new one, on the prices that the flags name."""
        from dsm_core.studies import Scenario
        from dsm_core.studies.scenario.scenario import LONGEST_NAME

        saved = saved.changed(plant=plant) if saved and self.heats else saved
        if saved and not self.names_prices:
            self.source.warn_of_file_flags("a scenario's prices")
            return saved
        series, name, tariff = self.source.load(self.prices, plant.timezone, first, last)
        date = first or max(series.dates(plant.timezone), default=parse_date("today"))
        if saved:
            return saved.changed(prices=series, prices_name=name, tariff=tariff, date=date)
        return Scenario(plant.name[:LONGEST_NAME], plant, series, date, name, tariff)

    def _with_the_rest(self, scenario: "Scenario", offer: ReserveFlags | None) -> "Scenario":
        """Lay the other flags over the plant and the prices."""
        scenario = scenario.changed(**given(effort=self.effort, solver=self.solver))
        scenario = self._with_production(self._with_move(scenario))
        for change in self.source.changes():
            scenario = scenario.with_changes(change.kind, change)
        if self.bill != BillFlags():
            scenario = scenario.changed(bill=self.bill.load(scenario.plant.timezone, scenario.bill))
        return offer.laid_over(scenario, self.source.zone) if offer else scenario

    def _with_heats(self, plant: "Plant", date: dt.date | None = None) -> "Plant":
        """The plant with the list of --heats. Times without a date are on the day to plan."""
        from dsm_core.history import read_heat_list

        file = FileFlag("--heats", self.heats, "--heats-option", self.heats_option)
        if not file.is_given():
            return plant
        plant, reading = file.read(partial(read_heat_list, plant=plant), date=date)
        warn(f"--heats: {warning}" for warning in reading.warnings)
        return plant

    def _with_move(self, scenario: "Scenario") -> "Scenario":
        from dsm_core.plant import plant_from_dict, plant_to_dict

        if self.move is None:
            return scenario
        if not (plant := scenario.as_entered().plant).is_jobbing:
            raise InputError(
                "--move is for a plant with no casting line; here the buffers say what may move."
            )
        return scenario.changed(plant=plant_from_dict(plant_to_dict(plant) | {"move_minutes": self.move}))

    def _with_production(self, scenario: "Scenario") -> "Scenario":
        from dsm_core.history import read_production

        file = FileFlag("--production", self.production, "--production-option", self.production_option)
        if not file.is_given():
            return scenario
        plant, reading = file.read(partial(read_production, plant=scenario.as_entered().plant))
        warn(f"--production: {warning}" for warning in reading.warnings)
        return scenario.changed(plant=plant)


def with_flat_price(scenario: "Scenario", eur_mwh: float | None) -> "Scenario":
    """The scenario with a flat contract to compare with, if a price is given."""
    from dsm_core.prices.doubts import PRICE, unit_doubts

    if eur_mwh is None:
        return scenario
    warn(unit_doubts("A flat contract", PRICE, eur_mwh))
    return scenario.changed(contracts=scenario.contracts.changed(flat_eur_mwh=eur_mwh))
