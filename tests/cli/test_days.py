"""The commands on a plant with shifts."""

import pytest

from dsm_core.day_ahead import schedule_day
from dsm_core.plant import plant_to_toml
from dsm_core.prices import Fee, sample_prices
from tests.floor.days import tiny_plant
from tests.study_cases import shift_scenario
from tests.weeks import MONDAY

PLANT = "--plant shifts.toml"


@pytest.fixture(autouse=True)
def plant_file(tmp_path, monkeypatch):
    monkeypatch.setenv("FOUNDRY_DSM_DATA", str(tmp_path / "data"))
    (tmp_path / "shifts.toml").write_text(plant_to_toml(shift_scenario().plant), encoding="utf-8")


def test_days_are_planned_as_the_app_plans_them_and_pass_the_check(cli, tmp_path):
    flags = f"{PLANT} --date 2016-09-05 --days 3 --fee 7"
    done = cli(f"schedule {flags} --json")
    case = shift_scenario(days=3).with_prices(sample_prices(), "")
    case = case.changed(date=sample_prices().dates(case.plant.timezone)[0], changes=(Fee(price_eur_mwh=7),))
    day = schedule_day(case.plant, case.day_prices(), ahead=case.prices_ahead())
    assert (len(done.json["price_eur_mwh"]), done.json["saving_eur"]) == (72, day.saving_eur)
    assert cli(f"report {flags} --json").json["figures"]["saving"]["value"] == day.saving_eur
    (tmp_path / "days.json").write_text(done.out)
    assert cli(f"check days.json {PLANT}").status == 0


def test_a_week_on_a_tariff_lists_each_day(cli):
    out = cli(f"schedule {PLANT} --tariff 40 --date 2025-05-12 --days 7").out
    assert "7 days from Monday 2025-05-12" in out
    assert next(line for line in out.splitlines() if "Sunday" in line).split()[2] == "0.00"


def test_a_day_off_has_no_melts_and_no_bids(cli):
    assert "No furnace melts." in cli(f"schedule {PLANT} --date 2016-09-10 --stages").out
    assert not any(bid["mw"] for bid in cli(f"reserve {PLANT} --date 2016-09-10 --json").json["bids"])


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("schedule --plant plant.toml --days 2", "without shifts repeats one day"),
        (f"schedule {PLANT} --days 0", "1 to 31 days"),
        (f"schedule {PLANT} --days 32", "1 to 31 days"),
        (f"schedule {PLANT} --date 2016-09-16 --days 7", "last whole day is 2016-09-18. Plan at most 3"),
        (f"schedule {PLANT} --fit", "without shifts"),
        (f"report {PLANT} --days 2 --reserve", "a day at a time"),
    ],
)
def test_days_that_cannot_be_planned_are_refused(cli, line, reason):
    done = cli(line)
    assert (done.status, reason in done.err) == (2, True), done.err


def test_a_plan_for_tonnes_by_date_is_checked_against_those_tonnes(cli, tmp_path):
    (tmp_path / "shifts.toml").write_text(plant_to_toml(tiny_plant()))
    (tmp_path / "few.csv").write_text(f"date,tonnes\n{MONDAY},0")
    (tmp_path / "many.csv").write_text(f"date,tonnes\n{MONDAY},20")
    made = cli(f"schedule --plant shifts.toml --tariff 50 --date {MONDAY} --production few.csv --json")
    assert "Prices: a flat tariff, as entered." in made.json["notes"]
    (tmp_path / "plan.json").write_text(made.out)
    check = "check plan.json --plant shifts.toml"
    assert (cli(check).status, "tonnes by date stored" in cli(check).err) == (0, True)
    assert [cli(f"{check} --production {name}.csv").status for name in ("few", "many")] == [0, 1]
