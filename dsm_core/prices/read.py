"""Read day-ahead prices, reserve rewards and imbalance prices from a file, an upload or pasted cells."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from dsm_core.prices.series import PriceSeries
from dsm_core.prices.table.assemble import read_table
from dsm_core.tables.formats import load_sheets
from dsm_core.tables.formats.sheet import Sheet
from dsm_core.tables.job import Job, Wanted
from dsm_core.tables.options import FileKind, ReadOptions
from dsm_core.tables.reading import DIRECTIONS, ChoiceError
from dsm_core.tables.sheets import read_sheets
from dsm_core.tables.words import UP, says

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

    Any other fault of the file raises `InputError`.
    """
    options = ReadOptions.of(zone=zone, timezone=timezone, default_timezone=default_timezone, **overrides)
    return _read(load_sheets(source, options.encoding), Job(options, Wanted.DAY_AHEAD))


def read_rewards(source: Source, *, direction: str = "up", **options: Any) -> PriceSeries:
    """Rewards in EUR/MW per hour, for a market whose `direction` is up, down or both.

    Takes and raises what `read_prices` does.
    """
    if direction not in DIRECTIONS:
        raise ChoiceError(
            f"The direction is up, down or both, not {direction!r:.40}.", "direction", DIRECTIONS
        )
    given = ReadOptions.of(**options)
    return _read(load_sheets(source, given.encoding), Job(given, Wanted.REWARD, direction))


def read_imbalance(source: Source, *, down_column: str | None = None, **options: Any) -> ImbalancePrices:
    """Imbalance prices in EUR/MWh. `column` names the only price, or the up price beside `down_column`.

    Takes and raises what `read_prices` does.
    """
    up_options = ReadOptions.of(**options)
    sheets = load_sheets(source, up_options.encoding)
    up = _read(sheets, Job(up_options, Wanted.IMBALANCE_UP))
    chosen_by_user = up_options.column or up_options.series
    if chosen_by_user and not down_column and not says(up.reading.column, UP):
        return ImbalancePrices(up, up)
    down_options = replace(up_options, column=down_column)
    try:
        return ImbalancePrices(up, _read(sheets, Job(down_options, Wanted.IMBALANCE_DOWN)))
    except ChoiceError as error:
        option = "down_column" if error.option == "column" else error.option
        raise ChoiceError(str(error), option, error.choices) from None


def _read(sheets: list[Sheet], job: Job) -> PriceSeries:
    job.warn_of_other_options(FileKind.PRICES)
    return read_sheets(sheets, job, read_table)
