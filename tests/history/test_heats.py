"""Heats from a melt log or a furnace's meter, and the recipe that is fitted to them."""

import csv
import datetime as dt
import json
from dataclasses import replace

import numpy as np
import pytest

from dsm_core import InputError
from dsm_core.bill import Bill, MeltLog, Profile, bill_from_dict, bill_to_dict, read_bill
from dsm_core.bill.file import bill_to_toml
from dsm_core.cli import run
from dsm_core.floor import Disturbances
from dsm_core.history import find_heats, fit_of, fit_recipe, heats_of, read_heats, with_fitted_recipes
from dsm_core.history.recipes import with_energy_times
from dsm_core.history.synthetic import ENERGY_SCATTER, MEAN_DELAY_MINUTES, synthetic_site
from dsm_core.plant import read_plant
from dsm_core.prices import ChoiceError
from dsm_core.schedule.stock import least_kwh
from dsm_core.studies.most_that_works import has_plan
from dsm_core.studies.start.answers import Answers
from dsm_core.studies.start.build import build_plant
from dsm_core.studies.start.from_meter import shown_by
from tests.history.files import log_file, meter_file

ZONE = "Europe/Copenhagen"
HEATS = [("2025-06-10T05:00", 140, 4105, 6), ("2025-06-10T23:30", 115, 3426, 5.5)]
LOGS = {
    "German": "Datum;Ofen;Beginn;Ende;Energie kWh;Einsatz kg\n10.06.2025;F1;05:00;07:20;4105;6000\n"
    "10.06.2025;F2;23:30;01:25;3426;5500\nSumme;;;;7531;11500",
    "whole stamps, newest first": "Heat no,Furnace,Power on,Tapped,Energy (MWh),Weight (t),Temp C\n"
    "8,2,2025-06-10 23:30,2025-06-11 01:25,3.426,5.5,1480\n"
    "7,1,2025-06-10 05:00,2025-06-10 07:20,4.105,6,1490",
    "durations": "Date,Furnace,Start,Duration min,kWh,kWh/t,Tonnes\n"
    "2025-06-10,F1,05:00,140,4105,684,6\n2025-06-10,F2,23:30,115,3426,623,5.5",
    "durations as times": "Start,Furnace,Dauer,kWh,t\n"
    "2025-06-10T03:00Z,F1,2:20,4105,6\n2025-06-10T21:30Z,F2,1:55,3426,5.5",
}


def listed(text, **options):
    heats = read_heats(text.encode(), **options).heats
    return [(f"{heat.start:%Y-%m-%dT%H:%M}", heat.minutes, heat.kwh, heat.tonnes) for heat in heats]


def meter_of(kw, minutes=1):
    start_s = 1_749_506_400 + 60 * minutes * np.flatnonzero(~np.isnan(kw))
    return Profile.of(start_s, start_s + 60 * minutes, np.asarray(kw, float)[~np.isnan(kw)])


@pytest.mark.parametrize("kind", LOGS)
def test_logs_as_people_keep_them(kind, plant):
    assert listed(LOGS[kind]) == HEATS
    bill = Bill(melt_log=read_heats(LOGS[kind].encode()).log)
    assert [heat.furnace for heat in heats_of(plant, bill).heats] == ["F1", "F2"]
    assert (
        bill_from_dict(json.loads(json.dumps(bill_to_dict(bill))))
        == bill
        == read_bill(bill_to_toml(bill).encode())
    )


def test_a_heat_through_a_change_of_the_clocks_keeps_its_real_time():
    text = "date,start,end,kWh\n2025-03-29,23:30,03:30,9\n2025-10-25,23:30,03:30,9"
    assert [heat[1] for heat in listed(text)] == [180, 300]


