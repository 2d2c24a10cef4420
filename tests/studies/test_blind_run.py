"""The least peak that today's practice holds on every day, from few plans."""

from dataclasses import replace

import numpy as np
import pytest

from dsm_core import Bill, NoScheduleError
from dsm_core.progress import no_progress
from dsm_core.studies.backtest.days import BacktestDays
from dsm_core.studies.backtest.peaks.blind import BlindRun
from dsm_core.studies.backtest.peaks.demands import Demands
from dsm_core.studies.backtest.peaks.least import narrowed
from dsm_core.studies.backtest.peaks.span import Span
from tests.bill.cases import profile
from tests.study_cases import MONDAY, day_number, shift_scenario, tiny_scenario
from tests.weeks import shift_plant, window

HOURLY = {"per_kw": 5000, "minutes": 60}


def span_of(scenario, days, other_kw=None, charges=(HOURLY,)):
    site_load = None if other_kw is None else profile(str(MONDAY), np.ravel(other_kw))
    bill = Bill(peak_charges=charges, site_load=site_load, includes_melt_shop=False)
    prices = BacktestDays(scenario.changed(bill=bill)).prices(MONDAY, day_number(days - 1))
    return Span(scenario.plant, bill, prices, is_year=False)


def blind_run(span, held=None, least_kw=None):
    """The result, and the pieces of each round."""
    run = BlindRun(Demands(span), held or (0.0,) * len(span.slots), least_kw or span.top_kw, "highs")
    rounds = []
    while pieces := run.pieces():
        rounds.append(pieces)
        run.take([piece.work(*piece.args, threads=1, progress=no_progress) for piece in pieces])
    return run.result(), rounds


@pytest.mark.parametrize("guess", [None, -5, 3, 36, 37, 38, 99, 500])
@pytest.mark.parametrize("least", [0.5, 37, 99.5])
def test_the_least_value_that_holds_is_found_from_any_guess(least, guess):
    low, high = narrowed(lambda value: value >= least, 0, 100, 1, guess)
    assert low < least <= high <= low + 1.001


def test_a_right_guess_takes_two_tries():
    tried = []
    narrowed(lambda value: tried.append(value) or value >= 37, 0, 100, 1, 37)
    assert tried == [37, 36]


def test_the_hardest_day_sets_the_peak_and_the_others_share_plans():
    other_kw = np.random.default_rng(1).integers(0, 200, (12, 24))
    other_kw[7] = 400
    blind, rounds = blind_run(span_of(tiny_scenario(), 12, other_kw))
    alone, _ = blind_run(span_of(tiny_scenario(), 1, other_kw[7]))
    assert blind.peaks_kw == pytest.approx(alone.peaks_kw)
    assert [[piece.args[0].prices.date for piece in pieces] for pieces in rounds] == [[day_number(7)]]
    assert len(set(blind.energy_eur.round())) == 12


def test_a_peak_is_not_raised_for_days_that_only_fail_together():
    morning = [700] * 8 + [0] * 16
    span = span_of(tiny_scenario(), 3, [morning, np.roll(morning, 8), np.roll(morning, 16)])
    blind, rounds = blind_run(span, held=(800.0,), least_kw=(1.0,))
    assert len(rounds[0]) == 1 < len(rounds)
    assert 700 < blind.peaks_kw[0] <= 800.1
    assert blind.energy_eur.all()


def test_months_with_the_same_weeks_are_searched_once():
    monthly = [HOURLY | {"period": "month"}]
    blind, rounds = blind_run(span_of(shift_scenario(35), 35, charges=monthly))
    october_kw, november_kw = blind.peaks_kw
    assert october_kw == pytest.approx(november_kw, abs=0.1)
    assert sum(not all(piece.args[1]) for pieces in rounds for piece in pieces) == 1


def test_a_week_is_not_held_much_below_its_least_peak():
    span = span_of(shift_scenario(), 7)
    (least_kw,) = blind_run(span)[0].peaks_kw
    assert least_kw < 0.4 * span.top_kw[0]
    assert blind_run(span, held=(0.95 * least_kw,))[0].peaks_kw[0] == pytest.approx(least_kw, rel=0.02)


@pytest.mark.parametrize(("scenario", "days"), [(tiny_scenario, 1), (shift_scenario, 7)])
def test_a_short_dear_window_is_kept_free_of_melting_and_the_other_hours_low(scenario, days):
    charges = [HOURLY | {"per_kw": 2000}, HOURLY | {"from": "17:00", "to": "19:00"}]
    span = span_of(scenario(), days, charges=charges)
    all_hours_kw, window_kw = blind_run(span)[0].peaks_kw
    assert window_kw < 40
    assert all_hours_kw < 0.55 * span.top_kw[0]


def test_other_prices_find_the_same_blind_plans_kept():
    span = span_of(tiny_scenario(), 3)
    dearer = replace(span.prices, price_eur_mwh=tuple(2 * price for price in span.prices.price_eur_mwh))
    (blind, rounds), (dear, dear_rounds) = blind_run(span), blind_run(replace(span, prices=dearer))
    assert rounds[0][0].key == dear_rounds[0][0].key
    assert dear.energy_eur == pytest.approx(2 * blind.energy_eur)


def test_a_lost_worker_is_no_day_without_a_schedule():
    span = span_of(tiny_scenario(), 3)
    run = BlindRun(Demands(span), (0.0,), span.top_kw, "highs")
    with pytest.raises(NoScheduleError, match="worker was stopped"):
        run.take([{"problem": "Its worker was stopped."} for _ in run.pieces()])


def test_a_range_that_begins_during_a_shift_has_other_load_for_its_run_in():
    casting = [window(9, 19, "mon-sun", t_per_hour=0.7)]
    lines = [{"casting": casting, "buffer_start_t": 4, "buffer_max_t": 12}]
    plant = shift_plant(shifts=[window(20, 18, "mon-sun")], lines=lines, unit_kw=1000)
    blind, _ = blind_run(span_of(shift_scenario().changed(plant=plant), 2, np.full(48, 50)), held=(900.0,))
    assert not blind.failed
    assert 50 < blind.peaks_kw[0] <= 900.1


def test_a_safety_margin_under_the_peak_does_not_make_each_day_seek_its_own():
    scenario = tiny_scenario()
    careful = scenario.changed(plant=scenario.plant.model_copy(update={"safety_kw": 200}))
    other_kw = np.random.default_rng(2).integers(0, 300, (12, 24))
    (plain, rounds), (with_margin, its_rounds) = (
        blind_run(span_of(s, 12, other_kw)) for s in (scenario, careful)
    )
    assert with_margin.peaks_kw == plain.peaks_kw
    assert list(map(len, its_rounds)) == list(map(len, rounds))


def test_a_cheap_paid_peak_is_not_passed_to_save_a_dear_one_that_another_day_raises_anyway():
    charges = [HOURLY | {"per_kw": 5, "from": "17:00", "to": "19:00", "paid_kw": 300}, HOURLY]
    span = span_of(tiny_scenario(), 2, [[0] * 12 + [200] * 12, [200] * 12 + [0] * 12], charges)
    run = BlindRun(Demands(span), (300.0, 500.0), (300.0, 500.0), "highs")
    shop_kw = {MONDAY: [300] * 24, day_number(1): [400] * 17 + [0] * 2 + [400] * 5}
    run.take([{"shop_kw": shop_kw[piece.args[0].prices.date], "stock_kwh": 0} for piece in run.pieces()])
    assert run.pieces() == []
    assert run.result().peaks_kw == (200, 600)
