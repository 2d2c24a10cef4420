import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dsm_core.errors import InputError
from dsm_core.plant import (
    plant_from_dict,
    plant_to_dict,
    plant_to_toml,
    read_plant,
    rounding_notes,
    sample_plant,
)
from dsm_core.plant.on_grid import day_run, plant_cap_kw
from dsm_core.validation import InvalidError
from tests.plants import changed, furnace, grid_of, heat, line, make_plant, random_plant, tap, wait

SMALL = sample_plant("small")
TEXT = plant_to_toml(SMALL)


def test_the_sample_is_the_benchmark_plant(shared):
    assert changed(read_plant(shared / "reference" / "plant.toml"), synthetic=True) == sample_plant()


def test_plants_are_saved_without_loss():
    odd = make_plant(
        [wait('say "når"\\'), heat(energy_kwh=0, may_pause=False, loss_kw=1 / 3)], name="[鋳造] #1"
    )
    for plant in [odd, sample_plant(), *(random_plant(seed)[0] for seed in range(20))]:
        again = read_plant(plant_to_toml(plant).encode())
        assert again == plant == plant_from_dict(plant_to_dict(plant))
        assert hash(again) == hash(plant)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"])
def test_files_saved_on_windows(encoding, tmp_path):
    plant = changed(SMALL, name="Støberi Süd")
    (tmp_path / "p.toml").write_bytes(plant_to_toml(plant).replace("\n", "\r\n").encode(encoding))
    assert read_plant(tmp_path / "p.toml") == plant


def test_all_problems_come_at_once():
    text = TEXT.replace("loss_kw = 60", "los_kw = 60").replace("ladles = 1", "ladles = 0")
    with pytest.raises(InvalidError) as caught:
        read_plant(text.replace('line = "A"', 'line = "a"', 1).encode())
    assert [(problem.path, problem.place) for problem in caught.value.problems] == [
        (("recipes", 0, "stages", 1, "los_kw"), "recipe 'ductile iron 4 t', stage 'melting'"),
        (("lines", 0, "ladles"), "line 'A'"),
        (("furnaces", 0, "line"), "furnace 'F1'"),
    ]
    assert "did you mean 'loss_kw'?" in str(caught.value)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (
            "format = 3",
            "format = 4\nnew_key = 1",
            "has format 4, and this version reads formats up to 3",
        ),
        ("format = 3", "", "add format = 3"),
        ("Europe/Copenhagen", "Copenhagen", "no time zone"),
        ("step_minutes = 5", "step_minutes = 7", "must divide the hour"),
        ("step_minutes = 5", "step_minutes = 10", "must divide baseline_minutes"),
        ("step_minutes = 5", "step_minutes = 0.5", "whole number"),
        ('"F2"', '"F1"', "used twice"),
        ('"F2"', '" "', "not empty"),
        ('power_unit = "PU1"', 'power_unit = "PU9"', "no power unit"),
        ('start_stage = "analysis"', 'start_stage = "analyse"', "did you mean 'analysis'"),
        ('recipe = "ductile iron 4 t"', 'recipe = ["ductile iron 4 t"]', "recipe lists 1"),
        ("melts = 5", "melts = 1000000000", "at most 1,440"),
        ("melts = 5", "melts = true", "must be a number"),
        ("tonnes = 2", "tonnes = 2\nloss_kw = 5", "not to tap stages"),
        ("tonnes = 2", "tonnes = nan", "tonnes must be"),
        ("energy_kwh = 1900", "", "energy_kwh is missing"),
        ("energy_kwh = 1900", 'energy_kwh = "1.900"', "without quotes"),
        ("energy_kwh = 1900", "energy_kwh = 1900,5", "decimal point"),
        ("min_kw = 250", "min_kw = 2500", "above max_kw"),
        ("min_minutes = 15", "min_minutes = 17\nmax_minutes = 19", "raise it to 20"),
        ("buffer_start_t = 8", "buffer_start_t = 17", "above buffer_max_t"),
        ("buffer_start_t = 8", "buffer_start_t = 2", "below buffer_min_t"),
        ('"00:00"', '"01:00"', 'must be "00:00"'),
        ('"22:00"', '"05:00"', "later than"),
        ('"22:00"', '"25:00"', "no time of day"),
        ("melts = 5", "melts = 5\npower_windows = []", "top of the file"),
        ('"Small foundry"', "“Small foundry”", "straight quotes"),
    ],
)
def test_a_mistake_is_named(old, new, said):
    assert old in TEXT
    with pytest.raises(InputError, match=said):
        read_plant(TEXT.replace(old, new, 1).encode())


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"", "empty"),
        (b"PK\3\4\0\0\xff", "not text"),
        (b"a=" + b"[" * 9000, "TOML"),
        (b" " * 5_000_001, "5 MB"),
    ],
    ids=["empty", "binary", "nested", "huge"],
)
def test_what_is_no_plant_file(content, said):
    with pytest.raises(InputError, match=said):
        read_plant(content)


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        read_plant(tmp_path / "none.toml")


