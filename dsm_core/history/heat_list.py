"""Reading a list of heats into a plant."""

import datetime as dt
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from dsm_core.clock import time_zone
from dsm_core.errors import InputError
from dsm_core.history.columns import FURNACE
from dsm_core.plant import Plant
from dsm_core.plant.heats import HAS_LINES, with_heats
from dsm_core.plant.tables import LONGEST_LIST
from dsm_core.tables import words as w
from dsm_core.tables.amounts import is_missing, read_amounts
from dsm_core.tables.dates import settle_dates
from dsm_core.tables.formats import load_sheets
from dsm_core.tables.formats.sheet import Cell, Sheet, text_of
from dsm_core.tables.job import Job, Wanted
from dsm_core.tables.options import ReadOptions
from dsm_core.tables.reading import ChoiceError, Reading
from dsm_core.tables.stamps import Stamp, parse_stamp
from dsm_core.validation import InvalidError, Mistake, quoted

_TONNES_PER = {"t": 1.0, "tonnes": 1.0, "tons": 1.0, "kg": 1e-3, "lb": 0.45359237e-3}
_WITH_UNIT = re.compile(rf"(.{{0,30}}\d) ?({'|'.join(_TONNES_PER)})", re.IGNORECASE)
# A heading belongs to the first column of which it has a word.
_HEADINGS = {
    "after": w.vocabulary("after nach efter predecessor"),
    "pour_from": w.START | w.vocabulary("earliest ready pourfrom"),
    "pour_by": w.END | w.vocabulary("by latest due deadline pourby"),
    "furnaces": FURNACE,
    "recipe": w.vocabulary("recipe grade alloy material rezept werkstoff legierung"),
    "tonnes": w.vocabulary("weight gewicht menge").union(_TONNES_PER),
    "date": w.vocabulary("date day datum dato tag"),
    "heat": w.vocabulary("heat name melt charge schmelze id no nr"),
}
_NEEDED = ("heat", "tonnes", "pour_from", "pour_by")
_MOST_TITLE_ROWS = 50


class HeatList(NamedTuple):
    """A plant with the heats of a table, and how that was read."""

    plant: Plant
    reading: Reading


