"""Validated inputs, and the one place where their problems are put into words."""

import difflib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, ClassVar, Self, TypeVar, get_args, overload

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from dsm_core.errors import InputError

T = TypeVar("T")
# Keys and list positions from the top of a file down, such as ("lines", 0, "ladles").
KeyPath = tuple[str | int, ...]
Finding = tuple[KeyPath, str]

LARGEST_NUMBER = 1_000_000_000
_MOST_SHOWN = 50
# A row of a list is called by the list's key without its last s, except for these.
_ROW_NAMES = {"casting": "casting rate", "closed": "closed period", "tariff": "tariff rate"}
# By the beginning of pydantic's name for the error. The first that fits is taken.
_WORDING = {
    "greater_than_equal": "must be at least {ge}",
    "greater_than": "must be above {gt}",
    "less_than_equal": "must be at most {le}",
    "less_than": "must be below {lt}",
    "finite_number": "must be a finite number",
    "float": "must be a number",
    "int": "must be a whole number",
    "string_too_long": "must have at most {max_length} letters",
    "string_type": "must be text in quotes",
    "bool": "must be true or false",
    "datetime": "must be a date and time like 2025-06-10T06:00",
    "date": "must be a date like 2025-06-10",
    "tuple_type": "must be a list, written as [[sections]] or in [ ]",
    "list_type": "must be a list",
    "model": "must be a table, written as {{ key = value }}",
    "dict_type": "must be a table, written as {{ key = value }}",
    "literal_error": "must be {expected}",
    "enum": "must be {expected}",
}


def no_text(value: Any) -> Any:
    """Passes a number on. Raises `ValueError` for text or a truth value."""
    # "1.000" may mean one or a thousand, so it is not guessed at.
    if isinstance(value, str | bytes | bool):
        raise ValueError(f"must be a number without quotes or unit, not {value!r:.40}")
    return value


Positive = Annotated[float, Field(gt=0, le=LARGEST_NUMBER), BeforeValidator(no_text)]
NonNegative = Annotated[float, Field(ge=0, le=LARGEST_NUMBER), BeforeValidator(no_text)]


class Part(BaseModel):
    """Base of an input's tables: frozen, finite, and with no unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, populate_by_name=True)


class Validated(Part):
    """Base of inputs that a program makes by keywords. A bad value raises `InvalidError` about `subject`."""

    subject: ClassVar[str]

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise InvalidError.locate(self.subject, values, findings(error, type(self))) from None

    def changed(self, **values: Any) -> Self:
        """A copy with other values. Unlike `model_copy`, it validates them."""
        return type(self)(**(dict(self) | values))

    def to_json(self) -> dict[str, Any]:
        """As plain data."""
        return self.model_dump(mode="json", by_alias=True)

    @classmethod
    def from_json(cls, data: Any) -> Self:
        """Read what `to_json` gave. Raises `InvalidError` for a bad key or value."""
        return validated(cls, data, cls.subject)


@dataclass(frozen=True)
class Mistake:
    """`path` leads to the value in the input's dictionary; `place` and `key` say the same in words."""

    path: KeyPath
    place: str
    key: str
    message: str

    def __str__(self) -> str:
        text = f"{self.key} {self.message}".strip()
        return f"{self.place}: {text}" if self.place else text


class InvalidError(InputError):
    """Every mistake in one input at once. `subject` names the input, such as "plant"."""

    def __init__(self, subject: str, problems: Iterable[Mistake]) -> None:
        self.subject, self.problems = subject, tuple(problems)
        super().__init__(subject, self.problems)

    def __str__(self) -> str:
        if (count := len(self.problems)) == 1:
            joint = ", " if self.problems[0].place else ": "
            return f"{self.subject[0].upper()}{self.subject[1:]}{joint}{self.problems[0]}"
        rows = [f"- {problem}" for problem in self.problems[:_MOST_SHOWN]]
        if count > _MOST_SHOWN:
            rows.append(f"- and {count - _MOST_SHOWN} more")
        return "\n".join([f"There are {count} problems in the {self.subject}:", *rows])

    @classmethod
    def locate(cls, subject: str, data: Any, found: Iterable[Finding]) -> Self:
        """The error for what was `found`, each finding placed by the names in `data`."""
        return cls(subject, dict.fromkeys(_located(data, path, message) for path, message in found))


