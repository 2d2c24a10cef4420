"""Choose the column of prices, and ask where more than one could be meant."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from dsm_core.errors import InputError
from dsm_core.tables import words as w
from dsm_core.tables.amounts import is_missing
from dsm_core.tables.job import Job, Wanted
from dsm_core.tables.layout import Kind, Table
from dsm_core.tables.reading import ChoiceError
from dsm_core.tables.sheets import prefer
from dsm_core.tables.units import UNIT_WORDS, Unit, given_unit, unit_in
from dsm_core.tables.zones import bare_name, zone_code, zone_in

T = TypeVar("T")


@dataclass(frozen=True)
class PriceColumn:
    """The chosen column and its zone, and all zones and columns that could have been chosen."""

    index: int
    zone: str | None
    zones: tuple[str, ...]
    columns: tuple[str, ...]


def fitting(items: Sequence[T], name: Callable[[T], str], job: Job) -> list[T]:
    """Without those whose names say that they belong to another market or direction."""
    wanted = job.wanted
    if wanted is Wanted.DAY_AHEAD:
        return prefer(items, lambda item: not w.says(name(item), w.OTHER_MARKET))
    if wanted is Wanted.REWARD:
        items = prefer(items, lambda item: w.says(name(item), w.RESERVE))
        return prefer(items, lambda item: w.direction_in(name(item)) in ("", "both", job.direction))
    items = prefer(items, lambda item: w.says(name(item), w.IMBALANCE))
    items = prefer(items, lambda item: w.says(name(item), w.UP | w.DOWN | w.IMBALANCE))
    other_direction = w.UP if wanted is Wanted.IMBALANCE_DOWN else w.DOWN
    return prefer(items, lambda item: not w.says(name(item), other_direction))


def choose_zone(zones: Sequence[str], job: Job, also: str = "") -> str:
    """The zone that the user named, or the only one. Raises `ChoiceError` otherwise, ending in `also`."""
    wanted = job.options.zone
    if not wanted and len(zones) == 1:
        return zones[0]
    for zone in zones if wanted else ():
        if w.same_name(zone, zone_code(wanted or "")):
            return zone
    problem = (
        f"The file has no zone '{wanted}'. It holds" if wanted else f"The file holds {len(zones)} zones:"
    )
    raise ChoiceError(f"{problem} {', '.join(zones[:80])}. Choose one as the zone.{also}", "zone", zones)


def price_column(table: Table, time_columns: tuple[int, ...], job: Job) -> PriceColumn:
    """The column of prices. Raises `ChoiceError` if several could be meant, and `InputError` if none."""
    figures = [
        i for i in table.of_kind(Kind.NUMBER, Kind.EMPTY) if i not in time_columns and _has_use(table, i)
    ]
    if not figures:
        raise InputError("No column of prices was found beside the times; check that the prices are numbers.")
    candidates = _likely(table, figures, job)
    zone_of = _zones(table, candidates)
    zones, names = tuple(dict.fromkeys(zone_of.values())), tuple(map(table.name, figures))
    if job.options.column:
        index = table.find(job.options.column, figures, "column")
        zone = zone_of.get(index) or zone_in(table.headings[index])
        return PriceColumn(index, zone and choose_zone([zone], job), zones, names)
    zone = choose_zone(zones, job) if zones else None
    candidates = [index for index in candidates if zone_of.get(index) == zone]
    candidates = _without_twins(table, prefer(candidates, lambda i: _is_filled(table, i)), job)
    if len(candidates) > 1:
        # A heading that means nothing to the reader may still be the one that is wanted.
        others = [i for i in figures if _is_unknown(table.headings[i]) and i not in (*candidates, *zone_of)]
        choices = [table.name(index) for index in (*candidates, *others)]
        message = (
            f"Several columns could hold the {job.wanted.value}: {w.quoted(choices)}. Choose the column."
        )
        raise ChoiceError(message, "column", choices)
    _check_meaning(table, candidates[0], names, job)
    return PriceColumn(candidates[0], zone, zones, names)


def _is_filled(table: Table, index: int) -> bool:
    return table.kinds[index] is Kind.NUMBER or not all(map(is_missing, table.column(index)))


def _has_use(table: Table, index: int) -> bool:
    heading = table.headings[index]
    if not heading and any(table.headings) and index >= table.width:
        return False
    return _looks_like_price(heading) or _is_filled(table, index)


def _looks_like_price(heading: str) -> bool:
    is_money = unit_in(heading).currency and not w.says(heading, w.CHARGE)
    return w.says_price(heading) or bool((is_money or zone_in(heading)) and not _is_something_else(heading))


def _is_unknown(heading: str) -> bool:
    return bool(heading) and not (_looks_like_price(heading) or _is_something_else(heading))


def _is_something_else(heading: str) -> bool:
    unit = unit_in(heading)
    if w.says_price(heading) or (unit.currency and unit.per):
        return False
    return bool(unit.per and not unit.currency) or w.says(heading, w.NOT_PRICE | w.SERIES)


def _is_total(heading: str) -> bool:
    return w.says(heading, w.TOTAL) and not w.says(heading, w.CHARGE)


def _likely(table: Table, figures: list[int], job: Job) -> list[int]:
    heading = table.headings.__getitem__
    candidates = prefer(figures, lambda index: not _is_something_else(heading(index)))
    # Among columns named by zone alone, one with an unknown name is a zone too.
    if any(w.says_price(heading(i)) or unit_in(heading(i)).currency for i in candidates):
        candidates = prefer(candidates, lambda i: _looks_like_price(heading(i)) or _is_total(heading(i)))
    candidates = prefer(candidates, lambda index: heading(index) or index > 0)  # Not pandas' row numbers.
    return fitting(candidates, heading, job)


def _zones(table: Table, candidates: list[int]) -> dict[int, str]:
    known = {index: zone for index in candidates if (zone := zone_in(table.headings[index]))}
    if len(set(known.values())) < 2 and len(known) < len(candidates):
        wanted_alone = {bare_name(table.headings[index]) for index in candidates}
        if not known or "" in wanted_alone:
            return {}
    return {
        index: known.get(index) or bare_name(table.headings[index]) or table.name(index)
        for index in candidates
    }


def unit_rank(unit: Unit, job: Job) -> tuple[bool, ...]:
    """The least is the best: the unit that the user names, else the one that needs no conversion."""
    wanted = given_unit(job.options.unit) if job.options.unit else Unit("EUR", False, "MWh")
    return unit.currency != wanted.currency, unit.hundredths != wanted.hundredths, unit.per != wanted.per


def _without_twins(table: Table, candidates: list[int], job: Job) -> list[int]:
    """One of the columns that differ only in unit, or not at all."""
    by_name: dict[tuple[str, ...], list[int]] = {}
    for index in candidates:
        name = tuple(word for word in w.words(table.headings[index]) if word not in UNIT_WORDS)
        by_name.setdefault(name, []).append(index)
    kept = []
    for twins in by_name.values():
        ranks = {index: unit_rank(unit_in(table.headings[index]), job) for index in twins}
        kept += [index for index in twins if ranks[index] == min(ranks.values())]
    if len(kept) > 1 and all(table.column(index) == table.column(kept[0]) for index in kept[1:]):
        return kept[:1]
    return kept


def _check_meaning(table: Table, index: int, names: tuple[str, ...], job: Job) -> None:
    heading = table.headings[index]
    other_market = job.wanted is Wanted.DAY_AHEAD and w.says(heading, w.OTHER_MARKET)
    is_spot = job.wanted is not Wanted.DAY_AHEAD and w.says(heading, w.vocabulary("spot ahead elspot"))
    is_downward = job.wanted is Wanted.IMBALANCE_UP and w.says(heading, w.DOWN)
    is_time = w.says(heading, w.PERIOD) and not _looks_like_price(heading)
    if (
        other_market
        or is_time
        or w.says(heading, w.PART)
        or is_spot
        or is_downward
        or _is_something_else(heading)
    ):
        raise ChoiceError(
            f"No column looks like {job.wanted.value}. To use one anyway, choose it: {w.quoted(names)}.",
            "column",
            names,
        )
