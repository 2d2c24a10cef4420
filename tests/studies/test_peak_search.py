"""The choice of a peak for a plant with shifts, from one week at each of a few."""

import pytest

from dsm_core import Bill, Runner
from dsm_core.progress import no_progress
from dsm_core.studies.backtest.days import BacktestDays
from dsm_core.studies.backtest.peaks.following import followed_from
from dsm_core.studies.backtest.peaks.search import PeakSearch
from dsm_core.studies.backtest.peaks.span import Span
from tests.study_cases import MONDAY, day_number, shift_scenario, tiny_scenario


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("peaks")


@pytest.fixture
def search(folder):
    """The charge is so high that the lowest peak is the best."""
    bill = Bill(peak_charges=[{"per_kw": 5000, "minutes": 60}])
    days = BacktestDays(shift_scenario(bill=bill))
    span = Span(days.plant, bill, days.prices(MONDAY, day_number(6)), is_year=False)
    with Runner(1, folder=folder).session() as session:
        yield PeakSearch(span, days, session)


def test_weeks_solved_in_a_hurry_are_solved_again_at_the_effort_asked_for_and_only_once(search):
    best, solved = search.best(no_progress), []
    assert best.held < search.span.top_kw
    for hurry in (True, True, False, False):
        search.solve([], [best], search.plannable, no_progress, hurry=hurry)
        solved.append(search.days_solved)
    assert [days - solved[0] for days in solved] == [0, 0, 5, 5]


def test_a_peak_that_its_week_did_not_hold_is_not_chosen(search, monkeypatch):
    lowest_kw = search.best(no_progress).held[0]

    def passing_the_lowest(*args):
        week = followed_from(*args)
        return week._replace(peaks_kw=(5000.0,)) if week.peaks_kw[0] < 1.1 * lowest_kw else week

    monkeypatch.setattr("dsm_core.studies.backtest.peaks.levels.followed_from", passing_the_lowest)
    search.levels.clear()
    assert search.best(no_progress).held[0] > lowest_kw


def test_a_dear_window_stays_free_of_melting_while_the_cheap_peak_rises(folder):
    window = {"per_kw": 5000, "minutes": 60, "from": "17:00", "to": "19:00"}
    bill = Bill(peak_charges=[{"per_kw": 5, "minutes": 60}, window])
    days = BacktestDays(tiny_scenario(bill=bill))
    span = Span(days.plant, bill, days.prices(MONDAY, day_number(3)), is_year=False)
    with Runner(1, folder=folder).session() as session:
        all_hours_kw, window_kw = PeakSearch(span, days, session).best(no_progress).held
    assert all_hours_kw > 0.8 * span.top_kw[0]
    assert window_kw < 0.05 * span.top_kw[1]
