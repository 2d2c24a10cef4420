"""Day-ahead prices from the services that need no key. Nothing is fetched unless the user asks."""

import datetime as dt
import hashlib
import json
import os
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dsm_core.errors import InputError
from dsm_core.paths import cache_dir, write_atomically
from dsm_core.prices.day import local_time, midnight_s
from dsm_core.prices.fetch import UPLOAD_INSTEAD, DownloadError, fetch
from dsm_core.prices.provisional import AUCTION_TIMEZONE, with_last_hour
from dsm_core.prices.read import read_prices
from dsm_core.prices.series import PriceSeries
from dsm_core.prices.table.checks import MISSING
from dsm_core.tables.reading import ChoiceError
from dsm_core.tables.zones import zone_code

_FIRST_QUARTER_HOURLY_DAY = dt.date(2025, 10, 1)
_DAY = dt.timedelta(days=1)
# Energy-Charts counts dates on the zone's own clock; that of the other zones is the auction's.
_ZONE_CLOCKS = dict.fromkeys(
    ("BG", "EE", "FI", "GR", "LT", "LV", "RO", "UA-BEI", "UA-IPS"), "Europe/Helsinki"
)
_ZONE_CLOCKS |= dict.fromkeys(("GB", "IE(SEM)", "PT"), "Europe/Lisbon")


@dataclass(frozen=True)
class Service:
    """The environment variable `url_variable` overrides `url`."""

    title: str
    url: str
    url_variable: str
    zones: tuple[str, ...]
    licence: str


PRICE_SERVICES = {
    "energinet": Service(
        "Energinet",
        "https://api.energidataservice.dk",
        "FOUNDRY_DSM_ENERGINET_URL",
        ("DK1", "DK2", "DE", "NO2", "SE3", "SE4"),
        "CC BY 4.0. Source: Energinet (www.energidataservice.dk)",
    ),
    "energy-charts": Service(
        "Energy-Charts",
        "https://api.energy-charts.info",
        "FOUNDRY_DSM_ENERGY_CHARTS_URL",
        (
            *("DE-LU", "AT", "BE", "BG", "CH", "CZ", "DK1", "DK2", "EE", "ES", "FI", "FR", "GR", "HR", "HU"),
            *("IT-North", "LT", "LV", "NL", "NO1", "NO2", "NO3", "NO4", "NO5", "PL", "PT", "RO"),
            *("SE1", "SE2", "SE3", "SE4", "SI", "SK"),
        ),
        "The reply names no licence; see the terms at www.energy-charts.info",
    ),
}


class _Request(NamedTuple):
    path: str
    query: dict[str, str]
    first: dt.date
    last: dt.date
    timezone: str = AUCTION_TIMEZONE


def download_prices(
    service: str,
    zone: str,
    first: dt.date,
    last: dt.date,
    *,
    timezone: str = AUCTION_TIMEZONE,
    base_url: str | None = None,
    timeout_s: float = 30,
    refresh: bool = False,
) -> PriceSeries:
    """The prices of these days in `timezone`, both included. Only a complete reply is cached.

    Raises `InputError` for an unknown service or a bad range, and `DownloadError` if no prices come.
    """
    if service not in PRICE_SERVICES:
        raise ChoiceError(
            f"'{service}' is no service; choose {' or '.join(PRICE_SERVICES)}.", "service", PRICE_SERVICES
        )
    if not 0 <= (last - first).days < 20 * 366:
        raise InputError(f"{first} to {last} is no range of days up to 20 years.")
    source = PRICE_SERVICES[service]
    url = (base_url or os.environ.get(source.url_variable) or source.url).rstrip("/")
    edges_s = (midnight_s(first, timezone), midnight_s(last, timezone, 1) - 1)
    zone = next((code for code in source.zones if zone_code(code) == zone_code(zone)), zone)
    requests = (_energinet if service == "energinet" else _energy_charts)(zone, edges_s)
    parts = [part for request in requests if (part := _get(source, url, request, timeout_s, refresh))]
    if not parts:
        raise DownloadError(
            f"{source.title} has no prices for {zone} from {first} to {last}. "
            "Tomorrow's appear at about 13:00 Central European time."
        )
    series = with_last_hour(_joined(parts), timezone).between(first, last, timezone)
    # A reply's own days may reach past those asked for, so what is missing is counted afresh.
    warnings = [text for part in parts for text in part.reading.warnings if not text.startswith(MISSING)]
    if series.reading.provisional_day > last.isoformat():
        series = replace(series, reading=replace(series.reading, provisional_day=""))
    if series.reading.provisional_day:
        warnings.append(series.reading.provisional_note)
    if (missing := (last - first).days + 1 - len(series.dates(timezone))) > 0:
        warnings.append(f"{source.title} has no whole prices for {missing} of the days asked for.")
    reading = replace(
        series.reading,
        format=f"download from {source.title}",
        zone=zone_code(zone),
        licence=series.reading.licence or source.licence,
        warnings=tuple(dict.fromkeys(warnings)),
    )
    return replace(series, reading=reading)


