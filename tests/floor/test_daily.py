"""`daily` and `verify` through a simulated week, as a scheduled run uses them."""

import csv
import datetime as dt
import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from dsm_core import InputError, check_result, check_schedule, cli
from dsm_core.bill.profile import Profile
from dsm_core.cli import flags
from dsm_core.clock import DayGrid
from dsm_core.exports import sheet_table
from dsm_core.exports.daily import save_running
from dsm_core.floor import Events, PlanFolder, shift_sheet, verify
from dsm_core.floor.followed import PlannedDay
from dsm_core.plant import plant_to_toml, sample_plant
from dsm_core.plant.heats import heat_days
from dsm_core.schedule import state_at
from dsm_core.schedule.legs import joined, legs_of
from tests.floor.days import PRICES, tiny_plant
from tests.weeks import MONDAY

PLANT, DAYS = tiny_plant(), [MONDAY + dt.timedelta(days=day) for day in range(7)]
TUESDAY, WEDNESDAY, THURSDAY, FRIDAY = DAYS[1:5]
BILL = "format = 2\nother_load_kw = 100\n[[peak_charges]]\nper_kw = 100\nminutes = 30\npaid_kw = 2300\n"
MARKET = ["--market", "market.toml", "--reward", "300"]


def write_prices(file, dates):
    rows = (
        f"{date}T{hour:02}:00+02:00,{price + 5 * date.weekday()}"
        for date in dates
        for hour, price in enumerate(PRICES)
    )
    file.write_text("\n".join(["start,price_eur_mwh", *rows]))


def daily(home, date, *more, prices="week.csv"):
    files = {"--plant": "plant.toml", "--bill": "bill.toml", "--prices": prices, "--out": "plans"}
    words = [word for flag, name in files.items() for word in (flag, str(home / name))]
    more = [str(home / word) if word == "market.toml" else word for word in more]
    return cli.run(["daily", *words, "--date", str(date), *more])


