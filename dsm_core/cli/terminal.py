"""Answers go to standard output, all else to standard error. Users' text is never taken for markup."""

import io
import json
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from dsm_core.errors import DsmError
from dsm_core.figures import KeyFigure
from dsm_core.notes import gathered

if TYPE_CHECKING:
    import pandas as pd

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_FLAG_OF_OPTION = {"timezone": "file-timezone", "default_timezone": "timezone", "service": "download"}


def set_up_streams() -> None:
    """A legacy Windows code page lacks many letters that names hold."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def guard_stdout() -> None:
    """With --json, whatever a solver's C code prints goes to standard error instead."""
    if "--json" in sys.argv[1:]:
        sys.stdout = os.fdopen(os.dup(1), "w", encoding="utf-8")
        os.dup2(2, 1)


def plain(text: object) -> str:
    """The text with control characters replaced, so that it can't steer the terminal."""
    return _CONTROL.sub("?", str(text))


def show(*lines: object) -> None:
    """Print lines of the answer."""
    print(*map(plain, lines), sep="\n", flush=True)


def tell(*lines: object) -> None:
    """Print lines to standard error."""
    for line in lines:
        print(plain(line), file=sys.stderr, flush=True)


def warn(warnings: Iterable[str]) -> None:
    """Print each warning to standard error."""
    tell(*(f"Warning: {warning}" for warning in warnings))


def show_json(data: Any) -> None:
    """Print the answer as one JSON object."""
    print(json.dumps(data, allow_nan=False), flush=True)


def show_table(rows: Iterable[Sequence[object]], left: int = 1) -> None:
    """The first `left` columns align left, the others right. Nothing is cut to fit the window."""
    from rich.cells import cell_len

    cells = [[plain(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        padded = (cell + gaps[at] if at < left else gaps[at] + cell for at, cell in enumerate(row))
        show("  ".join(padded).rstrip())


def show_frame(table: "pd.DataFrame", digits: int = 3, left: int = 1) -> None:
    """Print a result's table. Each heading's unit has a row of its own, which keeps the table narrow."""
    from dsm_core.exports.headings import cell_text, heading

    names, _, units = zip(*(heading(key).partition(", ") for key in table), strict=True)
    rows = ([cell_text(key, cell, digits) for key, cell in row.items()] for row in table.to_dict("records"))
    show("")
    show_table([names, units, *rows], left)


def show_figures(figures: Iterable[KeyFigure]) -> None:
    """Print each figure that has a value, with its unit and the words that go under it on a page."""
    known = [each for each in figures if each.value is not None]
    width = max((len(each.number) for each in known), default=0)
    show("")
    show_table(((each.label, f"{each.number:>{width}} {each.symbol}", each.note) for each in known), left=3)


def show_notes(notes: Iterable[str]) -> None:
    """Print the notes of a result, each after a word for its kind."""
    if lines := [note.titled for note in gathered(notes)]:
        show("", *lines)


def report_error(error: DsmError) -> None:
    """Print an error and, for a question, the flag that answers it."""
    tell(f"Error: {error}")
    if option := getattr(error, "option", None):
        choices = ", ".join(getattr(error, "choices", ())[:40])
        name = _FLAG_OF_OPTION.get(option, option.replace("_", "-"))
        tell(f"Give --{name}" + (f" with one of: {choices}" if choices else "."))


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    """A bar in a terminal; in a log, a line for each phase."""
    if not sys.stderr.isatty():
        told: set[str] = set()

        def log(doing: str, share: float) -> None:
            if doing and doing not in told:
                told.add(doing)
                tell(f"{doing} ({share:.0%})")

        yield log
        return

    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task("", total=1)
        yield lambda doing, share: bar.update(task, description=plain(doing), completed=share)
