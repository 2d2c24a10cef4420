"""What `sweep`, `backtest` and `report` share: their scenario, their runner and their files."""

import datetime as dt
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from dsm_core.cli.bill_flags import BillFlags
from dsm_core.cli.flags import flag, parse_date
from dsm_core.cli.plant_flags import PlantFlags
from dsm_core.cli.price_flags import PriceFlags
from dsm_core.cli.reserve_flags import ReserveFlags
from dsm_core.cli.terminal import progress_bar, show, show_table, tell, warn
from dsm_core.errors import InputError
from dsm_core.paths import read_up_to

if TYPE_CHECKING:
    import pandas as pd

    from dsm_core.exports import Summary
    from dsm_core.plant import Plant
    from dsm_core.prices import PriceSeries
    from dsm_core.progress import Progress
    from dsm_core.studies import Runner, Scenario

WithReserve = Annotated[bool, flag("Sell reserve too; any reserve flag implies it.", None, "--reserve")]
FlatPrice = Annotated[float | None, flag("Flat contract to compare with, in EUR/MWh.", "EUR")]


def with_flat_price(scenario: "Scenario", eur_mwh: float | None) -> "Scenario":
    """The scenario with a flat contract to compare with, if a price is given."""
    from dsm_core.prices.doubts import PRICE, unit_doubts

    if eur_mwh is None:
        return scenario
    warn(unit_doubts("A flat contract", PRICE, eur_mwh))
    return scenario.changed(contracts=scenario.contracts.changed(flat_eur_mwh=eur_mwh))


@dataclass(frozen=True)
class ScenarioFlags:
    """The flags that give a study its scenario, effort and solver."""

    scenario: Annotated[
        str | None, flag("A scenario file from the app, in place of plant and prices.", "FILE")
    ] = None
    effort: Annotated[str | None, flag("quick (default), standard or thorough.", "EFFORT")] = None
    solver: Annotated[str | None, flag("highs (default) or scip.", "SOLVER")] = None

    def saved(
        self, plant: PlantFlags, prices: str | None, offer: ReserveFlags, source: PriceFlags
    ) -> "Scenario | None":
        """The scenario of --scenario, or None.

        Raises `InputError` for a bad file, or flags that it would override.
        """
        from dsm_core.studies import read_scenario
        from dsm_core.studies.scenario.file import LARGEST_FILE_BYTES

        if self.scenario is None:
            return None
        if (plant, prices, offer, source) != (PlantFlags(), None, ReserveFlags(), PriceFlags()):
            raise InputError(
                "--scenario holds the plant, the prices and the reserve settings; drop their flags."
            )
        try:
            content = read_up_to(self.scenario, LARGEST_FILE_BYTES)
        except OSError as error:
            raise InputError(f"The scenario file {self.scenario} cannot be read: {error.strerror}.") from None
        return read_scenario(content).changed(**self._given())

    def made(self, plant: "Plant", series: "PriceSeries", date: dt.date, prices: str | None) -> "Scenario":
        """A scenario of these inputs; `prices` is the name of their file."""
        from dsm_core.studies import Scenario
        from dsm_core.studies.scenario.scenario import LONGEST_NAME

        name, prices_name = plant.name[:LONGEST_NAME], Path(prices or "").name
        return Scenario(name, plant, series, date, prices_name, effort="quick").changed(**self._given())

    def for_day(
        self,
        plant: PlantFlags,
        prices: str | None,
        date: str | None,
        days: int | None,
        billing: BillFlags,
        offer: ReserveFlags,
        source: PriceFlags,
    ) -> "Scenario":
        """The scenario of one plan, saved or made from the flags. Raises `InputError` for bad input."""
        from dsm_core.prices import PriceSeries

        if (saved := self.saved(plant, prices, offer, source)) is not None:
            first = saved.date if date is None else parse_date(date)
            bill = billing.load(saved.plant.timezone, stored=saved.bill)
            return saved.changed(bill=bill, date=first, days=saved.days if days is None else days)
        foundry = plant.load()
        series, planned, ahead = source.load_plan(prices, date, foundry, 1 if days is None else days)
        known = PriceSeries.from_days(filter(None, (planned, ahead)), series.reading)
        scenario = self.made(foundry, known, planned.date, prices)
        bill = billing.load(foundry.timezone, source.fee)
        return scenario.changed(
            bill=bill, reserve=offer.settings(scenario.grid, source.zone), days=planned.days
        )

    def _given(self) -> dict[str, Any]:
        return {
            key: value
            for key, value in (("effort", self.effort), ("solver", self.solver))
            if value is not None
        }


