"""A frozen model whose problems come as one plain `InputError`."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from dsm_core.errors import InputError
from dsm_core.plant.problems import quoted, suggestion

_MESSAGES = {
    "missing": "is missing",
    "greater_than": "must be above {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than_equal": "must be at most {le:g}",
    "less_than": "must be below {lt:g}",
    "literal_error": "must be {expected}",
    "float_parsing": "must be a number, such as 12.5",
    "float_type": "must be a number, such as 12.5",
    "finite_number": "must be a finite number",
    "int_parsing": "must be a whole number",
    "int_from_float": "must be a whole number",
}


class Validated(BaseModel):
    """Base of the settings. `subject` names them in the `InputError` that a bad value raises."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
    subject: ClassVar[str]

    def __init__(self, /, **values: Any) -> None:
        with self._plain_errors():
            super().__init__(**values)

    def changed(self, **values: Any) -> Self:
        """A copy with other values. Unlike `model_copy`, it validates them."""
        return type(self)(**(dict(self) | values))

    def to_json(self) -> dict[str, Any]:
        """As plain data."""
        return self.model_dump(mode="json")

    @classmethod
    def from_json(cls, data: Any) -> Self:
        """Read what `to_json` gave. Raises `InputError` for a bad key or value."""
        if not isinstance(data, Mapping):
            raise InputError(f"{cls.subject}: expected a table of keys and values.")
        return cls(**{str(key): value for key, value in data.items()})

    @classmethod
    @contextmanager
    def _plain_errors(cls) -> Iterator[None]:
        try:
            yield
        except ValidationError as error:
            raise InputError(" ".join(dict.fromkeys(map(cls._worded, error.errors())))) from None

    @classmethod
    def _worded(cls, problem: Any) -> str:
        key, context = ".".join(map(str, problem["loc"])), problem.get("ctx", {})
        if isinstance(context.get("error"), InputError):
            return str(context["error"])
        if problem["type"] == "extra_forbidden":
            hint = suggestion(key, cls.model_fields)
            return f"{cls.subject}: there is no key {quoted(key)}; {hint}" + "." * (hint[-1] != "?")
        if problem["type"] not in _MESSAGES:
            return f"{cls.subject}: {key} is wrong: {problem['msg'].lower()}."
        given = "" if problem["type"] == "missing" else f", not {problem['input']!r:.40}"
        return f"{cls.subject}: {key} {_MESSAGES[problem['type']].format(**context)}{given}."
