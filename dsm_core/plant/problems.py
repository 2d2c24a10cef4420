"""What is wrong with a plant, by name and key."""

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from dsm_core.errors import InputError

# Keys and list positions from the top of the file down, such as ("lines", 0, "ladles").
KeyPath = tuple[str | int, ...]
Finding = tuple[KeyPath, str]

_PART = {
    "recipes": "recipe",
    "stages": "stage",
    "power_units": "power unit",
    "power_windows": "power window",
    "lines": "line",
    "casting": "casting rate",
    "furnaces": "furnace",
    "shifts": "shift",
    "closed": "closed period",
    "crews": "crew",
    "breaks": "break",
    "outages": "outage",
}
_MOST_SHOWN = 100


@dataclass(frozen=True)
class PlantProblem:
    """`path` leads to the value in the plant's dictionary; `place` and `key` say the same in words."""

    path: KeyPath
    place: str
    key: str
    message: str

    def __str__(self) -> str:
        return f"{self.place}: {self.key} {self.message}" if self.key else f"{self.place}: {self.message}"


class PlantError(InputError):
    """Every problem of a plant at once."""

    def __init__(self, problems: Iterable[PlantProblem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        count = len(self.problems)
        rows = [f"The plant has {count} problem{'s' * (count != 1)}:"]
        rows += [f"- {problem}" for problem in self.problems[:_MOST_SHOWN]]
        return "\n".join(rows + [f"- and {count - _MOST_SHOWN} more"] * (count > _MOST_SHOWN))

    @classmethod
    def locate(cls, data: Mapping[str, Any], findings: Iterable[Finding]) -> Self:
        """The error for `findings`, each placed by the names in the plant's `data`."""
        return cls(_locate(data, path, message) for path, message in findings)


def _locate(data: Any, path: KeyPath, message: str) -> PlantProblem:
    places, rest = [], path
    while len(rest) > 1 and rest[0] in _PART and isinstance(rest[1], int):
        data = data[rest[0]][rest[1]]
        name = data.get("name") if isinstance(data, Mapping) else None
        label = quoted(name) if isinstance(name, str) and name.strip() else f"no. {rest[1] + 1}"
        places.append(f"{_PART[str(rest[0])]} {label}")
        rest = rest[2:]
    key = ".".join(part if part.isidentifier() else quoted(part) for part in map(str, rest))
    return PlantProblem(
        path, ", ".join(places) or "plant", key, message.rstrip(".") + "." * (message[-1] != "?")
    )


def quoted(text: str) -> str:
    """A user's text, short and free of control characters."""
    return repr(text if len(text) <= 80 else text[:79] + "…")


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The likeliest choice as a question, or else the choices."""
    by_folded = {choice.casefold(): choice for choice in choices}
    folded = word[:80].casefold()
    close = difflib.get_close_matches(folded, by_folded, n=1, cutoff=0.7)
    close = close or [choice for choice in by_folded if len(folded) > 2 and choice.startswith(folded)]
    if close:
        return f"did you mean {quoted(by_folded[close[0]])}?"
    return "choose from " + ", ".join(map(quoted, list(by_folded.values())[:20])) if by_folded else "add one"
