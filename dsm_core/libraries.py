"""The large libraries, each imported at its first use: the app's first chart needs none of them.

A file that names one in an annotation begins with `from __future__ import annotations`.
"""

import gc
import threading
from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = [
    "cp",
    "csgraph",
    "hasten_imports",
    "hierarchy",
    "load_solvers",
    "ndimage",
    "optimize",
    "pd",
    "sp",
    "special",
    "xlsxwriter",
]
_IMPORTING = threading.RLock()  # threads that enter one library by two doors can find it half imported


class _OnFirstUse:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("__"):  # only a tool that inspects a module's names asks for those
            raise AttributeError(attribute)
        with _IMPORTING:
            return getattr(import_module(self._name), attribute)


if TYPE_CHECKING:
    import cvxpy as cp
    import pandas as pd
    import scipy.sparse as sp
    import xlsxwriter
    from scipy import ndimage, optimize, special
    from scipy.cluster import hierarchy
    from scipy.sparse import csgraph
else:
    cp = _OnFirstUse("cvxpy")
    csgraph = _OnFirstUse("scipy.sparse.csgraph")
    hierarchy = _OnFirstUse("scipy.cluster.hierarchy")
    ndimage = _OnFirstUse("scipy.ndimage")
    optimize = _OnFirstUse("scipy.optimize")
    pd = _OnFirstUse("pandas")
    sp = _OnFirstUse("scipy.sparse")
    special = _OnFirstUse("scipy.special")
    xlsxwriter = _OnFirstUse("xlsxwriter")


def hasten_imports() -> None:
    """For a process of our own. At Python's usual 700, a fifth of their time goes to looking for garbage."""
    gc.set_threshold(50_000)


def load_solvers() -> None:
    """Import now what a solve would otherwise wait for."""
    _ = cp.Problem, ndimage.convolve
