"""Columns that tell apart several series listed below one another."""

import re
from typing import NamedTuple

import numpy as np

from dsm_core.tables import words as w
from dsm_core.tables.clocks import wall_offsets
from dsm_core.tables.formats.sheet import text_of
from dsm_core.tables.layout import Kind, Table
from dsm_core.tables.times import Times

_MAX_SERIES = 200


class Labels(NamedTuple):
    """A column of few different texts, such as zones or currencies."""

    heading: str
    of_row: np.ndarray

    def distinct(self, times: Times) -> list[str]:
        """The labels that these rows carry, in order of appearance."""
        return [label for label in dict.fromkeys(self.of_row[times.row].tolist()) if label]

    def keep(self, times: Times, labels: list[str]) -> Times:
        """The rows that carry one of `labels`."""
        kept = {*labels}
        return times.only(np.array([label in kept for label in self.of_row[times.row].tolist()], dtype=bool))


def label_columns(table: Table, times: Times, value_column: int) -> list[Labels]:
    """Every column that could tell series apart, other than the times and the values."""
    numbered = [
        index for index in table.of_kind(Kind.NUMBER) if w.says(table.headings[index], w.SERIES | w.ZONE)
    ]
    found = []
    for index in sorted({*table.of_kind(Kind.TEXT, Kind.EMPTY), *numbered} - {*times.columns, value_column}):
        cells = table.column(index)
        if len(set(cells)) <= _MAX_SERIES:
            found.append(Labels(table.headings[index], np.array(list(map(text_of, cells)), dtype=object)))
    for index in table.of_kind(Kind.CLOCK):
        # Reserve products carry their direction in their name, as in POS_00_04.
        directions = [re.match(r"[A-Za-z]*(?=_)|", text_of(cell)) for cell in table.column(index)]
        found.append(
            Labels(table.headings[index], np.array([m[0] if m else "" for m in directions], dtype=object))
        )
    return found


def repeated(times: Times, labels: np.ndarray | None = None) -> np.ndarray:
    """The rows with the time, and the label, of an earlier row. October's repeated hour is left out."""
    wall = times.wall
    plain = wall_offsets(wall, times.timezone, 0) == wall_offsets(wall, times.timezone, 1)
    keys = (wall * 32_768 + times.offset).tolist()
    keys = keys if labels is None else list(zip(keys, labels[times.row].tolist(), strict=True))
    plain[list({key: at for at, key in reversed(list(enumerate(keys)))}.values())] = False
    return plain
