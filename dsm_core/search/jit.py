"""How the search is compiled and cached."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba

from dsm_core.paths import cache_dir

Function = TypeVar("Function", bound=Callable[..., Any])
_COMPILED = (
    "bound",
    "desk",
    "fill",
    "jit",
    "ledger",
    "moves",
    "offers",
    "path",
    "powers",
    "rates",
    "replan",
    "style",
    "tables",
)


def _cache_folder() -> str | None:
    """One folder per state of the sources: numba alone misses a change in a callee's file."""
    here = Path(__file__).parent
    sources = [here / f"{name}.py" for name in _COMPILED] + [here.parent / "problem" / "stages.py"]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
    folder = cache_dir() / "compiled" / digest
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return os.fspath(folder)


_CACHE = _cache_folder()
unsigned: Any = numba.uint64  # an index that cannot be negative spares the check for wrapping around


def _compile(function: Function, **options: Any) -> Function:
    # Kernels allocate nothing, so reference counting, which would dominate short calls, is off.
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _CACHE or ""
    try:
        return numba.njit(nogil=True, error_model="numpy", _nrt=False, no_cfunc_wrapper=True, **options)(
            function
        )
    finally:
        numba.config.CACHE_DIR = usual


def entry(function: Function) -> Function:
    """A kernel that Python calls."""
    return _compile(function, cache=_CACHE is not None)


def kernel(function: Function) -> Function:
    """A kernel that only other kernels call; without a Python wrapper it compiles much faster."""
    return _compile(function, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    return _compile(function, no_cpython_wrapper=True, forceinline=True)


def is_cached() -> bool:
    """False before the first run after an install, which has to compile."""
    return _CACHE is not None and any(Path(_CACHE).rglob("*improve*.nbc"))
