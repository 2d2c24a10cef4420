"""Format 2: its windows on the grid, and what is refused."""

import datetime as dt

import numpy as np
import pytest

from dsm_core.clock import DayGrid
from dsm_core.errors import InputError
from dsm_core.paths import SAMPLE_DIR
from dsm_core.plant import fit_melts, plant_to_toml, read_plant, rounding_notes, sample_plant
from dsm_core.plant.on_grid import cast_t, crew_count, hold_steps, in_service, on_shift, plant_cap_kw
from dsm_core.windows import spans, weekdays
from tests.plants import changed, make_plant
from tests.weeks import MONDAY, shift_plant, window

TEXT = (SAMPLE_DIR / "two_shift_plant.toml").read_text()
SHIFTS = 'shifts = [{ days = "mon-fri", from = "05:00", to = "22:00" }]'


def hours(date=MONDAY, days=7):
    return DayGrid(date, "Europe/Copenhagen", 60, days)


@pytest.mark.parametrize("name", ["two_shift", "three_shift"])
def test_a_plant_with_shifts_is_saved_whole_and_not_fitted(name):
    plant = changed(
        sample_plant(name), "furnaces", 0, outages=[{"from": "2025-05-14", "to": "2025-05-15 06:00"}]
    )
    assert read_plant(plant_to_toml(plant).encode()) == plant == fit_melts(plant, refit=True)


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("mon-fri", {0, 1, 2, 3, 4}),
        ("Mon, wed,SAT", {0, 2, 5}),
        ("Sunday – Tuesday", {6, 0, 1}),
        ("thu", {3}),
    ],
)
def test_days(text, days):
    assert weekdays(text) == days


def test_a_long_grid_names_its_days():
    week, month = hours(dt.date(2024, 10, 21)), hours(days=31)
    assert [week.label(step) for step in (5, 146, 147, 169)] == [
        "Mon 05:00",
        "Sun 02:00",
        "Sun 02:00 (2nd)",
        "Sun 24:00",
    ]
    assert len({month.label(step) for step in range(month.steps + 1)}) == month.steps + 1
    assert DayGrid(MONDAY, "UTC", 60, 1, 3).label(27) == "Tue 03:00"


def test_a_window_belongs_to_the_day_on_which_it_begins():
    shifts = [window(22, 6, "sun-tue"), window(6, 6, "wed")]
    assert spans(on_shift(shift_plant(shifts=shifts), hours())) == [(0, 6), (22, 30), (46, 78), (166, 168)]
    closed = shift_plant(shifts=shifts, closed=[{"from": MONDAY, "to": MONDAY}])
    assert spans(on_shift(closed, hours(days=2))) == [(0, 6), (46, 48)]


def test_no_shift_and_no_casting_begins_on_a_public_holiday():
    plant = shift_plant(lines=[{"casting": [window(8, 9, t_per_hour=2)]}], holiday_country="DK")
    ascension = hours(dt.date(2025, 5, 28), 3)
    assert spans(on_shift(plant, ascension)) == [(0, 24), (48, 72)]
    assert np.flatnonzero(cast_t(plant, plant.lines[0], ascension)).tolist() == [8, 56]


@pytest.mark.parametrize(("date", "tonnes"), [(dt.date(2025, 3, 30), 7), (dt.date(2024, 10, 27), 9)])
def test_casting_is_not_scaled_when_the_clocks_change(date, tonnes):
    plant = shift_plant(lines=[{"casting": [window(22, 6, "sat", t_per_hour=1)]}])
    assert cast_t(plant, plant.lines[0], hours(date - dt.timedelta(days=1), 2)).sum() == pytest.approx(tonnes)


def test_a_step_that_a_window_cuts_falls_on_the_safe_side():
    plant = shift_plant(
        furnaces=[{"outages": [{"from": "2025-05-12T09:59", "to": "2025-05-12"}]}],
        shifts=[{"from": "05:30", "to": "08:30"}],
        crews=[{"name": "deck", "count": 2, "breaks": [{"from": "06:50", "to": "07:10"}]}],
        power_windows=[window(3, 4, "mon", max_kw=5), window(5, 6, "tue", max_kw=5)],
    )
    day = hours(days=1)
    assert spans(on_shift(plant, day)) == spans(crew_count(plant.crews[0], day) == 0) == [(6, 8)]
    assert spans(in_service(plant.furnaces[0], day)) == [(0, 9)]
    assert spans(plant_cap_kw(plant, day) == 5) == [(3, 4)]
    assert len(rounding_notes(plant)) == 2


def test_the_hold_time_is_on_by_default_with_shifts_only():
    plant = sample_plant("two_shift")
    assert [hold_steps(each) for each in (plant, changed(plant, hold_minutes=0), sample_plant())] == [3, 1, 1]


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (
            SHIFTS,
            SHIFTS[:-1] + ', { from = "21:00", to = "05:00" }]',
            "shift no. 2: .* overlaps shift no. 1 .* Monday 21:00",
        ),
        (
            'from = "12:30", to = "19:00"',
            'from = "11:00", to = "19:00"',
            "casting rate no. 3: .* Friday 11:00",
        ),
        (
            'to = "12:30" }',
            'to = "12:30" }, { from = "12:15", to = "13:00" }',
            "crew 'melt deck', break no. 2",
        ),
        ('from = "05:00", to = "22:00"', 'from = "24:00", to = "00:00"', "shift no. 1: .* is empty"),
        ('days = "mon-fri"', 'days = ""', "shift no. 1: days is empty"),
        ('days = "mon-fri"', 'days = "mo-fr"', 'like "mon-fri"'),
        ("to = 2025-07-27", "to = 2025-07-13", "closed period no. 1: to .* must come after"),
        ("to = 2025-07-27", 'to = "27.07.2025"', "a date like"),
        (
            'days = "fri"',
            'days = "fri-sat"',
            "takes 26 t from Friday 22:00 to Monday 05:00, when no shift can feed",
        ),
        ('to = "22:00"', 'to = "06:50"', "cold lining': a melt takes at least 135 minutes.* shift has 110"),
        (
            'crew = "melt deck"',
            'crew = "meltdeck"',
            "stage 'loading': crew 'meltdeck' is no crew; did you mean",
        ),
        ('name = "F2"', 'name = "F2"\nmelts = 4', "furnace 'F2': melts does not go with shifts; remove it"),
        ('recipe = "iron 6 t"\n', 'recipe = ["iron 6 t"]\n', "name one recipe"),
        ('recipe = "iron 6 t, cold lining" }', 'recipe = "cold" }', "cold_start.recipe 'cold' is no recipe"),
        ('to = "12:00", ', "", "casting rate no. 1: to is missing"),
        (
            'name = "F2"',
            'name = "F2"\noutages = [{ from = 2025-05-14T06:00:00Z, to = 2025-05-15 }]',
            "without an offset",
        ),
        (SHIFTS, SHIFTS + '\nholiday_country = "Denmarc"', "holiday_country: .* DK or DE-BY"),
        (SHIFTS, "", "closed needs shifts"),
        ("count = 1", "count = 1\nshifts = []", "top of the file"),
    ],
)
def test_a_mistake_is_named(old, new, said):
    assert old in TEXT
    with pytest.raises(InputError, match=said):
        read_plant(TEXT.replace(old, new, 1).encode())


def test_with_shifts_a_recipe_needs_a_tap():
    stages = [{"name": "loading", "kind": "time"}]
    assert make_plant(stages, format=2).recipes[0].stages
    with pytest.raises(InputError, match="has no tap"):
        shift_plant(stages)