@pytest.mark.parametrize(
    ("head", "answers"),
    [
        (
            "Date,From,To,E,M",
            {"energy_column": "E", "weight_column": "M", "energy_unit": "kWh", "weight_unit": "t"},
        ),
        ("Date,From,To,kWh,Menge", {"weight_unit": "t"}),
    ],
)
def test_it_asks_about_columns_that_it_cannot_tell(head, answers):
    text, given = f"{head}\n2025-06-10,05:00,07:20,4105,6\n2025-06-10,23:30,01:25,3426,5.5", {}
    for option, answer in answers.items():
        with pytest.raises(ChoiceError) as asked:
            listed(text, **given)
        assert (asked.value.option, answer in asked.value.choices) == (option, True)
        given[option] = answer
    assert listed(text, **given) == HEATS


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2025-06-10,F1,06:00,08:00,3000", "row 2 and row 3 overlap in furnace 'F1'"),
        ("2025-06-10,F2,08:00,07:00,3000", "row 3 lasts 1,380 minutes"),
        ("2025-06-10,F2,08:00,09:00,-5", "'kWh' in row 3 is '-5'"),
        ("2025-06-10,F7,08:00,09:00,3000", "names furnace 'F7', which the plant lacks"),
    ],
)
def test_a_bad_log_is_named(row, cause, plant):
    text = f"date,furnace,start,end,kWh\n2025-06-10,F1,05:00,07:20,4105\n{row}"
    with pytest.raises(InputError, match=cause):
        heats_of(plant, Bill(melt_log=read_heats(text.encode()).log))


def test_a_meter_shows_the_heats_of_its_log(site):
    found = find_heats(site.furnaces, ZONE).heats
    assert len(found) == len(site.log.heats)
    close = [
        abs(a.kwh - b.kwh) < 2 and b.start <= a.start < a.end <= b.end
        for a, b in zip(found, site.log.heats, strict=True)
    ]
    assert np.mean(close) > 0.95  # a very long wait can give a last burst to the next heat


@pytest.mark.parametrize(("scale", "idle_kw"), [(0.1, 0), (1, 40), (30, 0)])
def test_heats_are_found_at_any_size_over_pauses_gaps_and_scraps(scale, idle_kw):
    def heat(pause):
        return [100] * 10 + [300] * 20 + [0] * pause + [450] * 60 + [0] * 45

    kw = np.array(
        [0] * 30 + heat(2) + heat(12) + heat(0) + [200] * 3 + [0] * 90 + heat(2) * 3 + [450] * 50, float
    )
    kw[100:103] = np.nan
    log = find_heats(meter_of(scale * kw + idle_kw), ZONE)
    assert [heat.kwh for heat in log.heats] == pytest.approx([scale * 566.7] * 6, rel=1e-3)
    assert "1 heat" in log.doubts[0]


@pytest.mark.parametrize(
    ("kw", "cause"),
    [
        (np.full(3000, 50.0), "no heat"),
        (np.append(np.zeros(200), np.full(3000, 900.0)), "can't be told apart"),
    ],
)
def test_a_meter_without_single_heats_is_named(kw, cause):
    with pytest.raises(InputError, match=cause):
        find_heats(meter_of(kw), ZONE)


@pytest.mark.parametrize("key", ["melt_log", "furnace_load"])
def test_the_fit_gives_back_the_recipe_that_made_the_heats(key, plant, site):
    wrong = with_energy_times(plant, 0.8)
    fit = fit_of(wrong, Bill(**{key: site.log if key == "melt_log" else site.furnaces}))
    fitted = with_fitted_recipes(wrong, fit)
    assert [*map(least_kwh, fitted.recipes)] == pytest.approx([*map(least_kwh, plant.recipes)], rel=0.025)
    assert fit.cold_extra_kwh.heats == 60
    assert (
        fit.excess_kwh == pytest.approx(sum(each.excess_kwh for each in fit.costly)) and len(fit.costly) > 20
    )
    if key == "melt_log":
        assert fit.energy_kwh.spread / fit.energy_kwh.value == pytest.approx(ENERGY_SCATTER, rel=0.2)
        assert fit.delay_minutes.value == pytest.approx(MEAN_DELAY_MINUTES, rel=0.3)
    else:
        assert [recipe.stages[1].max_kw for recipe in fitted.recipes] == pytest.approx([4000, 3000], rel=0.01)


