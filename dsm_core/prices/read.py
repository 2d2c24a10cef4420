"""Read day-ahead prices, reserve rewards and imbalance prices from a file, an upload or pasted cells."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dsm_core.errors import InputError
from dsm_core.prices.formats import load_sheets
from dsm_core.prices.formats.sheet import Sheet
from dsm_core.prices.options import ReadOptions
from dsm_core.prices.reading import ChoiceError
from dsm_core.prices.series import PriceSeries
from dsm_core.prices.table.assemble import read_table
from dsm_core.prices.table.job import Job, Wanted
from dsm_core.prices.table.layout import Kind, Table, find_table
from dsm_core.prices.table.words import UP, quoted, same_name, says
from dsm_core.prices.table.zones import is_zone, zone_code

Source = str | Path | bytes


@dataclass(frozen=True)
class ImbalancePrices:
    """`up` is paid for energy above the baseline and `down` credited below it. They may be equal."""

    up: PriceSeries
    down: PriceSeries


def read_prices(
    source: Source,
    *,
    zone: str | None = None,
    timezone: str | None = None,
    default_timezone: str = "Europe/Copenhagen",
    **overrides: Any,
) -> PriceSeries:
    """Day-ahead prices in EUR/MWh, from a path or from a file's bytes.

    `ReadOptions` lists the keywords. Where the file can be read in several ways, a `ChoiceError` names the
    keyword that settles it.
    """
    options = ReadOptions.of(zone=zone, timezone=timezone, default_timezone=default_timezone, **overrides)
    return _read(load_sheets(source), Job(options, Wanted.DAY_AHEAD))


def read_rewards(source: Source, **options: Any) -> PriceSeries:
    """Rewards for upward reserve, in EUR/MW per hour. The keywords are those of `read_prices`."""
    return _read(load_sheets(source), Job(ReadOptions.of(**options), Wanted.REWARD))


def read_imbalance(source: Source, *, down_column: str | None = None, **options: Any) -> ImbalancePrices:
    """Imbalance prices in EUR/MWh. `column` names the only price, or the up price beside `down_column`."""
    sheets, up_options = load_sheets(source), ReadOptions.of(**options)
    up = _read(sheets, Job(up_options, Wanted.IMBALANCE_UP))
    chosen_by_user = up_options.column or up_options.series
    if chosen_by_user and not down_column and not says(up.reading.column, UP):
        return ImbalancePrices(up, up)
    down_options = up_options.model_copy(update={"column": down_column})
    try:
        return ImbalancePrices(up, _read(sheets, Job(down_options, Wanted.IMBALANCE_DOWN)))
    except ChoiceError as error:
        option = "down_column" if error.option == "column" else error.option
        raise ChoiceError(str(error), option, error.choices) from None


def _read(sheets: list[Sheet], job: Job) -> PriceSeries:
    sheets = [sheet for sheet in sheets if sheet.rows]
    if not sheets:
        raise InputError("The file is empty, or holds no list of prices.")
    if doubt := next((sheet.doubt for sheet in sheets if sheet.doubt), ""):
        job.warn(doubt)
    try:
        if len(sheets) > 1:
            return read_table(_chosen_table(sheets, job), job)
        if job.options.sheet and not same_name(sheets[0].name, job.options.sheet):
            job.unused("sheet", "The file holds one table only")
        return read_table(find_table(sheets[0]), job)
    except InputError as error:
        error.args = (f"{error} {doubt}".strip(),)
        raise


def _chosen_table(sheets: list[Sheet], job: Job) -> Table:
    tables, problems = [], []
    for sheet in sheets:
        try:
            tables.append(find_table(sheet))
        except InputError as error:
            problems.append(error)
    if not tables:
        raise problems[0]
    wanted, zone = job.options.sheet, job.options.zone
    if wanted:
        likely = [table for table in tables if same_name(table.sheet.name, wanted)]
    else:
        likely = [table for table in tables if table.of_kind(Kind.NUMBER) and len(table.rows) > 3]
        likely = [table for table in likely if table.of_kind(Kind.DATE, Kind.CLOCK)] or likely
        named = [t for t in likely if zone and is_zone(zone) and zone_code(t.sheet.name) == zone_code(zone)]
        likely = named or likely
    if len(likely) != 1:
        names = [table.sheet.name for table in likely or tables]
        problem = f"There is no sheet '{wanted}' with prices" if wanted else "The file holds several tables"
        raise ChoiceError(f"{problem}. Choose one of {quoted(names)} as the sheet.", "sheet", names)
    job.note(f"The prices are from '{likely[0].sheet.name}'.")
    return likely[0]
