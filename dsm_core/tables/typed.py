"""Numbers that a person types into a field, with a decimal point or a decimal comma."""

import math

from dsm_core.errors import InputError
from dsm_core.tables.amounts import parse_amount


class TwoReadingsError(InputError):
    """A number such as 50.000 may have three decimals or be in the thousands.

    `readings` has both values, the larger first.
    """

    def __init__(self, typed: str, decimal: float) -> None:
        self.readings = float(round(1000 * decimal)), decimal
        thousands, small = (unmistakable(value) for value in self.readings)
        super().__init__(f"“{typed}” can mean {thousands} or {small}. Write the one that you mean.")


def read_number(typed: str) -> float:
    """The number in text such as 11,5 or 1 200.5 or 1.000.000.

    Raises `TwoReadingsError` if it has two readings, and `InputError` if it is no plain number.
    """
    amount = parse_amount(typed := typed.strip())
    if amount is None or amount.unit or not math.isfinite(amount.value):
        raise InputError(f"“{typed[:40]}” is no number. Write one such as 1200 or 11.5, without a unit.")
    if amount.doubtful:
        raise TwoReadingsError(typed, amount.value)
    return amount.value


def unmistakable(value: float) -> str:
    """A number as text that `read_number` takes without a question: 7.458 becomes 7.4580."""
    text = f"{value:.12g}"
    amount = parse_amount(text)
    return f"{text}0" if amount and amount.doubtful else text
