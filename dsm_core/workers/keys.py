"""Names for results that change whenever their inputs or the code do."""

import hashlib
import json
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

_ONLY_SHOWING = ("_app", "charts", "cli", "exports")
_LIBRARIES = ("cvxpy", "highspy", "holidays", "numba", "numpy", "pyscipopt")  # each can change a result


@cache
def code_version() -> str:
    """A hash of the code that calculates, so that an update never serves an older version's results."""
    package, source = Path(__file__).resolve().parents[1], hashlib.sha256()
    source.update(repr([version(name) for name in _LIBRARIES]).encode())
    for path in sorted(package.rglob("*.py"), key=Path.as_posix):
        if path.relative_to(package).parts[0] not in _ONLY_SHOWING:
            source.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return source.hexdigest()[:12]


def digest(*parts: Any) -> str:
    """A hash of plain data that is the same in every process."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]
