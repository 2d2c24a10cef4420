import datetime as dt
from dataclasses import replace

import pytest

from dsm_core import InputError
from dsm_core.clock import DayGrid, dates_between
from dsm_core.plant.on_grid import cast_t
from dsm_core.prices.synthetic import synthetic_year
from dsm_core.studies.most_that_works import has_plan
from dsm_core.studies.scenario.drafts import MOST_OF_A_BROWSER, Drafts
from dsm_core.studies.start.answers import WORKING_DAYS, Answers, first_answers
from dsm_core.studies.start.build import build_plant
from dsm_core.studies.start.examples import EXAMPLES, with_own_plant, with_own_prices
from dsm_core.studies.start.trial import try_answers
from dsm_core.studies.what_ifs import WHAT_IFS
from dsm_core.studies.working_days import is_day_off
from dsm_core.studies.year.asked import YearChoices, holding_peak, year_for

SHOP = Answers(furnaces=1, furnace_t=6, supply_kw=4000, pouring_t=18, tonnes_a_day=12, shifts=1)


@pytest.mark.parametrize("days", WORKING_DAYS)
@pytest.mark.parametrize(("shifts", "start_hour"), [(1, 6), (1, 23), (2, 14), (3, 6), (3, 23)])
def test_the_built_plant_casts_the_tonnes_that_were_given(shifts, start_hour, days):
    plant = build_plant(replace(SHOP, shifts=shifts, start_hour=start_hour, days=days)).plant
    week = DayGrid(dt.date(2025, 1, 13), plant.timezone, 5, 7)
    assert cast_t(plant, plant.lines[0], week).sum() == pytest.approx(12 * WORKING_DAYS[days], rel=1e-3)


def test_a_melt_takes_the_energy_that_was_given_and_a_default_is_listed_as_assumed():
    week = try_answers(replace(SHOP, kwh_per_t=500, pouring_t=12)).plausibility
    holding_mwh = (68 + 4 * 6) * 24 * 7 / 5 / 1000
    # One of a day's two melts is cold.
    assert week.mwh_a_day - holding_mwh == pytest.approx(week.melts_a_shift * 6 * 0.5 * 1.09, rel=0.08)
    assert week.melts_a_shift == pytest.approx(2, abs=0.3)
    assert "600 kWh/t" in build_plant(SHOP).assumed[0]


def test_too_many_tonnes_get_their_cause_and_the_most_that_has_a_plan():
    trial = try_answers(replace(SHOP, tonnes_a_day=60))
    assert trial.plausibility is None
    assert trial.cause.startswith("The number of furnaces allows about")
    most = trial.fixes[0].answers
    assert try_answers(most).plausibility
    assert not has_plan(
        build_plant(replace(most, tonnes_a_day=most.tonnes_a_day + 1)).plant, dt.date(2025, 1, 13)
    )


def test_the_first_answers_close_on_the_holidays_of_the_time_zone_and_for_some_weeks():
    usual = first_answers("Europe/Stockholm")
    plant = build_plant(
        replace(SHOP, holiday_country=usual.holiday_country, closed_weeks=usual.closed_weeks)
    ).plant
    weekdays = [day for day in dates_between(dt.date(2025, 1, 1), dt.date(2025, 12, 31)) if day.weekday() < 5]
    assert 225 < sum(not plant.is_closed(day) for day in weekdays) < 235
    assert plant.is_closed(dt.date(2025, 6, 6)) and plant.is_closed(dt.date(2031, 7, 23))


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"furnaces": None}, "Still needed: the number of melting furnaces"),
        ({"supply_kw": 4}, "is 4 kW; give one from 20"),
        ({"pouring_t": float("nan")}, "pouring furnace is nan"),
    ],
)
def test_answers_that_no_foundry_has_are_named(values, words):
    with pytest.raises(InputError, match=words):
        build_plant(replace(SHOP, **values))


@pytest.mark.parametrize("name", ["two-shift", "three-shift"])
def test_a_present_day_example_has_a_year_a_working_day_and_nothing_of_2016(name):
    scenario = EXAMPLES[name].make()
    assert year_for(scenario, YearChoices()).dates == (dt.date(2025, 1, 1), dt.date(2025, 12, 31))
    assert scenario.prices.reading.synthetic
    assert not is_day_off(scenario.plant, scenario.date)
    assert not (scenario.reserve.market.historical or scenario.contracts.has_flat(scenario.date))


def test_the_papers_market_gives_way_to_prices_of_today():
    paper = EXAMPLES["paper"].make()
    assert not with_own_prices(paper, synthetic_year(), "own").reserve.market.historical
    assert with_own_prices(paper, paper.prices, "own").reserve == paper.reserve


def test_another_plant_keeps_the_users_own_bill_but_not_an_examples():
    example, plant = EXAMPLES["two-shift"].make(), build_plant(SHOP).plant
    own = example.changed(bill=example.bill.changed(peak_charges=[{"per_kw": 95}], fees=[{"per_mwh": 12}]))
    assert (with_own_plant(example, plant).bill, with_own_plant(own, plant).bill) == (None, own.bill)


def test_the_year_is_not_asked_again_for_what_it_ignores_but_is_for_each_slider():
    scenario, selling = EXAMPLES["two-shift"].make(), YearChoices(reserve=True)
    year = year_for(scenario, selling)
    looked_at = holding_peak(scenario, 3000).changed(date=dt.date(2025, 3, 3), days=7, name="Other")
    assert year_for(looked_at, selling) == year
    for name, each in WHAT_IFS.items():
        if each.slider and not each.why_idle(scenario):
            assert year_for(scenario.with_what_ifs(**{name: each.slider(scenario)[0]}), selling) != year


def test_a_browser_drops_only_its_own_oldest_drafts_and_a_damaged_one_is_passed_over(tmp_path, monkeypatch):
    monkeypatch.setattr("dsm_core.paths.os.fsync", lambda handle: None)
    drafts = Drafts(tmp_path)
    drafts.put("colleague", "0", {"tab": 0})
    for tab in range(120):
        drafts.put("a", str(tab), {"tab": tab})
    assert len(drafts.tabs("a")) == MOST_OF_A_BROWSER
    (tmp_path / "a-110.json").write_text("{")
    assert (drafts.take("a", "110"), drafts.take("colleague", "0")) == (None, {"tab": 0})
