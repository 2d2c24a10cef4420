"""Relations that hold for a year that is made of a library of day plans."""

import datetime as dt
import json
from dataclasses import replace

import numpy as np
import pytest

from dsm_core import Bill, NoScheduleError, Runner, Year, check_result, check_schedule, run_year
from dsm_core.prices import DayPrices, FlatTariff, PriceSeries
from dsm_core.prices.day import day_minutes
from dsm_core.schedule import buffer_t, holding_kw, melting_kw
from dsm_core.studies.library import finder, library
from dsm_core.studies.year.each import years_beside
from dsm_core.studies.year.standard import standard_plans
from tests.plants import changed
from tests.study_cases import ZONE, shift_scenario, tiny_scenario
from tests.weeks import ALWAYS, window

FIRST, DAYS = dt.date(2024, 1, 1), 366
BILL = Bill(other_load_kw=50, peak_charges=[{"per_kw": 30, "minutes": 60}])


def wavy_prices(first=FIRST, days=DAYS):
    """Each day has a dear spell at another hour."""
    random, made = np.random.default_rng(1), []
    for date in (first + dt.timedelta(days=later) for later in range(days)):
        hours = np.arange(day_minutes(date, ZONE) // 60)
        made.append(DayPrices.of(date, ZONE, 80 + 50 * np.sin((hours + random.uniform(0, 12)) / 2.5)))
    return PriceSeries.from_days(made)


def case(kind):
    scenario = tiny_scenario() if kind == "repeats" else shift_scenario()
    if kind == "never rests":
        plant = changed(scenario.plant, shifts=ALWAYS)
        scenario = scenario.changed(
            plant=changed(plant, "lines", 0, casting=[window(0, 24, t_per_hour=0.45)])
        )
    return scenario.changed(prices=wavy_prices(), date=FIRST, bill=BILL)


@pytest.fixture(scope="module")
def runner(tmp_path_factory):
    return Runner(1, folder=tmp_path_factory.mktemp("studies"))


@pytest.fixture
def no_search(monkeypatch):
    return lambda: monkeypatch.setattr(finder, "plan", lambda *_: pytest.fail("it searched"))


@pytest.mark.parametrize("kind", ["repeats", "rests", "never rests"])
def test_the_stored_year_passes_the_checker_and_its_quarter_hours_make_the_bill(kind, runner):
    scenario = case(kind)
    result = run_year(Year(scenario), runner)
    plan, loads, (today, managed, planned) = result.plan(), result.loads(), result.steps
    assert check_result(json.loads(json.dumps(plan.to_json())), scenario.plant).faults == ()
    shop_kw = melting_kw(plan.plant, plan.schedule) + holding_kw(plan.plant, plan.schedule)
    assert loads["planned_kw"].to_numpy() == pytest.approx(np.repeat(shop_kw, 4) + 50, abs=0.001)
    for step, column in ((today, "today_kw"), (planned, "planned_kw")):
        energy_eur = loads[column] @ plan.prices.on_grid(15) / 4000
        assert step.total_eur == pytest.approx(energy_eur + 30 * loads[column].max(), abs=1)
        assert step.energy_mwh == pytest.approx(loads[column].sum() / 4000, abs=0.01)
    assert planned.tonnes == pytest.approx(today.tonnes, abs=12)
    assert planned.total_eur < managed.total_eur <= today.total_eur
    day = result.day(result.example_date)
    assert not check_schedule(day.plant, day.schedule) and not day.settled.peak_eur


def test_the_checker_finds_a_fault_on_a_late_day_of_a_repeating_year(runner):
    plan = run_year(Year(case("repeats")), runner).plan()
    name, own = next(iter(plan.schedule.furnaces.items()))
    power_kw = np.where(np.arange(len(own.power_kw)) // 24 == 40, 0, own.power_kw)
    faults = check_schedule(
        plan.plant, replace(plan.schedule, furnaces={name: replace(own, power_kw=power_kw)})
    )
    assert faults and all(fault.time.startswith("2024-02-10") for fault in faults)


def test_every_day_keeps_the_safety_margin(runner):
    scenario = case("rests")
    plan = run_year(Year(scenario.changed(plant=changed(scenario.plant, safety_minutes=120))), runner).plan()
    assert buffer_t(plan.plant, plan.schedule, "A").min() >= plan.plant.lines[0].buffer_min_t + 1.4 - 1e-6


def test_prices_amounts_and_contracts_need_no_search_and_move_the_bill_the_right_way(runner, no_search):
    scenario = case("rests")
    base = run_year(Year(scenario), runner)
    no_search()

    def year(bill=BILL, **what_ifs):
        return run_year(Year(scenario.changed(bill=bill).with_what_ifs(**what_ifs)), runner)

    assert year(price_spread=150).step_savings_eur()[2] > base.step_savings_eur()[2]
    assert year(peak_charge=3000).best_peak_kw < base.best_peak_kw <= year(peak_charge=1).best_peak_kw
    assert (
        year(peak_charge=60).steps == year(BILL.changed(peak_charges=[{"per_kw": 60, "minutes": 60}])).steps
    )
    assert year(BILL.changed(other_load_kw=900)).saving_eur == pytest.approx(base.saving_eur)
    assert year(BILL.changed(price_per_mwh=90)).step_savings_eur()[2] == 0
    contracted = year(BILL.changed(peak_charges=[{"per_kw": 3000, "least_kw": 5000}]))
    assert len({step.peak_eur for step in contracted.steps}) == 1
    monthly = year(BILL.changed(peak_charges=[{"per_kw": 2.5, "minutes": 60, "period": "month"}]))
    assert len(monthly.peaks) == 12
    assert monthly.steps[2].total_eur <= base.steps[2].total_eur + 1


def test_the_figure_does_not_depend_on_what_was_asked_before(runner, tmp_path, monkeypatch):
    scenario = case("repeats")
    run_year(Year(scenario.with_what_ifs(buffer=14)), runner)
    after_others = run_year(Year(scenario.with_what_ifs(price_spread=50)), runner)
    monkeypatch.setattr(library, "_kept", {})
    fresh = run_year(Year(scenario.with_what_ifs(price_spread=50)), Runner(1, folder=tmp_path))
    assert (fresh.steps, fresh.points) == (after_others.steps, after_others.points)


@pytest.mark.parametrize(
    ("kind", "what_if", "value"),
    [
        ("repeats", "buffer", 10.1),
        ("repeats", "supply", 101),
        ("rests", "buffer", 12.2),
        ("rests", "earlier_start", 1),
        ("rests", "weekend_shift", 4),
    ],
)
def test_more_room_is_never_a_loss(kind, what_if, value, runner):
    base, more = (run_year(Year(case(kind).with_what_ifs(**own)), runner) for own in ({}, {what_if: value}))
    assert more.steps[0] == base.steps[0]
    assert more.steps[1].total_eur <= base.steps[1].total_eur
    assert more.steps[2].total_eur <= base.steps[2].total_eur


def test_a_search_of_every_day_never_costs_more(runner):
    first, last = Year(case("rests"), every_day=True).stream(runner)
    assert (first.every_day, last.every_day) == (False, True)
    assert last.steps[2].total_eur <= first.steps[2].total_eur
    assert last.plans > first.plans and last.plan().grid.days == DAYS


def test_a_flat_price_saves_nothing(runner):
    scenario = case("repeats").changed(tariff=FlatTariff(price_eur_mwh=70), bill=None)
    assert run_year(Year(scenario, FIRST), runner).saving_eur == 0


def test_a_margin_below_the_peak_is_paid_for(runner):
    scenario = case("repeats").with_what_ifs(peak_charge=3000)
    result = run_year(Year(scenario.changed(plant=changed(scenario.plant, safety_kw=20))), runner)
    assert result.best_peak_kw == pytest.approx(result.loads()["planned_kw"].max() + 20, abs=0.01)
    assert result.steps[2].peak_eur == pytest.approx(3000 * result.best_peak_kw)


def test_a_short_dear_window_is_kept_free_of_melting(runner):
    charges = [{"per_kw": 5}, {"name": "Evening", "per_kw": 3000, "from": "17:00", "to": "19:00"}]
    result = run_year(Year(case("repeats").changed(bill=BILL.changed(peak_charges=charges))), runner)
    assert {peak.charge: peak.scheduling_kw for peak in result.peaks}["Evening"] == pytest.approx(50, abs=6)


def test_a_day_with_no_plan_is_named_with_its_cause(runner):
    scenario, outage = case("rests"), {"from": "2024-01-09", "to": "2024-01-12"}
    with pytest.raises(NoScheduleError, match=r"(?s)2024-01-\d\d has no plan.*buffer"):
        run_year(
            Year(scenario.changed(plant=changed(scenario.plant, "furnaces", 0, outages=[outage]))), runner
        )


def test_a_cancelled_year_resumes(tmp_path, monkeypatch):
    monkeypatch.setattr(library, "_kept", {})
    study, own, searches, plan = Year(case("repeats")), Runner(1, folder=tmp_path), [], finder.plan

    def cancel(doing, share):
        if share > 0.7:
            raise KeyboardInterrupt

    monkeypatch.setattr(finder, "plan", lambda *args: searches.append(args) or plan(*args))
    with pytest.raises(KeyboardInterrupt):
        run_year(study, own, progress=cancel)
    before = len(searches)
    assert run_year(study, own).saving_eur > 0
    assert 0 < len(searches) - before < before


def test_a_long_price_file_has_a_year_for_each_twelve_months():
    scenario = case("repeats").changed(prices=wavy_prices(dt.date(2022, 7, 1), 915))
    assert [year.dates[0] for year in years_beside(Year(scenario))] == [dt.date(2023, 1, 1), FIRST]


@pytest.mark.parametrize("kind", ["repeats", "rests"])
def test_standard_plans_keep_part_of_the_saving_and_their_rule_names_each_days_plan(kind, runner):
    year = run_year(Year(case(kind)), runner)
    one, three = standard_plans(year, (1, 3), runner)
    assert 0 < one.saving_eur < three.saving_eur < year.saving_eur
    assert three.share == pytest.approx(three.saving_eur / year.saving_eur)
    assert three.peak_kw <= year.best_peak_kw + 24  # holding, with a fuller buffer
    dates = [[date for sheet in plan.sheets for date in sheet.dates] for plan in three.plans]
    assert sum(map(len, dates)) == year.working_days
    (cheap, dear, by_eur_mwh), prices = three.plans[0].rule, wavy_prices()
    for date in (date for own in dates for date in own if day_minutes(date, ZONE) == 24 * 60):
        hourly = np.array(prices.day(date, ZONE).price_eur_mwh)
        assert (hourly[slice(*dear)].mean() - hourly[slice(*cheap)].mean() >= by_eur_mwh) == (
            date in dates[0]
        )