def test_the_furnace_limit():
    assert len(make_plant(furnaces=[furnace(f"F{n}") for n in range(64)]).furnaces) == 64
    with pytest.raises(InvalidError, match="the limit is 64"):
        make_plant(furnaces=[furnace(f"F{n}") for n in range(65)])


def slots(data):
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        yield data, key
        if isinstance(value, dict | list):
            yield from slots(value)


ANYTHING = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5) | st.times(),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["name", "start", "x"]), inner)
    ),
    max_leaves=3,
)


@settings(max_examples=300, deadline=None, derandomize=True, database=None)
@given(
    st.sampled_from([SMALL, sample_plant("two_shift")]),
    st.lists(st.tuples(st.integers(0, 10_000), ANYTHING), min_size=1, max_size=3),
)
def test_any_value_anywhere_gives_a_plant_or_its_problems(sample, edits):
    data = plant_to_dict(sample)
    places = list(slots(data))
    for index, value in edits:
        owner, key = places[index % len(places)]
        owner[key] = value
    try:
        plant = plant_from_dict(data)
    except InputError as error:
        assert error.problems if isinstance(error, InvalidError) else "format" in str(error)
    else:
        assert read_plant(plant_to_toml(plant).encode()) == plant


def test_what_the_model_allows_is_accepted():
    lines = [line(buffer_min_t=5, buffer_start_t=5, buffer_max_t=5, ladle_round_trip_minutes=0), line("B")]
    plant = make_plant([tap(), heat(), wait(tonnes=0)], [furnace(melts=0), furnace("F2", line="B")], lines)
    assert [len(day_run(plant, item)) for item in plant.furnaces] == [0, 3]


def test_one_recipe_per_melt_under_either_key():
    recipes = [{"name": "iron", "stages": [wait(), tap()]}, {"name": "steel", "stages": [heat()]}]
    under_melts = make_plant(furnaces=[furnace(recipe=None, melts=["iron", "steel"])], recipes=recipes)
    assert under_melts == make_plant(furnaces=[furnace(recipe=["iron", "steel"], melts=2)], recipes=recipes)
    assert [item.recipe for item in day_run(under_melts, under_melts.furnaces[0])] == [
        "iron",
        "iron",
        "steel",
    ]


def test_a_power_window_may_wrap_midnight():
    plant = make_plant(max_kw=900, power_windows=[{"from": "23:00", "to": "01:30", "max_kw": 0}])
    assert plant_cap_kw(plant, grid_of(plant)).tolist() == [0, 0] + [900] * 21 + [0]
    assert "23:00 to 01:30" in rounding_notes(plant)[0]


def test_rounding_is_told():
    assert rounding_notes(SMALL) == []
    notes = rounding_notes(changed(SMALL, "recipes", 0, "stages", 2, min_minutes=17, max_minutes=44))
    assert [note.split(": ")[1] for note in notes] == [
        "min_minutes = 17 counts as 20 minutes with 5-minute steps.",
        "max_minutes = 44 counts as 40 minutes with 5-minute steps.",
    ]
