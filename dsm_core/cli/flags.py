"""Groups of flags that several commands share, which Typer has no notion of."""

import dataclasses
import datetime as dt
import functools
import inspect
from collections.abc import Callable, Iterator
from typing import Annotated, Any

import typer

from dsm_core.errors import InputError

_DAYS_FROM_TODAY = {"today": 0, "tomorrow": 1}
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]


def flag(help_text: str, metavar: str | None = None, *names: str) -> Any:
    """A Typer option, for an `Annotated` type."""
    return typer.Option(*names, help=help_text, metavar=metavar)


Date = Annotated[str | None, flag("The day, such as 2016-09-05, or tomorrow.", "DATE")]
Days = Annotated[int | None, flag("Days to plan as one, up to 31; for a plant with shifts.", "N")]


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Each parameter whose type is a dataclass becomes one flag for each of its fields, at any depth."""

    @functools.wraps(command)
    def call(**values: Any) -> None:
        _called(command, values)

    flat = [item.replace(kind=item.KEYWORD_ONLY) for item in _flags_of(command)]
    vars(call)["__signature__"] = inspect.Signature(flat)
    call.__annotations__ = {item.name: item.annotation for item in flat}
    return call


def _flags_of(taker: Any) -> Iterator[inspect.Parameter]:
    for item in inspect.signature(taker).parameters.values():
        yield from _flags_of(item.annotation) if dataclasses.is_dataclass(item.annotation) else [item]


def _called(taker: Any, values: dict[str, Any]) -> Any:
    """Call a command, or make a group, with the values of its flags."""
    arguments = {
        name: _called(item.annotation, values) if dataclasses.is_dataclass(item.annotation) else values[name]
        for name, item in inspect.signature(taker).parameters.items()
    }
    return taker(**arguments)


def given(**values: Any) -> dict[str, Any]:
    """The keywords whose flags were given."""
    return {key: value for key, value in values.items() if value is not None}


def parse_date(text: str, name: str = "--date") -> dt.date:
    """A date, today or tomorrow. Raises `InputError`, naming the flag, for any other text."""
    if text in _DAYS_FROM_TODAY:
        return dt.date.today() + dt.timedelta(days=_DAYS_FROM_TODAY[text])
    try:
        date = dt.datetime.strptime(text, "%Y-%m-%d").date()
    except ValueError:
        raise InputError(f"{name} {text!r:.40} is no date; write it like 2016-09-05, or tomorrow.") from None
    if not 1900 < date.year < 2200:
        raise InputError(f"{name} {date} is out of range; choose a day between 1901 and 2199.")
    return date


def optional_date(text: str | None, name: str = "--date") -> dt.date | None:
    """As `parse_date`, for a flag that may be left out."""
    return None if text is None else parse_date(text, name)


def parse_number(text: str, name: str) -> float:
    """A number, or a fraction such as 1/48. Raises `InputError`, naming the flag, for any other text."""
    above, _, below = text.partition("/")
    try:
        return float(above) / float(below or 1)
    except (ValueError, ZeroDivisionError):
        raise InputError(
            f"{name} {text!r:.40} is no number; write it with a decimal point, like 0.5."
        ) from None
