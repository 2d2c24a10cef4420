"""Stored files carry their format's number. They are written in the newest, and upgraded when read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from pydantic import BaseModel

from dsm_core.errors import InputError
from dsm_core.validation import validated

T = TypeVar("T")
Keys = dict[str, Any]


@dataclass(frozen=True)
class Format:
    """One kind of stored file.

    `upgrades[n]` turns the keys of format n into those of n + 1. A format that only added keys needs none.
    """

    subject: str  # names the file in messages, such as "bill"
    newest: int
    upgrades: Mapping[int, Callable[[Keys], Keys]] = field(default_factory=dict)
    unnumbered: int | None = None  # the format of a file that states none; by default it is refused

    def upgraded(self, data: Any) -> Keys:
        """A file's keys as the newest format has them, without `format`.

        Raises `InputError` if it is no table, has no known format, or is too damaged to upgrade.
        """
        if not isinstance(data, Mapping):
            raise InputError(f"The {self.subject} must be a table of keys and values.")
        keys = dict(data)
        if (number := keys.pop("format", self.unnumbered)) is None:
            raise InputError(f"The {self.subject} has no format; add format = {self.newest} at the top.")
        if isinstance(number, bool) or number not in range(1, self.newest + 1):
            is_later = isinstance(number, int) and number > self.newest
            fix = "update Foundry DSM" if is_later else f"write format = {self.newest}"
            raise InputError(
                f"The {self.subject} has format {number!r:.20}, and this version reads formats up to "
                f"{self.newest}; {fix}."
            )
        try:
            for older in range(int(number), self.newest):
                if older in self.upgrades:
                    keys = self.upgrades[older](keys)
        except (LookupError, TypeError, AttributeError) as error:
            raise InputError(f"The {self.subject} is damaged at {error!s:.200}. Use another copy.") from None
        return keys

    def read(self, kind: type[T], data: Any) -> T:
        """A file of any format as its model. Raises `InputError`, which names every problem."""
        return validated(kind, self.upgraded(data), self.subject)

    def write(self, document: BaseModel, **options: Any) -> Keys:
        """Plain data for TOML or JSON, in the newest format. `options` go to pydantic's `model_dump`."""
        return {"format": self.newest} | document.model_dump(mode="json", by_alias=True, **options)
