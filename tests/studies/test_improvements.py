import datetime as dt

import pytest

from dsm_core import InputError, Runner, Scenario, Year, run_year, sample_plant
from dsm_core.bill import Money
from dsm_core.clock import DayGrid
from dsm_core.exports.improvements import improvements_section, improvements_sentence, improvements_table
from dsm_core.exports.year_report import year_report
from dsm_core.plant.on_grid import cast_t, on_shift
from dsm_core.prices import FlatTariff
from dsm_core.studies.improvements.battery import Battery
from dsm_core.studies.improvements.changes import CHANGES
from dsm_core.studies.improvements.costs import Cost, Worth
from dsm_core.studies.improvements.study import Improvements
from tests.studies.test_year import scenario

FIRST = dt.date(2025, 1, 1)


@pytest.mark.parametrize("sample", ["two_shift", "three_shift"])
@pytest.mark.parametrize(
    ("name", "more_hours"), [("start", {"two_shift": 10, "three_shift": 2}), ("weekend", 8)]
)
def test_other_hours_leave_the_years_tonnes_as_they_are(sample, name, more_hours):
    before = sample_plant(sample)
    case = Scenario(
        "Case",
        before,
        FlatTariff(price_eur_mwh=50).series(FIRST, dt.date(2025, 12, 31), before.timezone),
        FIRST,
    )
    after = CHANGES[name].apply(case, CHANGES[name].amount).plant
    year, week = DayGrid(FIRST, before.timezone, 5, 365), DayGrid(dt.date(2025, 1, 13), before.timezone, 5, 7)
    tonnes = [sum(cast_t(plant, line, year).sum() for line in plant.lines) for plant in (before, after)]
    assert tonnes[1] == pytest.approx(tonnes[0])
    hours = (on_shift(after, week).sum() - on_shift(before, week).sum()) / 12
    assert hours == (more_hours if name == "weekend" else more_hours[sample])


def test_a_worth_is_the_difference_of_two_years_and_reaches_the_report(tmp_path, monkeypatch):
    monkeypatch.delitem(CHANGES, "buffer")  # one year less to solve
    runner, usual = Runner(1, folder=tmp_path), scenario(0)
    weak = usual.changed(plant=usual.with_what_ifs(supply=25).plant)
    study = Improvements(Year(weak), (("supply", 300),), Battery(100, 100))
    worths = {worth.name: worth for worth in study.stream(runner)}
    before, after = (run_year(Year(each), runner) for each in (weak, weak.with_what_ifs(supply=400)))
    assert worths["supply"].eur == pytest.approx(after.saving_eur - before.saving_eur)
    # The battery fills for nothing each morning, and gives 100 kWh at 100 EUR/MWh.
    assert (worths["battery"].eur, worths["battery alone"].eur) == pytest.approx((3660, 3660), rel=0.01)
    assert {name for name, worth in worths.items() if worth.eur is None} == {"start", "weekend", "peak"}
    section = improvements_section(worths.values(), {"battery": Cost(36_600)}, Money())
    report = year_report(before, more=[section])
    for words in ("A stronger supply helps most", "36,600 EUR once", "in 10.0 years", "in advance"):
        assert words in report


@pytest.mark.parametrize("keys", [{"amounts": (("supply", 0),)}, {"battery": Battery(0, 500)}])
def test_a_size_out_of_range_is_refused(keys):
    with pytest.raises(InputError, match=r"must be above 0|from 1 to 1,000,000 kWh"):
        Improvements(Year(scenario(0)), **keys)


@pytest.mark.parametrize(
    ("cost", "costs", "time"),
    [
        (Cost(2500), "2,500 EUR once", "in 2.5 years"),
        (Cost(250, 500), "250 EUR once; 500 EUR a year", "in 6 months"),
        (Cost(99_000), "99,000 EUR once", "in over 30 years"),
        (Cost(60), "60 EUR once", "in 3 weeks"),
        (Cost(10), "10 EUR once", "in 1 week"),
        (Cost(0, 0, 10), "500 EUR a year for 50 h at 10 EUR", "at once"),
        (Cost(0, 600, 10), "600 EUR a year; 500 EUR a year for 50 h at 10 EUR", "never"),
    ],
)
def test_the_payback_is_net_of_the_yearly_costs_and_names_them(cost, costs, time):
    worths, given = [Worth("start", "An earlier start", "", 1000, extra_hours=50)], {"start": cost}
    assert improvements_table(worths, given, Money()).loc[0, ["Costs", "Pays back"]].tolist() == [costs, time]
    assert ("None of" if time == "never" else time) in improvements_sentence(worths, given, Money())
