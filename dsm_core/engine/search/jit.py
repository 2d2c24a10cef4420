"""How the search is compiled."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import llvmlite.binding as llvm
import numba

from dsm_core.engine.search.code_cache import SealedFiles, code_key, is_filled, open_folder
from dsm_core.engine.search.linking import OPTIONS, declare, entry_compiler
from dsm_core.paths import cache_dir

Function = TypeVar("Function", bound=Callable[..., Any])

_FOLDER = open_folder(cache_dir() / "compiled", code_key(Path(__file__).parents[1]))
unsigned: Any = numba.uint64  # an index that cannot be negative spares the check for wrapping around
signed: Any = numba.int64


def entry(function: Function) -> Function:
    """A kernel that Python calls. Its machine code is kept between runs."""
    if _FOLDER is None or numba.config.DISABLE_JIT:
        return numba.njit(pipeline_class=entry_compiler(None), **OPTIONS)(function)
    compiler = entry_compiler(SealedFiles(_FOLDER / "kernels", llvm.get_process_triple()))
    # Numba wants a folder that it can write to, which the package's own may not be.
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, os.fspath(_FOLDER)
    try:
        compiled = numba.njit(pipeline_class=compiler, cache=True, **OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = usual
    module = function.__module__.rpartition(".")[2]
    compiled._cache._cache_file = SealedFiles(_FOLDER, f"{module}.{function.__name__}")
    return compiled


def kernel(function: Function) -> Function:
    """A kernel that other kernels call. Its result is converted to the type that is annotated.

    Called from Python, it runs uncompiled.
    """
    declare(function, inline=False)
    return function


def inlined(function: Function) -> Function:
    """A kernel that is compiled into each of its callers."""
    declare(function, inline=True)
    return function


def is_cached() -> bool:
    """False if the next run has to compile: after an install, or when the cache is damaged."""
    return _FOLDER is not None and is_filled(_FOLDER)
