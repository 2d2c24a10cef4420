"""What a sweep can vary, and how each value changes a scenario."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any

import numpy as np

from dsm_core.bill import Bill
from dsm_core.errors import InputError
from dsm_core.plant import Plant, fit_melts, plant_from_dict, plant_to_dict
from dsm_core.plant.problems import quoted, suggestion
from dsm_core.prices import Level, Spread
from dsm_core.reserve import DayAfter, Readiness
from dsm_core.studies.scenario import Scenario

MARGIN_SHARE = 0.15  # of the smallest buffer's room; a floor without a margin sells next to nothing


@dataclass(frozen=True)
class Parameter:
    """Something that a sweep can vary: its words, its range, and how a value changes a scenario."""

    label: str
    unit: str
    help: str
    apply: Callable[[Scenario, float], Scenario]
    now: Callable[[Scenario], float | None]  # the scenario's own value, if it has one
    suggest: Callable[[Scenario], Iterable[float]]  # the tornado takes the second and the last but one
    needs_reserve: bool = False
    least: float = 0
    most: float = 1_000_000
    whole: bool = False
    with_shifts: bool = True

    @property
    def title(self) -> str:
        """The label with the unit."""
        return f"{self.label}, {self.unit}" if self.unit else self.label

    def applies(self, scenario: Scenario) -> bool:
        """Whether it means anything for this scenario's plant."""
        return self.with_shifts or not scenario.plant.shifts

    def suggested(self, scenario: Scenario) -> tuple[float, ...]:
        """Values worth trying for this scenario, in rising order."""
        now = self.now(scenario)
        values = (now if value == now else float(f"{value:.4g}") for value in self.suggest(scenario))
        return tuple(sorted({value for value in values if self.least <= value <= self.most}))

    def check(self, value: float) -> None:
        """Raises `InputError` if the value is out of range."""
        if not (math.isfinite(value) and self.least <= value <= self.most) or (self.whole and value % 1):
            kind = "a whole number" if self.whole else "a number"
            raise InputError(
                f"{self.title} must be {kind} from {self.least:g} to {self.most:,}, not {value:g}."
            )


def parameter(name: str) -> Parameter:
    """The parameter of this name. Raises `InputError`, with a hint, if there is none."""
    if name not in PARAMETERS:
        hint = suggestion(name, PARAMETERS)
        raise InputError(f"A sweep can't vary {quoted(name)}; {hint}" + "." * (hint[-1] != "?"))
    return PARAMETERS[name]


def _settings(scenario: Scenario, **values: Any) -> Scenario:
    return replace(scenario, reserve=scenario.reserve.changed(**values))


def _reward_now(scenario: Scenario) -> float | None:
    reward = scenario.reserve.reward_eur_mw_h
    return None if scenario.rewards is not None or isinstance(reward, tuple) else reward


def _rewards(scenario: Scenario) -> list[float]:
    mean = fmean(np.atleast_1d(scenario.reserve_settings().reward_eur_mw_h)) or 10
    return [mean * factor for factor in (0.2, 0.5, 1, 2, 4)]


def _block_hours(scenario: Scenario, hours: float) -> Scenario:
    market, reward = scenario.reserve.market.changed(block_hours=hours), scenario.reserve.reward_eur_mw_h
    if isinstance(reward, tuple):  # each new block takes the mean of the old rewards over its time
        old, new = (
            m.blocks(scenario.grid, scenario.plant.baseline_minutes)
            for m in (scenario.reserve.market, market)
        )
        by_interval = scenario.reserve.rewards(old)[old.block_of_interval]
        reward = tuple(float(by_interval[new.span(block)].mean()) for block in range(len(new)))
    return _settings(scenario, market=market, reward_eur_mw_h=reward)


def _band(scenario: Scenario, percent: float) -> Scenario:
    return _settings(replace(scenario, imbalance=None), imbalance={"band": percent / 100})


def _band_now(scenario: Scenario) -> float | None:
    imbalance = scenario.reserve.imbalance
    from_file = scenario.imbalance is not None or imbalance.up is not None or imbalance.down is not None
    return None if from_file else 0.0 if imbalance.one_price else 100 * imbalance.band


def _daf(scenario: Scenario) -> DayAfter:
    return scenario.reserve.day_after or DayAfter()


def _floor_weight(scenario: Scenario, weight: float) -> Scenario:
    if isinstance(now := scenario.reserve.readiness, Readiness):
        return _settings(scenario, readiness=Readiness(weight, now.margin_t))
    room_t = min(line.buffer_max_t - line.buffer_min_t for line in scenario.plant.lines)
    return _settings(scenario, readiness=Readiness(weight, MARGIN_SHARE * room_t))


