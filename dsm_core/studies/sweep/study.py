"""A scenario at many values of one or two parameters, or of each parameter in turn."""

import itertools
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dsm_core.errors import InputError
from dsm_core.figures import EUROS, Money
from dsm_core.notes import Note, gathered
from dsm_core.studies.scenario import Scenario
from dsm_core.studies.what_ifs import WHAT_IFS, has_peak_charge, what_if
from dsm_core.studies.working_days import share_of_year
from dsm_core.studies.year.asked import YearChoices, year_for
from dsm_core.studies.year.study import Year
from dsm_core.tables.typed import TwoReadingsError, read_number
from dsm_core.workers.keys import digest

MOST_VALUES = 25
MOST_POINTS = 120
# With more of one of these, a plant can run all the plans that it could before.
LIMITS = ("buffer", "ladles", "supply", "power_cap", "earlier_start", "wider_windows")
Values = Mapping[str, float]


@dataclass(frozen=True)
class Sweep:
    """Every combination of the values in `vary`. With `tornado`, one at a time beside the scenario itself.

    `vary` maps a parameter's name to its values. Each point is the scenario's days or, with `year`, a whole
    year.

    Raises `InputError` for an unknown name or a bad value.
    """

    scenario: Scenario
    vary: Mapping[str, Sequence[float]]
    reserve: bool = False  # also where no parameter needs it
    peak_charge_eur_mw_year: float = 0
    tornado: bool = False
    year: YearChoices | bool = False

    def __post_init__(self) -> None:
        vary = {name: _checked(name, values) for name, values in self.vary.items()}
        object.__setattr__(self, "vary", vary)
        object.__setattr__(self, "reserve", self.reserve or any(WHAT_IFS[n].needs_reserve for n in vary))
        object.__setattr__(self, "scenario", self.scenario.with_results(None))
        if not vary:
            raise InputError(f"The sweep is empty; choose something to vary: {', '.join(WHAT_IFS)}.")
        for name in vary:
            if why := WHAT_IFS[name].why_idle(self.scenario.as_entered()):
                raise InputError(f"{WHAT_IFS[name].label}: {why} Vary something else.")
        if len(vary) > 2 and not self.tornado:
            raise InputError(f"A sweep varies one or two parameters, not {len(vary)}; a tornado takes more.")
        if len(self.points) > MOST_POINTS:
            raise InputError(
                f"The sweep has {len(self.points)} points and the limit is {MOST_POINTS}; use fewer values."
            )
        if not 0 <= self.peak_charge_eur_mw_year <= 1e9:
            raise InputError("The peak charge must be a number from 0, in EUR per MW and year.")
        if self.peak_charge_eur_mw_year and ("peak_charge" in vary or has_peak_charge(self.scenario)):
            raise InputError("The bill has a peak charge already; leave out the sweep's own.")
        if self.year:
            if self.peak_charge_eur_mw_year:
                raise InputError(
                    "A year takes its peak charge from the bill. Enter one there, or vary peak_charge."
                )
            self.year_at({})  # raises if there are too few days of prices
            return
        if self.reserve:
            self.scenario.reserve_settings()  # like the next, raises if the day is not in the file
        self.scenario.day_prices()

    @property
    def has_bill(self) -> bool:
        """Whether the points are planned under a bill."""
        return self.scenario.bill is not None or "peak_charge" in self.vary

    @property
    def has_bids(self) -> bool:
        """Whether the points come with a day's bids."""
        return self.reserve and not self.year

    @property
    def counts_more_than_energy(self) -> bool:
        """Whether a bill or a peak charge is part of the net cost."""
        return self.has_bill or bool(self.peak_charge_eur_mw_year)

    @cached_property
    def points(self) -> tuple[Values, ...]:
        """The values of each point. A tornado's first point changes nothing."""
        if self.tornado:
            return ({}, *({name: value} for name, values in self.vary.items() for value in values))
        return tuple(
            dict(zip(self.vary, each, strict=True)) for each in itertools.product(*self.vary.values())
        )

    @cached_property
    def peak_charge_eur_mw_day(self) -> float:
        """The part of the yearly charge that the scenario's days bear."""
        return self.peak_charge_eur_mw_year * share_of_year(self.scenario.plant, self.scenario.grid)

    @cached_property
    def key(self) -> str:
        """A hash of all that the result depends on."""
        if self.year:
            inputs = self.year_at({}).key
        else:
            inputs = self.scenario.reserve_key if self.reserve else self.scenario.day_key
        return digest(inputs, list(self.vary.items()), self.peak_charge_eur_mw_year, self.tornado)

    def scenario_at(self, values: Values) -> Scenario:
        """Raises `InputError` if the values give no valid plant or market."""
        return self.scenario.with_what_ifs(**values)

    def year_at(self, values: Values) -> Year:
        """The year of a point. Raises as `scenario_at` does."""
        choices = (
            self.year if isinstance(self.year, YearChoices) else YearChoices(effort=self.scenario.effort)
        )
        return year_for(self.scenario_at(values), replace(choices, reserve=self.reserve))

    def is_present(self, values: Values) -> bool:
        """Whether these values leave the scenario as it is."""
        return all(value == present_value(self.scenario, name) for name, value in values.items())

    def notes(self) -> tuple[Note, ...]:
        """The what-ifs, sources and doubts of the inputs."""
        if self.year:
            return gathered(self.year_at({}).notes)
        return self.scenario.notes(self.scenario.date, self.scenario.grid.last_date, self.reserve)


