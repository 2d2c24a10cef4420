"""A settings file, as editors on any system save it."""

import codecs
import tomllib
from pathlib import Path
from typing import Any

from dsm_core.errors import InputError

LARGEST_FILE_BYTES = 100_000


def read_small_toml(source: str | Path | bytes, what: str) -> dict[str, Any]:
    """From a path or from content. `what` names the file in messages."""
    try:
        if not isinstance(source, bytes):
            with Path(source).open("rb") as file:
                source = file.read(LARGEST_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"The {what} {source!s} cannot be read: {error.strerror}.") from None
    if len(source) > LARGEST_FILE_BYTES:
        raise InputError(f"The {what} is over the limit of {LARGEST_FILE_BYTES // 1000} kB.")
    try:
        text = source.decode("utf-16" if source[:2] in (codecs.BOM_LE, codecs.BOM_BE) else "utf-8-sig")
    except UnicodeDecodeError:
        text = source.decode("cp1252", "replace")  # a wrong code page can only misspell a title or note
    try:
        return tomllib.loads("\n".join(text.splitlines()))
    except (ValueError, RecursionError) as error:
        raise InputError(f"The {what} is not valid TOML: {error}.") from None
