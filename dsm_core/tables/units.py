"""Currencies and units, and the factor that turns them into euros per MWh, or per MW and hour."""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from dsm_core.errors import InputError
from dsm_core.tables.money import CURRENCIES, HUNDREDTHS, money_in
from dsm_core.tables.reading import ChoiceError
from dsm_core.tables.words import says_price, vocabulary, words

_QUANTITIES = {"mwh": "MWh", "kwh": "kWh", "mw": "MW", "kw": "kW"}
_CROWNS = ("DKK", "SEK", "NOK")
_WORTH_LESS_THAN_A_EURO = vocabulary("DKK SEK NOK kr PLN CZK HUF RON BGN INR rupees JPY CNY TRY RSD UAH ISK")
UNIT_WORDS = frozenset((*CURRENCIES, *HUNDREDTHS, *_QUANTITIES, "per", "pr", "pro", "h", "in"))
ENERGY_UNITS = ("EUR/MWh", "ct/kWh", "EUR/kWh")
REWARD_UNITS = ("EUR/MW/h", "EUR/MW per block")


class Unit(NamedTuple):
    """Either half may be unknown. A reward per MW and hour counts as one per MWh."""

    currency: str | None = None
    hundredths: bool = False
    per: str | None = None

    def completed_by(self, other: "Unit") -> "Unit":
        """This unit, with what it leaves open taken from `other`."""
        if other.per and not (self.per or self.hundredths) and self.currency == other.currency:
            return other  # "EUR" beside "ct/kWh".
        money = self if self.currency else other
        currency = other.currency if self.currency == "kr" and other.currency in _CROWNS else None
        in_ore = other.currency == "kr" and other.hundredths and not self.per and self.currency in _CROWNS
        return Unit(currency or money.currency, money.hundredths or in_ore, self.per or other.per)

    def label(self, reward: bool = False) -> str:
        """The unit as it is shown, of a price or of a `reward`."""
        money = self.currency or "EUR"
        if self.hundredths:
            money = "ct" if money == "EUR" else f"0.01 {money}"
        per = self.per or "MWh"
        if reward:
            per = f"{per[:2]}/h" if per.endswith("h") else f"{per} per block"
        return f"{money}/{per}"


@lru_cache(maxsize=4096)
def unit_in(text: str) -> Unit:
    """Several quantities settle none. A price in several currencies has them all, joined by "or"."""
    tokens = [word for word in words(text) if word not in ("per", "pr", "pro")]
    following, (currencies, small) = dict(pairwise(tokens)), money_in(text)
    quantities = {
        _QUANTITIES[word] + ("h" if len(word) == 2 and following.get(word) in ("h", "hour", "hr") else "")
        for word in tokens
        if word in _QUANTITIES
    }
    is_price = len(currencies) == 1 or quantities or says_price(text)
    currency = " or ".join(sorted(currencies)) if currencies and is_price else None
    return Unit(currency, bool(small and currency), quantities.pop() if len(quantities) == 1 else None)


def is_unit(text: str) -> bool:
    """Whether the text is a unit and nothing else."""
    return unit_in(text) != Unit() and UNIT_WORDS.issuperset(words(text))


def given_unit(text: str) -> Unit:
    """The unit that a user typed. Raises `ChoiceError` if it is none, or incomplete."""
    unit = unit_in(text) if unit_in(text).currency else unit_in(f"({text})")
    if not (unit.currency and unit.per) or " or " in unit.currency:
        raise ChoiceError(f"'{text}' is no unit; write one like EUR/MWh or ct/kWh.", "unit", ENERGY_UNITS)
    return unit


def factor_to_euro(unit: Unit, exchange_rate: float | None) -> float:
    """To euros per MWh, or per MW where the unit is one of power.

    Raises `ChoiceError` if an exchange rate is needed, and `InputError` if the one given can't be right.
    """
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
