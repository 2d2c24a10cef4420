import csv
import datetime as dt
import json

import numpy as np
import pytest

from dsm_core import Bill, InputError, invoice, read_bill, read_meter, read_prices
from dsm_core.cli import run
from dsm_core.prices import FlatTariff
from tests.bill.cases import ZONE, profile

APRIL_AND_MAY = profile("2025-04-01", [1000] * 30 * 24 + [500] * 31 * 24)
FIXED = Bill(price_per_mwh=100, fixed_per_month=400, peak_charges=[{"per_kw": 365}])


def flat(first, last):
    return FlatTariff(price_eur_mwh=50).series(*map(dt.date.fromisoformat, (first, last)), ZONE)


def test_the_reference_contracts_come_to_their_known_totals(shared):
    folder = shared / "reference"
    prices = read_prices(shared / "data" / "dk1_day_ahead_2022-10_2025-09.csv")
    rows = list(csv.DictReader((folder / "contracts" / "expected.csv").read_text().splitlines()))
    meters = {name: read_meter(folder / "metered_site" / name).profile for name in {r["meter"] for r in rows}}
    for row in rows:
        found = invoice(read_bill(folder / "contracts" / row["bill"]), meters[row["meter"]], prices)
        assert found.total_eur == pytest.approx(float(row["total_eur"]), abs=0.01), row
        assert sum(month["total_eur"] for month in found.months()) == pytest.approx(found.total_eur)
    assert len(rows) == 12


def test_a_fixed_price_needs_no_price_file_and_a_yearly_charge_is_shared_by_days():
    found = invoice(FIXED.changed(other_load_kw=9999), APRIL_AND_MAY)
    assert [
        [row[key] for key in ("month", "energy_mwh", "peak_kw", "total_eur")] for row in found.months()
    ] == [
        ["2025-04", pytest.approx(720), 1000, pytest.approx(72_000 + 400 + 30_000)],
        ["2025-05", pytest.approx(372), 500, pytest.approx(37_200 + 400 + 31_000)],
    ]
    assert any("part of a year" in note for note in found.notes)


def test_a_part_of_a_year_takes_the_band_of_the_hours_that_the_bill_states():
    bands = [{"from_hours": 0, "per_kw": 0, "per_mwh": 40}, {"from_hours": 2500, "per_kw": 0, "per_mwh": 9}]
    bill = Bill(price_per_mwh=0, bands=bands)
    assert invoice(bill, APRIL_AND_MAY).total_eur == pytest.approx(1092 * 9)
    assert invoice(bill.changed(use_hours=2000), APRIL_AND_MAY).total_eur == pytest.approx(1092 * 40)


@pytest.mark.parametrize(
    ("keys", "prices", "said"),
    [
        ({}, None, "depends on the day-ahead price. No real prices are given"),
        ({"price_per_mwh": 90, "spot_share": 0.3}, flat("2025-04-01", "2025-05-20"), "2025-05-21"),
        ({"index": "month"}, flat("2025-04-01", "2025-05-20"), "only part of May 2025.* month_prices"),
    ],
)
def test_prices_that_the_bill_needs_and_lacks_are_named(keys, prices, said):
    with pytest.raises(InputError, match=said):
        invoice(Bill(**keys), APRIL_AND_MAY, prices)


def test_a_monthly_index_may_be_stated_in_place_of_prices():
    bill = Bill(index="month", month_prices={"2025-05": 80})
    assert invoice(bill, APRIL_AND_MAY, flat("2025-04-01", "2025-05-02")).total_eur == pytest.approx(
        720 * 50 + 372 * 80
    )


def test_a_gap_is_never_billed_as_no_load():
    meter = profile("2025-04-01", np.full(720, 1000), without=[5])
    with pytest.raises(InputError, match="no readings from 2025-04-01 05:00"):
        invoice(FIXED, meter)
    assert invoice(FIXED.changed(fill_gaps=True), meter).settled.bought_mwh == pytest.approx(720)


def test_the_command_gives_the_months_in_euros_and_shows_them_in_the_bills_currency(tmp_path, capsys):
    (tmp_path / "bill.toml").write_text('format = 2\ncurrency = "SEK"\nper_eur = 10\nprice_per_mwh = 900')
    rows = (f"2025-02-{day:02} {hour:02}:00,1000" for day in range(1, 29) for hour in range(24))
    (tmp_path / "meter.csv").write_text("\n".join(["start,kW", *rows]))
    words = ["invoice", str(tmp_path / "meter.csv"), "--bill", str(tmp_path / "bill.toml")]
    assert run([*words, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["months"][0]["month"], found["total_eur"]) == ("2025-02", pytest.approx(672 * 90))
    assert run([*words, "--to", "2025-02-01", "--out", str(tmp_path / "months.csv")]) == 0
    assert "21,600.00 SEK" in capsys.readouterr().out
    assert "total_SEK" in (tmp_path / "months.csv").read_text()
