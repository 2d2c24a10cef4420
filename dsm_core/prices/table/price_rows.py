"""Keep the rows of one series, where a table lists several below one another."""

import re
from typing import NamedTuple

import numpy as np

from dsm_core.prices.formats.sheet import text_of
from dsm_core.prices.reading import ChoiceError
from dsm_core.prices.table import words as w
from dsm_core.prices.table.clocks import clock_in, wall_offsets
from dsm_core.prices.table.job import Job
from dsm_core.prices.table.layout import Kind, Table
from dsm_core.prices.table.price_column import PriceColumn, choose_zone, fitting, unit_rank
from dsm_core.prices.table.times import Times
from dsm_core.prices.table.units import Unit, is_unit, unit_in
from dsm_core.prices.table.zones import is_zone, zone_code

_MAX_SERIES = 200


class Selection(NamedTuple):
    times: Times
    zone: str | None
    zones: tuple[str, ...]
    series: str | None
    all_series: tuple[str, ...]
    unit: Unit


class _Labels(NamedTuple):
    """A column of few different texts, such as zones or currencies."""

    heading: str
    of_row: np.ndarray

    def distinct(self, times: Times) -> list[str]:
        return [label for label in dict.fromkeys(self.of_row[times.row].tolist()) if label]

    def keep(self, times: Times, labels: list[str]) -> Times:
        kept = {*labels}
        return times.only(np.array([label in kept for label in self.of_row[times.row].tolist()], dtype=bool))


def select_rows(table: Table, times: Times, column: PriceColumn, job: Job) -> Selection:
    zone, zones, unit, others = column.zone, column.zones, Unit(), []
    columns = _label_columns(table, times, column.index)
    if area := _zone_column(columns, times, zone):
        names = area.distinct(times)
        zones = tuple(sorted(set(map(zone_code, names))))
        zone = choose_zone(zones, job, _about_currency(table.headings[column.index], job))
        if len(zones) > 1:
            times = area.keep(times, [name for name in names if zone_code(name) == zone])
    for labels in columns:
        if labels is area or not (names := labels.distinct(times)):
            continue
        if all(map(is_unit, names)):
            best = min(map(unit_in, names), key=lambda unit: unit_rank(unit, job))
            times = labels.keep(times, ["", *(name for name in names if unit_in(name) == best)])
            unit = unit.completed_by(best)
        elif w.says(labels.heading, w.CURRENCY) and len(names) == 1:
            unit = Unit(names[0][:10]).completed_by(unit)
        else:
            others.append(labels)
    times, series, all_series = _one_series(times, others, job)
    return Selection(times, zone, zones, series, all_series, unit)


def _zone_column(columns: list[_Labels], times: Times, zone_in_heading: str | None) -> _Labels | None:
    """Of a country and a price area, the finer one."""
    named = [(labels, labels.distinct(times)) for labels in columns]
    areas = [
        (labels, names)
        for labels, names in named
        if len(names) > bool(zone_in_heading) and _names_zones(labels.heading, names)
    ]
    finest = max(areas, key=lambda a: (len(a[1]), is_zone(a[1][0]), zone_code(a[1][0]) != "DK"), default=None)
    return finest[0] if finest else None


def _label_columns(table: Table, times: Times, price_column: int) -> list[_Labels]:
    numbered = [
        index for index in table.of_kind(Kind.NUMBER) if w.says(table.headings[index], w.SERIES | w.ZONE)
    ]
    found = []
    for index in sorted({*table.of_kind(Kind.TEXT, Kind.EMPTY), *numbered} - {*times.columns, price_column}):
        cells = table.column(index)
        if len(set(cells)) <= _MAX_SERIES:
            found.append(_Labels(table.headings[index], np.array(list(map(text_of, cells)), dtype=object)))
    for index in table.of_kind(Kind.CLOCK):
        # Reserve products carry their direction in their name, as in POS_00_04.
        directions = [re.match(r"[A-Za-z]*(?=_)|", text_of(cell)) for cell in table.column(index)]
        found.append(
            _Labels(table.headings[index], np.array([m[0] if m else "" for m in directions], dtype=object))
        )
    return found


def _names_zones(heading: str, names: list[str]) -> bool:
    if 2 * sum(map(is_zone, names)) > len(names):
        return not w.says(
            heading, w.vocabulary("day weekday wochentag tag ugedag language")
        )  # "Fr" is Friday.
    is_clock = w.says(heading, w.TIME) or clock_in(names[0])
    return not is_clock and not w.ZONE.isdisjoint(w.words(heading)[-1:])


def _about_currency(heading: str, job: Job) -> str:
    currency = unit_in(heading).currency
    if currency in (None, "EUR") or job.options.exchange_rate:
        return ""
    return f" The prices are in {currency} only, so give the exchange rate too."


def _repeats(times: Times, labels: np.ndarray | None = None) -> int:
    """How many rows have the time, and the label, of an earlier row. October's repeated hour is left out."""
    wall = times.wall
    plain = wall_offsets(wall, times.timezone, 0) == wall_offsets(wall, times.timezone, 1)
    keys = (wall * 32_768 + times.offset)[plain].tolist()
    return len(keys) - len(
        set(keys if labels is None else zip(keys, labels[times.row][plain].tolist(), strict=True))
    )


def _one_series(times: Times, columns: list[_Labels], job: Job) -> tuple[Times, str | None, tuple[str, ...]]:
    """A column parts series only if it tells rows of the same time apart; "peak" and "off-peak" do not."""
    varying = [labels for labels in columns if len(set(labels.of_row[times.row].tolist())) > 1]
    repeats = _repeats(times) if varying else 0
    parting = [labels for labels in varying if repeats and _repeats(times, labels.of_row) < repeats]
    if not parting:
        if job.options.series:
            job.note(
                f"The file holds one series only, so the series '{job.options.series}' was not looked for."
            )
        return times, None, ()
    parts = zip(
        *([_label(labels.heading, cell) for cell in labels.of_row] for labels in parting), strict=True
    )
    series = _Labels("", np.array([", ".join(part) for part in parts], dtype=object))
    names = series.distinct(times)
    chosen = _chosen_series(names, job)
    return series.keep(times, chosen), " and ".join(chosen), tuple(names)


def _label(heading: str, cell: str) -> str:
    return f"{heading} {cell}".strip() if cell.isdecimal() else cell or f"without {heading}"


def _chosen_series(names: list[str], job: Job) -> list[str]:
    if wanted := job.options.series:
        likely = [name for name in names if w.same_name(name, wanted)]
        likely = likely or [name for name in names if set(w.words(wanted)) <= set(w.words(name))]
    else:
        likely = fitting(names, str, job.wanted)
        coupled = [name for name in likely if not re.search(r"sequen[cz]e? ?(?!1\b)\d", name, re.I)]
        if 0 < len(coupled) < len(likely):
            job.note("Sequence 1, the coupled day-ahead auction, was taken; the other is another exchange's.")
            likely = coupled
            if all(re.fullmatch(r"(without )?sequen[cz]e?( 1)?", name, re.I) for name in likely):
                return likely
    if len(likely) == 1:
        return likely
    problem = (
        f"'{wanted}' names no single series" if wanted else "The same times have several series of prices"
    )
    raise ChoiceError(f"{problem}. Choose one of {w.quoted(names)}.", "series", names)
