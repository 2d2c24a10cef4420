"""Numbers for messages, rounded to the side on which the advice holds."""

import math


def at_least(value: float) -> str:
    """A value rounded up, as text."""
    scale = _scale(value)
    return f"{math.ceil(value * scale - 1e-7) / scale:,.10g}"


def at_most(value: float) -> str:
    """A value rounded down, as text."""
    scale = _scale(value)
    return f"{math.floor(value * scale + 1e-7) / scale:,.10g}"


def _scale(value: float) -> float:
    """Three significant digits, or all the whole ones."""
    return 10 ** min(6, max(0, 2 - math.floor(math.log10(abs(value) or 1))))
