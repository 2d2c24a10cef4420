"""What a user may override when a table is read. The command line and the app both take their lists here."""

import datetime as dt
from dataclasses import dataclass, field, fields
from enum import Flag, auto
from typing import Any, Literal, NamedTuple, Self, get_args

from dsm_core.errors import InputError


class FileKind(Flag):
    """The kinds of table that are read."""

    PRICES = auto()
    METER = auto()
    MELT_LOG = auto()
    PRODUCTION = auto()
    HEAT_LIST = auto()


_SERIES = FileKind.PRICES | FileKind.METER
_LISTS = FileKind.MELT_LOG | FileKind.PRODUCTION
_ANY = _SERIES | _LISTS | FileKind.HEAT_LIST
_COLUMN = "by heading or by number from 1."


class Option(NamedTuple):
    """One reading option, as a form or a flag shows it."""

    name: str
    label: str
    help: str
    placeholder: str  # stands for the value in a command's help
    choices: tuple[str, ...]


def _option(kinds: FileKind, label: str, placeholder: str, help: str) -> Any:
    words = {"label": label, "help": help, "placeholder": placeholder}
    return field(default=None, metadata={"kinds": kinds, "words": words})


@dataclass(frozen=True)
class ReadOptions:
    """None leaves a matter to the file. `of` converts text, so a `ChoiceError`'s choices fit as they are."""

    default_timezone: str = "Europe/Copenhagen"  # the clock to assume where the file names none
    zone: str | None = _option(FileKind.PRICES, "Zone", "ZONE", "Bidding zone, such as DK1 or DE-LU.")
    column: str | None = _option(_SERIES, "Column", "COLUMN", f"Column to read, {_COLUMN}")
    series: str | None = _option(_SERIES, "Series", "NAME", "Which series, where rows repeat the same times.")
    unit: str | None = _option(_SERIES, "Unit", "UNIT", "Such as EUR/MWh or ct/kWh; for a meter, kW or kWh.")
    exchange_rate: float | None = _option(
        FileKind.PRICES, "Exchange rate", "RATE", "Units of the file's currency per euro."
    )
    timezone: str | None = _option(
        _SERIES | FileKind.MELT_LOG, "Time zone", "TZ", "The file's clock, whatever its headings say."
    )
    time_column: str | None = _option(_SERIES | _LISTS, "Time column", "COLUMN", f"Date or time, {_COLUMN}")
    end_column: str | None = _option(FileKind.MELT_LOG, "End column", "COLUMN", f"A melt's end, {_COLUMN}")
    energy_column: str | None = _option(
        FileKind.MELT_LOG, "Energy column", "COLUMN", "A melt's energy, by heading or number; or none."
    )
    energy_unit: Literal["kWh", "MWh"] | None = _option(
        FileKind.MELT_LOG, "Unit of energy", "UNIT", "A log's energy is in kWh or MWh."
    )
    weight_column: str | None = _option(_LISTS, "Weight column", "COLUMN", "By heading or number; or none.")
    weight_unit: Literal["t", "kg", "lb"] | None = _option(
        _LISTS | FileKind.HEAT_LIST, "Unit of weight", "UNIT", "t, kg or lb."
    )
    name_column: str | None = _option(
        _LISTS,
        "Furnace or line column",
        "COLUMN",
        "Names the furnace or line, by heading or number; or none.",
    )
    each_row: Literal["day", "week", "month"] | None = _option(
        FileKind.PRODUCTION, "A row stands for a", "SPAN", "Whether a date stands for a day, week or month."
    )
    resolution_minutes: int | None = _option(
        _SERIES, "Resolution, min", "N", "Minutes that each value holds."
    )
    time_marks: Literal["start", "end"] | None = _option(
        _SERIES, "Times mark a period's", "WHICH", "Whether a time is its period's start or end."
    )
    counter: Literal["yes", "no"] | None = _option(
        FileKind.METER, "Readings of a counter", "YES/NO", "Whether the readings are those of a counter."
    )
    sign: Literal["positive", "negative"] | None = _option(
        FileKind.METER, "Sign", "SIGN", "Whether the load or generation is written positive or negative."
    )
    date_order: Literal["day-first", "month-first", "year-first"] | None = _option(
        _ANY, "Order of dates", "ORDER", "day-first, month-first or year-first."
    )
    decimal: Literal["point", "comma"] | None = _option(
        _ANY, "Decimal mark", "MARK", "The decimal mark: point or comma."
    )
    sheet: str | None = _option(_ANY, "Sheet", "NAME", "Sheet of a workbook, or file of an archive.")
    encoding: str | None = _option(
        _ANY, "Encoding", "NAME", "Such as cp1250, for text in neither Unicode nor Windows-1252."
    )
    date: dt.date | None = _option(FileKind.PRICES, "Date", "DATE", "For prices without one.")  # noqa: RUF009

    @classmethod
    def of(cls, **options: Any) -> Self:
        """From keywords, of which empty ones count as not given. Raises `InputError` for a wrong one."""
        from dsm_core.validation import suggestion, validated  # The command line starts without pydantic.

        names = [each.name for each in fields(cls)]
        if unknown := sorted(options.keys() - set(names)):
            raise InputError(f"{unknown[0]!r:.40} is no reading option; {suggestion(unknown[0], names)}")
        given = {name: value for name, value in options.items() if value not in (None, "")}
        own = validated(cls, given, "reading option")
        if own.exchange_rate is not None and not 1e-3 < own.exchange_rate < 1e9:
            raise InputError(
                f"The reading option exchange_rate must be above 0.001, not {own.exchange_rate:g}."
            )
        if own.resolution_minutes is not None and not 1 <= own.resolution_minutes <= 1440:
            raise InputError("The reading option resolution_minutes must be from 1 to 1440.")
        return own


def options_for(kinds: FileKind) -> list[Option]:
    """The options that bear on these kinds of table."""
    return [
        Option(each.name, **each.metadata["words"], choices=get_args(get_args(each.type)[0]))
        for each in fields(ReadOptions)
        if each.metadata and each.metadata["kinds"] & kinds
    ]