def _lines(plant: Plant, change: Callable[[dict[str, Any]], dict[str, Any]], **keys: Any) -> Plant:
    data = plant_to_dict(plant)
    return plant_from_dict(data | keys | {"lines": [line | change(line) for line in data["lines"]]})


def _largest_buffer_t(scenario: Scenario) -> float:
    return max(line.buffer_max_t for line in scenario.plant.lines)


def _buffer(scenario: Scenario, tonnes: float) -> Scenario:
    factor = tonnes / _largest_buffer_t(scenario)
    plant = _lines(
        fit_melts(scenario.plant), lambda line: {"buffer_max_t": round(line["buffer_max_t"] * factor, 9)}
    )
    return replace(scenario, plant=plant)


def _most_ladles(scenario: Scenario) -> int:
    return max(line.ladles for line in scenario.plant.lines)


def _ladles(scenario: Scenario, count: float) -> Scenario:
    plant, more = fit_melts(scenario.plant), int(count) - _most_ladles(scenario)
    shared = {"ladles": max(1, plant.ladles + more * len(plant.lines))} if plant.ladles else {}
    return replace(
        scenario, plant=_lines(plant, lambda line: {"ladles": max(1, line["ladles"] + more)}, **shared)
    )


def _cap(scenario: Scenario, mw: float) -> Scenario:
    return replace(scenario, plant=_lines(fit_melts(scenario.plant), lambda line: {}, max_kw=1000 * mw))


def _caps(scenario: Scenario) -> list[float]:
    plant = scenario.plant
    used = {furnace.power_unit for furnace in plant.furnaces}
    most_mw = sum(unit.max_kw for unit in plant.power_units if unit.name in used) / 1000
    return [most_mw * share for share in (0.6, 0.7, 0.8, 0.9, 1)]


def has_peak_charge(scenario: Scenario) -> bool:
    """Whether the scenario's bill charges for a peak."""
    return _dearest_eur_kw(scenario) > 0


def _dearest_eur_kw(scenario: Scenario) -> float:
    bill = scenario.bill or Bill()
    return max((charge.per_kw for charge in bill.peak_charges), default=0) / bill.per_eur


def _peak_charge(scenario: Scenario, eur_kw: float) -> Scenario:
    """With a peak that is paid for already, the charge would change nothing."""
    bill, now = scenario.bill or Bill(), _dearest_eur_kw(scenario)
    charges = [
        dict(c) | {"per_kw": c.per_kw * eur_kw / now, "paid_kw": None} for c in bill.peak_charges if now
    ]
    return replace(scenario, bill=bill.changed(peak_charges=charges or [{"per_kw": eur_kw * bill.per_eur}]))


def _peak_charge_now(scenario: Scenario) -> float | None:
    charges = scenario.bill.peak_charges if scenario.bill else ()
    return _dearest_eur_kw(scenario) if charges and all(c.paid_kw is None for c in charges) else None


def _casting(scenario: Scenario, percent: float) -> Scenario:
    def scaled(line: dict[str, Any]) -> dict[str, Any]:
        return {
            "casting": [rate | {"t_per_hour": rate["t_per_hour"] * percent / 100} for rate in line["casting"]]
        }

    return replace(scenario, plant=fit_melts(_lines(scenario.plant, scaled), refit=True))


