"""A battery beside a given load, on cases worked by hand. April 2025 has 30 days of 96 quarter-hours."""

import datetime as dt

import numpy as np
import pytest

from dsm_core.bill import Bill, site_by_minute
from dsm_core.clock import DayGrid
from dsm_core.studies.improvements.battery import Battery, run_battery
from tests.bill.cases import ZONE

MONTHLY = {"per_kw": 10, "period": "month"}
SMALL = Battery(kwh=100, kw=400, round_trip=0.8)


def run(load_kw, price=0.0, battery=SMALL, **keys):
    grid = DayGrid(dt.date(2025, 4, 1), ZONE, 15, len(load_kw) // 96)
    site = site_by_minute(Bill(**keys), None, grid, np.resize(price, grid.steps), is_year=True)
    return run_battery(battery, site, np.array(load_kw, float))


def with_spikes(days, *spikes):
    """1,000 kW, but for so many kW in the first quarter-hours of some days."""
    load_kw = np.full(96 * days, 1000.0)
    for day, quarters, kw in spikes:
        load_kw[96 * day :][:quarters] = kw
    return load_kw


def test_it_moves_energy_to_the_dear_hours_and_pays_for_its_losses():
    day = run([1000] * 96, [40] * 48 + [100] * 48)
    assert day.saving_eur == pytest.approx(0.1 * 100 - 0.125 * 40)
    assert day.delivered_kwh == pytest.approx(100)
    assert run([1000] * 96, [81] * 48 + [100] * 48).saving_eur == pytest.approx(0)
    assert run([1000] * 96, [40] * 48 + [100] * 48, price_per_mwh=70).saving_eur == pytest.approx(0)


def test_it_never_feeds_the_grid_and_stored_sunshine_forgoes_the_export_price():
    assert run([-500] * 48 + [0] * 48, [0] * 48 + [100] * 48).saving_eur == pytest.approx(0)
    day = run([-500] * 48 + [300] * 48, price_per_mwh=100, export_per_mwh=40)
    assert day.saving_eur == pytest.approx(0.1 * 100 - 0.125 * 40)


@pytest.mark.parametrize(
    ("keys", "quarters", "kw_less"),
    [
        ({}, 1, 400),  # its power is the limit
        ({}, 4, 100),  # its energy is the limit
        ({"least_kw": 1900}, 1, 100),
        ({"minutes": 60}, 1, 100),
        ({"from": "06:00", "to": "07:00"}, 1, 100),
        ({"highest": 2}, 1, (400 + 0) / 2),
    ],
)
def test_it_lowers_a_peak_as_the_charge_measures_it(keys, quarters, kw_less):
    month = run(with_spikes(30, (9, quarters, 2000)), peak_charges=[MONTHLY | keys])
    assert month.saving_eur == pytest.approx(10 * kw_less, abs=20 if "highest" in keys else 0.01)


def test_a_lower_peak_also_lowers_what_a_ratchet_bills_later():
    charge = MONTHLY | {"ratchet": {"share": 0.9, "months": 1}}
    assert run(with_spikes(61, (9, 1, 2000)), peak_charges=[charge]).saving_eur == pytest.approx(4000 + 3600)


def test_it_can_carry_the_site_into_a_cheaper_band():
    bands = [{"from_hours": 0, "per_kw": 0, "per_mwh": 40}, {"from_hours": 5000, "per_kw": 0, "per_mwh": 10}]
    month = run(with_spikes(30, (9, 1, 2000)), bands=bands)  # 4,380 hours, and 5,480 at 1,600 kW
    assert month.saving_eur == pytest.approx(720.25 * 30, abs=1)


def test_a_larger_battery_never_saves_less_and_keeps_within_its_size():
    random = np.random.default_rng(3)
    load_kw, price = random.uniform(-300, 2000, 96 * 5), random.uniform(10, 150, 96 * 5)
    sizes = [Battery(100, 100), Battery(400, 100), Battery(400, 600)]
    runs = [run(load_kw, price, size, peak_charges=[MONTHLY], fees=[{"per_mwh": 20}]) for size in sizes]
    assert 0 < runs[0].saving_eur < runs[1].saving_eur < runs[2].saving_eur
    for size, own in zip(sizes, runs, strict=True):
        stored_kwh = np.cumsum(np.where(own.power_kw > 0, size.round_trip, 1) * own.power_kw) / 4
        assert np.abs(own.power_kw).max() <= size.kw + 1e-3
        assert (np.ptp(stored_kwh), stored_kwh[-1]) == pytest.approx((size.kwh, 0), abs=1e-2)
