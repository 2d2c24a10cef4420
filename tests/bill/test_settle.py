import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
import tomli_w

from dsm_core import DayAheadResult, InputError, check_result
from dsm_core.bill import Bill, bill_from_dict, bill_to_dict, bill_to_toml, read_bill, settle, site_terms
from dsm_core.clock import DayGrid
from dsm_core.schedule import costs
from dsm_core.schedule.measures import holding_kw, melting_kw
from tests.bill.cases import ZONE, profile
from tests.plants import grid_of, make_plant, make_schedule
from tests.weeks import week_result

PLANT = make_plant()


def by_hand():
    """Sunday 2024-10-27 has 25 hours, so 06:00 is step 7. Two crowns make a euro."""
    sun_kw = [0] * 12 + [300, 300] + [0] * 11
    return bill_from_dict(
        {
            "currency": "SEK",
            "per_eur": 2,
            "other_load_kw": 100,
            "generation": profile("2024-10-27", sun_kw),
            "co2": profile("2024-10-27", [200] * 25),
            "fees": [{"per_mwh": 20}, {"per_mwh": 40, "from": "06:00", "to": "08:00"}],
            "peak_charges": [
                {"per_kw": 62, "period": "month", "minutes": 60, "from": "06:00", "to": "22:00"}
            ],
        }
    )


def test_a_bill_worked_out_by_hand():
    # 600 kW from 05:00 and 400 kW from 06:00, so only the second hour lies in the window.
    schedule = make_schedule(PLANT, "2024-10-27", F1=[6, [600, 400], 1])
    settled = settle(by_hand(), PLANT, schedule, [50] * 25)
    bought_mwh = (23 * 100 + 1000) / 1000
    energy_eur = bought_mwh * (50 + 10) + (0.5 + 0.1) * 20 - 2 * 0.2 * 50
    assert (settled.peak_kw, settled.peaks[0].peak_kw, settled.sold_mwh) == pytest.approx((700, 500, 0.4))
    assert settled.energy_eur == pytest.approx(energy_eur) == 190
    assert settled.peak_eur == pytest.approx(500)  # 31 EUR/kW, and one day of 31
    assert settled.total_eur == pytest.approx(690)
    assert settled.co2_t == pytest.approx(0.66)


def test_the_terms_that_a_plan_follows_come_to_the_settled_bill():
    result = week_result(7, dt.date(2025, 5, 28))
    plant, schedule, grid = result.plant, result.schedule, result.grid
    charges = [{"per_kw": 9, "period": "month", "days": "mon-fri", "from": "06:00", "to": "12:00"}]
    bill = Bill(
        peak_charges=[*charges, {"per_kw": 100, "paid_kw": 900}],
        other_load=[{"kw": 300, "days": "mon-fri"}],
        tariff=[{"per_mwh": 500, "from": "11:30", "to": "13:00"}],
        generation=profile("2025-05-28", [50] * 168),
    )
    terms = site_terms(bill, plant, grid, result.price_eur_mwh)
    kw = melting_kw(plant, schedule) + holding_kw(plant, schedule) + terms.other_kw
    total = np.where(kw > 0, terms.buy_eur_mwh, terms.sell_eur_mwh) @ kw / 1000
    total += sum(
        peak.eur_per_kw * max(0, kw[peak.interval >= 0].max() - peak.paid_kw) for peak in terms.peaks
    )
    assert [peak.eur_per_kw for peak in terms.peaks] == pytest.approx([9 * 3 / 22, 9 * 2 / 21, 100])
    assert settle(bill, plant, schedule, result.price_eur_mwh).total_eur == pytest.approx(total)


def test_the_repeated_october_hour_has_intervals_of_its_own():
    grid = DayGrid(dt.date(2024, 10, 27), ZONE, 5)
    (peak,) = site_terms(Bill(peak_charges=[{"per_kw": 366}]), PLANT, grid, np.zeros(300)).peaks
    assert peak.interval.tolist() == np.repeat(range(100), 3).tolist()
    assert peak.eur_per_kw == pytest.approx(25 / 24)


def test_a_price_on_co2_steers_the_plan_but_is_not_paid():
    bill = Bill(co2=profile("2024-09-05", [500] * 24), co2_per_t=80)
    schedule = make_schedule(PLANT, F1=[1, [1000], 1])
    assert set(site_terms(bill, PLANT, schedule.grid, [50] * 24).buy_eur_mwh) == {90}
    assert settle(bill, PLANT, schedule, [50] * 24).total_eur == pytest.approx(50)


def test_an_empty_bill_is_the_cost_of_energy():
    result = week_result(2)
    expected = costs(result.plant, result.schedule, result.price_eur_mwh).cost_eur
    assert replace(result, bill=Bill()).total_eur == pytest.approx(expected)


def other_kw(bill, date, extra_steps=0):
    grid = replace(grid_of(PLANT, date), extra_steps=extra_steps)
    return site_terms(bill, PLANT, grid, np.zeros(grid.steps)).other_kw


def test_another_year_is_laid_over_by_season_and_weekday():
    bill = Bill(site_load=profile("2022-09-01", np.repeat(range(1, 15), 24)), includes_melt_shop=False)
    assert set(other_kw(bill, "2024-09-05")) == {8}  # both are Thursdays
    (note,) = settle(bill, PLANT, make_schedule(PLANT, F1=[1, [1000], 1]), [50] * 24).notes
    assert "by season and weekday" in note
    for date in ("2024-02-01", "2022-09-16"):
        with pytest.raises(InputError, match=f"'meter.csv' does not cover {date}: it runs from 2022-09-01"):
            other_kw(bill, date)
    assert other_kw(bill, "2022-09-14", extra_steps=30)[[23, 24, 53]].tolist() == [14, 8, 9]


def test_a_gap_is_filled_only_when_asked():
    bill = Bill(
        site_load=profile("2024-09-05", np.repeat(range(1, 9), 24), without=[3]), includes_melt_shop=False
    )
    with pytest.raises(InputError, match="no readings from 2024-09-05 03:00 to 2024-09-05 04:00"):
        other_kw(bill, "2024-09-05")
    assert other_kw(bill.changed(fill_gaps=True), "2024-09-05")[2:5].tolist() == [1, 8, 1]


def test_a_result_counts_its_saving_on_the_whole_bill_and_names_an_excess():
    plain = week_result(1)
    result = replace(plain, bill=Bill(other_load_kw=90, peak_charges=[{"per_kw": 10, "paid_kw": 1000}]))
    assert result.saving_eur == pytest.approx(plain.saving_eur + 10_000)  # MCT melts in two furnaces at once
    assert "exceeded by 100 kW, which costs 1,000 EUR" in result.notes[0]
    data = result.to_json()
    assert DayAheadResult.from_json(data) == result
    assert not check_result(data, result.plant).faults
    data["bill"]["peak_eur"] = 0
    assert [fault.place for fault in check_result(data, result.plant).faults] == ["schedule, bill"]


def test_a_meter_file_is_not_used_until_it_is_said_whether_it_includes_the_melt_shop():
    bill = Bill(site_load=profile("2024-09-05", [500] * 24))
    with pytest.raises(InputError, match="Does the site's meter file include the melt shop"):
        other_kw(bill, "2024-09-05")
    assert bill_from_dict(bill_to_dict(bill)).includes_melt_shop is None
    stored_before = bill_to_dict(bill) | {"format": 1}
    for old in (bill_from_dict(stored_before), read_bill(tomli_w.dumps(stored_before).encode())):
        assert set(other_kw(read_bill(bill_to_toml(old).encode()), "2024-09-05")) == {500}