def test_the_loss_is_the_energy_that_waiting_takes():
    pauses = np.random.default_rng(0).integers(1, 15, 30)
    kw = np.concatenate([[600] * 40 + [0] * p + [600] * 20 + [50 * p] + [0] * 60 for p in pauses])
    meter = meter_of(np.append(np.zeros(9), kw))
    assert fit_recipe(find_heats(meter, ZONE), meter).loss_kw.value == pytest.approx(50, rel=0.05)


def test_the_command_writes_a_plant_that_runs(site, tmp_path, capsys):
    week = Profile.of(*(part[: 1440 * 7] for part in site.furnaces.intervals()))
    (file := tmp_path / "meter.csv").write_bytes(meter_file(week))
    assert (
        run(["heats", str(file), "--json", "--pouring-t", "18", "--out", str(tmp_path / "plant.toml")]) == 0
    )
    found = json.loads(capsys.readouterr().out)["heats"]
    assert found[0]["start"].startswith("2025-03-03T05:") and found[0]["end"].endswith("+01:00")
    plant = read_plant(tmp_path / "plant.toml")
    assert (str(plant.shifts[0]), has_plan(plant, dt.date(2025, 3, 3))) == ("mon-fri 05:00 to 21:00", True)
    assert run(["heats", str(file), "--price", "100"]) == 0
    assert "more than usual heats in those 5 days, or about" in capsys.readouterr().out


def test_the_list_that_the_command_writes_fits_the_plant_that_it_writes(site, tmp_path, capsys):
    (file := tmp_path / "log.csv").write_bytes(log_file(MeltLog(heats=site.log.heats[:8])))
    listed, plant = (str(tmp_path / name) for name in ("heats.csv", "plant.toml"))
    assert run(["heats", str(file), "--out", listed, "--out", plant]) == 0
    capsys.readouterr()
    assert run(["schedule", "--plant", plant, "--heats", listed, "--tariff", "50", "--json"]) == 0
    furnaces = json.loads(capsys.readouterr().out)["furnaces"].values()
    assert len({stage["heat"] for own in furnaces for stage in own["stages"]}) == 8


def test_real_furnaces(shared):
    folder = shared / "data" / "furnaces"
    fits = []
    for row in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
        order = {"date_order": "day-first"} if row["file"].endswith("06-02.xlsx") else {}
        log, meter, _ = read_heats(folder / row["file"], default_timezone="Asia/Bangkok", **order)
        assert 0 <= len(log.heats) - int(row["heats"]) <= 4
        assert log.amounts("kwh").mean() == pytest.approx(float(row["mean_kwh"]), rel=0.01)
        fits.append(fit_recipe(log, meter))
        assert fits[0].energy_kwh.value == pytest.approx(float(row["mean_kwh"]), rel=0.07)


def test_the_heats_scatter_disturbs_the_stress_test(plant, site):
    measured = Disturbances.of(plant, bill := Bill(melt_log=site.log))
    assert (measured.delay_minutes, measured.energy_percent) == pytest.approx(
        (MEAN_DELAY_MINUTES, 3), rel=0.3
    )
    assert f"measured on {measured.heats} past heats" in str(measured)
    assert Disturbances.of(plant, bill, 9) == Disturbances(9, measured.energy_percent)
    assert Disturbances.of(plant, None) == Disturbances()


@pytest.mark.parametrize(
    ("shifts", "start_hour", "tonnes"), [(1, 7, 12), (2, 6, 12), (2, 20, 40), (3, 6, 80)]
)
def test_the_sites_meter_tells_the_working_hours(shifts, start_hour, tonnes):
    shop = Answers(furnaces=2, furnace_t=4, pouring_t=12, supply_kw=3000, tonnes_a_day=tonnes)
    shop = replace(shop, shifts=shifts, start_hour=start_hour)
    meter = synthetic_site(build_plant(shop).plant, dt.date(2025, 6, 2), 14).site
    shown = shown_by(Bill(site_load=meter, includes_melt_shop=True), ZONE)
    assert (shown.shifts, shown.start_hour, shown.days) == (shifts, start_hour, "mon-fri")
    assert shown.supply_kw == pytest.approx(3000, rel=0.05)
