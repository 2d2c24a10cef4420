"""Tariffs and fees as they are written on the command line."""

from pathlib import Path
from typing import Any

from dsm_core.cli.flags import parse_number
from dsm_core.documents import Format
from dsm_core.errors import InputError
from dsm_core.prices import (
    TARIFF_PRESETS,
    Fee,
    FlatTariff,
    TimeOfUseTariff,
)
from dsm_core.toml_file import read_toml
from dsm_core.validation import validated


def parse_tariff(text: str) -> FlatTariff | TimeOfUseTariff:
    """A tariff from a preset's name, a file or typed rates. Raises `InputError` for anything else."""
    if text in TARIFF_PRESETS:
        return TARIFF_PRESETS[text]
    if text[:1].isalpha() and not Path(text).suffix:
        raise InputError(
            f"There is no tariff {text!r:.40}; give {', '.join(TARIFF_PRESETS)}, prices or a file."
        )
    return _timetable(TimeOfUseTariff, text, "--tariff")


def parse_fee(text: str) -> Fee:
    """A fee from a file or typed rates. Raises `InputError` for anything else."""
    return _timetable(Fee, text, "--fee")


def _timetable(kind: Any, text: str, flag: str) -> Any:
    """From a TOML file, or from a price and its exceptions, such as 20,08:00-12:00=35."""
    if text.lower().endswith(".toml"):
        return Format(f"{flag} file", 1, unnumbered=1).read(kind, read_toml(text, f"{flag} file"))
    return validated(kind, _inline(text, flag), flag)


def _inline(text: str, flag: str) -> dict[str, Any]:
    parts = text.split(",")
    base = "0" if "=" in parts[0] else parts.pop(0)
    rates = []
    for part in parts:
        window, equals, price = part.strip().partition("=")
        if not equals:
            raise InputError(
                f"Write {flag} like 12.5, or like 12.5,08:00-12:00=35; {part!r:.40} has no times."
            )
        start, _, end = window.partition("-")
        rates.append({"start": start, "end": end, "price_eur_mwh": parse_number(price, flag)})
    return {"price_eur_mwh": parse_number(base, flag), "rates": rates}
