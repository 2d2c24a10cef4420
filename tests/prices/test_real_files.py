"""Real downloads, read in place."""

import csv
import datetime as dt
from functools import cache

import pytest

from dsm_core.errors import InputError
from dsm_core.prices import ChoiceError, read_imbalance, read_prices, read_rewards
from tests.prices.helpers import COPENHAGEN

read_once = cache(read_prices)


def day_of(series, date):
    return series.day(dt.date.fromisoformat(date), COPENHAGEN)


def test_every_expected_day(shared):
    folder = shared / "data" / "formats"
    expected = list(csv.DictReader((folder / "expected.csv").read_text(encoding="utf-8").splitlines()))
    assert expected
    for row in expected:
        day = day_of(read_once(folder / row["file"], zone=row["zone"]), row["date"])
        found = (len(day.price_eur_mwh), day.price_eur_mwh[0], day.price_eur_mwh[-1], day.mean_eur_mwh)
        wanted = tuple(float(row[key]) for key in ("count", "first", "last", "mean"))
        assert found == pytest.approx(wanted, abs=0.001), row


@pytest.mark.parametrize(
    ("file", "date", "cause"),
    [
        ("awattar_AT_2024-10-27_hourly.json", "2024-10-27", "from 23:00 to 24:00.*25 hours"),
        ("entsoe_old_DK1_2023.csv", "2023-06-15", "holds '-'.*published"),
        ("energinet_Elspotprices_records_only.json", "2024-08-26", "zones: DK1, DK2.*DKK only"),
        ("smard_de_2024_Stunde.csv", "2024-01-01", "17 zones: DE-LU, .*DK1, .*HU"),
    ],
)
def test_refusal_names_its_cause(shared, file, date, cause):
    with pytest.raises(InputError, match=cause):
        day_of(read_prices(shared / "data" / "formats" / file), date)


@pytest.mark.parametrize(
    ("file", "days"), [("2016", 366), ("2022-10_2025-09", 1072), ("2025-10-01_quarter_hours", 1)]
)
def test_energinet_files_are_whole(shared, file, days):
    series = read_once(shared / "data" / f"dk1_day_ahead_{file}.csv")
    assert (len(series.dates(COPENHAGEN)), series.reading.zone, series.reading.warnings) == (days, "DK1", ())


def test_two_publishers_agree_on_a_whole_year(shared):
    energinet = read_once(shared / "data" / "dk1_day_ahead_2016.csv")
    nord_pool = read_once(
        shared / "data/formats/nordpool_elspot-prices_2016_hourly_eur_comma.csv", zone="DK1"
    )
    assert nord_pool.start_s.tolist() == energinet.start_s.tolist()
    differing = energinet.start_s[abs(nord_pool.price_eur_mwh - energinet.price_eur_mwh) > 0.011]
    # The files themselves differ in October's repeated hour, which Energinet prices like the hour before.
    assert differing.tolist() == [dt.datetime(2016, 10, 30, 1, tzinfo=dt.UTC).timestamp()]
    assert day_of(energinet, "2016-09-05").mean_eur_mwh == pytest.approx(36.78, abs=0.005)


def test_norwegian_zones_go_by_their_towns(shared):
    file = shared / "data/formats/nordpool_elspot-prices_2016_hourly_eur_comma.csv"
    readings = [read_prices(file, zone=zone).reading for zone in ("NO2", "NO3")]
    assert [(r.column, r.unit) for r in readings] == [("Kr.sand", "EUR/MWh"), ("Molde", "EUR/MWh")]


def test_danish_rewards_are_the_upward_ones_in_euros(shared):
    rewards = read_rewards(shared / "data" / "dk1_fcr_2013_2020.xlsx")
    assert rewards.reading.column == "FCR_UpPriceEUR"
    assert len(day_of(rewards, "2016-03-27").price_eur_mwh) == 23


def test_german_rewards_are_per_hour(shared):
    fcr, afrr = (shared / f"data/formats/regelleistung_{x}_capacity_2026-02-01.xlsx" for x in ("FCR", "aFRR"))
    per_block = read_rewards(fcr, zone="DE", unit="EUR/MW/h").price_eur_mwh
    assert day_of(read_rewards(fcr, zone="DE"), "2026-02-01").price_eur_mwh == pytest.approx(per_block / 4)
    with pytest.raises(ChoiceError, match="GERMANY_AVERAGE"):
        read_rewards(afrr, zone="DE")
    reading = read_rewards(afrr, column="germany_average").reading
    assert (reading.series, reading.unit, reading.resolution_minutes) == ("POS", "EUR/MW/h", (240,))


def test_danish_imbalance_has_one_price(shared):
    imbalance = read_imbalance(shared / "data" / "dk1_imbalance_2025-03_2025-04.csv")
    assert imbalance.up == imbalance.down
    assert imbalance.up.reading.column == "ImbalancePriceEUR"
