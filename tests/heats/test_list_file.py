"""Lists of heats as people save them, and what is wrong with bad ones."""

import datetime as dt

import pytest

from dsm_core.errors import InputError
from dsm_core.history import read_heat_list
from dsm_core.plant import (
    heats_to_csv,
    plant_from_dict,
    plant_to_dict,
    plant_to_toml,
    read_plant,
    sample_plant,
)
from dsm_core.plant.heats import days_to_plan
from dsm_core.tables.reading import ChoiceError

PLANT = sample_plant("jobbing")
HEAD = "heat,recipe,tonnes,furnaces,pour_from,pour_by,after\n"
CLEAN = (
    "H1,stainless,0.5,F3,2025-02-13 06:30,2025-02-13 10:45,\n"
    "H2,carbon steel,1.8,F1 F2,2025-02-13 08:00,2025-02-13 11:00,H1\n"
)


def heats_of(text, **options):
    return read_heat_list(text.encode(), PLANT, **options).plant.heats


@pytest.mark.parametrize(
    "text",
    [
        "\ufeffHeat;Recipe;Tonnes;Furnaces;Pour from;Pour by;After\r\nH1;Stainless;0,5;f3;13.02.2025 06:30;"
        "13.02.2025 10:45;\r\nH2;carbon steel;1,8;F1, F2;13.02.2025 08:00;13.02.2025 11:00;h1\r\n;;;;;;\r\n",
        "Thursday's melts\nDate\tHeat no\tGrade\tWeight (kg)\tFurnace\tEarliest\tLatest\tAfter\n"
        "2025-02-13\tH1\tstainless\t500\tF3\t6:30\t10:45\t-\n2025-02-13\tH2\tcarbon steel\t1800\t"
        "F1/F2\t8:00\t11:00\tH1\n"
        "Total\t\t\t2300\n",
        HEAD + "H1,stainless,500 kg,F3,2025-02-13T05:30Z,2025-02-13T10:45+01:00,\n"
        'H2, carbon steel ,1.8 t,"F1,F2",2/13/2025 8:00 AM,11:00 AM,H1\n',
    ],
)
def test_a_list_reads_the_same_however_it_is_saved(text):
    assert heats_of(text) == heats_of(HEAD + CLEAN)


def test_a_list_survives_its_table_and_the_plant_file():
    plant = read_heat_list((HEAD + CLEAN).encode(), PLANT).plant
    assert heats_to_csv(plant.heats) == HEAD + CLEAN
    assert read_plant(plant_to_toml(plant).encode()) == plant


def test_doubts_are_questions():
    with pytest.raises(ChoiceError, match="date order"):
        heats_of(HEAD + CLEAN.replace("2025-02-13", "02/03/2025"))
    with pytest.raises(ChoiceError, match="no date"):
        heats_of(undated := HEAD + CLEAN.replace("2025-02-13 ", ""))
    assert heats_of(undated, date="2025-02-13") == heats_of(HEAD + CLEAN)
    with pytest.raises(ChoiceError, match="unit"):
        heats_of(HEAD.replace("tonnes", "weight") + CLEAN)
    assert (
        "'aftr'"
        in read_heat_list((HEAD.replace("after", "aftr") + CLEAN).encode(), PLANT).reading.warnings[0]
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1.8", "2.5", "heat 'H2': tonnes is 2.5, but no furnace holds over 2 t"),
        ("F1 F2", "F3", "heat 'H2': furnaces names F3, with room for 0.5 t"),
        ("F1 F2", "F1 F9", "heat 'H2': furnaces 'F9' is no furnace"),
        ("1.8", "much", "heat 'H2': tonnes is 'much'"),
        ("1.8", "0", "heat 'H2': tonnes must be above 0"),
        ("carbon steel", "carbon stel", "heat 'H2': recipe 'carbon stel' is no recipe.*'carbon steel'"),
        ("11:00", "08:10", "heat 'H2': pour_by leaves too little of the 15 minutes.*08:15"),
        ("11:00", "07:00", "heat 'H2': pour_by is 2025-02-13 07:00, but must come after"),
        ("11:00", "noon", "heat 'H2': pour_by is '2025-02-13 noon'"),
        ("08:00,2025-02-13 11:00", "20:00,2025-02-13 23:00", "heat 'H2': pour_from .* outside the shifts"),
        ("2025-02-13 11:00", "2026-02-13 11:00", "heat 'H2': pour_by is over 21 days"),
        ("10:45,", "10:45,H2", "heat 'H1': after makes a circle, 'H1' after 'H2' after 'H1'"),
        (",H1\n", ",H2\n", "heat 'H2': after makes a circle"),
        (",H1\n", ",H7\n", "heat 'H2': after 'H7' is no heat"),
        ("H2,", "H1,", "heat 'H1': name is used twice"),
        ("F1 F2", "F1,F2", "heat 'H2' has more cells"),
    ],
)
def test_a_mistake_is_named_by_heat_and_column(old, new, message):
    with pytest.raises(InputError, match=message):
        heats_of(HEAD + CLEAN.replace(old, new))


def test_what_a_list_needs_of_its_file_and_its_plant():
    with pytest.raises(InputError, match="no column pour_by"):
        heats_of(HEAD.replace("pour_by", "x") + CLEAN)
    with pytest.raises(InputError, match="no heats"):
        heats_of(HEAD)
    with pytest.raises(InputError, match="has casting lines"):
        read_heat_list((HEAD + CLEAN).encode(), sample_plant("two_shift"))
    with pytest.raises(InputError, match="lines is missing"):
        plant_from_dict(plant_to_dict(sample_plant("two_shift")) | {"lines": None})


def test_without_a_date_the_lists_own_days_are_planned():
    plant = read_heat_list((HEAD + CLEAN.replace("13 11:00", "14 11:00")).encode(), PLANT).plant
    assert days_to_plan(plant) == (dt.date(2025, 2, 13), 2)
    assert days_to_plan(plant, dt.date(2025, 2, 14)) == (dt.date(2025, 2, 14), 1)
    with pytest.raises(InputError, match="2025-02-13 to 2025-02-14, not for 2025-02-17"):
        days_to_plan(plant, dt.date(2025, 2, 17))
