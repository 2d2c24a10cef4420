"""Where each reserve product is sold, and so which of them are open to a plant."""

from dsm_core.reserve.market import MARKETS, Market

_SWEDEN, _NORWAY = ("SE1", "SE2", "SE3", "SE4"), ("NO1", "NO2", "NO3", "NO4", "NO5")
_DENMARK, _GERMANY = ("DK1", "DK2"), ("DE-LU", "DE-AT-LU")
# The bidding zones of each preset, by its name without the direction.
_ZONES_OF_PRODUCT = {
    "fcr-d": (*_SWEDEN, "DK2"),
    "nordic-mfrr": (*_SWEDEN, *_NORWAY, *_DENMARK, "FI"),
    "de-afrr": _GERMANY,
    "de-mfrr": _GERMANY,
    "fcr": (*_GERMANY, "DK1"),
}
_ZONES_OF_CLOCK = {
    "Europe/Stockholm": _SWEDEN,
    "Europe/Oslo": _NORWAY,
    "Europe/Copenhagen": _DENMARK,
    "Europe/Helsinki": ("FI",),
    "Europe/Berlin": _GERMANY,
    "Europe/Luxembourg": _GERMANY,
}
_NO_BIDDING_ZONES = (None, "DK", "SYS")  # price files name these too


def is_open_to(market: Market, timezone: str, zone: str | None = None) -> bool:
    """Whether a plant in this bidding zone, or else on this clock, can sell there. A user's own market is."""
    sold_in = _ZONES_OF_PRODUCT.get(market.name.removesuffix("-up").removesuffix("-down"))
    plant_in = _ZONES_OF_CLOCK.get(timezone, ()) if zone in _NO_BIDDING_ZONES else (zone,)
    return sold_in is None or any(each in sold_in for each in plant_in)


def open_markets(timezone: str, zone: str | None = None) -> list[Market]:
    """The presets that a plant in this bidding zone, or else on this clock, can bid on today."""
    return [each for each in MARKETS.values() if not each.historical and is_open_to(each, timezone, zone)]