# In the order in which they are applied: the plant's melts are fitted before its limits change.
PARAMETERS = {
    "casting_rate": Parameter(
        "Casting rate",
        "% of today's",
        "Melts are fitted to each rate, so compare the cost per tonne.",
        _casting,
        lambda s: 100,
        lambda s: (70, 85, 100, 115, 130),
        least=1,
        most=1000,
    ),
    "buffer": Parameter(
        "Buffer size",
        "t",
        "The largest buffer's upper limit; the others change in proportion.",
        _buffer,
        _largest_buffer_t,
        lambda s: [_largest_buffer_t(s) * f for f in (0.7, 0.8, 1, 1.2, 1.6)],
        least=0.001,
    ),
    "ladles": Parameter(
        "Ladles",
        "per line",
        "On the line that has most; the others gain or lose as many.",
        _ladles,
        _most_ladles,
        lambda s: range(max(1, _most_ladles(s) - 1), _most_ladles(s) + 2),
        least=1,
        most=1000,
        whole=True,
    ),
    "power_cap": Parameter(
        "Peak power cap",
        "MW",
        "For all melting furnaces together. Give a peak charge to see the best cap.",
        _cap,
        lambda s: s.plant.max_kw and s.plant.max_kw / 1000,
        _caps,
        least=0.001,
    ),
    "peak_charge": Parameter(
        "Peak charge",
        "EUR/kW",
        "The bill's dearest, or else a yearly one; others change in proportion. No peak counts as paid for.",
        _peak_charge,
        _peak_charge_now,
        lambda s: [(_dearest_eur_kw(s) or 100) * f for f in (0, 0.5, 1, 1.5, 2)],
    ),
    "price_spread": Parameter(
        "Price spread",
        "% of today's",
        "Each price's distance from the day's mean; 0 gives a flat day.",
        lambda s, percent: replace(s, changes=(*s.changes, Spread(factor=percent / 100))),
        lambda s: 100,
        lambda s: (0, 50, 100, 150, 200),
        most=100_000,
    ),
    "price_level": Parameter(
        "Price level",
        "% of today's",
        "Every price times this share.",
        lambda s, percent: replace(s, changes=(*s.changes, Level(factor=percent / 100))),
        lambda s: 100,
        lambda s: (50, 75, 100, 125, 200),
        most=100_000,
    ),
    "reward": Parameter(
        "Reserve reward",
        "EUR/MW per hour",
        "The same in every block.",
        lambda s, reward: _settings(replace(s, rewards=None), reward_eur_mw_h=reward),
        _reward_now,
        _rewards,
        needs_reserve=True,
    ),
    "aggregator_share": Parameter(
        "Aggregator's share",
        "%",
        "The part of the reserve revenue that the aggregator keeps.",
        lambda s, percent: _settings(s, aggregator_share=percent / 100),
        lambda s: 100 * s.reserve.aggregator_share,
        lambda s: (0, 10, 20, 30),
        needs_reserve=True,
        most=99,
    ),
    "sustain_minutes": Parameter(
        "Length of a call",
        "min",
        "For how long the plant must hold the change in power.",
        lambda s, minutes: _settings(s, market=s.reserve.market.changed(sustain_minutes=minutes)),
        lambda s: s.reserve.market.sustain_minutes,
        lambda s: (15, 30, 60),
        needs_reserve=True,
        least=1,
        most=1440,
    ),
    "block_hours": Parameter(
        "Block length",
        "h",
        "The hours for which one bid must hold.",
        _block_hours,
        lambda s: s.reserve.market.block_hours,
        lambda s: (1, 2, 4),
        needs_reserve=True,
        least=0.01,
        most=24,
    ),
    "call_probability": Parameter(
        "Call probability",
        "% an hour",
        "The chance of a call in any one hour.",
        lambda s, percent: _settings(s, call_probability=percent / 100),
        lambda s: 100 * s.reserve.call_probability,
        lambda s: [100 * (s.reserve.call_probability or 0.01) * f for f in (0.25, 0.5, 1, 2, 4)],
        needs_reserve=True,
        most=100,
    ),
    "imbalance_band": Parameter(
        "Imbalance band",
        "%",
        "How far imbalance prices lie from the spot price, against the plant.",
        _band,
        _band_now,
        lambda s: (0, 10, 20, 40, 80),
        needs_reserve=True,
        most=10_000,
    ),
    "daf_price": Parameter(
        "Price after midnight (DAF)",
        "EUR/MWh",
        "The price of energy that a contingency plan leaves to the next day.",
        lambda s, price: _settings(s, day_after=replace(_daf(s), price_eur_mwh=price)),
        lambda s: _daf(s).price_eur_mwh if s.reserve.day_after else None,
        lambda s: [(_daf(s).price_eur_mwh or 100) * f for f in (0.25, 0.5, 1, 2, 4)],
        needs_reserve=True,
        with_shifts=False,
    ),
    "daf": Parameter(
        "Finishing after midnight (DAF)",
        "0 off or 1 on",
        "Whether a contingency plan may finish its last melts after midnight.",
        lambda s, on: _settings(s, day_after=_daf(s) if on else None),
        lambda s: float(s.reserve.day_after is not None),
        lambda s: (0, 1),
        needs_reserve=True,
        most=1,
        whole=True,
        with_shifts=False,
    ),
    "floor_weight": Parameter(
        "Worth of steady power (floor weight)",
        "EUR/MW per hour",
        "Readiness by hand: what a steady baseline in each block is worth.",
        _floor_weight,
        lambda s: getattr(s.reserve.readiness, "floor_weight_eur_mw_h", None),
        lambda s: (0, 2, 5, 10, 20),
        needs_reserve=True,
    ),
}
