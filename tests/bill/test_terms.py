"""What the planner is told of a contract, against the settlement, on contracts drawn at random."""

import datetime as dt
import random

import numpy as np
import pytest

from dsm_core.bill import Bill, settle_shop, site_by_minute, site_terms
from dsm_core.bill.supply import WAYS_TO_BUY, bought, spot_part, way_to_buy
from dsm_core.clock import DayGrid
from dsm_core.engine.problem import EnergyCost
from dsm_core.notes import Kind, of_kind
from tests.bill.cases import ZONE, profile
from tests.plants import make_plant

PLANT = make_plant()
NIGHTS = {"days": "mon-fri", "from": "22:00", "to": "06:00"}


def drawn_bill(draw, date):
    def some(**keys):
        return {key: value for key, value in keys.items() if draw.random() < 0.5}

    charge = {"per_kw": 9, "period": "month"} | some(
        least_kw=1500, paid_kw=1700, highest=3, minutes=60, ratchet={"share": 0.9, "months": 11}, to="12:00"
    )
    bands = [
        {"from_hours": 0, "per_kw": 20, "per_mwh": 45},
        {"from_hours": 2500, "per_kw": 110, "per_mwh": 9},
    ]
    keys = some(
        index=draw.choice(["hour", "month"]),
        blocks=[{"kw": 400, "per_mwh": 88} | NIGHTS],
        fees=[{"per_mwh": 15} | NIGHTS],
        tariff=[{"per_mwh": 130, "from": "08:00", "to": "12:00"}],
        fixed_per_month=400,
        export_per_mwh=draw.choice([5, 300]),
        generation=profile(str(date), [0] * 10 + [1500] * 5 + [0] * 10),
        bands=bands,
        use_hours=3000,
        other_load_kw=200,
    )
    supply = draw.choice([{}, {"price_per_mwh": 95}, {"price_per_mwh": 95, "spot_share": 0.3}])
    return Bill(peak_charges=[charge], month_prices={f"{date:%Y-%m}": 70}, **keys, **supply)


@pytest.mark.parametrize("seed", range(40))
def test_the_planner_sees_the_difference_between_two_loads_as_the_bill_does(seed):
    draw, numbers = random.Random(seed), np.random.default_rng(seed)
    grid = DayGrid(draw.choice([dt.date(2025, 3, 30), dt.date(2025, 6, 10), dt.date(2024, 10, 27)]), ZONE, 5)
    bill, price = drawn_bill(draw, grid.date), numbers.uniform(-20, 200, grid.steps)
    terms, site = site_terms(bill, PLANT, grid, price), site_by_minute(bill, PLANT, grid, price)
    loads_kw = numbers.random((3, grid.steps)) * [[1200], [2000], [3000]]
    settled = [settle_shop(site, kw) for kw in loads_kw]
    planned_eur = [EnergyCost(terms.buy_eur_mwh, site=terms).eur_of(kw, grid.step_hours) for kw in loads_kw]
    assert np.diff(planned_eur) == pytest.approx(np.diff([each.total_eur for each in settled]))


@pytest.mark.parametrize("way", WAYS_TO_BUY)
def test_each_way_to_buy_passes_on_its_part_of_the_spread(way):
    bill, grid = bought(Bill(), way, 90), DayGrid(dt.date(2025, 6, 1), ZONE, 60, 30)
    buy_eur_mwh = site_terms(bill, PLANT, grid, np.resize([40, 140], grid.steps)).buy_eur_mwh
    assert (way_to_buy(bill), buy_eur_mwh[1] - buy_eur_mwh[0]) == (way, 100 * spot_part(bill))


def test_a_doubtful_figure_in_the_bill_reaches_the_result():
    grid = DayGrid(dt.date(2025, 6, 1), ZONE, 60)
    (note,) = of_kind(site_by_minute(Bill(price_per_mwh=0.09), PLANT, grid, np.ones(24)).notes, Kind.DOUBT)
    assert "not per kWh" in note
