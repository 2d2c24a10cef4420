import datetime as dt

import pytest

from dsm_core import InputError, Runner, Scenario, Year, run_year, sample_plant
from dsm_core.bill import Money
from dsm_core.clock import DayGrid
from dsm_core.exports.improvements import improvements_section, improvements_table
from dsm_core.exports.year_report import year_report
from dsm_core.plant.on_grid import cast_t, on_shift
from dsm_core.prices import FlatTariff
from dsm_core.studies.improvements.changes import CHANGES
from dsm_core.studies.improvements.study import Improvements, Worth, ranked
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
    runner, case = Runner(1, folder=tmp_path), scenario(0)
    weak = case.with_what_ifs(supply=25).applied()
    worths = ranked(Improvements(Year(weak), (("supply", 300),)).stream(runner))
    before, after = (run_year(Year(each), runner) for each in (weak, case))
    assert worths[0].name == "supply"
    assert worths[0].eur == pytest.approx(before.steps[2].total_eur - after.steps[2].total_eur, rel=0.02)
    assert {worth.name for worth in worths if worth.eur is None} == {"start", "weekend", "peak"}
    report = year_report(before, more=[improvements_section(worths, {}, Money())])
    assert "a stronger supply helps most" in report
    assert "Credit and licence: none stated" in report
    with pytest.raises(InputError, match="must be above 0"):
        Improvements(Year(case), (("supply", 0),))


@pytest.mark.parametrize(
    ("costs", "words"),
    [
        ((2500, 0), "in 2.5 years"),
        ((250, 500), "in 6 months"),
        ((0, 500), "at once"),
        ((100, 950), "in 2.0 years, if at all"),
        ((100, 1000), "never"),
    ],
)
def test_the_payback_is_net_of_the_yearly_cost(costs, words):
    table = improvements_table([Worth("buffer", "Buffer", "", 1000, 100)], {"buffer": costs}, Money())
    assert table["Pays back"][0] == words