def read_heat_list(source: str | Path | bytes, plant: Plant, **options: Any) -> HeatList:
    """Read a table of heats in place of the plant's own. The keywords are those of `ReadOptions`.

    Raises `ChoiceError` where the file can be read in several ways, and `InputError` for any other fault.
    """
    if not plant.is_jobbing:
        raise InputError(HAS_LINES)
    job = Job(ReadOptions.of(**options), Wanted.MELTS)
    sheet, header, place = _table(load_sheets(source, job.options.encoding), job)
    headings = [text_of(cell) for cell in sheet.rows[header]]
    if unused := [text for index, text in enumerate(headings) if text and index not in place.values()]:
        job.warn(f"These columns were not used: {w.quoted(unused)}.")
    rows = [row for row in sheet.rows[header + 1 :] if not _is_remark(row, sheet.rows[header], place)]
    if not 0 < len(rows) <= LONGEST_LIST["heats"]:
        raise InputError(f"The list has {len(rows):,} heats; it needs from 1 to {LONGEST_LIST['heats']:,}.")
    if long := next((row for row in rows if any(map(text_of, row[len(headings) :]))), None):
        raise InputError(
            f"The row of heat {quoted(text_of(long[place['heat']]))} has more cells than there are headings. "
            "Put quotes around a cell that holds a comma, and spaces between furnaces."
        )
    cells = {key: [row[at] if at < len(row) else "" for row in rows] for key, at in place.items()}
    texts = {key: [" ".join(text_of(cell).split()) for cell in own] for key, own in cells.items()}
    blank, recipes = [""] * len(rows), [recipe.name for recipe in plant.recipes]
    columns: dict[str, Sequence[Any]] = {
        "name": texts["heat"],
        "recipe": [_known(text, recipes) or _only(recipes) for text in texts.get("recipe", blank)],
        "tonnes": _tonnes(cells["tonnes"], headings[place["tonnes"]], job),
        "furnaces": [furnace_names(text, plant) for text in texts.get("furnaces", blank)],
        **_windows(cells, plant, job),
        "after": [
            None if is_missing(text) else _known(text, texts["heat"]) for text in texts.get("after", blank)
        ],
    }
    if mistakes := [
        Mistake((), f"heat {quoted(name)}", key, f"is {quoted(text)}; write it like {like}.")
        for key, like in (
            ("tonnes", "1.8"),
            ("pour_from", "2025-02-12 06:30"),
            ("pour_by", "2025-02-12 10:45"),
        )
        for name, text, value in zip(texts["heat"], texts[key], columns[key], strict=True)
        if value is None
    ]:
        raise InvalidError("list of heats", mistakes)
    listed = with_heats(
        plant, (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    )
    first, last = min(columns["pour_from"]), max(columns["pour_by"])
    notes, warnings = tuple(job.notes), tuple(job.warnings)
    return HeatList(
        listed,
        Reading(sheet.format, unit="t", first=str(first), last=str(last), notes=notes, warnings=warnings),
    )


def furnace_names(text: str, plant: Plant) -> list[str]:
    """The furnaces that a cell names. Spaces or commas lie between them, and a name may hold spaces too."""
    known = sorted((furnace.name for furnace in plant.furnaces), key=len, reverse=True)
    names = "|".join(rf"{re.escape(name)}(?![^\s,;/+])" for name in known)
    found = [] if is_missing(text) else re.findall(rf"{names}|[^\s,;/+]+", text, re.IGNORECASE)
    return [_known(name, known) for name in found]


def _table(sheets: list[Sheet], job: Job) -> tuple[Sheet, int, dict[str, int]]:
    """The sheet with the list, its row of headings, and the place of each column."""
    sheets = [sheet for sheet in sheets if w.same_name(sheet.name, job.options.sheet or sheet.name)]
    candidates = [
        max(((sheet, at, _places(row)) for at, row in enumerate(sheet.rows[:_MOST_TITLE_ROWS])), key=_fit)
        for sheet in sheets
        if sheet.rows
    ]
    if not candidates:
        raise InputError("The file is empty, or has no such sheet.")
    if len(whole := [each[0].name for each in candidates if _fit(each)[0] == len(_NEEDED)]) > 1:
        raise ChoiceError(
            f"The file holds several lists. Choose one of {w.quoted(whole)} as the sheet.", "sheet", whole
        )
    sheet, header, place = max(candidates, key=_fit)
    if len(sheet.rows) == 1:
        raise InputError("The list has no heats. Below a row of headings, it needs a row for each.")
    if missing := [key for key in _NEEDED if key not in place]:
        raise InputError(
            f"The list has no column {' or '.join(missing)}. Its first row must name the columns: heat, "
            "recipe, tonnes, pour_from and pour_by, and if you like furnaces and after."
        )
    return sheet, header, place


def _fit(candidate: tuple[Sheet, int, dict[str, int]]) -> tuple[int, int]:
    return sum(key in candidate[2] for key in _NEEDED), len(candidate[2])


def _places(row: Sequence[Cell]) -> dict[str, int]:
    """Where a row of headings has each column. A column's own name counts before any other word."""
    headings = [text_of(cell).replace("_", " ") for cell in row]
    own = {key: key.replace("_", " ") for key in _HEADINGS}
    place = {
        key: at for at, text in reversed([*enumerate(headings)]) for key in own if w.same_name(text, own[key])
    }
    for at, text in enumerate(headings):
        key = next((key for key, words in _HEADINGS.items() if w.says(text, words)), None)
        if key and key not in place and at not in place.values():
            place[key] = at
    return place


def _is_remark(row: Sequence[Cell], header: Sequence[Cell], place: dict[str, int]) -> bool:
    """Whether a row repeats the headings, is a total, or is a line of text below the list."""
    filled = [text for cell in row if (text := text_of(cell).strip())]
    has_time = any(
        at < len(row) and text_of(row[at]).strip() for at in (place["pour_from"], place["pour_by"])
    )
    is_text = len(filled) == 1 and (" " in filled[0] or filled[0].startswith("#"))
    return (
        list(row) == list(header) or not filled or (not has_time and (is_text or w.says(filled[0], w.TOTAL)))
    )


def _known(text: str, names: Sequence[str]) -> str:
    """The name as the plant spells it, if the text differs from just one in its capitals alone."""
    alike = [] if text in names else [name for name in names if name.casefold() == text.casefold()]
    return alike[0] if len(alike) == 1 else text


def _only(recipes: list[str]) -> str | None:
    return recipes[0] if len(recipes) == 1 else None


def _tonnes(cells: list[Cell], heading: str, job: Job) -> list[float | None]:
    """Each cell's weight in tonnes, by the unit that stands in the cell, or else in the heading."""
    named = [unit for unit in ("kg", "lb", *_TONNES_PER) if w.says(heading, frozenset([unit]))]
    usual = str(job.options.weight_unit or [*named, ""][0])
    written = [_WITH_UNIT.fullmatch(cell) if isinstance(cell, str) else None for cell in cells]
    numbers = [own[1] if own else cell for own, cell in zip(written, cells, strict=True)]
    units = [own[2].lower() if own else usual for own in written]
    if not all(units):
        question = f"The file does not say in which unit {quoted(heading)} is. Choose t, kg or lb."
        raise ChoiceError(question, "weight_unit", ("t", "kg", "lb"))
    values = read_amounts(numbers, None, (), job)[0].tolist()
    return [
        None if math.isnan(value) else round(value * _TONNES_PER[unit], 9)
        for value, unit in zip(values, units, strict=True)
    ]


def _windows(cells: dict[str, list[Cell]], plant: Plant, job: Job) -> dict[str, list[dt.datetime | None]]:
    """Both times of each heat on the plant's clock. A time without a date is on its row's day."""
    stamps: dict[str, list[Stamp | None]] = {
        key: [parse_stamp(cell) for cell in cells[key]]
        for key in ("date", "pour_from", "pour_by")
        if key in cells
    }
    days = list(dict.fromkeys(stamp.day for own in stamps.values() for stamp in own if stamp and stamp.day))
    if not days and job.options.date is None and any(stamps["pour_from"]):
        raise ChoiceError("The list's times have no date. Give the day that it is for.", "date")
    dates = settle_dates(days, job) if days else {}
    windows: dict[str, list[dt.datetime | None]] = {"pour_from": [], "pour_by": []}
    for row in range(len(cells["heat"])):
        in_row = [stamp.day for own in stamps.values() if (stamp := own[row]) and stamp.day]
        for key, moments in windows.items():
            stamp, opens = stamps[key][row], windows["pour_from"][row] if key == "pour_by" else None
            day = (stamp and stamp.day) or next(iter(in_row), None)
            date = dates.get(day) if day else None if days else job.options.date
            if not (stamp and stamp.clock and date):
                moments.append(None)
                continue
            moment = dt.datetime.combine(date, dt.time()) + dt.timedelta(minutes=stamp.clock.minute)
            if stamp.clock.offset is not None:
                aware = moment.replace(tzinfo=dt.timezone(dt.timedelta(minutes=stamp.clock.offset)))
                moment = aware.astimezone(time_zone(plant.timezone)).replace(tzinfo=None)
            if opens and not stamp.day and moment < opens:  # the window runs through midnight
                moment += dt.timedelta(days=1)
            moments.append(moment)
    return windows
