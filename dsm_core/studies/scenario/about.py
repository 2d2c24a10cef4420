"""What a scenario says about its inputs: its what-ifs, and where its prices and rewards come from."""

import copy
import datetime as dt
from collections.abc import Mapping
from dataclasses import replace

from dsm_core.notes import Kind, Note, assumption, of_kind, source, what_if
from dsm_core.planning import Plan
from dsm_core.prices import ImbalancePrices, PriceChange, PriceSeries, Tariff, TimeOfUseTariff
from dsm_core.reserve import ReserveResult
from dsm_core.reserve.caveats import TOPIC
from dsm_core.studies.what_ifs import WHAT_IFS
from dsm_core.studies.what_ifs.prices import TRIED_CHANGES, change_in_words


def what_if_notes(words: Mapping[str, str]) -> list[Note]:
    """A note for each what-if, from its name and its few words."""
    return [
        what_if(f"{said}.", TOPIC if name in WHAT_IFS and WHAT_IFS[name].needs_reserve else name)
        for name, said in words.items()
    ]


def price_notes(
    prices: PriceSeries | Tariff, name: str, changes: tuple[PriceChange, ...], first: dt.date, last: dt.date
) -> list[Note]:
    """Where the prices of these days come from, with their credit and doubts, and what a contract adds."""
    if isinstance(prices, PriceSeries):
        notes = [*prices.reading.source_notes(first, last, f"Prices ({name})" if name else "Prices")]
        if not of_kind(notes, Kind.SOURCE):
            notes.append(source(f"Prices: {name or 'as given'}."))
    else:
        is_flat = isinstance(prices, TimeOfUseTariff) and not prices.rates
        notes = [source(f"Prices: a {'flat' if is_flat else prices.kind} tariff, as entered.")]
    if terms := [change_in_words(change) for change in changes if change.kind not in TRIED_CHANGES]:
        notes.append(assumption(f"The prices are taken as billed, with: {'; '.join(terms)}."))
    return notes


def reserve_sources(
    rewards: PriceSeries | None, imbalance: ImbalancePrices | None, first: dt.date, last: dt.date
) -> list[Note]:
    """Where the rewards and the imbalance prices of these days come from, if from files."""
    files = [("Rewards", rewards)] if rewards else []
    if imbalance:
        files += [("Imbalance prices", imbalance.up), ("Imbalance prices", imbalance.down)]
    notes = (note for what, series in files for note in series.reading.source_notes(first, last, what))
    return [Note(note, note.kind, TOPIC) for note in notes]


def with_notes(plan: Plan, notes: tuple[Note, ...]) -> Plan:
    """The plan with these notes on its inputs. A copy keeps what is worked out, and needs no new check."""
    if plan.prices.source_notes == notes:
        return plan
    noted = copy.copy(plan)
    vars(noted)["prices"] = replace(plan.prices, source_notes=notes)
    return noted


def reserve_with_notes(reserve: ReserveResult, notes: tuple[Note, ...]) -> ReserveResult:
    """As `with_notes`, for both plans of a reserve result."""
    if reserve.day.prices.source_notes == reserve.cheapest.prices.source_notes == notes:
        return reserve
    noted = copy.copy(reserve)
    vars(noted).update(day=with_notes(reserve.day, notes), cheapest=with_notes(reserve.cheapest, notes))
    return noted
