"""Where a file can be read in several ways, the reader asks, and the answer settles it."""

import datetime as dt
import pickle

import pytest

from dsm_core.errors import InputError
from tests.prices.helpers import COPENHAGEN, DAY, PLAIN, PRICES, prices_of, question, read, rows, workbook

HOURLY = [[dt.datetime(2025, 1, 15, hour), price] for hour, price in enumerate(PRICES)]
ENDS = "time,price\n" + rows("2025-01-15 {n:02}:00,{p}").replace("15 24:00", "16 00:00")
QUARTERS = "".join(rows(f"2025-01-15 {{h}}:{m:02},2025-01-15 {{h}}:{m + 14},1") for m in range(0, 60, 15))
CASES = {
    "zone": ("time,SE3,DK1\n" + rows("2025-01-15 {h}:00,1,{p}"), ("SE3", "DK1"), "DK1"),
    "column": (
        "time,Spot price,Total price\n" + rows("2025-01-15 {h}:00,{p},1"),
        ("Spot price", "Total price"),
        "Spot price",
    ),
    "series": (
        "time,source,price\n" + rows("2025-01-15 {h}:00,forecast,1\n2025-01-15 {h}:00,actual,{p}"),
        ("forecast", "actual"),
        "actual",
    ),
    "sheet": (workbook(Old=[[time, 1] for time, _ in HOURLY], New=HOURLY), ("Old", "New"), "New"),
    "unit": (
        "time,price\n" + rows("2025-01-15 {h}:00,{p:.5f}", [price / 1000 for price in PRICES]),
        ("EUR/MWh", "ct/kWh", "EUR/kWh"),
        "EUR/kWh",
    ),
    "exchange_rate": (
        "time,pris (øre/kWh)\n" + rows("2025-01-15 {h}:00,{p}", [p * 0.75 for p in PRICES]),
        (),
        "7.5",
    ),
    "time_marks": (ENDS, ("start", "end"), "end"),
    "resolution_minutes": (
        "start,end,price\n" + rows("2025-01-15 {h}:00,2025-01-15 {n}:00,{p}") + QUARTERS,
        ("15", "60"),
        "60",
    ),
    "date": (rows("{h}:00;{c}"), (), "2025-01-15"),
}


@pytest.mark.parametrize("option", CASES)
def test_question_and_answer(option):
    content, choices, answer = CASES[option]
    asked = pickle.loads(pickle.dumps(question(content)))
    assert (asked.option, asked.choices) == (option, choices)
    assert prices_of(content, **{option: answer}) == pytest.approx(PRICES)


def test_day_and_month_are_not_guessed():
    content = PLAIN.replace("2025-01-15", "01/02/2025")
    asked = question(content)
    assert (asked.option, asked.choices) == ("date_order", ("day-first", "month-first"))
    assert "1 February 2025" in str(asked)
    assert read(content, date_order="day-first").dates(COPENHAGEN) == [dt.date(2025, 2, 1)]
    assert read(content, date_order="month-first").dates(COPENHAGEN) == [dt.date(2025, 1, 2)]


def test_a_lone_thousands_mark_is_not_guessed():
    content = "Zeit;Preis\n" + rows("15.01.2025 {h}:00;{p}", [*range(50, 73), "1.234"])
    assert question(content).option == "decimal"
    assert prices_of(content, decimal="comma")[-1] == 1234
    assert prices_of(content, decimal="point")[-1] == 1.234
    assert prices_of(content.replace(";50", ";50,5"))[-1] == 1234


def test_assumptions_are_told():
    reading = read(PLAIN, default_timezone="Europe/Helsinki").reading
    assert reading.summary()["Time zone"] == "Europe/Helsinki"
    assert reading.summary()["Range"] == "2025-01-15 00:00 to 2025-01-16 00:00"
    assert reading.resolution_minutes == (60,)
    assert ["Europe/Helsinki" in reading.warnings[0], "EUR/MWh" in reading.warnings[1]] == [True, True]


def test_time_zone_override_moves_naive_times_only():
    assert read(PLAIN, timezone="UTC").day(DAY, "UTC").price_eur_mwh == PRICES
    assert prices_of(PLAIN.replace(":00,", ":00+01:00,"), timezone="UTC") == PRICES
    both = "HourUTC,HourDK,price\n" + rows("2025-01-15 {h}:00,2025-01-15 {n}:00,{p}")
    assert read(both, timezone=COPENHAGEN).day(DAY, "UTC").price_eur_mwh == PRICES


def test_another_zone_than_the_files_is_refused():
    asked = question(PLAIN.replace("price", "DK2 price"), zone="DK1")
    assert asked.choices == ("DK2",)
    assert question("Prices for DK2\n" + PLAIN, zone="DK1").choices == ("DK2",)
    assert prices_of("Example Energy Germany GmbH\n" + PLAIN, zone="DK1") == PRICES


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"timezone": "Mars"}, "no time zone"),
        ({"unit": "bananas"}, "no unit"),
        ({"unit": "DKK/MWh", "exchange_rate": 0.134}, "did you mean 7.46"),
        ({"exchange_rate": float("nan")}, "exchange_rate"),
        ({"column": "cost"}, "'price'"),
        ({"resolution_minutes": 120}, "60 minutes apart"),
        ({"colour": "red"}, "colour"),
    ],
)
def test_wrong_option_is_named(options, message):
    with pytest.raises(InputError, match=message):
        read(PLAIN, **options)
