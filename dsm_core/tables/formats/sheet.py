"""What every format is turned into: rows of cells."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

from dsm_core.tables.limits import check_shape

# A float is a number that the file itself typed as one, so it has no decimal mark to doubt.
Cell = str | float
Row = Sequence[Cell]


@dataclass(frozen=True)
class Sheet:
    """`lines` holds each row's number in the file; `title` is any text from outside the rows."""

    format: str
    rows: Sequence[Row]
    lines: Sequence[int]
    name: str = ""
    title: tuple[str, ...] = ()
    licence: str | None = None
    encoding: str = ""  # of a file of text

    @classmethod
    def of(cls, format: str, rows: Iterable[Row], name: str = "", first_line: int = 1) -> Self:
        """Without the empty rows."""
        kept, lines, width = [], [], 0
        for line, row in enumerate(rows, first_line):
            if row.count("") < len(row):
                kept.append(row)
                lines.append(line)
                width = max(width, len(row))
                check_shape(len(kept), width)
        return cls(format, kept, lines, name)


def text_of(cell: Cell) -> str:
    """A cell as text."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"