@dataclass(frozen=True)
class RunnerFlags:
    """The flags that say where a study runs."""

    workers: Annotated[int | None, flag("Local processes; one for each core by default.", "N")] = None
    cluster: Annotated[str | None, flag("Run on a Dask cluster, such as tcp://host:8786.", "ADDRESS")] = None
    fresh: Annotated[bool, flag("Solve again what earlier runs have kept.", None, "--fresh")] = False

    def runner(self) -> "Runner":
        """The runner that they describe. Raises `InputError` if they name both workers and a cluster."""
        from dsm_core.studies import Runner

        if self.workers is not None and self.cluster is not None:
            raise InputError("Give --workers or --cluster, not both.")
        return Runner(self.workers, self.cluster, resume=not self.fresh)


@dataclass(frozen=True)
class OutFlags:
    """The flags that name the files to write."""

    out: Annotated[
        list[Path] | None, flag("Write a .html report, .xlsx workbook or .csv; repeatable.", "FILE")
    ] = None
    overwrite: Annotated[bool, flag("Replace files that exist.", None, "--overwrite")] = False

    def check(self) -> None:
        """Raises `InputError` for a file that can't be written: before the solve, so that no work is lost."""
        for path in self.out or ():
            if path.suffix.lower() not in (".html", ".xlsx", ".csv"):
                raise InputError(f"--out {path} must end in .html, .xlsx or .csv.")
            if not path.parent.is_dir() or path.is_dir():
                raise InputError(f"--out {path} must be a file in a folder that exists.")
            if path.exists() and not self.overwrite:
                raise InputError(f"{path} exists; choose another name or give --overwrite.")

    def write(self, html: Callable[[], str], xlsx: Callable[[], bytes], csv: Callable[[], bytes]) -> None:
        """Write each file with the function for its suffix. Raises `InputError` if the disk refuses."""
        for path in self.out or ():
            makers = {".html": lambda: html().encode("utf-8"), ".xlsx": xlsx, ".csv": csv}
            content = makers[path.suffix.lower()]()
            try:
                path.write_bytes(content)
            except OSError as error:
                raise InputError(f"{path} cannot be written: {error.strerror}.") from None
            tell(f"Wrote {path}.")

    def write_study(self, result: Any) -> None:
        """Write a study's report, workbook or main table, as the suffixes ask."""
        if self.out:
            from dsm_core.exports import study_report, study_tables, study_workbook, to_csv

            main = next(iter(study_tables(result).values()))
            self.write(lambda: study_report(result), lambda: study_workbook(result), lambda: to_csv(main))


@contextmanager
def study_progress(estimate: object, runner: "Runner") -> Iterator["Progress"]:
    """Says first how long it will take. A log gets a line for each twentieth, not for each day."""
    tell(f"On this computer alone: {estimate}" if runner.cluster else estimate)
    logged = -1
    with progress_bar() as progress:

        def report(doing: str, share: float) -> None:
            nonlocal logged
            if sys.stderr.isatty() or int(20 * share) > logged:
                logged = int(20 * share)
                progress(doing, share)

        yield report


def show_frame(table: "pd.DataFrame", digits: int = 3) -> None:
    """With each heading's unit in a row of its own, which keeps the table narrow."""
    from dsm_core.exports.headings import cell_text, heading

    names, _, units = zip(*(heading(key).partition(", ") for key in table), strict=True)
    rows = ([cell_text(key, cell, digits) for key, cell in row.items()] for row in table.to_dict("records"))
    show("")
    show_table([names, units, *rows])


def show_summary(summary: "Summary") -> None:
    """Print a summary's sentence and its caveats."""
    show("", summary.sentence, *(f"Note: {caveat}" for caveat in summary.caveats))
