"""Every download says what it rests on, in the user's currency, and is written whole or not at all."""

import io
import json
import os
import zipfile

import pandas as pd
import pytest

from dsm_core import (
    Backtest,
    Bill,
    InputError,
    Runner,
    Sweep,
    charts,
    exports,
    run_backtest,
    run_sweep,
    schedule_day,
    shift_sheet,
)
from dsm_core.cli.out_flags import write_file
from dsm_core.planning import Plan
from dsm_core.reserve import MARKETS
from tests.reserve.by_hand import result_by_hand
from tests.study_cases import MONDAY, shift_scenario, tiny_scenario

SEK = Bill(currency="SEK", per_eur=10)


def solved(scenario):
    return schedule_day(scenario.plant, scenario.day_prices(), bill=scenario.day_bill())


def as_text(file):
    if isinstance(file, bytes) and zipfile.is_zipfile(io.BytesIO(file)):
        return zipfile.ZipFile(io.BytesIO(file)).read("xl/sharedStrings.xml").decode()
    return file.decode() if isinstance(file, bytes) else file


@pytest.fixture(scope="module")
def tried():
    scenario = shift_scenario(prices_name="spot 2024.csv").with_what_ifs(buffer=14, price_spread=200)
    return scenario.with_results(solved(scenario))


@pytest.mark.parametrize(
    "download",
    [
        exports.html_report,
        exports.workbook,
        lambda day: exports.table_csv(day, None, "Energy to buy"),
        lambda day: exports.sheet_html(shift_sheet(day)),
        lambda day: exports.sheet_workbook(shift_sheet(day)),
        lambda day: exports.sheet_csv(shift_sheet(day)),
    ],
)
def test_every_download_names_its_prices_and_its_what_ifs(tried, download):
    stored = Plan.from_json(json.loads(json.dumps(tried.day_result.to_json())))
    text = as_text(download(stored))
    assert all(words in text for words in ("spot 2024.csv", "14 t in place of 12 t", "Price spread 200"))


def test_a_what_if_on_reserve_keeps_the_plan_and_is_named_only_with_reserve(tried):
    paid_more = tried.with_what_ifs(reward=50)
    assert paid_more.day_result == tried.day_result
    assert not any("eward 50" in note for note in exports.summarise(paid_more.day_result).caveats)
    assert any("eward 50" in note for note in paid_more.notes(reserve=True))


def test_a_backtest_of_one_day_names_its_week_and_its_markets_warning(tmp_path):
    market = MARKETS["fcr"].changed(block_hours=12)
    scenario = tiny_scenario()
    scenario = scenario.changed(reserve=scenario.reserve.for_market(market))
    result = run_backtest(
        Backtest(scenario, MONDAY, MONDAY, reserve=True), Runner(workers=1, folder=tmp_path)
    )
    assert result.weeks()["week"].tolist() == ["2024-W42"]
    assert market.warning in exports.summarise_study(result).caveats
    assert market.warning in result.to_json()["notes"]


def test_a_csv_and_a_chart_are_in_the_bills_currency():
    day = solved(tiny_scenario(bill=SEK))
    table = pd.read_csv(io.BytesIO(exports.table_csv(day, None, "Energy to buy")))
    assert table["cost_SEK"].sum() == pytest.approx(10 * day.cost_eur)
    figure = charts.overview_chart(day)
    assert figure.data[0].y[0] == 10 * day.price_eur_mwh[0]
    assert "EUR" not in figure.to_json()


def test_the_bids_name_their_market_and_direction():
    bids = exports.bid_table(result_by_hand())
    assert bids[["market", "direction"]].drop_duplicates().values.tolist() == [["dk1-2016", "up"]]


def test_a_full_disk_leaves_the_earlier_file_whole(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (report := tmp_path / "report.html").write_text("earlier", encoding="utf-8")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        write_file(report, "later")
    assert [file.read_text(encoding="utf-8") for file in tmp_path.iterdir()] == ["earlier"]


def test_the_json_has_every_note_that_the_pages_show(tried):
    day = tried.day_result
    assert set(day.to_json()["notes"]) == set(exports.summarise(day).caveats)
    assert Plan.from_json(day.to_json()).to_json() == day.to_json()


def test_a_sweep_is_drawn_in_the_bills_currency(tmp_path):
    sweep = Sweep(tiny_scenario(bill=SEK), {"peak_charge": [0, 10]})
    result = run_sweep(sweep, Runner(workers=1, folder=tmp_path))
    figure = charts.sweep_chart(result, "cost_eur")
    curve = next(trace for trace in figure.data if trace.name == "Best found")
    assert (curve.x, curve.y) == ((0, 100), tuple(10 * result.table()["cost_eur"]))
    assert "EUR" not in figure.to_json()