def files_in(folder):
    return {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.fixture(scope="module")
def week(tmp_path_factory):
    """Tuesday sells reserve and has a breakdown that lasts over Wednesday, on which nobody runs `daily`."""
    home = tmp_path_factory.mktemp("week")
    (home / "plant.toml").write_text(plant_to_toml(PLANT))
    (home / "bill.toml").write_text(BILL)
    (home / "market.toml").write_text(
        'format = 1\nname = "Small"\nblock_hours = 1\nsustain_minutes = 15\nmin_mw = 0.1\nstep_mw = 0.1\n'
    )
    write_prices(home / "week.csv", DAYS)
    write_prices(home / "early.csv", DAYS[:4])
    assert daily(home, MONDAY) == daily(home, TUESDAY, *MARKET) == 0
    assert daily(home, TUESDAY, "--at", "10:00", "--out-of-service", "F1=2880") == 0
    assert daily(home, THURSDAY) == daily(home, FRIDAY, prices="early.csv") == 0
    return home


@pytest.fixture
def home(week, tmp_path):
    return Path(shutil.copytree(week, tmp_path / "copy"))


def test_the_days_join_into_one_checked_plan(week):
    folder = PlanFolder(week / "plans")
    assert folder.dates() == [MONDAY, TUESDAY, THURSDAY, FRIDAY]
    thursday = folder.read(THURSDAY)
    assert any(f"no plan for {WEDNESDAY}" in note for note in thursday.notes)
    plans = sorted(
        [*(folder.read(d).plan for d in folder.dates()), thursday.missed], key=lambda p: p.grid.date
    )
    grid = DayGrid(MONDAY, PLANT.timezone, PLANT.step_minutes, 5)
    legs = [
        (grid.midnight_step(day) + step, leg)
        for day, plan in enumerate(plans)
        for step, leg in legs_of(PLANT, plan.schedule)
    ]
    whole = replace(joined(PLANT, grid, legs), restarts=())  # so that it is checked across every join
    assert check_schedule(PLANT, whole) == []
    stand = plans[1].schedule.stands[0]
    assert stand.end - stand.start == 96
    assert not whole.furnaces["F1"].power_kw[48 + stand.start : 48 + stand.end].any()
    assert state_at(PLANT, whole, grid.steps).differences(plans[-1].last_state) == []


@pytest.mark.parametrize("date", [MONDAY, TUESDAY, THURSDAY])
def test_sheet_load_and_bids_agree_with_the_plan(week, date):
    own, running = week / "plans" / str(date), PlanFolder(week / "plans").read(date)
    assert check_result(json.loads((own / "plan.json").read_text()), PLANT).faults == ()
    rows = list(csv.DictReader((own / "load.csv").open()))
    assert rows[0]["start"] == f"{date}T00:00:00+02:00"
    assert [float(row["kw"]) for row in rows] == pytest.approx(
        running.plan.shop_kw.repeat(2) + 100, abs=0.001
    )
    lines, html = sheet_table(shift_sheet(running)), (own / "sheet.html").read_text(encoding="utf-8")
    assert "Set the load guard to 2,300 kW" in html
    for name, furnace in running.plan.schedule.furnaces.items():
        set_kw = np.zeros(48)
        for line in lines[lines["furnace"] == name].itertuples():
            set_kw[int(line.time[:2]) * 2 + (line.time[3:] == "30") :] = line.set_kw
            assert line.do in html
        assert set_kw == pytest.approx(furnace.power_kw, abs=shift_sheet(running).panel_kw)
    assert (own / "bids.csv").exists() == (date == TUESDAY)


def test_bids_stay_sold_after_a_breakdown_and_those_that_fail_are_named(week):
    running = PlanFolder(week / "plans").read(TUESDAY)
    before, after = running.versions
    assert before.sold == after.sold != ()
    assert before.broken_bids() == []
    bids = list(csv.DictReader((week / "plans" / str(TUESDAY) / "bids.csv").open(encoding="utf-8-sig")))
    assert [float(bids[bid.block]["bid_mw"]) for bid in after.sold] == [bid.mw for bid in after.sold]
    broken = [row["block"] for row in bids if float(row["holds_mw"]) < float(row["bid_mw"])]
    html = (week / "plans" / str(TUESDAY) / "sheet.html").read_text(encoding="utf-8")
    assert broken and all(f"for {block} no longer holds" in html for block in broken)
    assert len(after.broken_bids()) == len(broken)
    assert running.untold_mwh > 0.5


def test_an_event_that_changes_nothing_breaks_no_bid(week):
    running = PlanFolder(week / "plans").read(TUESDAY).taken_back()
    [version] = running.choices("06:00", Events(out_of_service={}))
    assert version.held_mw and version.broken_bids() == []


def test_a_plan_on_a_forecast_says_so_until_it_is_made_on_the_real_prices(home):
    sheet = home / "plans" / str(FRIDAY) / "sheet.html"
    assert "Planned on a forecast" in sheet.read_text(encoding="utf-8")
    assert daily(home, FRIDAY) == 0
    assert "forecast" not in sheet.read_text(encoding="utf-8")
    assert PlanFolder(home / "plans").read(FRIDAY).plan.price_eur_mwh[0] == PRICES[0] + 20


def test_a_second_run_loses_no_event_and_a_failed_one_no_file(home):
    before = files_in(home / "plans")
    assert daily(home, TUESDAY, *MARKET) == 0
    assert daily(home, TUESDAY, "--at", "10:00", "--out-of-service", "F1=2880") == 0
    assert daily(home, TUESDAY, "--fee", "9") == 2  # it is under way
    assert daily(home, MONDAY + dt.timedelta(days=40)) == 2  # nothing to forecast from
    assert daily(home, DAYS[5], "--buffer", "A=99") == 2
    assert files_in(home / "plans") == before


def test_an_event_is_taken_back_and_the_days_after_are_out_of_step(home):
    folder = PlanFolder(home / "plans")
    assert daily(home, THURSDAY, "--at", "15:00", "--casting", "A=1") == 0
    assert folder.is_out_of_step(folder.read(FRIDAY))
    assert daily(home, THURSDAY, "--take-back") == 0
    assert not folder.is_out_of_step(folder.read(FRIDAY))
    assert len(folder.read(THURSDAY).versions) == 1


@pytest.mark.parametrize("renamings", [0, 1])
def test_a_run_that_is_cut_off_leaves_the_days_files_whole(home, monkeypatch, renamings):
    folder, before, rename, done = PlanFolder(home / "plans"), files_in(home / "plans"), Path.rename, []
    running = folder.read(TUESDAY).taken_back()

    def failing(path, target):
        done.append(path)
        if len(done) == renamings + 1:
            raise OSError(28, "No space left on device")
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", failing)
    with pytest.raises(InputError, match="No space"):
        save_running(folder, running)
    assert files_in(home / "plans") == before
    (home / "plans" / str(TUESDAY)).rename(home / "plans" / f".{TUESDAY}.earlier")  # as after a power cut
    assert len(folder.on(TUESDAY).versions) == 2


def test_yesterdays_list_of_heats_is_not_passed_off_as_tomorrows(tmp_path):
    jobbing = sample_plant("jobbing")
    later = heat_days(jobbing)[1] + dt.timedelta(days=7)
    words = ["daily", "--plant", "jobbing", "--tariff", "50", "--out", str(tmp_path), "--date", str(later)]
    assert cli.run(words) == 2
    assert not list(tmp_path.iterdir())


def test_a_list_of_heats_begins_an_empty_folder_on_its_own_day_and_only_an_empty_one(tmp_path, monkeypatch):
    # On a day off, a list that is left over does no harm.
    monkeypatch.setitem(flags._DAYS_FROM_TODAY, "tomorrow", (TUESDAY - dt.date.today()).days)
    rows = "heat,recipe,tonnes,pour_from,pour_by\nH1,stainless,0.5,2025-02-12 08:00,2025-02-12 12:00"
    (tmp_path / "heats.csv").write_text(rows)
    words = ["daily", "--plant", "jobbing", "--tariff", "50", "--heats", str(tmp_path / "heats.csv")]
    assert [cli.run([*words, "--out", str(tmp_path / "plans")]) for _ in range(2)] == [0, 2]
    assert PlanFolder(tmp_path / "plans").dates() == [dt.date(2025, 2, 12)]


def test_a_day_with_bids_says_what_they_rest_on(week):
    folder = PlanFolder(week / "plans")
    assert any("aggregator keeps" in note for note in folder.read(TUESDAY).taken_back().notes)
    assert not any("aggregator" in note for note in folder.read(MONDAY).notes)


def meter(folder, load_kw, without=None):
    """Quarter-hours of each planned day, from a function of its `PlannedDay`."""
    starts, values = [], []
    for date in folder.dates():
        plan = folder.read(date).plan
        kept = np.arange(96) != (40 if date == without else -1)
        starts.append((int(plan.grid.time(0).timestamp()) + 900 * np.arange(96))[kept])
        values.append(load_kw(PlannedDay.of(plan, date)).reshape(96, 15).mean(axis=1)[kept])
    return Profile.of(np.concatenate(starts), np.concatenate(starts) + 900, np.concatenate(values))


def test_a_meter_that_followed_the_plans_shows_the_planned_saving(week):
    folder = PlanFolder(week / "plans")
    result = verify(folder, meter(folder, lambda day: day.site_kw))
    planned_eur = sum(folder.read(date).plan.saving_eur for date in folder.dates())
    assert planned_eur > 100
    assert result.saving_achieved_eur == pytest.approx(planned_eur) == result.saving_planned_eur
    assert result.metered_eur == pytest.approx(result.planned_eur)
    assert (result.followed, result.on_time_share) == pytest.approx((1, 1))
    assert any(f"forecast, so their amounts are not the real ones: {FRIDAY}" in note for note in result.notes)


@pytest.mark.parametrize("has_furnaces", [False, True])
@pytest.mark.parametrize(("tonnes", "other_kw"), [(1, 0), (0.8, 0), (1, 60), (1.05, -40)])
def test_one_that_ran_as_before_shows_none_whatever_its_tonnes_and_other_load(
    week, tonnes, other_kw, has_furnaces
):
    folder = PlanFolder(week / "plans")
    site = meter(folder, lambda day: day.today_site_kw + (tonnes - 1) * day.today_melting_kw + other_kw)
    furnaces = meter(folder, lambda day: tonnes * day.today_melting_kw) if has_furnaces else None
    result = verify(folder, site, furnaces)
    assert abs(result.saving_achieved_eur) < 0.02 * result.saving_planned_eur
    assert result.followed < 0.02
    assert sum(result.causes_eur.values()) == pytest.approx(result.saving_achieved_eur)


def test_a_peak_that_was_passed_comes_off_the_saving_and_a_day_with_a_gap_is_left_out(week):
    folder, spike_kw = PlanFolder(week / "plans"), 2400 * (np.arange(1440) < 30)
    site = meter(folder, lambda day: np.maximum(day.site_kw, spike_kw), without=THURSDAY)
    result = verify(folder, site, meter(folder, lambda day: day.melting_kw))
    assert [day.date for day in result.days] == [MONDAY, TUESDAY, FRIDAY]
    assert any(f"lacks readings on them: {THURSDAY}" in note for note in result.notes)
    assert result.causes_eur["peak"] == pytest.approx(-100 * 100)


def test_the_command_reads_the_load_files_as_a_meter_and_prints_one_page(week, tmp_path, capsys):
    loads = [file.read_text().splitlines() for file in sorted(week.glob("plans/*/load.csv"))]
    (tmp_path / "site.csv").write_text("\n".join([loads[0][0], *(row for own in loads for row in own[1:])]))
    words = ["verify", str(week / "plans"), "--site-load", str(tmp_path / "site.csv"), "--json"]
    capsys.readouterr()
    assert cli.run([*words, "--prices", str(week / "week.csv"), "--out", str(tmp_path / "page.html")]) == 0
    shown = json.loads(capsys.readouterr().out)
    assert shown["saving_achieved_eur"] == pytest.approx(shown["saving_planned_eur"], abs=0.01)
    assert len(shown["days"]) == 4
    assert not any("not the real ones" in note for note in shown["notes"])
    assert "Saving achieved" in (tmp_path / "page.html").read_text(encoding="utf-8")