@overload
def validated(kind: type[T], data: Any, subject: str) -> T: ...
@overload
def validated(kind: object, data: Any, subject: str) -> Any: ...
def validated(kind: Any, data: Any, subject: str) -> Any:
    """Plain data as a model, a dataclass or any other type. Raises `InvalidError` about `subject`."""
    try:
        return _adapter(kind).validate_python(data)
    except ValidationError as error:
        raise InvalidError.locate(subject, data, findings(error, kind)) from None


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def findings(error: ValidationError, kind: Any = None) -> Iterator[Finding]:
    """What pydantic found, in plain words. With the validated type as `kind`, wrong keys get a hint."""
    for item in error.errors():
        if isinstance(cause := item.get("ctx", {}).get("error"), InvalidError):
            yield from (((*item["loc"], *own.path), own.message) for own in cause.problems)
        elif item["type"] != "too_short" or not item["input"]:  # else its rows have their own findings
            yield item["loc"], _worded(item, kind)


def _worded(error: ErrorDetails, kind: Any) -> str:
    name, context = error["type"], error.get("ctx", {})
    if name == "missing":
        return "is missing"
    if name in ("extra_forbidden", "unexpected_keyword_argument"):
        return _unknown_key(error["loc"], kind)
    if name == "value_error":
        return str(context["error"])
    if name == "too_long":
        return f"has {len(error['input']):,} entries; the limit is {context['max_length']:,}"
    if name == "too_short":
        return "is empty; give at least one entry"
    for beginning, wording in _WORDING.items():
        if name.startswith(beginning):
            limits = {key: f"{v:,.12g}" if isinstance(v, int | float) else v for key, v in context.items()}
            return f"{wording.format(**limits)}, not {error['input']!r:.40}"
    return f"is wrong: {error['msg'][0].lower()}{error['msg'][1:]}"


def _unknown_key(path: KeyPath, kind: Any) -> str:
    fields = top = _fields(kind)
    for step in path[:-1]:
        if step in fields:  # else it is a row's number, or the name of one of a union's types
            fields = _fields(fields[str(step)])
    hint = suggestion(str(path[-1]), fields) if fields else "remove it"
    if fields is not top and path[-1] in top and hint[-1] != "?":
        return "belongs at the top of the file, before the first [[section]]"
    return f"is not a key here; {hint}"


def _fields(kind: Any) -> dict[str, Any]:
    """The keys of every model within a type, each with its own type."""
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        return {field.alias or name: field.annotation for name, field in kind.model_fields.items()}
    return {key: own for inner in get_args(kind) for key, own in _fields(inner).items()}


def _located(data: Any, path: KeyPath, message: str) -> Mistake:
    places, keys = [], list[str]()
    for step in path:
        try:
            data = data[step]
        except (LookupError, TypeError):
            data = None
        if isinstance(step, str):
            keys.append(step if step.isidentifier() and len(step) <= 80 else quoted(step))
        elif keys and not isinstance(data, int | float):
            name, row = data.get("name") if isinstance(data, Mapping) else None, keys.pop()
            label = quoted(name) if isinstance(name, str) and name.strip() else f"no. {step + 1}"
            places += [*keys, f"{_ROW_NAMES.get(row, row.replace('_', ' ').removesuffix('s'))} {label}"]
            keys = []
    if message[0].isupper():  # a whole sentence, which names its own subject
        places, keys = [*places, ".".join(keys)] if keys else places, []
    sentence = message if message.endswith((".", "?")) else f"{message}."
    return Mistake(path, ", ".join(places), ".".join(keys), sentence)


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
