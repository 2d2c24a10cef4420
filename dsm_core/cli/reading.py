"""The flags that say how a table is read."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Annotated, Any, TypeVar

from dsm_core.cli.flags import flag, given
from dsm_core.errors import InputError
from dsm_core.tables.options import FileKind, ReadOptions, options_for

Read = TypeVar("Read")
Group = TypeVar("Group")
_OWN_FLAGS = ("zone", "exchange_rate", "date")  # these also bear on more than the file


@dataclass(frozen=True)
class _Flags:
    """How to read a command's main file."""

    def options(self) -> dict[str, Any]:
        """The flags that were given, as keywords of `ReadOptions`."""
        return {_keyword(name): value for name, value in given(**asdict(self)).items()}


def _with_a_flag_for_each_option(kinds: FileKind) -> Callable[[type[Group]], type[Group]]:
    def made(group: type[Group]) -> type[Group]:
        flags = {
            option.name.replace("timezone", "file_timezone"): flag(option.help, option.placeholder)
            for option in options_for(kinds)
            if option.name not in _OWN_FLAGS
        }
        group.__annotations__ = {name: Annotated[str | None, own] for name, own in flags.items()}
        for name in flags:
            setattr(group, name, None)
        return dataclass(frozen=True)(group)

    return made


@_with_a_flag_for_each_option(FileKind.PRICES)
class ReadingFlags(_Flags):
    """How to read a file of prices."""


@_with_a_flag_for_each_option(FileKind.METER)
class MeterFlags(_Flags):
    """How to read a meter file."""


@_with_a_flag_for_each_option(FileKind.METER | FileKind.MELT_LOG)
class HeatFlags(_Flags):
    """How to read a furnace's meter or a melt log."""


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
        known = [each.name for each in fields(ReadOptions)]
        options = given(**{keyword: value for keyword, (_, value) in self.own_flags.items()})
        for pair in self.pairs or ():
            name, _, value = pair.partition("=")
            if not value or _keyword(name) not in known:
                names = ", ".join(known).replace("_", "-")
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
