"""The flags that say how a table is read."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Annotated, Any, TypeVar

from dsm_core.cli.flags import flag, given
from dsm_core.errors import InputError

Read = TypeVar("Read")


@dataclass(frozen=True)
class ReadingFlags:
    """How to read a command's main file: its prices, or for `meter` the meter file."""

    file_timezone: Annotated[str | None, flag("The file's clock, whatever its headings say.", "TZ")] = None
    column: Annotated[str | None, flag("Column to read, by heading or by number from 1.", "COLUMN")] = None
    time_column: Annotated[str | None, flag("Time column, by heading or by number from 1.", "COLUMN")] = None
    series: Annotated[str | None, flag("Which series, where rows repeat the same times.", "NAME")] = None
    sheet: Annotated[str | None, flag("Sheet of a workbook, or file of an archive.", "NAME")] = None
    unit: Annotated[str | None, flag("Such as EUR/MWh or ct/kWh; for a meter, kW or kWh.", "UNIT")] = None
    resolution_minutes: Annotated[int | None, flag("Minutes that each value holds.", "N")] = None
    date_order: Annotated[str | None, flag("day-first, month-first or year-first.", "ORDER")] = None
    decimal: Annotated[str | None, flag("The decimal mark: point or comma.", "MARK")] = None
    time_marks: Annotated[str | None, flag("Whether a time is its period's start or end.", "WHICH")] = None

    def options(self) -> dict[str, Any]:
        """The flags that were given, as keywords of `ReadOptions`."""
        return {_keyword(name): value for name, value in given(**asdict(self)).items()}


@dataclass(frozen=True)
class FileFlag:
    """A further file, such as that of --site-load, whose questions are answered with NAME=VALUE pairs."""

    name: str
    path: str | None
    pairs_name: str  # the flag that takes the pairs
    pairs: list[str] | None
    # Keywords that have a flag of their own, each with that flag's name and value.
    own_flags: Mapping[str, tuple[str, str | None]] = field(default_factory=dict)

    def is_given(self) -> bool:
        """Whether there is a file. Raises `InputError` if there are only answers about it."""
        for name, value in [(self.pairs_name, self.pairs), *self.own_flags.values()]:
            if value and self.path is None:
                raise InputError(f"{name} needs {self.name}.")
        return self.path is not None

    def read(self, reader: Callable[..., Read], prices_zone: str | None = None, **defaults: Any) -> Read:
        """What `reader` makes of the file. `prices_zone` answers a question about the bidding zone.

        Raises `InputError`, which names the file and, for a question, the flag that answers it.
        """
        from dsm_core.prices import ChoiceError

        options = defaults | self._options()
        try:
            return reader(Path(self.path or ""), **options)
        except ChoiceError as error:
            if error.option == "zone" and prices_zone is not None and "zone" not in options:
                return self.read(reader, zone=prices_zone, **defaults)
            raise InputError(f"{self.name} {self.path}: {error} {self._how_to_answer(error)}") from None
        except InputError as error:
            raise InputError(f"{self.name} {self.path}: {error}") from None

    def _options(self) -> dict[str, Any]:
        from dsm_core.prices import ReadOptions

        options = given(**{keyword: value for keyword, (_, value) in self.own_flags.items()})
        for pair in self.pairs or ():
            name, _, value = pair.partition("=")
            if not value or _keyword(name) not in ReadOptions.model_fields:
                names = ", ".join(ReadOptions.model_fields).replace("_", "-")
                raise InputError(
                    f"Write {self.pairs_name} like unit=kWh, not {pair!r:.40}. The names are {names}."
                )
            options[_keyword(name)] = value
        return options

    def _how_to_answer(self, question: Any) -> str:
        example = (*question.choices, "VALUE")[0]
        if question.option in self.own_flags:
            return f"Give it like {self.own_flags[question.option][0]} {example}."
        return f"Give it like {self.pairs_name} {question.option.replace('_', '-')}={example}."


def _keyword(name: str) -> str:
    """The keyword of `ReadOptions` that a flag's name stands for."""
    return name.strip("- ").replace("-", "_").replace("file_timezone", "timezone")
