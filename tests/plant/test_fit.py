import pytest

from dsm_core.plant import fit_melts, plant_to_dict, sample_plant
from dsm_core.schedule import impossibilities
from tests.plants import changed, furnace, grid_of, heat, line, make_plant, tap, wait

REFERENCE = sample_plant()


def melts(plant, line="A"):
    return [item.melts for item in plant.furnaces if item.line == line]


def casting(t_per_hour):
    return [{"from": "00:00", "t_per_hour": t_per_hour}]


def test_a_complete_plant_stays_as_it_is():
    assert fit_melts(REFERENCE) == REFERENCE


@pytest.mark.parametrize("t_per_hour", [0, 0.5, 3, 9.3, 12, 15])
@pytest.mark.parametrize("start_t", [12, 26, 50])
def test_melts_follow_the_casting(t_per_hour, start_t):
    plant = fit_melts(
        changed(REFERENCE, "lines", 0, casting=casting(t_per_hour), buffer_start_t=start_t), refit=True
    )
    assert abs(12 * sum(melts(plant)) - 24 * t_per_hour) <= 12
    assert max(melts(plant)) - min(melts(plant)) <= 1
    assert impossibilities(plant, grid_of(plant)) == []


def test_a_furnace_taken_out():
    plant = fit_melts(changed(REFERENCE, furnaces=plant_to_dict(REFERENCE)["furnaces"][1:]), refit=True)
    assert sum(melts(plant)) == 24
    assert melts(plant)[1] == max(melts(plant))  # F3 now has its power unit to itself
    assert impossibilities(plant, grid_of(plant)) == []


def test_stated_values_are_kept():
    furnaces = [
        furnace(melts=1, start_stage="melting"),
        furnace("F2", melts=None),
        furnace("F3", recipe=["iron"] * 2, melts=None),
    ]
    plant = fit_melts(make_plant(furnaces=furnaces, lines=[line(t_per_hour=1)]))
    assert melts(plant) == [1, 3, 2]
    assert plant.furnaces[0].start_stage == "melting"
    assert all(item.start_stage for item in plant.furnaces)


def test_a_slow_furnace_gets_fewer_melts():
    recipes = [
        {"name": name, "stages": [wait(), heat(max_kw=kw), tap()]}
        for name, kw in [("iron", 1000), ("slow", 200)]
    ]
    plant = make_plant(
        furnaces=[furnace(), furnace("F2", recipe="slow")],
        lines=[line(t_per_hour=8 * 4 / 24)],
        recipes=recipes,
    )
    assert melts(fit_melts(plant, refit=True)) == [6, 2]


def test_more_casting_than_the_furnaces_can_melt_is_explained():
    plant = fit_melts(changed(REFERENCE, "lines", 0, casting=casting(10**6)), refit=True)
    assert "Line A runs" in " ".join(impossibilities(plant, grid_of(plant)))


def test_no_more_furnaces_start_in_a_crews_stage_than_it_has_people():
    both_load = fit_melts(changed(sample_plant("small"), "lines", 0, buffer_start_t=14), refit=True)
    plant = changed(both_load, format=2, crews=[{"name": "deck", "count": 1}])
    plant = fit_melts(changed(plant, "recipes", 0, "stages", 0, crew="deck"), refit=True)
    assert [[item.start_stage for item in each.furnaces].count("loading") for each in (both_load, plant)] == [
        2,
        1,
    ]
