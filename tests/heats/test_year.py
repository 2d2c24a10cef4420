"""A year or a backtest of a list of heats, of past heats, and of grades."""

import datetime as dt
import json

import numpy as np
import pytest

from dsm_core import Bill, InputError, Runner, Year, check_result, run_year
from dsm_core.bill import MeltLog, PastHeat
from dsm_core.bill.meter_grid import profile_of
from dsm_core.clock import DayGrid
from dsm_core.exports.year_report import year_report
from dsm_core.prices import PriceSeries
from dsm_core.schedule.heats import heat_runs
from dsm_core.studies import Backtest, Scenario, run_backtest
from dsm_core.studies.library import finder
from tests.heats.shops import MONDAY, ZONE, heat, prices, shop
from tests.heats.test_grades import iron_line

DAYS = 8
MINUTES = DayGrid(MONDAY, ZONE, 1, DAYS)
ALWAYS = [{"from": "00:00", "to": "00:00"}]


@pytest.fixture(scope="module")
def runner(tmp_path_factory):
    return Runner(1, folder=tmp_path_factory.mktemp("studies"))


def scenario_of(plant, days=DAYS, **bill):
    """Each day costs 100 EUR/MWh, but half of that from 09:00 to 11:00 and from 00:00 to 02:00."""
    dates = (MONDAY + dt.timedelta(days=later) for later in range(days))
    series = PriceSeries.from_days([prices(date, h0=50, h1=50, h9=50, h10=50) for date in dates])
    return Scenario("Shop", plant, series, MONDAY).changed(bill=Bill(**bill) if bill else None)


def past_shop(move_minutes, **keys):
    return shop(furnaces=2, step_minutes=15, baseline_minutes=15, move_minutes=move_minutes, **keys)


def past_heats():
    """On each day heats of an hour begin at 07:00, 11:00 and 13:00, and on all but the last at 23:00."""
    starts = [60 * (24 * day + hour) for day in range(DAYS) for hour in (7, 11, 13, 23)][:-1]
    return [(start, 800 + 10 * (at % 7)) for at, start in enumerate(starts)]


def furnace_meter():
    load_kw = np.full(MINUTES.steps, 2.0)
    for start, kwh in past_heats():
        load_kw[start : start + 60] += np.repeat([0.8 * kwh, 1.2 * kwh], 30)
    return profile_of(load_kw, MINUTES, "furnaces")


def melt_log():
    return MeltLog(
        heats=tuple(
            PastHeat(start=MINUTES.time(start), end=MINUTES.time(start + 75), kwh=kwh, tonnes=1)
            for start, kwh in past_heats()
        )
    )


def test_past_heats_save_nothing_unless_they_may_move_and_more_the_further(runner):
    bill = {"furnace_load": furnace_meter(), "peak_charges": [{"per_kw": 10, "period": "month"}]}
    years = [run_year(Year(scenario_of(past_shop(m, shifts=ALWAYS), **bill)), runner) for m in (0, 60, 120)]
    fixed, hour, two_hours = years
    eur_kwh = np.repeat(np.tile(np.where(np.isin(range(24), (0, 1, 9, 10)), 0.05, 0.1), DAYS), 60)
    metered_eur = float(furnace_meter().runs[0].values @ eur_kwh) / 60
    assert [year.steps[0].energy_eur for year in years] == pytest.approx([metered_eur] * 3)
    assert (fixed.baseline, fixed.saving_eur) == ("metered", 0)
    # An hour takes the heats of 11:00 and 23:00 into cheap hours, and two hours those of 07:00 too.
    kwh = np.array([kwh for _, kwh in past_heats()])
    assert hour.saving_eur == pytest.approx(0.05 * kwh[1::2].sum(), rel=0.01)
    assert two_hours.saving_eur == pytest.approx(hour.saving_eur + 0.05 * kwh[::4].sum(), rel=0.01)
    assert "Each heat moves within its window" in year_report(two_hours)
    plan = two_hours.plan()
    assert check_result(json.loads(json.dumps(plan.to_json())), plan.plant).faults == ()
    assert len(heat_runs(plan.plant, plan.schedule)) == len(kwh)


def test_a_logged_heat_moves_within_its_shift_and_not_outside_one(runner):
    scenario = scenario_of(past_shop(600), melt_log=melt_log())
    study = Backtest(scenario, MONDAY, MONDAY + dt.timedelta(days=DAYS - 1))
    totals = run_backtest(study, runner).totals
    assert totals.energy_mwh == pytest.approx(sum(kwh for _, kwh in past_heats()) / 1000, rel=1e-3)
    # On each of six working days the supply can feed two of the three heats in the two cheap hours.
    assert totals.saving_eur == pytest.approx(6 * 2 * 0.05 * 840, rel=0.03)
    first, *_, night = study.span.calendar.plant.heats[:4]
    assert (f"{first.pour_by:%H:%M}", night.pour_by - night.pour_from) == ("16:00", dt.timedelta(minutes=15))


def test_days_without_past_heats_are_refused():
    scenario = scenario_of(past_shop(60), days=DAYS + 2, melt_log=melt_log())
    with pytest.raises(InputError, match="past heats run from 2025-02-10 to 2025-02-17"):
        Backtest(scenario, MONDAY, MONDAY + dt.timedelta(days=DAYS + 1)).estimate()


def test_a_days_list_stands_for_each_working_day_and_shares_its_plans(runner, monkeypatch):
    searches, plan = [], finder.plan
    monkeypatch.setattr(finder, "plan", lambda *given: searches.append(1) or plan(*given))
    plant = shop(heat("A", 7, 12), heat("B", 8, 16, after="A"))
    study = Backtest(scenario_of(plant, days=14), MONDAY, MONDAY + dt.timedelta(days=13))
    totals = run_backtest(study, runner).totals
    assert (totals.days_off, totals.energy_mwh, totals.saving_eur) == pytest.approx((4, 20, 10 * 50))
    assert len(searches) < 2 * 10
    assert any("usual work" in note for note in study.span.site.notes)


def test_a_list_that_is_late_gives_no_figure(runner):
    plant = shop(heat("A", 7, 8), heat("B", 7, 8))
    days = run_backtest(Backtest(scenario_of(plant), MONDAY, MONDAY + dt.timedelta(days=5)), runner).finished
    assert "would be late" in days[0].skipped


def test_a_line_with_grades_has_a_checked_plan_on_each_day(runner):
    plant = iron_line(changeover_t=9)
    scenario = scenario_of(plant, other_load_kw=100, peak_charges=[{"per_kw": 50}])
    result = run_backtest(Backtest(scenario, MONDAY, MONDAY + dt.timedelta(days=1)), runner)
    assert result.totals.days == 2
    assert result.totals.saving_eur > 0
