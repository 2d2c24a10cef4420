from dsm_core.plant import (
    plant_from_dict,
    plant_to_dict,
    plant_to_toml,
    read_plant,
    sample_plant,
    stored_plant,
)


def unstated(name):
    return {key: value for key, value in plant_to_dict(sample_plant(name)).items() if key != "safety_minutes"}


def test_a_plant_with_shifts_keeps_twenty_minutes_unless_it_says_otherwise():
    assert plant_from_dict(unstated("two_shift")).safety_minutes == 20
    assert plant_from_dict(unstated("small")).safety_minutes == 0
    bold = plant_from_dict(unstated("two_shift") | {"safety_minutes": 0})
    assert read_plant(plant_to_toml(bold).encode()).safety_minutes == 0


def test_a_stored_plant_keeps_the_margin_that_it_was_planned_with():
    old = unstated("two_shift") | {"format": 2}
    assert stored_plant(old).safety_minutes == 0
    assert stored_plant(old | {"safety_minutes": 30}).safety_minutes == 30
    assert stored_plant(plant_to_dict(sample_plant("two_shift"))).safety_minutes == 20
