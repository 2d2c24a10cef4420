"""The what-ifs that are weighed as improvements. Each leaves the year's tonnes as they are."""

from typing import NamedTuple

from dsm_core.studies.scenario import Scenario
from dsm_core.studies.what_ifs import WHAT_IFS


class Change(NamedTuple):
    """A what-if, raised by an amount that the user chooses."""

    title: str
    what_if: str  # a key of `WHAT_IFS`
    asks: str  # the amount's label
    in_percent: bool  # whether the amount is a share of the present value, or is added to it
    amount: float  # by default
    most: float
    words: str  # with a place for the amount

    @property
    def adds_hours(self) -> bool:
        """Whether people work longer for it."""
        return self.what_if in ("earlier_start", "weekend_shift")

    def apply(self, scenario: Scenario, amount: float) -> Scenario:
        """The scenario with this improvement. Raises `InputError` if its plant leaves no room for it."""
        now = scenario.what_ifs.get(self.what_if, WHAT_IFS[self.what_if].entered(scenario)) or 0
        raised = now * (1 + amount / 100) if self.in_percent else now + amount
        return scenario.with_what_ifs(**{self.what_if: raised})


CHANGES = {
    "buffer": Change(
        "A larger pouring furnace", "buffer", "Larger by, %", True, 50, 1000, "It holds {:g} % more."
    ),
    "start": Change(
        "An earlier start",
        "earlier_start",
        "Earlier by, hours",
        False,
        2,
        24,
        "Melting may begin {:g} h earlier.",
    ),
    "weekend": Change(
        "A weekend shift",
        "weekend_shift",
        "Its length, hours",
        False,
        8,
        24,
        "{:g} h more a week for the same tonnes.",
    ),
    "supply": Change(
        "A stronger supply", "supply", "Stronger by, %", True, 25, 1000, "Furnaces may draw {:g} % more."
    ),
}
