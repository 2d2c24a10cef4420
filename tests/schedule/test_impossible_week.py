"""Proofs that a plant with shifts has no schedule, and that none is given for a plant that has one."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest

from dsm_core.clock import DayGrid
from dsm_core.plant import sample_plant
from dsm_core.plant.on_grid import cast_t, on_shift
from dsm_core.schedule import LineState, between, buffer_t, check_schedule, cold_state, impossibilities
from tests.plants import changed, grid_of, heat, make_plant, tap, wait
from tests.weeks import MONDAY, melt, shift_plant, week_schedule, window

TWO_SHIFT = sample_plant("two_shift")
WEEK = DayGrid(MONDAY, TWO_SHIFT.timezone, 5, 7)
FAST = [window(7, 21, "mon-fri", t_per_hour=7)]
ALL_MAY = [{"from": "2025-05-01", "to": "2025-05-31"}]
RELINING = [{"from": "2025-05-13", "to": "2025-05-13"}]


@pytest.mark.parametrize("name", ["two_shift", "three_shift"])
def test_the_samples_are_not_refused(name):
    assert impossibilities(sample_plant(name), WEEK) == []


@pytest.mark.parametrize(
    ("edits", "said"),
    [
        (
            [((), {"shifts": [window(7, 22, "mon-fri")]})],
            "short from Mon 08:30, as no ladle can arrive before Mon 08:50",
        ),
        (
            [(("furnaces", n), {"outages": RELINING}) for n in (0, 1)],
            "no ladle can arrive between Mon 21:55 and Wed 06:50",
        ),
        ([((), {"max_kw": 1500})], "raise the plant's power cap"),
        (
            [(("lines", 0), {"casting": FAST}), (("power_units", 0), {"max_kw": 2400})],
            "with the power of Supply",
        ),
        ([(("lines", 0), {"ladle_round_trip_minutes": 60})], "its ladles deliver at most 2 t/h"),
        (
            [(("lines", 0), {"casting": FAST}), (("furnaces", 1), {"outages": ALL_MAY})],
            "at full speed its furnaces",
        ),
        (
            [(("lines", 0), {"casting": FAST}), (("crews", 0), {"breaks": [window(12, 20)]})],
            "with crew 'melt deck'",
        ),
        ([(("lines", 0), {"buffer_min_t": 16.5, "buffer_start_t": 18})], "less than a ladle"),
    ],
)
def test_a_reason_names_the_place_and_the_fix(edits, said):
    plant = TWO_SHIFT
    for path, keys in edits:
        plant = changed(plant, *path, **keys)
    assert said in " ".join(impossibilities(plant, WEEK))


def test_a_melt_that_cannot_be_run_is_no_reason_on_a_day_off():
    assert (
        impossibilities(changed(TWO_SHIFT, max_kw=1500), replace(WEEK, date=dt.date(2025, 5, 17), days=1))
        == []
    )


def test_an_outage_stops_a_repeating_day():
    plant = changed(
        make_plant(format=2), "furnaces", 0, outages=[{"from": "2024-09-05T02:00", "to": "2024-09-06"}]
    )
    assert "out of service at 02:00" in impossibilities(plant, grid_of(plant))[0]
    assert impossibilities(plant, grid_of(plant, "2024-09-07")) == []


@pytest.mark.parametrize("seed", range(25))
def test_a_plant_that_only_just_runs_a_schedule_is_not_refused(seed):
    """Every furnace melts flat out through each shift, and the buffer's limits are drawn tight round that."""
    rng = np.random.default_rng(seed)
    first, melts, furnaces, travel, rest = (
        int(rng.integers(*span)) for span in ((0, 24), (1, 6), (1, 3), (0, 3), (0, 2))
    )
    stages = [wait(crew="deck", unattended=bool(rest)), heat(), tap(), tap("last", tonnes=1 + seed % 3)]
    length, ladles_t = 4 * melts, furnaces * melts * (5 + seed % 3)
    casting = [
        window((first + seed % 4) % 24, (first + seed % 4 + length) % 24, t_per_hour=ladles_t / length)
    ]
    keys = {
        "casting": casting,
        "ladles": furnaces,
        "ladle_travel_minutes": 60 * travel,
        "buffer_start_t": 500,
    }
    plant = shift_plant(
        stages,
        [{"cold_start": {"after_minutes": 60, "recipe": "cold iron"}}] * furnaces,
        [keys],
        shifts=[window(first, (first + length) % 24)],
        crews=[{"name": "deck", "count": furnaces}],
        unit_kw=1000 * furnaces,
    )
    starts = [
        (24 * day + first + 4 * n, "iron" if n else "cold iron") for day in range(5) for n in range(melts)
    ]
    own = [melt(start, 1, [1000], 1, 1, recipe=recipe) for start, recipe in starts]
    whole = week_schedule(plant, 6, **{item.name: own for item in plant.furnaces})
    for day in (0, 1):
        grid = replace(whole.grid, date=MONDAY + dt.timedelta(days=day), days=4)
        part = between(plant, whole, 24 * day, grid)
        level_t = buffer_t(plant, part, "A")
        low_t, high_t = (level_t - cast_t(plant, plant.lines[0], grid)).min(), level_t.max()
        line = plant.lines[0].model_copy(update={"buffer_min_t": low_t, "buffer_max_t": high_t})
        tight = plant.model_copy(update={"lines": (line,)})
        assert check_schedule(tight, part) == []
        assert impossibilities(tight, grid, part.start) == []
        if on_shift(plant, grid)[0]:  # with no state given, a run-in finds one
            assert impossibilities(tight, grid) == []


def test_a_state_cannot_hold_more_than_the_buffer():
    state = replace(cold_state(TWO_SHIFT), lines={"Moulding line": LineState(25)})
    assert "raise buffer_max_t to at least 25" in impossibilities(TWO_SHIFT, WEEK, state)[0]
