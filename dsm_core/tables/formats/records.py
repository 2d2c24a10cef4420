"""JSON, and XML that is shaped like it: find the lists of records and lay them out as rows."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from dsm_core.errors import InputError
from dsm_core.tables.formats.sheet import Cell, Sheet
from dsm_core.tables.limits import check_shape

Record = dict[str, Cell]
# What is said once, above the records, and holds for each of them.
_INHERITED = re.compile(r"unit|currency|zone|area|bzn|region|date$|^day$|^tz$|^name$|^type$|^title$", re.I)
_METADATA = re.compile(r"meta|info|header|query|param|request", re.I)


def json_sheets(text: str) -> list[Sheet]:
    """A sheet for each list of records in JSON or JSON Lines. Raises `InputError` if it is damaged."""
    try:
        try:
            document = json.loads(text, parse_int=float)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            document = [json.loads(line, parse_int=float) for line in text.splitlines() if line.strip()]
        return record_sheets(document, "JSON")
    except json.JSONDecodeError as error:
        raise InputError(
            f"The JSON breaks off or is wrong in line {error.lineno}: {error.msg}. Download it again."
        ) from None
    except RecursionError:
        raise InputError("The JSON is nested too deeply to be a table.") from None


def record_sheets(document: Any, format: str) -> list[Sheet]:
    """Lists with the same fields are joined. Those far shorter than the longest are its summaries."""
    tables: dict[frozenset[str], list[Record]] = defaultdict(list)
    names: dict[frozenset[str], str] = {}
    for path, records, inherited in _lists(document, "", {}):
        fields = frozenset(records[0])
        names.setdefault(fields, path)
        tables[fields] += [inherited | {"list": path} | record for record in records]
    top = document if isinstance(document, dict) else {}
    licence = next(
        (v for k, v in top.items() if re.match("licen[cs]e", k, re.I) and isinstance(v, str)), None
    )
    title = tuple(key if value is True else value for key, value in top.items() if _is_title(value))
    longest = max(map(len, tables.values()), default=0)
    return [
        replace(_sheet(records, format, names[fields]), title=title, licence=licence)
        for fields, records in tables.items()
        if 4 * len(records) > longest
    ]


def _is_title(value: Any) -> bool:
    return value is True or isinstance(value, str)


def _sheet(records: list[Record], format: str, name: str) -> Sheet:
    fields = list(dict.fromkeys(field for record in records for field in record))
    check_shape(len(records), len(fields))
    rows = [[record.get(field, "") for field in fields] for record in records]
    return Sheet.of(format, [fields, *rows], name, first_line=0)


def _lists(node: Any, path: str, inherited: Record) -> Iterator[tuple[str, list[Record], Record]]:
    if isinstance(node, dict):
        about = [part for key, part in node.items() if isinstance(part, dict) and _METADATA.match(key)]
        said = [*node.items(), *(item for part in about for item in part.items())]
        own = {key: v for key, v in said if isinstance(v, str) and _INHERITED.search(key)}
        inherited = inherited | dict(list(own.items())[:20])
        if records := _from_columns(node) or _from_keys(node):
            yield path, records, inherited
            return
        for key, value in node.items():
            yield from _lists(value, f"{path} {key}".strip()[-200:], inherited)
    elif isinstance(node, list) and node:
        check_shape(len(node))
        if all(isinstance(item, dict) for item in node):
            yield path, [_flat(item) for item in node], inherited
            for item in node:
                if any(isinstance(value, list) for value in item.values()):
                    yield from _lists(item, path, inherited)
        elif all(isinstance(item, list) for item in node):
            yield (
                path,
                [{f"#{n}": _cell(value) for n, value in enumerate(item, 1)} for item in node],
                inherited,
            )
        elif len(node) > 20:
            yield path, [{path or "value": _cell(item)} for item in node], inherited


def _from_columns(node: dict[str, Any]) -> list[Record]:
    """Lists of equal length side by side, or rows under a list of column names."""
    names, rows = node.get("columns"), node.get("data")
    if isinstance(names, list) and isinstance(rows, list) and all(isinstance(row, list) for row in rows):
        index = node["index"] if isinstance(node.get("index"), list) else [""] * len(rows)
        return [
            _flat({"index": key} | dict(zip(map(str, names), row, strict=False)))
            for key, row in zip(index, rows, strict=False)
        ]
    lists = {k: v for k, v in node.items() if isinstance(v, list) and v and not isinstance(v[0], dict | list)}
    length = max(map(len, lists.values()), default=0)
    columns = {key: values for key, values in lists.items() if 2 * len(values) > length}
    if len(columns) < 2 or length < 3:
        return []
    if any(len(values) < length for values in columns.values()):
        raise InputError(f"The lists {', '.join(columns)} differ in length; download the file again.")
    check_shape(length, len(columns))
    return [dict(zip(columns, map(_cell, row), strict=True)) for row in zip(*columns.values(), strict=True)]


def _from_keys(node: dict[str, Any]) -> list[Record]:
    """Values under their times, either directly or column by column."""
    if _keyed_by_time(node) and not any(isinstance(value, list) for value in node.values()):
        return [{"index": k} | _flat(v if isinstance(v, dict) else {"value": v}) for k, v in node.items()]
    columns = {key: value for key, value in node.items() if isinstance(value, dict) and _keyed_by_time(value)}
    keys = dict.fromkeys(key for column in columns.values() for key in column)
    check_shape(len(keys), len(columns))
    return [{"index": key} | _flat({name: c.get(key) for name, c in columns.items()}) for key in keys]


def _keyed_by_time(node: dict[str, Any]) -> bool:
    return len(node) > 2 and all(key[:1].isdecimal() for key in node)


def _flat(record: dict[str, Any], prefix: str = "") -> Record:
    flat: Record = {}
    for key, value in record.items():
        if isinstance(value, dict):
            flat |= _flat(value, f"{prefix}{key} "[-200:])
        elif not isinstance(value, list):
            flat[prefix + key] = _cell(value)
    return flat


def _cell(value: Any) -> Cell:
    if isinstance(value, float) and math.isfinite(value):
        return value
    return "" if value is None or isinstance(value, dict | list) else str(value).strip()
