"""The usual ways to buy electricity, in the words of a contract. Each is a choice of a bill's keys."""

from typing import Any

from dsm_core.bill.model import Bill, PeakCharge

WAYS_TO_BUY = {
    "spot": "At the day-ahead (spot) price, as it changes through the day",
    "fixed": "At a fixed price",
    "share": "A share at the day-ahead price, the rest at a fixed price",
    "month": "At each month's average day-ahead price",
    "tariff": "At fixed prices by time of day",
    "blocks": "In blocks bought ahead; the rest at the day-ahead price",
}
_AT_SPOT: dict[str, Any] = dict.fromkeys(
    ("price_per_mwh", "spot_share", "index", "month_prices", "tariff", "blocks")
)
_WORKING_DAY = {"days": "mon-fri", "from": "08:00", "to": "20:00"}  # the exchanges' peak hours


def way_to_buy(bill: Bill | None) -> str:
    """The key of `WAYS_TO_BUY` that best describes a bill."""
    if bill is None:
        return "spot"
    if bill.spot_share is not None and (bill.price_per_mwh is not None or bill.tariff):
        return "share"
    if bill.tariff:
        return "tariff"
    if bill.price_per_mwh is not None:
        return "fixed"
    if bill.index == "month":
        return "month"
    return "blocks" if bill.blocks else "spot"


def bought(bill: Bill, way: str, usual_per_mwh: float = 0.0) -> Bill:
    """The bill with another way to buy; its fees and charges stay.

    A fixed price is the bill's own, or else `usual_per_mwh`. The other figures are for the user to replace.
    """
    price = usual_per_mwh if bill.price_per_mwh is None else bill.price_per_mwh
    keys: dict[str, dict[str, Any]] = {
        "spot": {},
        "fixed": {"price_per_mwh": price},
        "share": {"price_per_mwh": price, "spot_share": 0.5},
        "month": {"index": "month"},
        "tariff": {"price_per_mwh": price, "tariff": [{"name": "Day", "per_mwh": price, **_WORKING_DAY}]},
        "blocks": {"blocks": [{"kw": 0, "per_mwh": price}]},
    }
    return bill.changed(**_AT_SPOT | keys[way])


def spot_part(bill: Bill | None) -> float:
    """How much of the difference between two hours' day-ahead prices reaches the bill, from 0 to 1."""
    if bill is None:
        return 1.0
    if bill.index == "month":
        return 0.0
    if bill.price_per_mwh is not None or any(rate.is_always for rate in bill.tariff):
        return bill.spot_share or 0.0
    return 1.0


def supply_in_words(bill: Bill) -> str:
    """How the energy is bought, to follow "bought"."""
    market = {None: "the day-ahead price", "hour": "each hour's mean day-ahead price"}.get(
        bill.index, "each month's mean day-ahead price"
    )
    price = market if bill.price_per_mwh is None else f"{bill.price_per_mwh:,g} {bill.currency}/MWh"
    words = f"at a tariff's rates, and otherwise at {price}" if bill.tariff else f"at {price}"
    if way_to_buy(bill) == "share":
        words = f"{100 * (bill.spot_share or 0):g} % at {market} and the rest {words}"
    return f"in blocks, with what is over or short {words}" if bill.blocks else words


def charge_in_words(charge: PeakCharge, currency: str) -> str:
    """A peak charge with each term that is not the usual one."""
    terms = [f"{charge.per_kw:,g} {currency}/kW a {charge.period}"]
    if not charge.is_always:
        terms.append(charge.times)
    if charge.highest > 1:
        terms.append(f"on the mean of the {charge.highest} highest days")
    if charge.least_kw:
        terms.append(f"on at least {charge.least_kw:,g} kW")
    if charge.ratchet:
        terms.append(f"with a ratchet of {100 * charge.ratchet.share:g} %")
    return ", ".join(terms)
