"""Keep the rows of one series of prices, where a table lists several below one another.

Such a table has columns of labels beside its times and prices: a bidding zone, a unit or currency, or the
name of an auction or product. The rows are narrowed to one zone, then to one unit, and then to one series.
"""

import re
from typing import NamedTuple

import numpy as np

from dsm_core.prices.table.auctions import (
    is_other_exchange,
    names_auctions,
    reward_direction,
    warn_of_other_auction,
)
from dsm_core.prices.table.price_column import PriceColumn, choose_zone, fitting, unit_rank
from dsm_core.tables import words as w
from dsm_core.tables.clocks import clock_in
from dsm_core.tables.job import Job, Wanted
from dsm_core.tables.labels import Labels, label_columns, repeated
from dsm_core.tables.layout import Table
from dsm_core.tables.reading import ChoiceError
from dsm_core.tables.times import Times
from dsm_core.tables.units import Unit, is_unit, unit_in
from dsm_core.tables.zones import is_zone, zone_code


class Selection(NamedTuple):
    """The rows that are kept, the zone and series that they belong to, and what else there was."""

    times: Times
    zone: str | None
    zones: tuple[str, ...]
    series: str | None
    all_series: tuple[str, ...]
    unit: Unit
    direction: str  # of rewards, where the file names one and the user chose no column


def select_rows(table: Table, times: Times, column: PriceColumn, job: Job) -> Selection:
    """The rows of one zone and one series. Raises `ChoiceError` if several could be meant."""
    zone, zones, unit, others = column.zone, column.zones, Unit(), []
    columns = label_columns(table, times, column.index)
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
    taken = [_label(c.heading, name) for c in others for name in c.distinct(times)]
    warn_of_other_auction([*taken, table.headings[column.index]], table.title, job)
    direction = reward_direction([*taken, table.headings[column.index]], table.name(column.index), job)
    return Selection(times, zone, zones, series, all_series, unit, direction)


def _zone_column(columns: list[Labels], times: Times, zone_in_heading: str | None) -> Labels | None:
    """The column that names bidding zones, if any. Of several, such as country and area, the finest."""
    named = [(labels, labels.distinct(times)) for labels in columns]
    areas = [
        (labels, names)
        for labels, names in named
        if len(names) > bool(zone_in_heading) and _names_zones(labels.heading, names)
    ]
    finest = max(areas, key=lambda a: (len(a[1]), is_zone(a[1][0]), zone_code(a[1][0]) != "DK"), default=None)
    return finest[0] if finest else None


def _names_zones(heading: str, names: list[str]) -> bool:
    """Whether a column holds bidding zones: most of its `names` are zones, or its heading says so."""
    if 2 * sum(map(is_zone, names)) > len(names):
        # Weekdays and languages look like zones too: "Fr" may be Friday or French.
        return not w.says(heading, w.vocabulary("day weekday wochentag tag ugedag language"))
    is_clock = w.says(heading, w.TIME) or clock_in(names[0])
    return not is_clock and not w.ZONE.isdisjoint(w.words(heading)[-1:])


def _about_currency(heading: str, job: Job) -> str:
    """A sentence to add to the question for a zone, if an exchange rate will be needed too."""
    currency = unit_in(heading).currency
    if currency in (None, "EUR") or job.options.exchange_rate:
        return ""
    return f" The prices are in {currency} only, so give the exchange rate too."


def _one_series(times: Times, columns: list[Labels], job: Job) -> tuple[Times, str | None, tuple[str, ...]]:
    """The rows of one series, its name, and the names of all series in the table.

    A column separates series if it names auctions, or if it tells rows of the same time apart. A column of
    "peak" and "off-peak" does neither: its labels vary, but each time has only one row.
    """
    varying = [labels for labels in columns if len(set(labels.of_row[times.row].tolist())) > 1]
    repeats = repeated(times).sum() if varying else 0
    separating = [
        labels
        for labels in varying
        if (repeats and repeated(times, labels.of_row).sum() < repeats)
        or (job.wanted is Wanted.DAY_AHEAD and names_auctions(labels.heading, labels.of_row[times.row]))
    ]
    if not separating:
        job.unused("series", "The file holds one series only")
        return times, None, ()
    parts = zip(
        *([_label(labels.heading, cell) for cell in labels.of_row] for labels in separating), strict=True
    )
    series = Labels("", np.array([", ".join(part) for part in parts], dtype=object))
    names = series.distinct(times)
    chosen = _likely_series(names, job)
    kept = series.keep(times, chosen)
    if len(chosen) != 1 and not _are_one_auction(chosen):
        _check_rivals(kept, chosen, names, job)
    if not job.options.series and (lost := set(times.day) - set(kept.day)):
        job.warn(f"Days with only another series than {w.quoted(chosen)} were left out: {len(lost)}.")
    return kept, " and ".join(chosen), tuple(names)


def _label(heading: str, cell: str) -> str:
    """A cell as the name of a series. A bare number or an empty cell needs its heading: "Sequence 1"."""
    return f"{heading} {cell}".strip() if cell.isdecimal() else cell or f"without {heading}"


def _likely_series(names: list[str], job: Job) -> list[str]:
    """The series that the user named, or else those that fit the kind of prices that is being read."""
    if wanted := job.options.series:
        likely = [name for name in names if w.same_name(name, wanted)]
        return likely or [name for name in names if set(w.words(wanted)) <= set(w.words(name))]
    likely = fitting(names, str, job)
    coupled = [name for name in likely if not is_other_exchange(name)]
    if 0 < len(coupled) < len(likely):
        job.note("Sequence 1, the coupled day-ahead auction, was taken; the other is another exchange's.")
    return coupled or likely


def _are_one_auction(names: list[str]) -> bool:
    """Whether the names differ only in "sequence 1", which files omit on days with a single auction."""
    plain = {re.sub(r"without sequen[cz]e?|(sequen[cz]e? )+1\b", "", name, flags=re.I) for name in names}
    return len(plain) == 1


def _check_rivals(times: Times, rivals: list[str], names: list[str], job: Job) -> None:
    """Raises `ChoiceError` to ask which of the `rivals` is meant, or only warns if reading can go on.

    It can go on if the days that have several series are not needed. Their differing prices leave gaps.
    """
    wanted, doubted = job.options.series, set(times.day[repeated(times)])
    if wanted or not doubted or not job.can_spare(doubted, set(times.day)):
        problem = f"'{wanted}' names no single series" if wanted else "The file has several series of prices"
        raise ChoiceError(f"{problem}. Choose one of {w.quoted(names)}.", "series", names)
    job.warn(
        f"The file has the series {w.quoted(rivals)}. Days with only one of them were read; "
        "choose the series to use the other days too."
    )
