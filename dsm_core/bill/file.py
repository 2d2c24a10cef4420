"""The bill file, and a bill to and from plain dictionaries with its keys."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from dsm_core.bill.model import Bill, Load, PeakCharge, Rate
from dsm_core.bill.profile import Profile
from dsm_core.errors import InputError
from dsm_core.paths import SAMPLE_DIR
from dsm_core.plant.problems import suggestion
from dsm_core.plant.tables import WORDING
from dsm_core.toml_file import read_toml

FORMAT = 1
LARGEST_FILE_BYTES = 10_000_000
PROFILES = ("site_load", "generation", "co2")
_PARTS: dict[str, tuple[str, type[BaseModel]]] = {
    "peak_charges": ("peak charge", PeakCharge),
    "fees": ("fee", Rate),
    "tariff": ("tariff rate", Rate),
    "other_load": ("other load", Load),
    **dict.fromkeys(PROFILES, ("", Profile)),
}


def read_bill(source: str | Path | bytes, **more: Any) -> Bill:
    """Read a bill from a file's path or from its content. `more` adds keys, such as a meter's `site_load`."""
    if not (data := read_toml(source, "bill file", LARGEST_FILE_BYTES)):
        raise InputError("The bill file is empty; start from the sample bill.")
    if "format" not in data:
        raise InputError("The bill file has no format; add format = 1 at the top.")
    if "furnaces" in data:
        raise InputError("This is a plant file, not a bill file.")
    return bill_from_dict(data | more)


def sample_bill() -> Bill:
    return read_bill(SAMPLE_DIR / "sample_bill.toml")


def bill_from_dict(data: Mapping[str, Any]) -> Bill:
    """Validate a bill, and name all its problems at once."""
    if not isinstance(data, Mapping):
        raise InputError("A bill must be a table of keys and values.")
    if isinstance(version := data.get("format"), int) and version > FORMAT:
        raise InputError(
            f"The bill has format {version} and this version reads {FORMAT}; update Foundry DSM."
        )
    try:
        return Bill.model_validate({key: value for key, value in data.items() if value is not None})
    except ValidationError as error:
        problems = list(dict.fromkeys(map(_worded, error.errors())))
    rows = [f"The bill has {len(problems)} problem{'s' * (len(problems) > 1)}:"]
    raise InputError("\n".join(rows + [f"- {problem}" for problem in problems[:30]]))


def bill_to_dict(bill: Bill) -> dict[str, Any]:
    """Plain data for TOML or JSON, with the readings of its meter files."""
    data = bill.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    for charge, given in zip(bill.peak_charges, data.get("peak_charges", ()), strict=True):
        given["period"] = charge.period
    rate = {} if bill.currency == "EUR" else {"per_eur": bill.per_eur}
    return {"format": FORMAT, "currency": bill.currency} | rate | data


def bill_to_toml(bill: Bill) -> str:
    """The text of a bill file that reads back as an equal bill. Save it as UTF-8."""
    return tomli_w.dumps(bill_to_dict(bill), indent=0)


def _worded(error: ErrorDetails) -> str:
    kind, path, context = error["type"], error["loc"], error.get("ctx", {})
    name, part = _PARTS.get(str(path[0]), ("", Bill)) if len(path) > 1 else ("", Bill)
    place = f"{name} no. {path[1] + 1}: " if name and isinstance(path[1], int) else ""
    key = ".".join(step[:60] for step in path[2 if place else 0 :] if isinstance(step, str))
    if kind == "missing":
        text = "is missing"
    elif kind == "extra_forbidden" and part is not Bill and path[-1] in Bill.model_fields:
        text = "belongs at the top of the file, before the first [[section]]"
    elif kind == "extra_forbidden":
        keys = [field.alias or own for own, field in part.model_fields.items()]
        text = f"is not a key here; {suggestion(str(path[-1]), keys)}"
    elif kind == "model_type" and key in PROFILES:
        text = f"can't name a file; give that with --{key.replace('_', '-')}, or load it on the Bill page"
    elif kind == "value_error":
        text = str(context["error"])
    elif kind in WORDING:
        text = f"{WORDING[kind].format(**context)}, not {error['input']!r:.40}"
    else:
        text = f"is wrong: {error['msg'].lower()}"
    return f"{place}{key} {text}".strip().rstrip(".") + "." * (text[-1] != "?")
