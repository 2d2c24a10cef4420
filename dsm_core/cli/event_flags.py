"""What has happened, as flags such as `--late F1=20`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, TypeVar

from dsm_core.cli.flags import flag, parse_number
from dsm_core.errors import InputError

if TYPE_CHECKING:
    from dsm_core.floor import Casting, Events, Found
    from dsm_core.prices import DayPrices

Value = TypeVar("Value")
Many = list[str] | None
PassPeak = Annotated[bool, flag("Pass the paid peak where that saves casting.", None, "--pass-peak")]


@dataclass(frozen=True)
class EventFlags:
    """The flags that report what has happened in the shop."""

    out_of_service: Annotated[
        Many, flag("It finishes its melt, then stands for so many minutes.", "F1=120")
    ] = None
    late: Annotated[Many, flag("Its melt, or else its next, is so many minutes late.", "F1=20")] = None
    furnace: Annotated[
        Many,
        flag("As found: STAGE,MINUTES[,KWH][,cold|warm], or empty,MINUTES, or cold.", "F1=melting,20,900"),
    ] = None
    buffer: Annotated[Many, flag("The line's buffer holds so many tonnes.", "A=12")] = None
    casting: Annotated[Many, flag("Tonnes an hour, and for how many minutes; else to the end.", "A=0,45")] = (
        None
    )

    def events(self, prices: "DayPrices | None") -> "Events":
        """The events, with any new `prices`. Raises `InputError` for a flag that is written wrongly."""
        from dsm_core.floor import Events

        return Events(
            _by_name("--out-of-service", self.out_of_service, "F1=120", parse_number),
            _by_name("--late", self.late, "F1=20", parse_number),
            _by_name("--furnace", self.furnace, "F1=melting,20,900", _found),
            _by_name("--buffer", self.buffer, "A=12", parse_number),
            _by_name("--casting", self.casting, "A=0,45", _casting),
            prices,
        )


def _by_name(option: str, given: Many, example: str, parse: Callable[[str, str], Value]) -> dict[str, Value]:
    values: dict[str, Value] = {}
    for text in given or ():
        name, _, value = (part.strip() for part in text.rpartition("="))
        if not (name and value):
            raise InputError(f"{option} {text!r:.60} needs a name and a value, like {option} {example}.")
        if name in values:
            raise InputError(f"{option} names {name} twice; give it once.")
        values[name] = parse(value, option)
    return values


def _casting(text: str, option: str) -> "Casting":
    from dsm_core.floor import Casting

    rate, has_minutes, minutes = text.partition(",")
    return Casting(parse_number(rate, option), parse_number(minutes, option) if has_minutes else None)


def _found(text: str, option: str) -> "Found":
    from dsm_core.floor import Found

    parts = [part.strip() for part in text.split(",")]
    if parts == ["cold"]:
        return Found()
    cold_start = parts.pop() == "cold" if parts[-1] in ("cold", "warm") else None
    if len(parts) not in (2, 3):
        raise InputError(f"{option} {text!r:.60} must be like melting,20,900 or empty,30 or cold.")
    minutes, *kwh = (parse_number(part, option) for part in parts[1:])
    return Found(None if parts[0] == "empty" else parts[0], minutes, sum(kwh), cold_start)
