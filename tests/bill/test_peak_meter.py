"""The meter of peaks and the settlement of any load, on cases worked by hand."""

import datetime as dt

import numpy as np
import pytest

from dsm_core.bill import Bill, bill_from_dict, read_bill, settle_site, site_by_minute, site_terms
from dsm_core.clock import DayGrid
from tests.bill.cases import ZONE
from tests.plants import make_plant

MONTHLY = {"per_kw": 10, "period": "month"}


def settled(bill, first, daily_kw, is_year=True, plant=None):
    """Each day draws its peak for the hour from noon, and nothing else. Energy is free."""
    grid = DayGrid(dt.date.fromisoformat(first), ZONE, 60, len(daily_kw))
    load_kw = np.zeros(grid.steps)
    load_kw[grid.wall_minutes == 720] = daily_kw
    return settle_site(site_by_minute(bill, plant, grid, np.zeros(grid.steps), is_year), load_kw)


def test_a_peak_reached_in_march_does_not_cover_april():
    bill = read_bill(b'format = 1\npeak_charges = [{per_kw = 10, period = "month", paid_kw = 5400}]')
    march, april = settled(bill, "2025-03-31", [5000, 5000], is_year=False).peaks
    assert (march.eur, april.eur) == pytest.approx((0, 5000 * 10 / 30))
    later = settled(bill.beginning(dt.date(2025, 3, 31)), "2025-04-01", [5000], is_year=False)
    assert later.peak_eur == pytest.approx(april.eur)


def test_a_bill_within_a_stored_result_keeps_its_paid_peak_in_every_period():
    bill = bill_from_dict({"format": 1, "peak_charges": [MONTHLY | {"paid_kw": 5400}]})
    assert settled(bill, "2025-03-31", [5000, 5500], is_year=False).peak_eur == pytest.approx(1000)


def test_a_contracted_power_holds_in_each_period_and_going_below_it_saves_nothing():
    bill = Bill(peak_charges=[MONTHLY | {"least_kw": 3000}])
    assert settled(bill, "2025-04-01", [2000] * 30 + [3100] * 31).by_month.peak_eur == pytest.approx(
        [30_000, 31_000]
    )
    low, high, over = (settled(bill, "2025-04-01", [kw], is_year=False) for kw in (1, 3000, 3100))
    assert (low.peak_eur, high.peak_eur, over.peak_eur) == pytest.approx((1000, 1000, 2000))
    assert "exceeded by 100 kW, which costs 1,000 EUR" in over.excess_notes(bill)[0]


def test_a_minimum_that_the_site_passes_anyway_is_no_peak_to_hold():
    bill = Bill(other_load_kw=900, peak_charges=[MONTHLY | {"least_kw": 790}])
    day = settled(bill, "2025-04-01", [3000], is_year=False, plant=make_plant())
    assert (day.peak_eur, day.excess_notes(bill)) == (pytest.approx(1000), [])


def test_a_ratchet_bills_one_bad_hour_for_the_months_after():
    bill = Bill(peak_charges=[MONTHLY | {"ratchet": {"share": 0.8, "months": 2}}])
    months = settled(bill, "2025-01-01", [2000] + [1000] * 119).by_month
    assert months.peak_eur == pytest.approx([20_000, 16_000, 16_000, 10_000])
    assert months.peak_kw.tolist() == [2000, 1000, 1000, 1000]


def test_a_day_pays_for_what_its_excess_does_to_the_ratchet():
    charge = MONTHLY | {"paid_kw": 1000, "ratchet": {"share": 0.8, "months": 2}}
    bill = Bill(peak_charges=[charge])
    assert settled(bill, "2025-01-09", [2000], is_year=False).peak_eur == pytest.approx(10_000 + 2 * 6000)
    terms = site_terms(bill, make_plant(), DayGrid(dt.date(2025, 1, 9), ZONE, 60), np.zeros(24))
    assert sum(peak.eur_per_kw * (2000 - peak.paid_kw) for peak in terms.peaks) == pytest.approx(22_000)
    earlier = Bill(peak_charges=[charge | {"paid_in": "2024-12"}])
    assert settled(earlier, "2025-01-09", [700], is_year=False).peaks[0].billed_kw == 800


def test_the_mean_of_the_highest_days():
    bill = Bill(peak_charges=[MONTHLY | {"highest": 3}])
    assert settled(bill, "2025-04-01", [900, 600, 300] + [100] * 27).peak_eur == pytest.approx(6000)
    paid = Bill(peak_charges=[MONTHLY | {"highest": 3, "paid_kw": 600}])
    assert settled(paid, "2025-04-09", [900], is_year=False).peak_eur == pytest.approx(1000)


@pytest.mark.parametrize(("first_kw", "eur"), [(1000, 100_000 + 365 * 2), (1001, 10_010 + 365.001 * 50)])
def test_the_hours_of_use_choose_the_band_of_a_year_from_october(first_kw, eur):
    bands = [{"from_hours": 0, "per_kw": 10, "per_mwh": 50}, {"from_hours": 365, "per_kw": 100, "per_mwh": 2}]
    year = settled(Bill(bands=bands), "2024-10-01", [first_kw] + [1000] * 364)
    assert [(peak.period, peak.eur) for peak in year.peaks] == [("2024/25", pytest.approx(eur))]
    assert year.by_month.total_eur.sum() == pytest.approx(eur)


def test_a_window_does_not_hide_the_sites_peak():
    bill = Bill(other_load_kw=0, peak_charges=[{"per_kw": 100, "from": "17:00", "to": "19:00"}])
    day = settled(bill, "2025-05-02", [2475], is_year=False)
    assert (day.peak_kw, day.peaks[0].peak_kw) == (2475, 0)


@pytest.mark.parametrize("is_year", [False, True])
def test_many_loads_at_once_cost_what_each_is_settled_at(is_year):
    charges = [
        MONTHLY
        | {"least_kw": 850, "ratchet": {"share": 0.99, "months": 3}, "days": "mon-fri", "to": "06:00"},
        {"per_kw": 9, "minutes": 60, "highest": 3, "paid_kw": 600},
    ]
    bands = [
        {"from_hours": 0, "per_kw": 20, "per_mwh": 45},
        {"from_hours": 2500, "per_kw": 110, "per_mwh": 9},
    ]
    grid = DayGrid(dt.date(2024, 10, 20), ZONE, 15, 80)
    site = site_by_minute(Bill(peak_charges=charges, bands=bands), None, grid, np.ones(grid.steps), is_year)
    loads_kw = np.random.default_rng(1).random((3, grid.steps)) ** [[1], [2], [6]] * 1000
    each = [settle_site(site, load_kw) for load_kw in loads_kw]
    bought_mwh = np.array([own.by_day.bought_mwh for own in each])
    at_once = site.meter.peak_eur(site.meter.daily_peaks_kw(loads_kw), bought_mwh)
    assert at_once == pytest.approx([own.peak_eur for own in each])
    assert [own.by_month.total_eur.sum() for own in each] == pytest.approx([own.total_eur for own in each])