def _energinet(zone: str, edges_s: tuple[int, int]) -> list[_Request]:
    first, last = (local_time(unix_s, AUCTION_TIMEZONE).date() for unix_s in edges_s)
    zones = PRICE_SERVICES["energinet"].zones
    if zone not in zones:
        raise ChoiceError(f"Energinet has no zone '{zone}'; choose one of {', '.join(zones)}.", "zone", zones)
    ranges = {
        "Elspotprices": (first, min(last, _FIRST_QUARTER_HOURLY_DAY - _DAY)),
        "DayAheadPrices": (max(first, _FIRST_QUARTER_HOURLY_DAY), last),
    }
    query = {"filter": json.dumps({"PriceArea": [zone]}, separators=(",", ":")), "limit": "0"}
    return [
        _Request(f"/dataset/{dataset}", {"start": str(begin), "end": str(end + _DAY)} | query, begin, end)
        for dataset, (begin, end) in ranges.items()
        if begin <= end
    ]


def _energy_charts(zone: str, edges_s: tuple[int, int]) -> list[_Request]:
    """The service has more zones than are listed here, and judges the zone itself."""
    clock = _ZONE_CLOCKS.get(zone.upper(), AUCTION_TIMEZONE)
    first, last = (local_time(unix_s, clock).date() for unix_s in edges_s)
    return [_Request("/price", {"bzn": zone, "start": str(first), "end": str(last)}, first, last, clock)]


def _get(source: Service, url: str, request: _Request, timeout_s: float, refresh: bool) -> PriceSeries | None:
    key = hashlib.sha256(json.dumps([url, request.path, request.query]).encode()).hexdigest()[:32]
    cached = cache_dir() / "prices-1" / f"{key}.json"
    if not refresh and cached.is_file():
        with suppress(InputError, OSError):  # A damaged copy is fetched again.
            return _read(source, cached.read_bytes(), request)
    content = fetch(source.title, url + request.path, request.query, timeout_s)
    if content is None or _is_empty(content):
        return None
    try:
        series = _read(source, content, request)
    except InputError as error:
        raise DownloadError(f"The reply of {source.title} cannot be read: {error} {UPLOAD_INSTEAD}") from None
    days = (request.last - request.first).days + 1
    if series.whole_days(request.first, days, request.timezone) == days:
        _store(cached, content)
    return series


def _read(source: Service, content: bytes, request: _Request) -> PriceSeries:
    series = read_prices(content, default_timezone=request.timezone)
    if not re.search(rb'"deprecated"\s*:\s*true', content):
        return series
    notice = (
        f"{source.title} will withdraw this way of downloading, perhaps within six months. "
        "These prices are good; update Foundry DSM to keep downloading."
    )
    return replace(series, reading=replace(series.reading, warnings=(*series.reading.warnings, notice)))


def _is_empty(content: bytes) -> bool:
    try:
        reply = json.loads(content)
        return (
            not reply.get("records")
            and all(price is None for price in reply.get("price") or ())
            and ("records" in reply or "price" in reply)
        )
    except (ValueError, AttributeError, TypeError, RecursionError):
        return False


def _store(path: Path, content: bytes) -> None:
    with suppress(OSError):  # The prices are good without a cache.
        write_atomically(path, content)


def _joined(parts: list[PriceSeries]) -> PriceSeries:
    start, end, prices = (
        np.concatenate([getattr(part, name) for part in parts])
        for name in ("start_s", "end_s", "price_eur_mwh")
    )
    return PriceSeries(
        start, end, prices, parts[-1].reading, tuple(gap for part in parts for gap in part.gaps)
    )
