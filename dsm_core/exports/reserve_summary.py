"""A reserve result in words and key figures, for the app and the report."""

from dsm_core.bill import money_of
from dsm_core.exports.glossary import GLOSSARY
from dsm_core.figures import KeyFigure, Unit
from dsm_core.reserve import Market, ReserveResult
from dsm_core.reserve.suitability import why_nothing

_PROMISES = {"up": "use less", "down": "use more", "both": "use less or more"}


def reserve_sentence(reserve: ReserveResult) -> str:
    """What the plant promises and what that nets, or why it bids nothing."""
    if not (sold := [bid for bid in reserve.bids if bid.mw]):
        return f"The plant sells no reserve on this day. {why_nothing(reserve)}"
    return (
        f"By promising to {_PROMISES[reserve.settings.market.direction]} power, up to "
        f"{max(bid.mw for bid in sold):g} MW for {sum(bid.hours for bid in sold):g} h of the day, "
        f"the plant nets {money_of(reserve.day.bill).text(reserve.net_gain_eur)}."
    )


def market_sentence(market: Market) -> str:
    """The market's product and its main rules."""
    gate = f", bids due {market.gate_closure} the day before" if market.gate_closure else ""
    return (
        f"Market: {market.title or market.name}, for a promise to {_PROMISES[market.direction]} power; "
        f"blocks of {market.block_hours:g} h, {market.pricing} pricing{gate}."
    )


def reserve_figures(reserve: ReserveResult) -> list[KeyFigure]:
    """The revenue and the two costs that make up the net gain."""
    settings = reserve.settings
    note = "if every bid is accepted"
    if settings.accepted_share < 1:
        note = f"if {settings.accepted_share:.0%} of the bids are accepted"
    if settings.aggregator_share:
        note += f", after the aggregator's {settings.aggregator_share:.0%}"
    calls = "expected, less the pay for their energy" if settings.market.pays_energy else "expected"
    call_help = "What getting back to the schedule after a call costs, times the chance of a call."
    return [
        KeyFigure("Revenue", reserve.revenue_eur, Unit.EUR, note, "What the bids bring to the plant."),
        KeyFigure("Cost of calls", reserve.call_cost_eur, Unit.EUR, calls, call_help),
        KeyFigure(
            "Cost of standing ready",
            reserve.readiness_cost_eur,
            Unit.EUR,
            "a dearer schedule",
            GLOSSARY["Readiness"],
        ),
    ]
