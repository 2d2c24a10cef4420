"""Where the app, the samples and the user's own files live."""

import os
import tempfile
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


def write_atomically(path: Path, content: bytes) -> None:
    """Write all of `content` or leave the file as it was. Raises `OSError`."""
    path.parent.mkdir(parents=True, exist_ok=True)
    handle, temporary = tempfile.mkstemp(dir=path.parent, suffix=".tmp")
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        Path(temporary).replace(path)
    finally:
        Path(temporary).unlink(missing_ok=True)


def read_up_to(path: str | Path, largest_bytes: int) -> bytes:
    """A file's content, cut one byte past the limit so that a huge one fills no memory. Raises `OSError`."""
    with Path(path).open("rb") as file:
        return file.read(largest_bytes + 1)
