import pandas as pd
import pytest

from dsm_core.studies import scenario_bytes
from tests.study_cases import tiny_scenario

RANGE = "--plant plant.toml --from 2016-09-05 --to 2016-09-07 --workers 1"
DAY = "--plant plant.toml --date 2016-09-05"


@pytest.fixture(autouse=True)
def own_data_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("FOUNDRY_DSM_DATA", str(tmp_path / "data"))


def test_backtest_includes_both_dates_agrees_with_schedule_and_resumes(cli):
    first = cli(f"backtest {RANGE} --json")
    days, single = first.json["days"], cli(f"schedule {DAY} --json").json
    assert [day["date"] for day in days] == ["2016-09-05", "2016-09-06", "2016-09-07"]
    for key in ("mean_price_eur_mwh", "cost_eur", "efr_eur_mwh"):
        assert days[0][key] == single[key]
    assert days[0]["mct_cost_eur"] == single["mct"]["cost_eur"]
    assert "This takes about" in first.err
    again = cli(f"backtest {RANGE} --out days.csv --out days.xlsx --out days.html")
    assert "kept from an earlier run" in again.err
    assert "2016-W36" in again.out
    assert pd.read_csv("days.csv")["cost_eur"].tolist() == pytest.approx([day["cost_eur"] for day in days])


def test_backtest_takes_each_days_reward_from_a_file(cli, tmp_path):
    rows = [f"2016-09-0{day} {hour:02}:00,{10 * day}" for day in (5, 6) for hour in range(24)]
    (tmp_path / "rewards.csv").write_text("\n".join(["time,reward EUR/MW", *rows]))
    found = cli(f"backtest {RANGE} --reward-file rewards.csv --block-hours 1 --readiness off --json").json
    assert [day["revenue_eur"] / day["mean_bid_mw"] / 24 for day in found["days"]] == pytest.approx([40, 48])
    assert found["skipped"][0]["date"] == "2016-09-07"


def test_a_tariff_has_the_week_before_too(cli):
    found = cli(f"backtest {RANGE} --tariff 40 --forecast last-week --json").json
    assert [day["efr_eur_mwh"] for day in found["days"]] == pytest.approx([40] * 3)


def test_sweep_prints_each_point_and_counts_a_fee(cli):
    points = cli(f"sweep {DAY} --tariff 40 --fee 10 --vary price-level=100,200 --workers 1 --json").json[
        "points"
    ]
    assert [point["efr_eur_mwh"] for point in points] == pytest.approx([50, 90])  # the fee stays
    shown = cli(f"sweep {DAY} --vary buffer=1,1000 --workers 1 --out sweep.html")
    assert (shown.status, "No result at Pouring furnace 1 t" in shown.out) == (0, True)


def test_report_writes_its_files_and_replaces_none_unasked(cli, tmp_path):
    assert cli(f"report {DAY}").status == 0
    assert "Test plant" in (tmp_path / "report-2016-09-05.html").read_text(encoding="utf-8")
    assert "give --overwrite" in cli(f"report {DAY}").err
    assert cli(f"report {DAY} --out bids.csv --table bids --readiness off").status == 0
    assert len(pd.read_csv("bids.csv")) == 24


def test_a_scenario_file_stands_for_plant_and_prices(cli, tmp_path):
    (tmp_path / "tiny.json").write_bytes(scenario_bytes(tiny_scenario(days=2)))
    days = cli("backtest --scenario tiny.json --workers 1 --json").json["days"]
    figures = cli("report --scenario tiny.json --out tiny.xlsx --flat-price 77 --json").json["figures"]
    assert (len(days), figures["cost"]["value"], figures["flat"]["value"]) == (2, days[0]["cost_eur"], 77)


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("backtest --from 2016-09-05 --to 2017-01-01", 2, "outside the prices"),
        ("backtest --effort hard", 2, "no effort 'hard'"),
        ("backtest --workers 2 --cluster x", 2, "not both"),
        ("sweep", 2, "The sweep is empty"),
        ("sweep --vary buffer=a", 2, "no list of values"),
        ("sweep --vary buffer --vary buffer", 2, "twice"),
        (f"sweep {DAY} --vary power_cap=0.01 --workers 1", 3, "No schedule"),
        ("report --out report.pdf", 2, "must end in"),
        ("report --out nowhere/report.html", 2, "a folder that exists"),
        ("report --scenario plant.toml", 2, "no scenario file"),
        ("report --scenario x.json --plant small", 2, "drop their flags"),
    ],
)
def test_refusals(cli, line, status, words):
    outcome = cli(line)
    assert (outcome.status, outcome.out) == (status, "")
    assert words in outcome.err
