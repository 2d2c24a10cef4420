"""What every result that sells reserve must say of its market and its settings."""

from dsm_core.figures import Money, Unit
from dsm_core.notes import Note, assumption, doubt
from dsm_core.plant import Plant
from dsm_core.prices.doubts import reward_doubts
from dsm_core.reserve.regions import is_open_to
from dsm_core.reserve.settings import ReserveSettings

TOPIC = "reserve"  # of the notes that matter only if reserve is sold


def market_doubts(settings: ReserveSettings, timezone: str, zone: str | None = None) -> list[Note]:
    """Why the market might not pay what is worked out. `zone` is the plant's bidding zone, if it is known."""
    market, doubts = settings.market, []
    if market.historical:
        doubts.append(f"The market {market.name} is historical: this product can't be bid today.")
    if not is_open_to(market, timezone, zone):
        doubts.append(
            f"The market {market.name} ({market.title}) is not sold where the plant is. Choose one of its "
            "own zone, or describe that in a market file."
        )
    return [doubt(sentence, TOPIC) for sentence in (*doubts, market.warning) if sentence]


def reward_notes(settings: ReserveSettings, money: Money) -> list[Note]:
    """What is assumed of a reward that does not come from auction results."""
    reward, notes = (
        settings.reward_eur_mw_h,
        [doubt(d, TOPIC) for d in reward_doubts(settings.reward_eur_mw_h)],
    )
    if not isinstance(reward, tuple):
        kind = "a typical figure" if reward == settings.market.typical_reward_eur_mw_h else "an assumption"
        amount = money.amount(reward, Unit.EUR_MW_H, 2)
        notes.append(assumption(f"The reserve reward of {amount} is {kind}, not an auction's result.", TOPIC))
    return notes


def sale_assumptions(settings: ReserveSettings, plant: Plant, money: Money) -> list[Note]:
    """What is assumed of the auction and of the calls."""
    accepted = (
        "Every bid is" if settings.accepted_share == 1 else f"{settings.accepted_share:.0%} of bids are"
    )
    share = settings.aggregator_share
    keeps = f"an aggregator keeps {share:.0%}" if share else "no aggregator is paid"
    sentences = [
        f"{accepted} taken to be accepted, {keeps}, and the chance of a call is "
        f"{settings.call_probability:.1%} an hour."
    ]
    if settings.leaves_melts_to_next_day(plant) and settings.day_after:
        price = money.per_mwh(settings.day_after.price_eur_mwh)
        sentences.append(f"After a call, melts may finish after midnight, on energy bought at {price}.")
    return [assumption(sentence, TOPIC) for sentence in sentences]
