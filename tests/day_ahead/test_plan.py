import datetime as dt

import numpy as np
import pytest

from dsm_core import Bill
from dsm_core.errors import InputError, NoScheduleError
from dsm_core.planning import LIGHT, Margin, PeakLimit, Request, plan
from dsm_core.plant import sample_plant
from dsm_core.schedule import LineState, State, buffer_t, cold_state, holding_kw, melting_kw
from tests.day_ahead.days import day_prices

PLANT, THURSDAY = sample_plant("two_shift"), dt.date(2024, 9, 5)
PRICES = day_prices(PLANT)


def shop_kw(made):
    return melting_kw(PLANT, made.schedule) + holding_kw(PLANT, made.schedule)


def test_a_light_plan_has_no_bound_and_no_second_plan():
    made = plan(Request.of(PLANT, PRICES), LIGHT)
    assert (made.bound_eur, made.today) == (None, None)
    with pytest.raises(InputError, match="without today's practice"):
        _ = made.saving_eur


@pytest.mark.parametrize("prices", [None, PRICES])
def test_a_peak_limit_holds_in_every_step_beside_the_other_load_and_the_margin(prices):
    bill = Bill(other_load_kw=400, peak_charges=[{"per_kw": 120}])
    request = Request(
        PLANT, THURSDAY, 1, prices, bill=bill, peak_limits=(PeakLimit(3700),), margin=Margin(0, 100)
    )
    made = plan(request, LIGHT)
    assert 3100 < shop_kw(made).max() <= 3200.01
    assert made.bill == bill


def test_a_limit_on_one_charge_holds_in_its_window_alone():
    bill = Bill(peak_charges=[{"per_kw": 120, "from": "17:00", "to": "19:00"}])
    load_kw = shop_kw(plan(Request.of(PLANT, PRICES, bill=bill, peak_limits=(PeakLimit(1500, 0),)), LIGHT))
    assert load_kw[17 * 12 : 19 * 12].max() <= 1500.01 < load_kw.max()


@pytest.mark.parametrize(("limit_kw", "other_kw"), [(1000, 0), (5000, 5500)])
def test_too_low_a_limit_is_refused(limit_kw, other_kw):
    bill = Bill(other_load=[{"kw": other_kw, "from": "01:00", "to": "02:00"}])
    request = Request.of(PLANT, PRICES, bill=bill, peak_limits=(PeakLimit(limit_kw),))
    with pytest.raises(NoScheduleError, match=f"under {limit_kw:,} kW"):
        plan(request, LIGHT._replace(persists=True))


def test_a_margin_that_the_start_lacks_is_built_up_again():
    line = PLANT.lines[0]
    low = State(cold_state(PLANT).furnaces, {line.name: LineState(line.buffer_min_t)})
    made = plan(Request.of(PLANT, PRICES, state=low, margin=Margin(20)))
    assert made.margin == Margin(20)
    assert buffer_t(PLANT, made.schedule, line.name)[9 * 12 :].min() >= line.buffer_min_t + Margin(20).tonnes(
        line
    )


def test_a_plan_is_no_dearer_than_a_start_from_another_date():
    good = plan(Request.of(PLANT, day_prices(PLANT, date="2024-09-04"), look_ahead_steps=0))
    hasty = LIGHT.with_budget(run_work=0, final_work=0)
    assert plan(Request.of(PLANT, PRICES, look_ahead_steps=0), hasty, [good]).cost_eur <= good.cost_eur + 1e-6


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"peak_limits": (PeakLimit(np.nan),)}, "0 kW or more"),
        ({"peak_limits": (PeakLimit(3000, 0),)}, "charge no. 1"),
        ({"days": 2, "prices": PRICES}, "must cover the days"),
    ],
)
def test_a_request_whose_parts_do_not_fit_is_refused(terms, words):
    with pytest.raises(InputError, match=words):
        Request(PLANT, THURSDAY, **terms)
