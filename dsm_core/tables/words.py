"""The words of headings, in English, German, the Nordic and some other languages, whatever their spelling."""

import re
import unicodedata
from functools import lru_cache


def vocabulary(text: str) -> frozenset[str]:
    """A set of words, from text that lists them."""
    return frozenset(text.split())


START = vocabulary(
    "start from begin beginning von ab beginn fra fran van alku desde debut od startzeit starts"
)
END = vocabulary(
    "end ending ends stop to till until bis ende til slut slutt tot loppu hasta fin he "
    "endzeit sluttid sluttidspunkt"
)
HOUR = vocabulary("hour hours hr he stunde std time timer timme tunti uur hora ora heure godzina hodina")
PERIOD = HOUR | vocabulary(
    "period periode periodo perioda interval intervall mtu isp ptu slot position quarter qh viertelstunde "
    "kvarter kvart kwartier"
)
TIME = PERIOD | vocabulary(
    "date datum dato day tag dag data fecha pvm datetime timestamp zeit uhrzeit zeitstempel zeitpunkt tid "
    "tidspunkt tidpunkt klokken klockan kl aika tijd liefertag unix epoch utc ts"
)
YEAR = vocabulary("year jahr ar aar vuosi jaar ano anno annee")
MONTH = vocabulary("month monat maned manad kuukausi maand mes mese mois")
DAY = vocabulary("day tag dag paiva dia giorno jour")
MINUTE = vocabulary("minute minutes minut minutt")
QUARTER = vocabulary("quarter qh viertelstunde kvarter kvart kwartier")
# Dates that are not the delivery's.
PAPERWORK = vocabulary(
    "created updated update published publication exported export generated downloaded printed modified "
    "fetched retrieved trade trading traded handelstag stand erstellt aktualisiert opdateret"
)
ZONE = vocabulary("zone area bzn region country gebotszone gebiet omrade prisomrade elomrade mapcode")
CURRENCY = vocabulary("currency wahrung valuta")
LOCAL = vocabulary("local lokal ortszeit lokaltid dk")
SERIES = vocabulary("sequence sequenz series version revision tender scenario")
NOT_PRICE = vocabulary(
    "volume volumen volym menge quantity demand load last consumption verbrauch forbrug forbruk forbrukning "
    "production purchased expected id index nr week weekday kw woche uge vecka year month exr "
    "exchange kurs temperature co2 gas direction rank count resolution duration unnamed row"
)
CHARGE = vocabulary("fee fees tax vat levy margin cost costs kosten steuer mwst entgelt afgift avgift moms")
TOTAL = vocabulary("total totalt totaal totale sum summe gesamt")
PART = vocabulary("congestion loss losses")
UP = vocabulary("up upward upp op opp pos positive short deficit shortage")
DOWN = vocabulary("down downward ned neg negative long surplus excess")
SYMMETRIC = vocabulary("negpos symmetric symmetrical")
IMBALANCE = vocabulary("imbalance ubalance ubalanse obalans rebap ausgleichsenergiepreis onbalans")
RESERVE = vocabulary("fcr afrr mfrr ffr reserve reward capacity settlementcapacity leistungspreis")
OTHER_MARKET = IMBALANCE | RESERVE | vocabulary("intraday ida balancing regulating regulation")
_PRICE = re.compile(
    r"price|prei[sz]|pris|prijs|prix|precio|preco|prezz|hinta|cena|spot|ahead|tarif|reward|mcp|lb?mp|^(smp|rrp|pun|ptf)$"
)
# Headings such as "spotpriceeur" are cut up where they consist of these alone.
_GLUED = vocabulary(
    "spot el price prices pris preis day ahead hour time date utc cet cest local dk area zone start end "
    "delivery from to eur euro dkk sek nok gbp chf pln czk huf usd mwh kwh mw per ct cent ore up down "
    "imbalance balancing demand marginal fcr afrr mfrr vwa expected purchased market intraday "
    "settlement period valid unit volume created updated at code name dominating direction"
)
_LETTERS = str.maketrans(
    {"ø": "o", "Ø": "O", "æ": "ae", "Æ": "Ae", "ß": "ss", "ł": "l", "€": " eur ", "¤": " eur "}
    | {"£": " gbp ", "$": " usd ", "¢": " ct "}
)


def fold(text: str) -> str:
    """Without accents, and with currency signs spelt out."""
    return "".join(
        c for c in unicodedata.normalize("NFKD", text.translate(_LETTERS)) if not unicodedata.combining(c)
    )


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """The words of a heading in lower case and without accents; glued ones are taken apart."""
    found: list[str] = []
    for run in re.findall(r"[Cc][Oo]2|[A-Za-z]+|\d+", fold(text[:400])):
        pieces = (
            [run]
            if _unglued(run.lower())
            else re.findall(r"[kKM]Wh?|[A-Z]?[a-z]+2?|[A-Z]+2?(?![a-z])|\d+", run)
        )
        for piece in pieces:
            found += _unglued(piece.lower()) or (piece.lower(),)
    return tuple(found)


@lru_cache(maxsize=4096)
def _unglued(run: str) -> tuple[str, ...] | None:
    if run in _GLUED:
        return (run,)
    for cut in range(min(len(run) - 2, 12), 1, -1):
        if run[:cut] in _GLUED and (rest := _unglued(run[cut:])):
            return (run[:cut], *rest)
    return None


def says(text: str, meaning: frozenset[str]) -> bool:
    """Whether the text has a word of this `meaning`."""
    return not meaning.isdisjoint(words(text))


def direction_in(text: str) -> str:
    """The direction of reserve that a text names: "up", "down", "both", or "" for none."""
    up, down = says(text, UP), says(text, DOWN)
    if (up and down) or says(text, SYMMETRIC):
        return "both"
    if up or down:
        return "up" if up else "down"
    return ""


def says_price(text: str) -> bool:
    """Whether the text has a word for a price."""
    return any(map(_PRICE.search, words(text)))


def same_name(one: str, other: str) -> bool:
    """Whether two names differ in case and spaces at most."""
    first, second = (unicodedata.normalize("NFKC", "".join(name.split())).casefold() for name in (one, other))
    return first == second


def quoted(names: list[str] | tuple[str, ...]) -> str:
    """Names as a list for a message, cut short if long."""
    return ", ".join(f"'{name[:80]}'" for name in names[:40]) + (" and more" if len(names) > 40 else "")
