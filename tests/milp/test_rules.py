"""A tiny plant for each rule. A melt takes 1 MWh, so it costs the price of its hour: 100 unless named."""

from typing import NamedTuple

import numpy as np
import pytest

from dsm_core.engine.milp import solve_milp
from dsm_core.engine.problem import EnergyCost, Floor, to_schedule
from dsm_core.plant import Plant
from dsm_core.schedule import baseline_kw, check_schedule
from tests.milp.solving import both_solvers, hourly, optimum, whole
from tests.plants import furnace, heat, line, make_plant, tap, wait


class Case(NamedTuple):
    proves: str
    rule: str | None  # what the checker says of the optimum without the rule
    cheap: dict
    plant: Plant
    eur: float
    without: Plant
    eur_without: float


def melt(tapping=None, **keys):
    return [wait(), heat(**keys), tapping or tap()]


def corridor(splash_kw=9000, overflow_kw=0):
    return {"splash_kwh": 0, "splash_kw": splash_kw, "overflow_minutes": 60, "overflow_kw": overflow_kw}


def long_tap(max_kw):
    return tap(min_minutes=180, reheat={"after_minutes": 60, "kwh": 50, "max_kw": max_kw})


def analysed(loss_kw):
    return [
        wait(),
        wait("analysis", min_minutes=120, max_minutes=180, loss_kw=loss_kw),
        heat(max_kw=2000),
        tap(),
    ]


PLAIN = make_plant()
DOUBLE = make_plant(melt(energy_kwh=2000))
HURRIED = melt(max_minutes=60)  # the tap follows the melt's one hour at once
PAIR = [furnace(), furnace("F2")]
APART = [furnace(), furnace("F2", power_unit="PU2", line="B")]
TWO_LINES = [line(), line("B")]
MORNING = {"casting": [{"from": "00:00", "t_per_hour": 1}, {"from": "08:00", "t_per_hour": 0}]}

# fmt: off
CASES = [
    Case("loading comes before melting, so 00:00 is out of reach", "stage_order", {0: 10, 5: 40},
         PLAIN, 40, make_plant([heat(), wait(), tap()]), 10),
    Case("three hours of loading miss the cheapest hour", "stage_duration", {1: 10, 3: 40},
         make_plant([wait(min_minutes=180), heat(), tap()]), 40, PLAIN, 10),
    Case("two hours cannot span two distant cheap ones", "stage_duration", {2: 10, 10: 10},
         make_plant(melt(energy_kwh=2000, max_minutes=120)), 110, DOUBLE, 20),
    Case("a furnace that cannot wait empty works until midnight", "day_end", {5: 10},
         make_plant([wait(max_minutes=1320), heat(max_minutes=60), tap(max_minutes=60)]), 100,
         make_plant(melt(tap(max_minutes=60), max_minutes=60)), 10),
    Case("an hour of melting loses 100 kWh", "stage_energy", {5: 10},
         make_plant(melt(loss_kw=100, max_kw=2000)), 11, make_plant(melt(max_kw=2000)), 10),
    Case("the next energy stage makes up a wait's 200 kWh", "stage_energy", {5: 10},
         make_plant(analysed(100)), 12, make_plant(analysed(0)), 10),
    Case("only half the melt fits into the cheap hour", "power_range", {5: 10},
         make_plant(melt(max_kw=500)), 55, PLAIN, 10),
    Case("the dear hour takes 600 kW, not the 200 left over", "power_range", {5: 10},
         make_plant(melt(energy_kwh=1200, min_kw=600)), 66, make_plant(melt(energy_kwh=1200)), 30),
    Case("the dear hour between two cheap ones takes the least power", "no_pause", {5: 10, 7: 10},
         make_plant(melt(energy_kwh=2000, min_kw=500, may_pause=False)), 65,
         make_plant(melt(energy_kwh=2000, min_kw=500)), 20),
    Case("800 kW need two powered hours first, and a pause does not count", "ramp", {5: 10},
         make_plant(melt(min_kw=100, ramp={"start_kw": 100, "kw_per_minute": 5})), 28,
         make_plant(melt(min_kw=100)), 10),
    Case("the first hour takes 500 kWh at most", "corridor_splash", {1: 10},
         make_plant(melt(corridor=corridor(splash_kw=500))), 55, PLAIN, 10),
    Case("1,500 kWh are due by the fourth hour; the clock stops with the stage", "corridor_overflow",
         {5: 10, 9: 10}, make_plant(melt(energy_kwh=2000, corridor=corridor(overflow_kw=500))), 65,
         DOUBLE, 20),
    Case("a three-hour tap needs 100 kWh", "reheat", {5: 10},
         make_plant(melt(long_tap(1000))), 20, make_plant(melt(tap(min_minutes=180))), 10),
    Case("only 40 kWh of the reheat fit into a cheap hour", "reheat", {5: 10, 7: 20},
         make_plant([wait(), heat(max_minutes=60), wait("rest", max_minutes=60), long_tap(40)]), 16.8,
         make_plant([wait(), heat(max_minutes=60), wait("rest", max_minutes=60), long_tap(1000)]), 12),
    Case("two furnaces on a unit cannot share the cheap hour", "power_unit", {5: 10},
         make_plant(furnaces=PAIR, unit_kw=1000), 110, make_plant(furnaces=PAIR), 20),
    Case("two lines share the plant's cap", "plant_power", {5: 10},
         make_plant(None, APART, TWO_LINES, max_kw=1500), 65, make_plant(None, APART, TWO_LINES), 20),
    Case("a window caps the cheap hour", "plant_power", {5: 10},
         make_plant(power_windows=[{"from": "05:00", "to": "06:00", "max_kw": 300}]), 73, PLAIN, 10),
    Case("one ladle serves one tap at a time", "line_ladles", {5: 10},
         make_plant(HURRIED, PAIR, [line(ladles=1)]), 110, make_plant(HURRIED, PAIR), 20),
    Case("the ladle is not back an hour later", "line_ladles", {5: 10, 6: 10},
         make_plant(HURRIED, PAIR, [line(ladles=1, ladle_round_trip_minutes=120)]), 110,
         make_plant(HURRIED, PAIR, [line(ladles=1)]), 20),
    Case("two lines share one ladle", "plant_ladles", {5: 10},
         make_plant(HURRIED, APART, TWO_LINES, ladles=1), 110, make_plant(HURRIED, APART, TWO_LINES), 20),
    Case("metal is due at 05:00, before that hour's casting", "buffer_min", {5: 10},
         make_plant(lines=[line(buffer_start_t=5, **MORNING)]), 100,
         make_plant(lines=[line(buffer_start_t=6, **MORNING)]), 10),
    Case("a ladle on its way is not in the buffer", "buffer_min", {4: 10},
         make_plant(lines=[line(buffer_start_t=5, ladle_travel_minutes=60, **MORNING)]), 100,
         make_plant(lines=[line(buffer_start_t=5, **MORNING)]), 10),
    Case("a full buffer has room for 4 t only at 04:00", "buffer_max", {2: 10},
         make_plant(HURRIED, lines=[line(t_per_hour=1, buffer_max_t=100)]), 100,
         make_plant(HURRIED, lines=[line(t_per_hour=1, buffer_max_t=101)]), 10),
    Case("holding 4 t for 18 hours takes 720 kWh", None, {5: 10},
         make_plant(HURRIED, lines=[line(buffer_start_t=0, holding_kw_per_t=10)]), 82,
         make_plant(HURRIED, lines=[line(buffer_start_t=0)]), 10),
]
# fmt: on


