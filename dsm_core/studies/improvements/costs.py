"""What an improvement is worth, what it costs, and when it pays back."""

from collections.abc import Iterable
from math import inf
from typing import NamedTuple


class Cost(NamedTuple):
    """What the user expects a change to cost."""

    once_eur: float = 0.0
    yearly_eur: float = 0.0
    hourly_eur: float = 0.0  # for each extra hour worked


class Worth(NamedTuple):
    """What one change takes off a year's bill. With no `eur`, `words` say why."""

    name: str
    title: str
    words: str
    eur: float | None = None
    extra_hours: float = 0.0  # of shifts in the year
    is_on_top: bool = True  # of the year's saving; else it is a part of that, or an alternative to it

    def running_eur(self, cost: Cost) -> float:
        """The cost of a year, with that of its extra hours."""
        return cost.yearly_eur + cost.hourly_eur * self.extra_hours

    def payback_years(self, cost: Cost) -> float | None:
        """Without interest. None if it never pays back."""
        net_eur = (self.eur or 0) - self.running_eur(cost)
        return cost.once_eur / net_eur if net_eur > 0 else None


def ranked(worths: Iterable[Worth]) -> list[Worth]:
    """The most valuable first, and those without a figure last."""
    return sorted(worths, key=lambda worth: inf if worth.eur is None else -worth.eur)
