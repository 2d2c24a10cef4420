"""Bidding zones by their codes, names and EIC codes."""

import re
from functools import cache, lru_cache

from dsm_core.tables.units import UNIT_WORDS
from dsm_core.tables.words import says_price, vocabulary, words

_NAMES = {
    "DK1": "Dänemark 1, Denmark 1, DK West, Vestdanmark, 10YDK-1--------W",
    "DK2": "Dänemark 2, Denmark 2, DK East, Østdanmark, 10YDK-2--------M",
    "DK": "Denmark, Dänemark, Danmark",
    "NO1": "Norwegen 1, Norway 1, Oslo, 10YNO-1--------2",
    "NO2": "Norwegen 2, Norway 2, Kr.sand, Kristiansand, 10YNO-2--------T",
    "NO3": "Norwegen 3, Norway 3, Tr.heim, Trondheim, Molde, 10YNO-3--------J",
    "NO4": "Norwegen 4, Norway 4, Tromsø, 10YNO-4--------9",
    "NO5": "Norwegen 5, Norway 5, Bergen, 10Y1001A1001A48H",
    "SE1": "Schweden 1, Sweden 1, 10Y1001A1001A44P",
    "SE2": "Schweden 2, Sweden 2, 10Y1001A1001A45N",
    "SE3": "Schweden 3, Sweden 3, 10Y1001A1001A46L",
    "SE4": "Schweden 4, Sweden 4, 10Y1001A1001A47J",
    "SYS": "System",
    "FI": "Finland, Finnland, Suomi, 10YFI-1--------U",
    "EE": "Estonia, Estland, 10Y1001A1001A39I",
    "LV": "Latvia, Lettland, 10YLV-1001A00074",
    "LT": "Lithuania, Litauen, 10YLT-1001A0008Q",
    "DE-LU": "DE, GER, DELU, Germany, Deutschland, Tyskland, 10Y1001A1001A82H",
    "DE-AT-LU": "10Y1001A1001A63L",
    "DE-LU neighbours": "Anrainer DE/LU, Neighbours of DE/LU, Neighbours DE/LU",
    "AT": "Austria, Österreich, Oesterreich, 10YAT-APG------L",
    "BE": "Belgium, Belgien, 10YBE----------2",
    "NL": "Netherlands, Niederlande, Nederland, 10YNL----------L",
    "FR": "France, Frankreich, FRE, 10YFR-RTE------C",
    "CH": "Switzerland, Schweiz, 10YCH-SWISSGRIDZ",
    "PL": "Poland, Polen, 10YPL-AREA-----S",
    "CZ": "Czech Republic, Czechia, Tschechien, 10YCZ-CEPS-----N",
    "SK": "Slovakia, Slowakei, 10YSK-SEPS-----K",
    "HU": "Hungary, Ungarn, 10YHU-MAVIR----U",
    "SI": "Slovenia, Slowenien, 10YSI-ELES-----O",
    "HR": "Croatia, Kroatien, 10YHR-HEP------M",
    "RO": "Romania, Rumänien, 10YRO-TEL------P",
    "BG": "Bulgaria, Bulgarien, 10YCA-BULGARIA-R",
    "GR": "Greece, Griechenland, 10YGR-HTSO-----Y",
    "ES": "Spain, Spanien, España, 10YES-REE------0",
    "PT": "Portugal, 10YPT-REN------W",
    "IT-North": "Italien (Nord), Northern Italy, Italy North, IT-Nord, 10Y1001A1001A73I",
    "GB": "UK, Great Britain, 10YGB----------A",
}
_FILLER = UNIT_WORDS | vocabulary(
    "bzn day auction capacity settlementcapacity min average marginal "
    "originalauflosungen berechnete auflosungen"
)


@cache
def _aliases() -> dict[str, str]:
    return {
        "".join(words(name)): zone for zone, names in _NAMES.items() for name in (zone, *names.split(", "))
    }


def bare_name(heading: str) -> str:
    """A heading without its unit and the words that every price column shares."""
    return " ".join(word for word in words(heading) if word not in _FILLER and not says_price(word)).upper()


@lru_cache(maxsize=4096)
def zones_in(text: str) -> tuple[str, ...]:
    """Short codes such as AT and DE are words too, so in a longer text they count only as capitals."""
    if zone := _aliases().get("".join(words(text))) or _aliases().get("".join(words(bare_name(text)))):
        return (zone,)
    tokens, found, at = words(text), [], 0
    while at < len(tokens):
        for length in range(min(4, len(tokens) - at), 0, -1):
            name = "".join(tokens[at : at + length])
            is_word = len(name) < 3 and not re.search(rf"(?<![A-Z]){name.upper()}(?![A-Z])", text)
            if name in _aliases() and not is_word and name not in ("system", "dk", "hr"):
                found.append(_aliases()[name])
                at += length - 1
                break
        at += 1
    return tuple(dict.fromkeys(found))


def has_code(text: str, zone: str) -> bool:
    """Whether the text holds every word of a zone's code."""
    return set(words(zone)) <= set(words(text))


def zone_in(text: str) -> str | None:
    """The zone that the text names, or None if it names none or several."""
    zones = zones_in(text)
    return zones[0] if len(zones) == 1 else None


def zone_code(name: str) -> str:
    """The usual code for a cell's or a user's name of a zone; an unknown name stays as it is."""
    name = re.sub(r"^(BZN|MBA|CTA)\|", "", name.strip(), flags=re.I)
    return _aliases().get("".join(words(name)), name)


def is_zone(name: str) -> bool:
    """Whether this is the code or name of a known bidding zone."""
    return zone_code(name) in _NAMES
