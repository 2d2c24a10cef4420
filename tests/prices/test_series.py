"""Days, ranges and the samples."""

import datetime as dt
import json
import os
import pickle
import subprocess
import sys

import numpy as np
import pytest

from dsm_core.clock import DayGrid
from dsm_core.errors import InputError
from dsm_core.paths import APP_DIR, SAMPLE_DIR
from dsm_core.prices import SAMPLE_PRICES, DayPrices, PriceSeries, sample_prices
from tests.prices.helpers import AUTUMN, COPENHAGEN, DAY, MIDNIGHT_S, PLAIN, SPRING, read


@pytest.mark.parametrize(("date", "quarters"), [(DAY, 96), (SPRING, 92), (AUTUMN, 100)])
@pytest.mark.parametrize("step_minutes", [1, 5, 10, 60])
def test_the_grid_keeps_the_days_mean(date, quarters, step_minutes):
    day = DayPrices.of(date, COPENHAGEN, np.random.default_rng(1).normal(50, 80, quarters))
    on_grid = day.on_grid(step_minutes)
    assert len(on_grid) == DayGrid(date, COPENHAGEN, step_minutes).steps
    assert on_grid.mean() == pytest.approx(np.mean(day.price_eur_mwh))


def test_a_step_across_two_prices_weighs_them_by_time():
    day = DayPrices(DAY, COPENHAGEN, (0, 15), (0.1, 30.1))
    assert day.on_grid(20)[:2].tolist() == [pytest.approx(7.6), 30.1]


def test_the_repeated_hour_keeps_its_place():
    day = DayPrices.of(AUTUMN, COPENHAGEN, range(25))
    assert day.to_json()["start"][2:4] == ["2025-10-26T02:00:00+02:00", "2025-10-26T02:00:00+01:00"]
    assert day.start[3] - day.start[2] == dt.timedelta(hours=1)
    assert (
        DayPrices.from_json(json.loads(json.dumps(day.to_json()))) == day == pickle.loads(pickle.dumps(day))
    )
    assert read(json.dumps(day.to_json())).day(AUTUMN, COPENHAGEN) == day


@pytest.mark.parametrize("values", [[], [1] * 24, [float("nan")] * 25])
def test_values_must_fit_the_day(values):
    with pytest.raises(InputError, match="2025-10-26"):
        DayPrices.of(AUTUMN, COPENHAGEN, values)


def test_a_series_is_stored_with_its_gaps():
    series = read(PLAIN.replace("13:00,", "13:00,x"))
    for copy in (
        PriceSeries.from_json(json.loads(json.dumps(series.to_json()))),
        pickle.loads(pickle.dumps(series)),
    ):
        assert copy == series
        assert not copy.price_eur_mwh.flags.writeable
        with pytest.raises(InputError, match="row 15"):
            copy.day(DAY, COPENHAGEN)


@pytest.mark.parametrize(
    "damage", [{"format": 2}, {"minutes": [60] * 3}, {"price_eur_mwh": None}, {"reading": 3}]
)
def test_damaged_storage_is_bad_input(damage):
    with pytest.raises(InputError):
        PriceSeries.from_json(read(PLAIN).to_json() | damage)


def test_days_are_cut_in_the_time_zone_asked_for():
    series = sample_prices().between(dt.date(2016, 9, 6), dt.date(2016, 9, 7), COPENHAGEN)
    assert [date.day for date in series.dates(COPENHAGEN)] == [6, 7]
    assert series.dates("Europe/Helsinki") == [dt.date(2016, 9, 7)]
    assert series.day(dt.date(2016, 9, 7), "Europe/Helsinki").price_eur_mwh[0] == series.price_eur_mwh[23]
    with pytest.raises(InputError, match=r"no prices for 2025-01-15.*2016-09-06 to 2016-09-07"):
        series.day(DAY, COPENHAGEN)


@pytest.mark.parametrize(
    ("name", "minutes", "negative"), [("double-peak", 60, False), ("solar-dip", 15, True)]
)
def test_samples_are_two_synthetic_weeks(name, minutes, negative):
    series = sample_prices(name)
    dates = series.dates(COPENHAGEN)
    assert (len(dates), series.reading.resolution_minutes, series.reading.warnings) == (14, (minutes,), ())
    assert series.day(dates[0], COPENHAGEN).synthetic
    assert (series.price_eur_mwh.min() < 0) == negative


def test_the_script_makes_the_samples(tmp_path):
    subprocess.run([sys.executable, SAMPLE_DIR / "make_prices.py", tmp_path], check=True)
    for path in SAMPLE_PRICES.values():
        assert (tmp_path / path.name).read_text(encoding="utf-8") == path.read_text(encoding="utf-8")


def test_the_hosts_time_zone_plays_no_part():
    code = "import sys, dsm_core.prices as p; print(p.read_prices(sys.stdin.buffer.read()).start_s[0])"
    environment = os.environ | {"TZ": "Pacific/Auckland"}
    output = subprocess.check_output(
        [sys.executable, "-c", code], input=PLAIN.encode(), env=environment, cwd=APP_DIR
    )
    assert int(output) == MIDNIGHT_S
