"""A plant, market or tariff file, as editors on any system save it."""

import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from dsm_core.decoding import decoded
from dsm_core.errors import InputError
from dsm_core.paths import read_up_to

# Text copied from a web page has no-break spaces, which TOML allows only in strings and comments.
_QUOTED_OR_WIDE_SPACE = re.compile(
    r"""("{3}(?s:\\.|.)*?(?:"{3,5}|\Z)|'{3}(?s:.)*?(?:'{3,5}|\Z)|"(?:\\.|[^"\n])*+"?|'[^'\n]*'?|#.*)|[\xa0\u202f]"""
)
_SYNTAX_HINTS = (
    (r"[“”„‘’]", 'use straight quotes, as in name = "F1"'),
    (r"=\s*-?\d+[,' ]\d", "write numbers with a decimal point and no separators, as in 1200.5"),
    (r"=\s*\d+:\d", 'put times in quotes, as in from = "06:00"'),
    (r"=\s*[\d.]+\s*[A-Za-z]", "write numbers without their unit"),
    (r"=\s*(True|False|TRUE|FALSE)", "write true and false in lower case"),
    (r"=\s*(?!true|false)[A-Za-z]", 'put text in quotes, as in name = "F1"'),
)


def read_toml(source: str | Path | bytes, what: str, largest_bytes: int = 100_000) -> dict[str, Any]:
    """The keys of a TOML file, from a path or from content.

    `what` names the file in messages. Raises `InputError` if it is missing, too large or no TOML.
    """
    try:
        if not isinstance(source, bytes):
            source = read_up_to(source, largest_bytes)
    except OSError as error:
        raise InputError(f"The {what} {source!s} cannot be read: {error.strerror}.") from None
    if len(source) > largest_bytes:
        limit = f"{largest_bytes // 10**6} MB" if largest_bytes >= 10**6 else f"{largest_bytes // 1000} kB"
        raise InputError(f"The {what} is over the limit of {limit}.")
    text = re.sub(r"\r\n?", "\n", unicodedata.normalize("NFC", decoded(source, what)[0]))
    text = re.sub(r"\A\s*```\w*$|^```\s*\Z", "", text, flags=re.MULTILINE)  # as copied from the manual
    text = _QUOTED_OR_WIDE_SPACE.sub(lambda found: found[1] or " ", text)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"The {what} is not valid TOML: {error}{_faulty_row(text, str(error))}.") from None


def _faulty_row(text: str, error: str) -> str:
    if not (number := re.search(r"at line (\d+)", error)):
        return ""
    row = text.split("\n")[int(number[1]) - 1].strip()[:200]
    hints = (f"; {hint}" for pattern, hint in _SYNTAX_HINTS if re.search(pattern, row))
    return f", in {row[:60]!r}{next(hints, '')}"
