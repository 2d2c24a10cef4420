"""Groups of flags that several commands share, which Typer has no notion of."""

import dataclasses
import datetime as dt
import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from dsm_core.errors import InputError

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]


def flag(help_text: str, metavar: str | None = None, *names: str) -> Any:
    """A Typer option, for an `Annotated` type."""
    return typer.Option(*names, help=help_text, metavar=metavar)


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Each parameter whose type is a dataclass becomes one flag for each of its fields."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: item.annotation for name, item in own.items() if dataclasses.is_dataclass(item.annotation)
    }
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}
    flat = [each for name, item in own.items() for each in members.get(name, {name: item}).values()]

    @functools.wraps(command)
    def call(**values: Any) -> None:
        built = {
            name: group(**{key: values.pop(key) for key in members[name]}) for name, group in groups.items()
        }
        command(**built, **values)

    signature = inspect.Signature([item.replace(kind=item.KEYWORD_ONLY) for item in flat])
    vars(call)["__signature__"] = signature
    call.__annotations__ = {item.name: item.annotation for item in flat}
    return call


def parse_date(text: str, name: str = "--date") -> dt.date:
    """A date, today or tomorrow. Raises `InputError`, naming the flag, for any other text."""
    if text in ("today", "tomorrow"):
        return dt.date.today() + dt.timedelta(days=text == "tomorrow")
    try:
        date = dt.datetime.strptime(text, "%Y-%m-%d").date()
    except ValueError:
        raise InputError(f"{name} {text!r:.40} is no date; write it like 2016-09-05, or tomorrow.") from None
    if not 1900 < date.year < 2200:
        raise InputError(f"{name} {date} is out of range; choose a day between 1901 and 2199.")
    return date


def parse_number(text: str, name: str) -> float:
    """A number, or a fraction such as 1/48. Raises `InputError`, naming the flag, for any other text."""
    above, _, below = text.partition("/")
    try:
        return float(above) / float(below or 1)
    except (ValueError, ZeroDivisionError):
        raise InputError(
            f"{name} {text!r:.40} is no number; write it with a decimal point, like 0.5."
        ) from None
