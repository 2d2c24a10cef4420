"""Where the app, the samples and the user's own files live."""

import os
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
