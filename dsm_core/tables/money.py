"""The money that a text names: by code, by sign, by a local short form, or by standing before "/MWh"."""

import re
import unicodedata
from itertools import pairwise

from dsm_core.tables.words import CHARGE, says_price, vocabulary, words

_CODES = vocabulary(
    "eur dkk sek nok gbp chf pln czk huf usd ron bgn rsd uah isk aud cad nzd jpy inr cny brl zar "
    "aed ars bdt byn clp egp hkd hrk idr ils krw kzt lkr mdl mkd mxn myr ngn php pkr qar sgd thb twd vnd"
)
# These are words or abbreviations too, so they count only in capitals and after a price or in brackets.
_WORD_CODES = "ALL|AMD|BAM|COP|GEL|KES|MAD|PEN|RUB|SAR|TRY"
_NAMES = {
    "EUR": "euro euros", "kr": "kr krone kroner krona kronor", "DKK": "dkr", "SEK": "skr", "NOK": "nkr",
    "PLN": "zl zloty zlotys", "CZK": "kc koruna korun", "HUF": "ft forint", "RON": "lei", "TRY": "tl lira",
    "GBP": "pound pounds sterling", "CHF": "sfr franken francs", "USD": "dollar dollars", "BGN": "leva",
    "rupees": "rs rupee rupees", "JPY": "yen", "CNY": "yuan rmb", "pesos": "peso pesos", "BRL": "reais",
    "RUB": "ruble rubles rouble roubles", "UAH": "hryvnia grn", "dinars": "dinar dinars", "THB": "baht",
}  # fmt: skip
CURRENCIES = {code: code.upper() for code in _CODES} | {
    word: code for code, names in _NAMES.items() for word in names.split()
}
HUNDREDTHS = dict.fromkeys(("ct", "cts", "cent", "cents", "eurocent", "snt", "c"), "EUR") | {
    "ore": "kr", "oere": "kr", "p": "GBP", "pence": "GBP", "rp": "CHF", "rappen": "CHF", "gr": "PLN",
    "paise": "rupees",
}  # fmt: skip
_ONLY_BEFORE_KWH = vocabulary("c p gr")
_OTHER_SCRIPTS = re.compile(r"[円元圓원]|\b(?:руб|грн|лв|дин|ден|тенге)(?=\b|л)", re.I)
_EURO = re.compile(r"\b(?:евро|євро|ευρ[ώω])\b|欧元|ユーロ|유로", re.I)
_BEFORE_ENERGY = re.compile(r"(?:[(\[] ?([^\W\d_]{1,12})|\b([^\W\d_]{1,3}))\.? ?(?:/|per) ?[kKMm][Ww]")
_NO_MONEY = CHARGE | vocabulary("rate net netto gross brutto per pr in el da g kg t co eq mw mwh kw kwh x")


def money_in(text: str) -> tuple[frozenset[str], bool]:
    """Every currency that is named, and whether in its hundredths."""
    text = _EURO.sub(" EUR ", text[:400])
    tokens = [word for word in words(text) if word not in ("per", "pr", "pro")]
    following = dict(pairwise(tokens))
    # "Kr.sand" is a Norwegian zone.
    found = {CURRENCIES[word] for word in tokens if word in CURRENCIES and following.get(word) != "sand"}
    found |= {word[-3:].upper() for word in tokens if word.endswith(("dkk", "pln", "czk"))}
    found |= set(re.findall(rf"(?:[(\[]|(?i:price)[ _]?)({_WORD_CODES})(?=[)\]/]|$)", text))
    if "RS" in text:  # Serbia
        found -= {"rupees"} if "EUR" in found or not re.search(r"RS\.? ?/", text) else set()
    if dollar := re.search(r"\b([A-Z]{1,2})\$", text):  # R$, A$, NZ$
        found = found - {"USD"} | {"USD" if dollar[1] == "US" else dollar[0]}
    if "usd" not in text.lower() and len(found) > 1:  # A sign or a name that many currencies share.
        found -= {"USD", "rupees", "pesos", "dinars"} if "EUR" not in found else set()
    if not found and not text.isascii():
        found = {sign for sign in text if unicodedata.category(sign) == "Sc" and sign != "¢"}
        found = found or {name.lower() for name in _OTHER_SCRIPTS.findall(text)}
    small = [
        w for w in tokens if w in HUNDREDTHS and (w not in _ONLY_BEFORE_KWH or following.get(w) == "kwh")
    ]
    found = (found - {"kr"} or found) or {HUNDREDTHS[word] for word in small} or _unknown_money(text)
    return frozenset(found), bool(small)


def _unknown_money(text: str) -> set[str]:
    """What a price is given in, per energy, is money, whatever it is called."""
    names = {in_brackets or short for in_brackets, short in _BEFORE_ENERGY.findall(text)}
    return {name for name in names if name.lower() not in _NO_MONEY and not says_price(name)}
