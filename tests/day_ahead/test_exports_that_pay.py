"""Where a kWh sold earns more than one bought costs, furnaces that use own generation forgo that price."""

import datetime as dt
from itertools import product

import pytest

from dsm_core import Bill, DayPrices, sample_plant, schedule_day
from dsm_core.bill import settle
from dsm_core.planning import Request, plan
from tests.bill.cases import ZONE, profile
from tests.plants import make_plant

DAY = "2025-06-10"


def prices(by_hour):
    return DayPrices.of(dt.date.fromisoformat(DAY), ZONE, by_hour)


@pytest.mark.parametrize(
    ("noon_eur_mwh", "keys"), [(-30, {"export_per_mwh": 80}), (20, {"export_per_mwh": 200})]
)
def test_the_plan_is_no_dearer_than_any_that_was_made_for_another_bill(noon_eur_mwh, keys):
    plant, day = sample_plant("small"), prices([60] * 10 + [noon_eur_mwh] * 6 + [60] * 8)
    bill = Bill(generation=profile(DAY, [0] * 10 + [2500] * 6 + [0] * 8), **keys)
    own = schedule_day(plant, day, effort="quick", bill=bill)
    at_the_export_price = prices([60] * 10 + [keys["export_per_mwh"]] * 6 + [60] * 8)
    others = [own.mct, *(plan(Request.of(plant, each)).schedule for each in (day, at_the_export_price))]
    least_eur = min(settle(bill, plant, other, own.price_eur_mwh).total_eur for other in others)
    assert own.total_eur <= least_eur + 1
    assert own.total_eur - own.gap_eur <= least_eur
    assert own.gap_eur > 0 or own.total_eur <= least_eur


@pytest.mark.parametrize(("sun_kw", "export_eur_mwh"), list(product([300, 2000], [70, 200])))
def test_one_melt_goes_where_the_bill_is_least(sun_kw, export_eur_mwh):
    """The melt takes 1 MWh. At noon its first `sun_kw` forgo the export price, and the rest costs 10."""
    bill = Bill(generation=profile(DAY, [0] * 12 + [sun_kw] + [0] * 11), export_per_mwh=export_eur_mwh)
    own = schedule_day(make_plant(), prices([60] * 12 + [10] + [60] * 11), bill=bill)
    own_mwh = min(sun_kw / 1000, 1)
    melt_eur = min(60, own_mwh * export_eur_mwh + (1 - own_mwh) * 10)
    assert own.total_eur == pytest.approx(melt_eur - sun_kw / 1000 * export_eur_mwh, abs=0.02)
    assert own.gap_eur == pytest.approx(0, abs=0.02)
