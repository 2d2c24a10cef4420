"""Where the app, the samples and the user's own files live."""

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the app inside the package; a checkout has it beside the package.
APP_DIR = _PACKAGE / "_app" if (_PACKAGE / "_app").is_dir() else _PACKAGE.parent
SAMPLE_DIR = APP_DIR / "sample_data"


def data_dir() -> Path:
    """Saved scenarios and studies."""
    return Path(os.environ.get("FOUNDRY_DSM_DATA") or platformdirs.user_data_dir("foundry-dsm", False))


def cache_dir() -> Path:
    """Compiled code and downloads: anything here can be made again."""
    return Path(os.environ.get("FOUNDRY_DSM_CACHE") or platformdirs.user_cache_dir("foundry-dsm", False))


def has_compiled_code() -> bool:
    """Whether any version has left compiled code. Unlike `is_cached`, it needs no import of the search."""
    return any(cache_dir().glob("compiled/*/*.nbc"))


def write_atomically(path: Path, content: bytes, mode: int = 0o600) -> None:
    """Write all of `content` or leave the file as it was. Raises `OSError`.

    A file that exists keeps its permissions. A new one gets `mode`, less the user's umask.
    """
    path = path.resolve()  # so that a link stays a link
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f"{secrets.token_hex(8)}.tmp")
    try:
        with open(temporary, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):  # there is no earlier file, or the disk knows no permissions
            shutil.copymode(path, temporary)
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def read_up_to(path: str | Path, largest_bytes: int) -> bytes:
    """A file's content, cut one byte past the limit so that a huge one fills no memory. Raises `OSError`."""
    with Path(path).open("rb") as file:
        return file.read(largest_bytes + 1)
