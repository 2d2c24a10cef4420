import re

import pytest

from dsm_core.day_ahead import schedule_day
from dsm_core.engine.problem import group_problems
from dsm_core.errors import NoScheduleError
from dsm_core.planning import explain, find
from dsm_core.planning.group import GroupPlan
from dsm_core.schedule import impossibilities
from tests.day_ahead.days import day_prices, reference_line, tiny_plant
from tests.milp.solving import both_solvers
from tests.plants import changed, furnace, grid_of, heat, line, random_plant, tap, wait

REFERENCE = reference_line()
FIRM = [wait(), heat(min_kw=1000), tap()]
# Every stage lasts just so long: the melt is at 05:00 and the tap at 06:00.
FIXED = [wait(min_minutes=300, max_minutes=300), heat(max_minutes=60), tap(min_minutes=1080)]


def refusal(plant, solver="highs"):
    with pytest.raises(NoScheduleError) as caught:
        schedule_day(plant, day_prices(plant), solver=solver)
    error = caught.value
    assert str(error).startswith("No schedule exists." if error.proven else "No schedule was found")
    return error


def advice(error):
    """The values said to work, by the name of their limit."""
    said = str(error).partition("It works with ")[2]
    return {
        name: float(value.replace(",", "")) for name, value in re.findall(r"(\w[^=,]*) = ([\d,.]*\d)", said)
    }


def solves(plant):
    return schedule_day(plant, day_prices(plant)).costs.tonnes > 0


@both_solvers
def test_a_limit_that_arithmetic_misses_is_named_with_amount_time_and_value(solver):
    """Three melts need a whole hour each at 1,000 kW, and two hours are open to them."""
    stages = [wait(min_minutes=300, max_minutes=300), heat(min_kw=1000, max_minutes=120), tap()]
    plant = tiny_plant(stages, [furnace(name) for name in ("F1", "F2", "F3")], unit_kw=1600)
    assert impossibilities(plant, grid_of(plant)) == []
    error = refusal(plant, solver)
    assert error.proven
    assert "In the way is max_kw of power unit PU1 = 1,600 kW" in str(error)
    assert re.search("by up to 400 kW, first at 0[56]:00 and for 60 minutes", str(error))
    assert advice(error) == {"max_kw of power unit PU1": 2000}


@pytest.mark.parametrize(
    ("plant", "values"),
    [
        (tiny_plant(FIRM, unit_kw=700), {"max_kw of power unit PU1": 1000}),
        (tiny_plant(FIRM, max_kw=700), {"the plant's max_kw": 1000}),
        (
            tiny_plant(FIXED, max_kw=5000, power_windows=[{"from": "04:00", "to": "07:00", "max_kw": 0}]),
            {"max_kw of the power window 04:00 to 07:00": 1000},
        ),
        (tiny_plant(FIXED, [furnace(), furnace("F2")], [line(ladles=1)]), {"ladles of line A": 2}),
        (
            tiny_plant(FIXED, [furnace(), furnace("F2", line="B")], [line(), line("B")], ladles=1),
            {"the plant's ladles": 2},
        ),
        (tiny_plant(FIXED, lines=[line(buffer_max_t=102.5)]), {"buffer_max_t of line A": 104}),
        (tiny_plant(lines=[line(t_per_hour=1, buffer_min_t=81.5)]), {"buffer_min_t of line A": 80}),
    ],
)
def test_the_value_is_just_enough(plant, values):
    assert advice(refusal(plant)) == values


def test_two_limits_are_named_when_one_is_not_enough():
    plant = tiny_plant(FIXED, [furnace(), furnace("F2")], [line(ladles=1)], unit_kw=1500)
    assert advice(refusal(plant)) == {"ladles of line A": 2, "max_kw of power unit PU1": 2000}


def test_each_independent_line_gets_its_remedy():
    lines = [line(), line("B", buffer_max_t=101), line("C", buffer_max_t=102)]
    plant = tiny_plant(FIXED, [furnace(name, line=name, power_unit=name) for name in "ABC"], lines)
    assert advice(refusal(plant)) == {"buffer_max_t of line B": 104, "buffer_max_t of line C": 104}


def test_a_remedy_that_brings_a_shared_cap_into_play_names_that_too():
    furnaces = [furnace(), furnace("F2", line="B", power_unit="PU2")]
    plant = tiny_plant(FIXED, furnaces, [line(), line("B")], unit_kw=700, max_kw=1500)
    assert len(group_problems(plant, grid_of(plant))) == 2
    assert advice(refusal(plant)) == {
        "the plant's max_kw": 2000,
        "max_kw of power unit PU1": 1000,
        "max_kw of power unit PU2": 1000,
    }


def test_a_full_buffer_cannot_take_a_day_that_taps_what_it_casts():
    """The last ladle is in before the last hour is cast, so the level would pass the maximum."""
    error = refusal(tiny_plant(furnaces=[furnace(melts=6)], lines=[line(t_per_hour=1, buffer_max_t=100)]))
    assert error.proven
    assert "more than its buffer holds" in str(error)
    assert advice(error) == {"buffer_max_t of line A": 101}


def test_too_little_metal_needs_no_search(monkeypatch):
    monkeypatch.setattr(explain, "find_remedy", None)
    monkeypatch.setattr(find, "plan_group", None)
    error = refusal(changed(REFERENCE, "lines", 0, casting=[{"from": "00:00", "t_per_hour": 15}]))
    assert error.proven
    assert "Line A runs 56 t short" in str(error)
    assert "add 5 melts or cast at most 12.6 t/h" in str(error)
    assert "It works" not in str(error)


def test_a_search_that_fails_is_no_proof_and_no_value_is_promised(monkeypatch):
    monkeypatch.setattr(find, "plan_group", lambda *_: GroupPlan(None, 0.0))
    monkeypatch.setattr(explain, "find_remedy", lambda *_: None)
    error = refusal(changed(tiny_plant(), name="Unlucky"))
    assert not error.proven
    assert "one may exist" in str(error)
    assert "It works" not in str(error)


def test_a_schedule_met_while_explaining_is_used(monkeypatch):
    plan_group = find.plan_group

    def only_from_a_start(problem, goal, params, starts):
        return plan_group(problem, goal, params, starts) if starts else GroupPlan(None, 0.0)

    monkeypatch.setattr(find, "plan_group", only_from_a_start)
    assert solves(changed(tiny_plant(), name="Rescued"))


@pytest.mark.parametrize(
    ("path", "keys", "name", "key", "most"),
    [
        ((), {"max_kw": 4500}, "the plant's max_kw", "max_kw", 7500),
        (("power_units", 0), {"max_kw": 3000}, "max_kw of power unit PU1", "max_kw", 3800),
        (("lines", 0), {"ladles": 1, "ladle_round_trip_minutes": 30}, "ladles of line A", "ladles", 2),
        (
            ("lines", 0),
            {"buffer_min_t": 24, "buffer_max_t": 27},
            "buffer_max_t of line A",
            "buffer_max_t",
            30,
        ),
    ],
)
def test_a_line_of_the_reference_plant_runs_with_the_value_named(path, keys, name, key, most):
    plant = changed(REFERENCE, *path, **keys)
    values = advice(refusal(plant))
    assert list(values) == [name]
    assert keys[key] < values[name] <= most
    assert solves(changed(plant, *path, **{key: values[name]}))


def test_only_the_weak_one_of_four_power_units_is_named():
    plant, _ = random_plant(5, "small")
    weak = changed(plant, "power_units", 3, max_kw=round(0.55 * plant.power_units[3].max_kw))
    assert list(advice(refusal(weak))) == ["max_kw of power unit PU4"]
