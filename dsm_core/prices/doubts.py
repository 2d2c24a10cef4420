"""Amounts that are allowed, but look a thousand times too small or too large."""

from typing import NamedTuple


class Usual(NamedTuple):
    """The range in which a kind of amount usually lies, and the unit that it is mistaken for."""

    unit: str
    least: float
    most: float
    small_unit: str


PRICE = Usual("EUR/MWh", 1, 4000, "kWh")
FEE = Usual("EUR/MWh", 0.3, 1000, "kWh")
REWARD = Usual("EUR/MW per hour", 0.2, 1000, "kW")
PEAK_CHARGE = Usual("EUR per MW and year", 1000, 2_000_000, "kW")


def unit_doubts(what: str, usual: Usual, *amounts: float) -> list[str]:
    """A warning about the first of `amounts` that is far from usual. Zero is no slip."""
    for amount in amounts:
        said = f"{what} of {amount:,.10g} {usual.unit}"
        if 0 < abs(amount) < usual.least:
            return [f"{said} looks like a price per {usual.small_unit}; if so, give {1000 * amount:.10g}."]
        if abs(amount) > usual.most:
            return [f"{said} looks 1,000 times too high; check its unit and its decimal mark."]
    return []


def reward_doubts(reward_eur_mw_h: float | tuple[float, ...]) -> list[str]:
    """Single blocks do clear near zero or spike, so the middle one of those that pay is judged."""
    rewards = reward_eur_mw_h if isinstance(reward_eur_mw_h, tuple) else (reward_eur_mw_h,)
    paying = sorted(filter(None, rewards)) or [0]
    return unit_doubts("A reward", REWARD, paying[len(paying) // 2])
