"""The few what-ifs that a meeting asks for, each as one number of a scenario with a range to try."""

import math
from collections.abc import Callable
from typing import NamedTuple

from dsm_core.bill import Bill, money_of
from dsm_core.prices import Spread
from dsm_core.studies.scenario import Scenario
from dsm_core.studies.sweep.parameters import PARAMETERS

_MOST_EUR_KW = {"year": 300, "month": 30}
_MOST_EUR_MW_H = 100
_MOST_MELTS = 8  # that a pouring furnace might hold


class Slider(NamedTuple):
    """Amounts are in the bill's currency. `apply` raises `InputError` for a value that can't be."""

    label: str
    help: str
    value: float
    least: float
    most: float
    step: float
    apply: Callable[[Scenario, float], Scenario]


def meeting_sliders(scenario: Scenario) -> dict[str, Slider]:
    """By name: spread, peak_charge, buffer and, unless rewards come from a file or by block, reward."""
    sliders = {
        "spread": _spread(scenario),
        "peak_charge": _peak_charge(scenario),
        "buffer": _buffer(scenario),
    }
    if (reward_eur := PARAMETERS["reward"].now(scenario)) is None:
        return sliders
    money = money_of(scenario.bill)

    def apply(scenario: Scenario, reward: float) -> Scenario:
        return scenario.changed(reserve=scenario.reserve.changed(reward_eur_mw_h=reward / money.per_eur))

    label, now = f"Reward, {money.currency}/MW per hour", round(reward_eur * money.per_eur, 6)
    about = "What the grid pays for each MW that stands ready."
    return sliders | {"reward": Slider(label, about, now, *_range(_MOST_EUR_MW_H * money.per_eur), apply)}


def _spread(scenario: Scenario) -> Slider:
    def apply(scenario: Scenario, percent: float) -> Scenario:
        return scenario.with_changes("spread", *[Spread(factor=percent / 100)] * (percent != 100))

    factor = next((change.factor for change in scenario.changes if isinstance(change, Spread)), 1)
    about = "How far prices lie from each day's mean. At 100 they are as they were, and at 0 a day is flat."
    return Slider("Price spread, %", about, round(100 * factor, 6), 0, 300, 10, apply)


def _peak_charge(scenario: Scenario) -> Slider:
    def apply(scenario: Scenario, per_kw: float) -> Scenario:
        bill = scenario.bill or Bill()
        first, *others = [dict(charge) for charge in bill.peak_charges] or [{}]
        return scenario.changed(bill=bill.changed(peak_charges=[first | {"per_kw": per_kw}, *others]))

    bill = scenario.bill or Bill()
    per_kw, period = next(((charge.per_kw, charge.period) for charge in bill.peak_charges), (0, "year"))
    about = "What the grid bills for the site's highest load. Of several charges, this is the first."
    label = f"Peak charge, {bill.currency}/kW a {period}"
    return Slider(label, about, per_kw, *_range(_MOST_EUR_KW[period] * bill.per_eur), apply)


def _buffer(scenario: Scenario) -> Slider:
    def apply(scenario: Scenario, tonnes: float) -> Scenario:
        return scenario.changed(plant=PARAMETERS["buffer"].apply(scenario, tonnes).plant)

    plant = scenario.plant
    now_t = max(line.buffer_max_t for line in plant.lines)
    melt_t = max(sum(stage.tonnes for stage in recipe.stages) for recipe in plant.recipes) or now_t
    _, most_t, step_t = _range(_MOST_MELTS * melt_t)
    start_t = max(line.buffer_start_t / line.buffer_max_t for line in plant.lines) * now_t
    least_t = round(step_t * (math.floor(round(start_t / step_t, 6)) + 1), 6)
    about = "The most that it holds. Several change in proportion to the largest."
    return Slider("Pouring furnace, t", about, now_t, least_t, max(most_t, 2 * least_t), step_t, apply)


def _range(most: float) -> tuple[float, float, float]:
    """From 0 to about `most`, in 30 to 100 round steps."""
    unit = 10.0 ** math.floor(math.log10(most / 100))
    step = next(unit * size for size in (1, 2, 5, 10) if most / (unit * size) <= 100)
    return 0, round(step * math.ceil(most / step), 6), round(step, 6)
