"""The plant file."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

import tomli_w

from dsm_core.errors import InputError
from dsm_core.paths import SAMPLE_DIR
from dsm_core.plant.model import Plant
from dsm_core.plant.problems import quoted
from dsm_core.plant.tables import plant_from_dict, plant_to_dict

LARGEST_FILE_BYTES = 5_000_000
SAMPLE_PLANTS = ("reference", "small")

_SYNTAX_HINTS = (
    ("\xa0", "replace the non-breaking space with a plain one"),
    (r"[“”„‘’]", 'use straight quotes, as in name = "F1"'),
    (r"=\s*-?\d+[,' ]\d", "write numbers with a decimal point and no separators, as in 1200.5"),
    (r"=\s*\d+:\d", 'put times in quotes, as in from = "06:00"'),
    (r"=\s*[\d.]+\s*[A-Za-z]", "write numbers without their unit"),
    (r"=\s*(True|False|TRUE|FALSE)", "write true and false in lower case"),
    (r"=\s*(?!true|false)[A-Za-z]", 'put text in quotes, as in name = "F1"'),
)


def read_plant(source: str | Path | bytes) -> Plant:
    """Read a plant from a file's path or from its content."""
    content = source if isinstance(source, bytes) else _read(Path(source))
    if len(content) > LARGEST_FILE_BYTES:
        raise InputError(f"The plant file is over the limit of {LARGEST_FILE_BYTES // 10**6} MB.")
    return plant_from_dict(_parse(_decode(content)))


def sample_plant(name: str = "reference") -> Plant:
    if name not in SAMPLE_PLANTS:
        raise InputError(f"There is no sample plant {quoted(name)}; choose {' or '.join(SAMPLE_PLANTS)}.")
    return read_plant(SAMPLE_DIR / f"{name}_plant.toml")


def plant_to_toml(plant: Plant) -> str:
    """The text of a plant file that reads back as an equal plant. Save it as UTF-8."""
    return "\n".join(_sections(plant_to_dict(plant), ""))


def _sections(table: dict[str, Any], header: str) -> list[str]:
    """A [[section]] for every part, however short, so that the file is easy to edit by hand."""
    lists = [
        key
        for key in ("power_windows", "recipes", "stages", "power_units", "lines", "furnaces")
        if key in table
    ]
    rows = [f"[[{header}]]\n"] if header else []
    rows += [f"{key} = {_inline(value)}\n" for key, value in table.items() if key not in lists]
    sections = ["".join(rows)]
    for key in lists:
        for part in table[key]:
            sections += _sections(part, f"{header}.{key}".lstrip("."))
    return sections


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_inline(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[\n" + "".join(f"  {_inline(item)},\n" for item in value) + "]"
    return tomli_w.dumps({"value": value}).removeprefix("value = ").removesuffix("\n")


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(LARGEST_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"The plant file {path} cannot be read: {error.strerror}.") from None


def _decode(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8"
    if "\0" in content.decode(encoding, errors="replace"):
        raise InputError("The plant file is not text; it must be a TOML file like the sample plants.")
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        text = _western_text(content, error.start)
    return re.sub(r"\r\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def _western_text(content: bytes, first_odd: int) -> str:
    """Windows-1252, unless long runs of accents or pieces of UTF-8 show that this would garble names."""
    text = content.decode("cp1252", errors="replace")
    if "\ufffd" in text or re.search(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]", content):
        row = content.count(b"\n", 0, first_odd) + 1
        raise InputError(
            f"The plant file has letters in an unknown encoding in line {row}; save it as UTF-8."
        )
    return text


def _parse(text: str) -> dict[str, Any]:
    try:
        data = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"The plant file is not valid TOML: {error}{_faulty_row(text, str(error))}."
        ) from None
    if not data:
        raise InputError("The plant file is empty; start from a sample plant.")
    return data


def _faulty_row(text: str, error: str) -> str:
    if not (number := re.search(r"at line (\d+)", error)):
        return ""
    row = text.split("\n")[int(number[1]) - 1].strip()[:200]
    hints = (f"; {hint}" for pattern, hint in _SYNTAX_HINTS if re.search(pattern, row))
    return f", in {quoted(row)}{next(hints, '')}"
