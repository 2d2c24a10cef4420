"""For a contract on which day-ahead prices earn nothing: the same year, bought at those prices."""

from dataclasses import replace
from typing import NamedTuple

from dsm_core.bill import money_of, settle_shop
from dsm_core.bill.supply import bought, spot_part, supply_in_words
from dsm_core.notes import Note, remark
from dsm_core.studies.library.best import Billed, Pricing
from dsm_core.studies.library.library import Library
from dsm_core.studies.library.span import Span

# The parts of a span that the way of buying does not change.
_KEPT = ("metered", "calendar", "own_prices", "day_prices", "price_eur_mwh", "basis")


class AtSpot(NamedTuple):
    """What buying at the day-ahead price would have taken off the year's bill. The two parts add up."""

    switch_eur: float  # with today's load; below zero if the contract was the cheaper
    planning_eur: float  # by following those prices, beyond what planning saves on the contract


def at_spot(library: Library, span: Span, today: Billed, planned: Billed) -> AtSpot | None:
    """None if the contract passes day-ahead prices on, or the scenario has none. It needs no search."""
    if spot_part(span.bill) or span.scenario.tariff:
        return None
    spot = replace(span)
    vars(spot).update({name: getattr(span, name) for name in _KEPT}, bill=bought(span.bill, "spot"))
    switch_eur = today.settled.energy_eur - settle_shop(spot.site, today.shop_kw).energy_eur
    following, _ = Pricing(spot, library).following()
    return AtSpot(switch_eur, planned.total_eur - following.total_eur - switch_eur)


def spot_note(found: AtSpot, span: Span) -> Note:
    """The comparison in words, to stand beside the year's saving."""
    money, synthetic = money_of(span.bill), "synthetic " if span.scenario.prices.reading.synthetic else ""
    # A library that was made for a tariff's hours lacks some of the plans that day-ahead prices call for.
    amount = f"{'at least ' if span.following_pays else ''}{money.about(found.planning_eur)}"
    planning = f"have saved {amount} more" if found.planning_eur > 0 else "have added nothing"
    return remark(
        f"You buy {supply_in_words(span.bill)}, so following day-ahead prices earns nothing. At these days' "
        f"{synthetic}day-ahead prices, today's load would have cost {money.about(abs(found.switch_eur))} "
        f"{'less' if found.switch_eur > 0 else 'more'}, before a supplier's margin; another year can turn "
        f"that round. Apart from that, planning by them would {planning}.",
        "headline",
    )