def present_value(scenario: Scenario, name: str) -> float | None:
    """The value of a parameter that leaves the scenario as it is, if there is one."""
    return scenario.what_ifs.get(name, WHAT_IFS[name].entered(scenario.as_entered()))


def _checked(name: str, values: Iterable[float]) -> tuple[float, ...]:
    each = what_if(name)
    try:
        found = tuple(sorted({float(value) for value in values}))
    except (TypeError, ValueError):
        raise InputError(f"{each.label}: give a list of numbers, such as [1, 2, 4].") from None
    if not 1 <= len(found) <= MOST_VALUES:
        raise InputError(f"{each.label} has {len(found)} values; give 1 to {MOST_VALUES}.")
    for value in found:
        each.check(value)
    return found


def tornado_values(
    scenario: Scenario, names: Iterable[str] = (), reserve: bool = False, year: bool = False
) -> dict[str, list[float]]:
    """A low and a high value around the scenario's own, for the parameters named or else all that apply."""
    entered = scenario.as_entered()
    names = list(names) or [name for name in WHAT_IFS if _is_in_tornado(entered, name, reserve, year)]
    vary = {}
    for name in names:
        values = what_if(name).suggested(entered)
        values = values[1:-1] if len(values) > 3 else values
        vary[name] = sorted({values[0], values[-1]} - {present_value(scenario, name)} or {values[0]})
    return vary


def _is_in_tornado(entered: Scenario, name: str, reserve: bool, year: bool) -> bool:
    if name == "peak_charge":
        charges = entered.bill.peak_charges if entered.bill else ()
        return has_peak_charge(entered) and (year or all(charge.held_kw is None for charge in charges))
    if (
        name == "weekend_shift" and not year
    ):  # it moves tonnes to another day, which one day counts as a saving
        return False
    if name == "power_cap" and year:  # a year chooses its own peak
        return False
    if WHAT_IFS[name].needs_reserve:  # of a year, only the pay is tried, since the rest takes minutes each
        return (
            reserve
            and WHAT_IFS[name].applies(entered)
            and (not year or name in ("reward", "aggregator_share"))
        )
    return WHAT_IFS[name].applies(entered)


def read_values(text: str, in_a_field: bool = False) -> list[float]:
    """From `5, 10, 20`, from `0,5; 1,5` with decimal commas, or from `0:50:6`: six from 0 to 50.

    On the command line a comma always parts two values, and a point marks decimals. `in_a_field`, numbers
    are read as people type them, so `11,5` and `1.000` are asked about. Raises `InputError` for those, and
    for any other text.
    """
    parts = re.findall(r"[^\s;:]+", re.sub(r",(?!\d)", " ", text))
    has_decimal_commas = ";" in text or ":" in text or (in_a_field and len(parts) > 1)
    if not has_decimal_commas:
        if in_a_field and re.fullmatch(r"\d+,\d+", text.strip()):
            value, (first, second) = read_number(text), text.strip().split(",")
            raise InputError(f"For one value write {value:g}, and for two write {first}, {second}.")
        parts = [value for part in parts for value in part.split(",")]
    if any(re.match(r"0\d", part) for part in parts):
        raise InputError(f"{text[:40]!r} seems to group thousands. Write 1000 for a thousand.")
    try:
        numbers = [read_number(part) if in_a_field else float(part.replace(",", ".")) for part in parts]
    except TwoReadingsError:
        raise
    except ValueError:
        numbers = [math.nan]
    is_range = len(numbers) == 3 and text.count(":") == 2 and not numbers[2] % 1
    if not all(map(math.isfinite, numbers)) or (":" in text and not is_range):
        raise InputError(
            f"{text[:40]!r} is no list of values; write 5, 10, 20 or, for six from 0 to 50, 0:50:6."
        )
    if is_range and not 1 <= numbers[2] <= MOST_VALUES:
        raise InputError(f"{text[:40]!r} asks for {numbers[2]:g} values; give 1 to {MOST_VALUES}.")
    return np.linspace(numbers[0], numbers[1], int(numbers[2])).round(6).tolist() if is_range else numbers


def describe(values: Values, money: Money = EUROS) -> str:
    """Such as "Pouring furnace 60 t, Reserve reward 20 EUR/MW per hour"."""
    return ", ".join(describe_value(name, value, money=money) for name, value in values.items()) or "As it is"


def describe_value(name: str, value: float, label: bool = True, money: Money = EUROS) -> str:
    """One value of a parameter with its unit, and with its `label` if wanted."""
    amount = WHAT_IFS[name].amount(value, money)
    return f"{WHAT_IFS[name].label} {amount}" if label else amount
