import pytest

from dsm_core.plant import sample_plant
from dsm_core.schedule import impossibilities
from tests.plants import changed, furnace, grid_of, heat, line, make_plant, random_plant, tap, wait

REFERENCE = sample_plant()
LINE_A = ("lines", 0)


def reasons(plant):
    return " ".join(impossibilities(plant, grid_of(plant)))


def stage(index):
    return "recipes", 0, "stages", index


@pytest.mark.parametrize("size", ["tiny", "small", "medium"])
def test_a_plant_with_a_schedule_is_never_flagged(size):
    for seed in range(100):
        plant, witness = random_plant(seed, size)
        assert impossibilities(plant, witness.grid) == [], seed


@pytest.mark.parametrize("name", ["reference", "small"])
@pytest.mark.parametrize("date", ["2024-03-31", "2024-09-05", "2024-10-27"])
def test_the_samples_are_not_flagged(name, date):
    assert impossibilities(sample_plant(name), grid_of(sample_plant(name), date)) == []


def test_too_little_metal():
    plant = changed(REFERENCE, *LINE_A, casting=[{"from": "00:00", "t_per_hour": 15}])
    assert "Line A runs 56 t short" in reasons(plant)
    assert "add 5 melts or cast at most 12.6 t/h" in reasons(plant)
    assert reasons(changed(REFERENCE, *LINE_A, casting=[{"from": "00:00", "t_per_hour": 12.6}])) == ""


@pytest.mark.parametrize(
    ("path", "keys", "said"),
    [
        (LINE_A, {"casting": [{"from": "00:00", "t_per_hour": 8}]}, "drop 7 melts"),
        (
            LINE_A,
            {"buffer_start_t": 10},
            "first ladle cannot arrive before 00:05; raise buffer_start_t to at least 11",
        ),
        (
            LINE_A,
            {"buffer_min_t": 24, "buffer_max_t": 27},
            "less than a ladle (4 t); raise buffer_max_t to at least 28",
        ),
        (LINE_A, {"ladles": 1, "ladle_round_trip_minutes": 30}, "2 ladles would keep up"),
        ((), {"ladles": 1}, "The plant has 1 ladle, but the taps due by"),
        ((), {"max_kw": 9000}, "Under the plant's max_kw"),
        ((), {"max_kw": 1000}, "raise the plant's power cap"),
        ((), {"power_windows": [{"from": "00:00", "to": "03:00", "max_kw": 0}]}, "from 00:00 to"),
        (("power_units", 0), {"max_kw": 3000}, "power unit PU1 need at least"),
        (("furnaces", 2), {"melts": 14}, "it has time for at most 11"),
        (stage(3), {"max_minutes": 10}, "raise its max_minutes from 10 to at least 15"),
        (stage(1), {"min_kw": 3500}, "raise its ramp.start_kw from 1,500 to at least 2,000"),
    ],
)
def test_the_limit_is_named(path, keys, said):
    assert said in reasons(changed(REFERENCE, *path, **keys))


def test_a_suggested_power_is_just_enough():
    def with_unit(kw):
        return make_plant([wait(), heat(max_minutes=120), tap()], unit_kw=kw)

    assert "raise max_kw of power unit PU1 from 499 to at least 500 kW" in reasons(with_unit(499))
    assert reasons(with_unit(500)) == ""


def test_a_corridor_that_closes():
    corridor = {"splash_kwh": 0, "splash_kw": 100, "overflow_minutes": 0, "overflow_kw": 200}
    assert "corridor.overflow_kw from 200 to at most 100" in reasons(
        make_plant([wait(), heat(corridor=corridor)])
    )


def test_melts_that_cannot_fill_the_day():
    plant = make_plant([heat(max_minutes=300), tap(max_minutes=60)], [furnace(melts=3)])
    assert "360 short of the day; give it at least 4" in reasons(plant)


def test_a_full_buffer_and_a_furnace_that_starts_in_a_tap():
    plant = make_plant(
        furnaces=[furnace(start_stage="tapping")], lines=[line(t_per_hour=1, buffer_max_t=100)]
    )
    assert "4 t more than its buffer holds, from 00:00" in reasons(plant)
