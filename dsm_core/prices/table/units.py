"""Currencies and units, and the factor that turns them into euros per MWh, or per MW and hour."""

import re
from itertools import pairwise
from typing import NamedTuple

from dsm_core.errors import InputError
from dsm_core.prices.reading import ChoiceError
from dsm_core.prices.table.words import vocabulary, words

_CODES = vocabulary(
    "eur dkk sek nok gbp chf pln czk huf usd ron bgn rsd uah isk aud cad nzd jpy inr cny brl zar"
)
_CURRENCIES = {code: code.upper() for code in _CODES} | {
    "euro": "EUR", "euros": "EUR", "kr": "kr", "kroner": "kr", "kronor": "kr", "zl": "PLN", "kc": "CZK",
    "ft": "HUF", "lei": "RON", "tl": "TRY",
}  # fmt: skip
_HUNDREDTHS = dict.fromkeys(("ct", "cts", "cent", "cents", "eurocent", "snt", "c"), "EUR") | {
    "ore": "kr", "oere": "kr", "p": "GBP", "pence": "GBP", "rp": "CHF", "rappen": "CHF", "gr": "PLN",
}  # fmt: skip
_ONLY_BEFORE_KWH = vocabulary("c p gr")
_QUANTITIES = {"mwh": "MWh", "kwh": "kWh", "mw": "MW", "kw": "kW"}
_CROWNS = ("DKK", "SEK", "NOK")
_WORTH_LESS_THAN_A_EURO = vocabulary("DKK SEK NOK kr PLN CZK HUF RON BGN")
UNIT_WORDS = frozenset((*_CURRENCIES, *_HUNDREDTHS, *_QUANTITIES, "per", "pr", "pro", "h", "in"))
ENERGY_UNITS = ("EUR/MWh", "ct/kWh", "EUR/kWh")
REWARD_UNITS = ("EUR/MW/h", "EUR/MW per block")


class Unit(NamedTuple):
    """Either half may be unknown. A reward per MW and hour counts as one per MWh."""

    currency: str | None = None
    hundredths: bool = False
    per: str | None = None

    def completed_by(self, other: "Unit") -> "Unit":
        if other.per and not (self.per or self.hundredths) and self.currency == other.currency:
            return other  # "EUR" beside "ct/kWh".
        money = self if self.currency else other
        currency = other.currency if self.currency == "kr" and other.currency in _CROWNS else None
        in_ore = other.currency == "kr" and other.hundredths and not self.per and self.currency in _CROWNS
        return Unit(currency or money.currency, money.hundredths or in_ore, self.per or other.per)

    def label(self, reward: bool = False) -> str:
        money = self.currency or "EUR"
        if self.hundredths:
            money = "ct" if money == "EUR" else f"0.01 {money}"
        per = self.per or "MWh"
        if reward:
            per = f"{per[:2]}/h" if per.endswith("h") else f"{per} per block"
        return f"{money}/{per}"


def unit_in(text: str) -> Unit:
    """Where a text names several currencies or quantities, it settles neither."""
    tokens = [word for word in words(text) if word not in ("per", "pr", "pro")]
    following = dict(pairwise(tokens))
    # "Kr.sand" is a Norwegian zone.
    currencies = {
        _CURRENCIES[word] for word in tokens if word in _CURRENCIES and following.get(word) != "sand"
    }
    currencies |= {word[-3:].upper() for word in tokens if word.endswith(("dkk", "pln", "czk"))}
    currencies |= {code.upper() for code in re.findall(r"[(\[]([A-Z]{3})/[kKM]W", text)}
    small = [
        w for w in tokens if w in _HUNDREDTHS and (w not in _ONLY_BEFORE_KWH or following.get(w) == "kwh")
    ]
    currencies = (currencies - {"kr"} or currencies) or {_HUNDREDTHS[word] for word in small}
    quantities = {
        _QUANTITIES[word] + ("h" if len(word) == 2 and following.get(word) in ("h", "hour", "hr") else "")
        for word in tokens
        if word in _QUANTITIES
    }
    currency = currencies.pop() if len(currencies) == 1 else None
    return Unit(currency, bool(small and currency), quantities.pop() if len(quantities) == 1 else None)


def is_unit(text: str) -> bool:
    return unit_in(text) != Unit() and UNIT_WORDS.issuperset(words(text))


def given_unit(text: str) -> Unit:
    unit = unit_in(text)
    if not (unit.currency and unit.per):
        raise ChoiceError(f"'{text}' is no unit; write one like EUR/MWh or ct/kWh.", "unit", ENERGY_UNITS)
    return unit


def factor_to_euro(unit: Unit, exchange_rate: float | None) -> float:
    """To euros per MWh, or per MW where the unit is one of power."""
    factor = (1000 if unit.per in ("kWh", "kW") else 1) / (100 if unit.hundredths else 1)
    if unit.currency == "EUR":
        return factor
    if exchange_rate is None:
        raise ChoiceError(
            f"The prices are in {unit.currency} only. Give the exchange rate in {unit.currency} per euro, "
            "or export them in EUR.",
            "exchange_rate",
        )
    if exchange_rate < 1 and unit.currency in _WORTH_LESS_THAN_A_EURO:
        raise InputError(
            f"The exchange rate is in {unit.currency} per euro, so {exchange_rate:g} cannot be right; "
            f"did you mean {1 / exchange_rate:.4g}?"
        )
    return factor / exchange_rate