@both_solvers
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.proves)
def test_the_rule_changes_the_answer(case, solver):
    assert optimum(case.plant, hourly(case.cheap), solver)[1] == pytest.approx(case.eur, abs=1e-3)
    unruly, eur = optimum(case.without, hourly(case.cheap), solver)
    assert eur == pytest.approx(case.eur_without, abs=1e-3)
    if case.rule:
        assert case.rule in {fault.rule for fault in check_schedule(case.plant, unruly)}


@both_solvers
def test_no_energy_is_burnt_at_a_negative_price(solver):
    """1,000 kWh to melt and 25 for the longest tap. With ≥ for =, or power in a wait, it would be MWh."""
    tapping = tap(max_minutes=180, reheat={"after_minutes": 120, "kwh": 50, "max_kw": 1000})
    assert optimum(make_plant(melt(tapping)), hourly({}, -100), solver)[1] == pytest.approx(-102.5)


@both_solvers
def test_each_stage_has_its_own_minimum(solver):
    """The next melt follows a one-hour tap and its loading. With loading's two hours for the tap: 110."""
    plant = make_plant([wait(min_minutes=120), heat(), tap()], [furnace(melts=2)])
    assert optimum(plant, hourly({2: 10, 6: 10}), solver)[1] == pytest.approx(20)


@both_solvers
@pytest.mark.parametrize(
    ("weight", "baseline", "eur"), [(200, [500] * 4, 110 - 400), (0, [0, 1000, 1000, 0], 20)]
)
def test_a_reserve_floor_spreads_power_over_its_block(solver, weight, baseline, eur):
    """500 kW held for four hours earn 400 EUR and cost 90 more. Unrewarded, only the cheap hours are used."""
    problem, floor = whole(DOUBLE), Floor(np.arange(24) // 4, weight, np.full((1, 6), 500.0))
    solution = solve_milp(problem, EnergyCost(hourly({5: 10, 6: 10}), floor), solver)
    schedule = to_schedule(problem, solution.draft)
    assert check_schedule(DOUBLE, schedule) == []
    assert baseline_kw(DOUBLE, schedule)[4:8] == pytest.approx(baseline, abs=0.01)
    assert solution.objective_eur == pytest.approx(eur, abs=1e-3)
