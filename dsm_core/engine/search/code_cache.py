"""Where compiled code is kept between runs. Damage or a full disk costs a compilation, never the run."""

import contextlib
import hashlib
import os
import pickle
import shutil
import sys
import tempfile
import time
import uuid
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.serialize import dumps

UNUSED_DAYS = 14  # other versions may share the cache, so only age tells that a folder is dead
_KEY_LENGTH = 16
_SEAL_BYTES = hashlib.sha256().digest_size


def code_key(package: Path) -> str:
    """Changes with anything that compiled code depends on: numba alone misses a change in a callee's file."""
    versions = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
    digest = hashlib.sha256(repr(versions).encode())
    for layer in ("search", "problem"):
        for path in sorted((package / layer).rglob("*.py")):
            digest.update(path.relative_to(package).as_posix().encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()[:_KEY_LENGTH]


def open_folder(root: Path, key: str) -> Path | None:
    """The folder for `key`, marked as used, or None if it cannot be written. Removes long unused ones."""
    folder = root / key
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    with contextlib.suppress(OSError):
        os.utime(folder)
    for other in root.glob("[0-9a-f]" * _KEY_LENGTH):
        with contextlib.suppress(OSError):
            if other != folder and time.time() - other.stat().st_mtime > UNUSED_DAYS * 86400:
                shutil.rmtree(other, ignore_errors=True)
    return folder


def is_filled(folder: Path) -> bool:
    """Whether the folder holds compiled code, and all of it is sound."""
    files = list(folder.glob("*.nbc"))
    return bool(files) and all(_unsealed(path) for path in files)


class SealedFiles:
    """Stands in for numba's index and data files, which it trusts blindly: damaged machine code can crash.

    One file for each signature, behind its checksum. With no index, processes cannot spoil each other's work.
    """

    def __init__(self, folder: Path, name: str) -> None:
        self._folder, self._name = folder, name

    def load(self, key: Any) -> Any:
        """The code for numba's `key`, or None. A damaged file is removed."""
        path = self._path(key)
        content = _unsealed(path)
        if content is None:
            with contextlib.suppress(OSError):
                path.unlink()
            return None
        stored_key, code = pickle.loads(content)
        return code if stored_key == key else None

    def save(self, key: Any, code: Any) -> None:
        """Keep the code for numba's `key`, if the disk allows."""
        content = dumps((key, code))
        draft = self._folder / f"{uuid.uuid4().hex}.tmp"
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(content).digest() + content)
            draft.replace(self._path(key))
        except OSError:
            with contextlib.suppress(OSError):
                draft.unlink()

    def _path(self, key: Any) -> Path:
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:_KEY_LENGTH]
        return self._folder / f"{self._name}-{digest}.nbc"


def _unsealed(path: Path) -> bytes | None:
    try:
        sealed = path.read_bytes()
    except OSError:
        return None
    content = sealed[_SEAL_BYTES:]
    return content if hashlib.sha256(content).digest() == sealed[:_SEAL_BYTES] else None
