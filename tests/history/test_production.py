"""Tonnes by date: what they mean on the grid, and the tables that give them."""

import datetime as dt
import json

import pytest

from dsm_core import InputError
from dsm_core.cli import run
from dsm_core.clock import DayGrid
from dsm_core.history import read_production
from dsm_core.plant import fit_melts, plant_to_toml, read_plant, sample_plant
from dsm_core.plant.on_grid import cast_t
from dsm_core.prices import ChoiceError
from dsm_core.studies import sample_scenario
from tests.plants import changed

PLANT, MONDAY = sample_plant("two_shift"), dt.date(2025, 6, 2)
WEEK = [56, 56, 56, 56, 46, 0, 0]
HALF = [tonnes / 2 for tonnes in WEEK]


def dated(text, plant=PLANT, **options):
    return read_production(text.encode(), plant, **options).plant


def by_day(plant, line=0, first=MONDAY, days=7):
    grids = (DayGrid(first + dt.timedelta(days=n), plant.timezone, 5) for n in range(days))
    return pytest.approx([cast_t(plant, plant.lines[line], grid).sum() for grid in grids])


@pytest.mark.parametrize(
    ("text", "tonnes"),
    [
        ("date,tonnes\n2025-06-03,40\n2025-06-04,0\n", [56, 40, 0, 56, 46, 0, 0]),
        ("Datum;Menge kg\n03.06.2025;40500\n07.06.2025;0\nSumme;40500", [56, 40.5, 56, 56, 46, 0, 0]),
        ("Date,Shift,Weight (t)\n2025-06-02,1,20\n2025-06-02,2,10\n2025-06-03,1,\n", [30, *WEEK[1:]]),
        ("date,Moulding line (t)\n2025-06-02,30\n", [30, *WEEK[1:]]),
        ("Datum;Ofen;Beginn;Ende;kWh;kg\n02.06.2025;F1;05:00;07:20;4105;6000", [6, *WEEK[1:]]),
        ("week,tonnes\n2025-W23,135\n2025-W24,200\n", HALF),
        ("Jahr;KW;Tonnen\n2025;23;135\n2025;24;200\n", HALF),
        ("Week ending,t\n2025-06-08,135\n2025-06-15,200\n", HALF),
        ("from,to,tonnes\n2025-06-02,2025-06-06,135\n", HALF),
        ("month,tonnes\n2025-06,568\n2025-07,100\n", HALF),
        ("Month,Tonnes\nJune 2025,568\nJuly 2025,100\n", HALF),
        ("Month,Tonnes\n01.06.2025,568\n01.07.2025,100\n", HALF),
    ],
)
def test_tables_as_people_keep_them(text, tonnes):
    plant = dated(text)
    assert by_day(plant) == tonnes
    assert read_plant(plant_to_toml(plant).encode()) == plant


def test_windows_keep_their_times_and_belong_to_the_day_on_which_they_begin():
    usual = sample_plant("three_shift")
    plant = dated("date,line,tonnes\n2025-06-03,A,144\n", usual)
    assert by_day(plant, days=3) == [216, 72 + 108, 36 + 216]
    assert by_day(plant, 1).expected == by_day(usual, 1)


def test_a_night_on_which_the_clocks_change_makes_its_tonnes():
    night = [{"days": "sat", "from": "22:00", "to": "06:00"}]
    line = PLANT.lines[0].model_dump(by_alias=True) | {"casting": [night[0] | {"t_per_hour": 2}]}
    plant = dated("date,t\n2025-10-25,12\n", changed(PLANT, shifts=night, lines=[line]))
    assert sum(by_day(plant, first=dt.date(2025, 10, 25), days=2).expected) == pytest.approx(12)


@pytest.mark.parametrize(
    ("text", "option", "answer"),
    [
        ("date,tonnes\n2025-06-02,135\n2025-06-09,200\n", "each_row", "week"),
        ("week,amount\n2025-W23,135\n", "weight_unit", "t"),
        ("week,planned t,cast t\n2025-W23,200,135\n", "weight_column", "cast t"),
        ("week;kg\n2025-W23;135.000\n", "decimal", "comma"),
    ],
)
def test_it_asks(text, option, answer):
    with pytest.raises(ChoiceError) as asked:
        dated(text)
    assert (asked.value.option, answer in asked.value.choices) == (option, True)
    assert by_day(dated(text, **{option: answer})) == HALF


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("date,t\n2025-06-07,30\n", "30 t on Saturday 2025-06-07, but it has no casting hours"),
        ("date,t\n2025-07-15,30\n", "the plant is closed"),
        ("date,t\n2025-06-02,30\n2025-06-03,-4\n", "row 3 is '-4'"),
        ("date,t\n2025-06-02,30\n2025-06-03,lots\n", "row 3 is 'lots'"),
        ("date,line,t\n2025-06-02,Molding line,30\n", "row 2.*did you mean 'Moulding line'"),
        ("from,to,t\n2025-06-02,2025-06-04,30\n2025-06-04,2025-06-05,30\n", "overlaps"),
        ("what,t\nsome,30\nmore,20\n", "No column of dates"),
    ],
)
def test_bad_tables_are_named(text, cause):
    with pytest.raises(InputError, match=cause):
        dated(text)


def test_a_repeating_day_has_the_melts_for_its_date():
    usual = sample_plant("small")
    tonnes = by_day(usual, days=1).expected[0]
    plant = dated(f"date,t\n2025-06-02,{tonnes / 2}\n", usual)
    melts = [
        sum(f.melts for f in fit_melts(plant, date=date).furnaces) for date in (MONDAY, dt.date(2025, 6, 3))
    ]
    assert abs(2 * melts[0] - melts[1]) <= 1


def test_the_what_if_on_tonnes_scales_them_too():
    scenario = sample_scenario("two_shift").changed(plant=dated("week,t\n2025-W23,270\n"))
    assert by_day(scenario.with_what_ifs(casting_rate=50).plant) == HALF


def test_the_flag_reaches_the_plan(tmp_path, capsys):
    (table := tmp_path / "tonnes.csv").write_text("date,tonnes\n2025-06-03,20\n")
    tapped = []
    for more in ([], ["--production", str(table)]):
        assert (
            run(
                [
                    "schedule",
                    "--plant",
                    "two_shift",
                    "--tariff",
                    "50",
                    "--date",
                    "2025-06-03",
                    "--json",
                    *more,
                ]
            )
            == 0
        )
        furnaces = json.loads(capsys.readouterr().out)["furnaces"].values()
        tapped.append(sum(2 for own in furnaces for stage in own["stages"] if "tapping" in stage["name"]))
    assert tapped[1] < 36 < tapped[0]
