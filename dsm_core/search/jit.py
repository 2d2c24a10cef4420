"""How the search is compiled."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.types import unliteral

from dsm_core.paths import cache_dir
from dsm_core.search.code_cache import SealedFiles, code_key, is_filled, open_folder
from dsm_core.search.linking import LinkOnly

Function = TypeVar("Function", bound=Callable[..., Any])

_FOLDER = open_folder(cache_dir() / "compiled", code_key(Path(__file__).parents[1]))
unsigned: Any = numba.uint64  # an index that cannot be negative spares the check for wrapping around
signed: Any = numba.int64


def _compile(function: Function, **options: Any) -> Any:
    # Kernels allocate nothing, so reference counting, which would dominate short calls, is off.
    return numba.njit(nogil=True, error_model="numpy", _nrt=False, no_cfunc_wrapper=True, **options)(function)


def entry(function: Function) -> Function:
    """A kernel that Python calls. Its machine code is kept between runs."""
    if _FOLDER is None or numba.config.DISABLE_JIT:
        return _compile(function)
    # Numba wants a folder that it can write to, which the package's own may not be.
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, os.fspath(_FOLDER)
    try:
        compiled = _compile(function, cache=True)
    finally:
        numba.config.CACHE_DIR = usual
    module = function.__module__.rpartition(".")[2]
    compiled._cache._cache_file = SealedFiles(_FOLDER, f"{module}.{function.__name__}")
    return compiled


def kernel(function: Function, forceinline: bool = False) -> Function:
    """A kernel that only other kernels call; without a Python wrapper it compiles much faster."""
    compiled = _compile(function, no_cpython_wrapper=True, pipeline_class=LinkOnly, forceinline=forceinline)
    if numba.config.DISABLE_JIT:
        return compiled
    # Or an argument such as 0 would be a type of its own, for which all is compiled again.
    resolve = compiled.get_call_template
    compiled.get_call_template = lambda types, named: resolve(tuple(map(unliteral, types)), named)
    return compiled


def inlined(function: Function) -> Function:
    """A kernel that is compiled into each of its callers."""
    return kernel(function, forceinline=True)


def is_cached() -> bool:
    """False if the next run has to compile: after an install, or when the cache is damaged."""
    return _FOLDER is not None and is_filled(_FOLDER)
