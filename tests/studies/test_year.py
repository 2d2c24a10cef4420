import datetime as dt
import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from dsm_core import Bill, Disturbances, InputError, Runner, Year, charts, exports, run_year
from dsm_core.bill import bill_to_toml
from dsm_core.cli import run
from dsm_core.exports import year_summary
from dsm_core.figures import roughly
from dsm_core.prices import DayPrices, PriceSeries
from dsm_core.prices.day import day_minutes
from dsm_core.studies import Backtest, Scenario, run_backtest, scenario_bytes
from dsm_core.studies.year.disturbed import disturbed_year
from tests.bill.cases import ZONE, profile
from tests.plants import furnace, heat, line, make_plant, tap, wait
from tests.study_cases import tiny_scenario
from tests.weeks import shift_plant, window

FIRST = dt.date(2023, 10, 1)
DAYS = 366


def year_of_prices():
    """100 EUR/MWh, but nothing from 06:00 to 14:00."""
    days = [FIRST + dt.timedelta(days=later) for later in range(DAYS)]
    hours = (day_minutes(date, ZONE) // 60 for date in days)
    return PriceSeries.from_days(
        DayPrices.of(date, ZONE, [100] * (count - 18) + [0] * 8 + [100] * 10)
        for date, count in zip(days, hours, strict=True)
    )


def scenario(per_kw, **keys):
    plant = make_plant(
        [heat(energy_kwh=2000, max_kw=2000), tap(), wait()],
        [furnace(melts=3, start_stage="loading")],
        [line(t_per_hour=0.5)],
    )
    bill = Bill(peak_charges=[{"per_kw": per_kw, "minutes": 60}], **keys)
    return Scenario("Year", plant, year_of_prices(), FIRST, effort="quick", bill=bill)


@pytest.fixture(scope="module")
def runner(tmp_path_factory):
    return Runner(1, folder=tmp_path_factory.mktemp("studies"))


@pytest.fixture(scope="module")
def dear(runner):
    """One day in February has more other load than any, and the meter shows nothing else."""
    other_kw = np.full(DAYS * 24, 100)
    other_kw[130 * 24 : 131 * 24] = 400
    return run_year(
        Year(scenario(5000, site_load=profile(str(FIRST), other_kw), includes_melt_shop=False)), runner
    )


def test_disturbances_change_the_saving_and_none_leave_it(dear):
    calm, rough = (
        disturbed_year(dear, each, days=2, runs=4) for each in (Disturbances(0, 0), Disturbances(60, 10))
    )
    assert (calm.saving_eur, calm.excess_chance) == (pytest.approx(dear.saving_eur, abs=1), 0)
    assert rough.saving_eur != pytest.approx(dear.saving_eur, abs=1)
    assert "assumed" in rough.notes[-1]


def test_the_peak_to_hold_suits_the_hardest_day(dear):
    today, managed, scheduled = dear.steps
    assert [step.name for step in dear.steps] == ["today", "load management", "scheduling"]
    # Taps and waits take 7 of the 24 hours, so the longest of the three melts has 5 or 6.
    assert 399 + 2000 / 6 <= managed.peak_kw <= scheduled.peak_kw <= 400 + 2000 / 5 + 1 < today.peak_kw
    assert scheduled.peak_eur == pytest.approx(5000 * scheduled.peak_kw)
    assert today.total_eur > managed.total_eur >= scheduled.total_eur
    assert (dear.working_days, dear.range_eur) == (DAYS, 0)
    assert min(point.following_total_eur for point in dear.points) == pytest.approx(scheduled.total_eur)


def test_a_small_charge_buys_the_peak_that_fits_the_melts_into_the_free_hours(runner):
    result = run_year(Year(scenario(1, today_peak_kw=2500, currency="SEK", per_eur=10)), runner)
    today, _, scheduled = result.steps
    assert (today.peak_kw, today.peak_eur) == (2500, pytest.approx(250))
    assert (scheduled.peak_kw, scheduled.energy_eur) == pytest.approx((2000, 0), abs=1)
    summary = exports.summarise_study(result)
    assert f"{roughly(10 * result.saving_eur):,.0f} SEK" in summary.sentence
    assert "EUR" not in summary.sentence + "".join(summary.caveats)
    assert "Total, SEK" in exports.study_report(result)
    assert b"Total, SEK" in zipfile.ZipFile(io.BytesIO(exports.study_workbook(result))).read(
        "xl/sharedStrings.xml"
    )


def test_too_few_days_give_no_figure():
    with pytest.raises(InputError, match="too few days of prices for a year's figure: 14 "):
        Year(tiny_scenario())
    with pytest.raises(InputError, match="too few days of prices for a year's figure: 31 "):
        Year(scenario(1), FIRST, FIRST + dt.timedelta(days=30))
    with pytest.raises(InputError, match="is no year"):
        Year(scenario(1), FIRST, FIRST + dt.timedelta(days=500))


def test_the_command_gives_the_same(dear, runner, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("FOUNDRY_DSM_DATA", str(tmp_path))
    (tmp_path / "studies").symlink_to(runner.folder, target_is_directory=True)
    (tmp_path / "case.json").write_bytes(scenario_bytes(replace(dear.study.scenario, bill=None)))
    (tmp_path / "bill.toml").write_text(bill_to_toml(dear.study.scenario.bill))
    flags = [
        "year",
        "--scenario",
        str(tmp_path / "case.json"),
        "--bill",
        str(tmp_path / "bill.toml"),
        "--workers",
        "1",
    ]
    assert run([*flags, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["steps"] == dear.to_json()["steps"]
    assert run(flags) == 0
    assert "load management" in capsys.readouterr().out


def test_a_backtest_holds_one_peak_for_each_month(runner):
    case = scenario(0).changed(bill=Bill(peak_charges=[{"per_kw": 900, "period": "month"}], other_load_kw=50))
    result = run_backtest(Backtest(case, dt.date(2023, 11, 29), dt.date(2023, 12, 1)), runner)
    days, bill, mct = result.days(), result.bill(), result.bill(mct=True)
    peak_kw = days["site_peak_kw"]
    assert bill["peak_kw"] <= 50 + 2000 / 5 + 1
    assert bill["peak_eur"] == pytest.approx(900 * (peak_kw[:2].max() * 2 / 30 + peak_kw[2] / 31))
    assert result.totals.saving_eur == pytest.approx(mct["total_eur"] - bill["total_eur"])


def test_a_backtest_pays_once_for_passing_a_paid_peak(runner):
    case = scenario(0).changed(bill=Bill(peak_charges=[{"per_kw": 900, "paid_kw": 100}]))
    result = run_backtest(Backtest(case, FIRST, FIRST + dt.timedelta(days=2)), runner)
    assert result.bill()["peak_eur"] == pytest.approx(900 * (result.bill()["peak_kw"] - 100), abs=10)
    assert any("paid peak of 100 kW" in note for note in exports.summarise_study(result).caveats)


def test_a_plant_with_shifts_holds_its_peak_in_a_backtest(runner):
    plant = shift_plant(
        [heat(energy_kwh=2000, max_kw=2000), tap()],
        lines=[
            {"casting": [window(8, 16, "mon-fri", t_per_hour=1)], "buffer_start_t": 4, "buffer_max_t": 12}
        ],
        shifts=[window(4, 22, "mon-fri")],
    )
    case = scenario(5000).changed(plant=plant)
    result = run_backtest(Backtest(case, dt.date(2023, 10, 5), dt.date(2023, 10, 9)), runner)
    bill, mct = result.bill(), result.bill(mct=True)
    assert (result.totals.days, result.totals.days_off) == (5, 2)
    assert bill["peak_kw"] <= 1000
    assert bill["peak_eur"] == pytest.approx(5000 * bill["peak_kw"] * 3 / 260)
    assert result.totals.saving_eur == pytest.approx(
        mct["total_eur"] - bill["total_eur"] + result.totals.stock_eur
    )


def test_the_reserve_step_holds_the_peak_and_takes_another_reward_without_a_solve(runner, monkeypatch):
    def sold_at(reward):
        settings = tiny_scenario().reserve.changed(reward_eur_mw_h=reward, day_after=None)
        return run_year(Year(scenario(20).changed(reserve=settings), reserve=True), runner)

    low = sold_at(20)
    monkeypatch.setattr("dsm_core.reserve.schedule_reserve", lambda *_, **__: pytest.fail("solved again"))
    high = sold_at(40)
    assert [step.name for step in high.steps[2:]] == ["scheduling", "reserve"]
    assert high.steps[3].peak_kw == high.steps[2].peak_kw
    assert high.step_savings_eur()[3] >= 2 * low.step_savings_eur()[3] > 0


def test_the_headline_splits_the_recommended_plans_saving_and_names_its_baseline(dear):
    today, managed, planned = dear.steps
    dearer = planned._replace(energy_eur=today.energy_eur + 1234)
    summary = exports.summarise_study(replace(dear, steps=(today, managed, dearer)))
    assert f"{roughly(today.peak_eur - planned.peak_eur):,.0f} EUR less in peak charges" in summary.sentence
    assert "1,230 EUR more for energy" in summary.sentence
    assert summary.sentence.endswith("modelled, not metered, and assumes that nobody manages the peak.")
    saving, peak_charges, energy = summary.known("saving", "peak_charges", "energy")
    assert saving.value == pytest.approx(peak_charges.value + energy.value)


def test_holding_a_peak_alone_stands_beside_the_headline(dear):
    today, managed, planned = dear.steps
    blind = managed._replace(peak_kw=700, peak_eur=today.peak_eur - 5000, energy_eur=today.energy_eur)
    (words,) = year_summary.beside_the_headline(replace(dear, steps=(today, blind, planned)))
    assert words.endswith("holding a peak of 700 kW and ignoring prices saves about 5,000 EUR.")


def test_page_one_names_the_guards_set_point_and_the_example_is_a_day_of_the_year(dear):
    page_one, rest = exports.study_report(dear).split('<section class="new-page">')
    assert f"load guard, with its set point at {dear.best_peak_kw:,.0f} kW" in page_one
    assert f"A day of that year: {dear.example_date:%A} {dear.example_date.day} " in rest


def test_the_carpet_has_each_quarter_hour_in_its_day_and_hour(dear):
    _, planned = charts.carpet_chart(dear).data
    loads = dear.loads().set_index("start")["planned_kw"]
    assert planned.z.shape == (96, DAYS)
    assert planned.z[4 * 9 + 2, planned.x.index("2024-02-08")] == round(loads["2024-02-08 09:30"])
    assert np.isnan(planned.z[4 * 2, planned.x.index("2024-03-31")])  # the clocks skip that hour
