"""The bill file, and a bill as a plain dictionary with its keys."""

from pathlib import Path
from typing import Any

import tomli_w

from dsm_core.bill.model import FORMAT, Bill, bill_from_dict, with_meter_answer
from dsm_core.documents import Format
from dsm_core.errors import InputError
from dsm_core.paths import SAMPLE_DIR
from dsm_core.toml_file import read_toml

LARGEST_FILE_BYTES = 10_000_000
# A bill file of format 1 names no day, so its `paid_kw` was reached in the period that is planned.
_FILE = Format("bill file", FORMAT.newest, {1: with_meter_answer})


def read_bill(source: str | Path | bytes, **more: Any) -> Bill:
    """Read a bill from a file's path or from its content. `more` adds keys, such as a meter's `site_load`.

    Raises `InputError`, which names every problem in the file.
    """
    if not (data := read_toml(source, "bill file", LARGEST_FILE_BYTES)):
        raise InputError("The bill file is empty; start from the sample bill.")
    if "furnaces" in data:
        raise InputError("This is a plant file, not a bill file.")
    return bill_from_dict(_FILE.upgraded(data) | more)


def sample_bill() -> Bill:
    """The synthetic bill that comes with the product."""
    return read_bill(SAMPLE_DIR / "sample_bill.toml")


def bill_to_dict(bill: Bill) -> dict[str, Any]:
    """Plain data for TOML or JSON, with the readings of its meter files."""
    data = FORMAT.write(bill, exclude_defaults=True)
    for charge, given in zip(bill.peak_charges, data.get("peak_charges", ()), strict=True):
        given["period"] = charge.period
    rate = {} if bill.currency == "EUR" else {"per_eur": bill.per_eur}
    return {"format": FORMAT.newest, "currency": bill.currency} | rate | data


def bill_to_toml(bill: Bill) -> str:
    """The text of a bill file that reads back as an equal bill. Save it as UTF-8."""
    return tomli_w.dumps(bill_to_dict(bill), indent=0)
