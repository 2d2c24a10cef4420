"""What each key of a contract does to the advice, worked by hand.

One melt takes 1,000 kWh. The hour from noon costs 20 EUR/MWh and all others 100, so each kW of peak that the
melt may draw gains 0.08 EUR at spot prices. The day is a thirtieth of September.
"""

import datetime as dt

import numpy as np
import pytest

from dsm_core import (
    Bill,
    DayPrices,
    InputError,
    Scenario,
    check_result,
    sample_plant,
    sample_scenario,
    schedule_day,
)
from dsm_core.bill import site_terms
from dsm_core.clock import DayGrid
from dsm_core.exports import summarise
from dsm_core.prices import Fee, FlatTariff
from tests.bill.cases import ZONE
from tests.plants import make_plant

DATE = dt.date(2024, 9, 5)
PRICES = DayPrices.of(DATE, ZONE, [100] * 12 + [20] + [100] * 11)
EVEN_KW = 1000 / 22  # loading and tapping take an hour each
BANDS = [
    {"from_hours": 0, "per_kw": 0.05 * 366, "per_mwh": 45},
    {"from_hours": 2500, "per_kw": 366, "per_mwh": 9},
]


def monthly(per_kw, **keys):
    return {"peak_charges": [{"per_kw": per_kw, "period": "month", **keys}]}


CHEAP_PEAK = monthly(0.05 * 30)
CASES = {
    "at spot, a kW gains 0.08 and costs 0.05": (CHEAP_PEAK, 1000, 20 + 50),
    "with 30 % at spot it gains only 0.024": (
        CHEAP_PEAK | {"spot_share": 0.3, "price_per_mwh": 100},
        EVEN_KW,
        100 + (0.05 - 0.024) * EVEN_KW,
    ),
    "on a monthly index it gains nothing": (
        CHEAP_PEAK | {"index": "month", "month_prices": {"2024-09": 90}},
        EVEN_KW,
        90 + 0.05 * EVEN_KW,
    ),
    "a block changes the bill and not the plan": (
        CHEAP_PEAK | {"blocks": [{"kw": 500, "per_mwh": 110}]},
        1000,
        70 + 0.5 * (23 * 10 + 90),
    ),
    "so does a fixed amount": (CHEAP_PEAK | {"fixed_per_month": 300}, 1000, 70 + 10),
    "in the lower band a kW costs 0.05": ({"bands": BANDS, "use_hours": 2499}, 1000, 70 + 45),
    "in the upper band it costs 1": ({"bands": BANDS, "use_hours": 2500}, EVEN_KW, 109 + 0.92 * EVEN_KW),
    "without a minimum, a kW costs 0.2": (monthly(6), EVEN_KW, 100 + 0.12 * EVEN_KW),
    "a contracted power is used up, and not passed": (monthly(6, least_kw=600), 600, 100 + 0.12 * 600),
    "passing a peak that was reached costs 0.05": (monthly(0.05, paid_kw=600), 1000, 20 + 0.05 * 400),
    "a ratchet charges that eleven times more": (
        monthly(0.05, paid_kw=600, ratchet={"share": 1, "months": 11}),
        600,
        100 - 0.08 * 600,
    ),
    "passing the highest day costs 0.15": (monthly(0.15, paid_kw=600), 600, 100 - 0.08 * 600),
    "one day of three costs a third of that": (monthly(0.15, paid_kw=600, highest=3), 1000, 20 + 0.05 * 400),
}


@pytest.mark.parametrize("case", CASES)
def test_the_plan_follows_what_a_further_kwh_and_kw_cost(case):
    keys, peak_kw, total_eur = CASES[case]
    day = schedule_day(make_plant(), PRICES, bill=Bill(**keys))
    assert (day.peak_kw, day.total_eur) == pytest.approx((peak_kw, total_eur), abs=0.02)
    stored = day.to_json()
    assert not check_result(stored, day.plant).faults
    stored["inputs"]["bill"]["fixed_per_month"] = 1000
    assert check_result(stored, day.plant).faults


def test_on_an_hourly_index_the_quarter_hours_cost_the_same():
    terms = site_terms(Bill(index="hour"), make_plant(), DayGrid(DATE, ZONE, 15), np.arange(96))
    assert terms.buy_eur_mwh[:8].tolist() == [1.5] * 4 + [5.5] * 4


def test_a_monthly_index_is_not_made_from_one_day():
    with pytest.raises(InputError, match=r"only part of September 2024.* month_prices = \{ 2024-09"):
        schedule_day(make_plant(), PRICES, bill=Bill(index="month"))


def test_a_scenario_takes_the_months_mean_from_its_prices_without_their_fees():
    plant, prices = (
        make_plant(),
        FlatTariff(price_eur_mwh=50).series(DATE.replace(day=1), dt.date(2024, 10, 2), ZONE),
    )
    case = Scenario("Index", plant, prices, DATE, changes=(Fee(price_eur_mwh=7),), bill=Bill(index="month"))
    assert case.with_what_ifs(price_level=200).day_bill().month_prices == (("2024-09", 100),)
    assert schedule_day(plant, case.day_prices(), bill=case.day_bill()).total_eur == pytest.approx(57)


def test_a_what_if_on_the_peak_charge_scales_the_bands():
    case = sample_scenario("small").changed(bill=Bill(bands=BANDS)).with_what_ifs(peak_charge=183)
    assert ([band.per_kw for band in case.bill.bands], case.bill.peak_charges) == ([9.15, 183], ())


def test_a_peak_reached_in_march_is_no_licence_for_april():
    bill = Bill(other_load_kw=1000, **monthly(10, paid_kw=5400))
    grid = DayGrid(dt.date(2025, 3, 31), ZONE, 5, 2)
    march, april = site_terms(bill, sample_plant("two_shift"), grid, np.zeros(grid.steps)).peaks
    assert (march.paid_kw, march.eur_per_kw, april.paid_kw) == (5400, 10, 0)
    assert april.eur_per_kw == pytest.approx(10 / 22)


def test_the_sites_peak_and_a_windows_are_shown_apart():
    bill = Bill(other_load_kw=500, peak_charges=[{"per_kw": 100, "from": "17:00", "to": "19:00"}])
    site, window = summarise(schedule_day(make_plant(), PRICES, bill=bill)).known("peak", "window_peak")
    assert (site.label, site.text, window.label, window.text) == (
        "Site's peak",
        "1,500 kW",
        "Peak in the window",
        "500 kW",
    )
    assert window.note.startswith("17:00 to 19:00")


def test_no_day_ahead_price_is_called_paid_on_a_fixed_contract():
    summary = summarise(schedule_day(make_plant(), PRICES, bill=Bill(price_per_mwh=81)))
    assert "pays" not in summary.sentence
    assert summary.figures["efr"].label == "Price at spot"
