"""A bad day is refused with its cause, and leaves the other days alone."""

import datetime as dt

import pytest

from dsm_core.errors import InputError
from tests.prices.helpers import AUTUMN, COPENHAGEN, DAY, PLAIN, PRICES, SPRING, prices_of, read, rows

NEXT_DAY = dt.date(2025, 1, 16)
GOOD = rows("2025-01-16 {h:02}:00,{p}")
ROW = f"2025-01-15 13:00,{PRICES[13]}\n"


@pytest.mark.parametrize(
    ("replacement", "cause"),
    [
        ("", "from 13:00 to 14:00.*missing"),
        ("2025-01-15 13:00,\n", "row 15 is empty"),
        ("2025-01-15 13:00,-\n", "row 15 holds '-'"),
        ("2025-01-15 13:00,1O5\n", "'1O5', which is no price"),
        ("2025-01-15 13:00,inf\n", "no price"),
        ("2025-01-15 13:00,23,18\n", "more cells than the headings"),
        ("2025-01-45 13:00,5\n", "from 13:00 to 14:00"),
        (ROW + "2025-01-15 13:00,5\n", "row 15 and row 16 give different prices"),
        (ROW + "2025-01-15 13:30,5\n", "no price from 00:30"),
    ],
)
def test_bad_row_spoils_only_its_day(replacement, cause):
    series = read(PLAIN.replace(ROW, replacement) + GOOD)
    with pytest.raises(InputError, match=cause):
        series.day(DAY, COPENHAGEN)
    assert series.dates(COPENHAGEN) == [NEXT_DAY]
    assert series.day(NEXT_DAY, COPENHAGEN).price_eur_mwh == PRICES
    assert "2025-01-15" in series.reading.warnings[-1]


def test_two_series_for_one_day_are_not_mixed():
    series = read(PLAIN + rows("2025-01-15 {h}:00,1") + GOOD)
    with pytest.raises(InputError, match="two series"):
        series.day(DAY, COPENHAGEN)
    assert series.dates(COPENHAGEN) == [NEXT_DAY]


def test_missing_quarters_do_not_make_an_hour():
    quarters = [f"2025-01-15 {m // 60}:{m % 60:02},50\n" for m in range(0, 1440, 15) if not 600 < m < 660]
    with pytest.raises(InputError, match="from 10:15 to 11:00"):
        prices_of("".join(quarters))


def test_a_short_day_of_numbered_quarters_is_not_taken_for_hours():
    lines = [f"2025-01-{day},{n},55.5\n" for day, count in ((14, 96), (15, 24)) for n in range(1, count + 1)]
    with pytest.raises(InputError, match="from 06:00 to 24:00"):
        prices_of("date,period,price\n" + "".join(lines))


def test_a_second_table_with_other_headings_is_not_read_as_the_first():
    series = read(PLAIN.replace("price", "Price EUR") + "time,Price DKK\n" + GOOD)
    assert series.dates(COPENHAGEN) == [DAY]
    assert any("Another table begins in row 26" in warning for warning in series.reading.warnings)


def test_hours_and_quarters_share_a_file():
    series = read(PLAIN + "".join(rows(f"2025-01-16 {{h}}:{m:02},{{p}}") for m in range(0, 60, 15)))
    assert [len(series.day(day, COPENHAGEN).price_eur_mwh) for day in (DAY, NEXT_DAY)] == [24, 96]


def test_an_outlier_is_kept_with_a_warning():
    series = read(PLAIN.replace(ROW, "2025-01-15 13:00,5000\n"))
    assert series.day(DAY, COPENHAGEN).price_eur_mwh[13] == 5000
    assert "5,000.00 at 2025-01-15 13:00" in series.reading.warnings[-1]


@pytest.mark.parametrize("price", [0, -32.5])
def test_all_zero_and_all_negative_days_are_prices(price):
    assert prices_of("time,price\n" + rows("2025-01-15 {h}:00,{p}", [price] * 24)) == (price,) * 24


def labelled(date, labels):
    return "date,hour,price\n" + "".join(f"{date},{label},{100 + n}\n" for n, label in enumerate(labels))


@pytest.mark.parametrize(
    ("date", "labels"),
    [
        (SPRING, range(1, 24)),
        (SPRING, [1, 2, *range(4, 25)]),
        (SPRING, [0, 1, *range(3, 24)]),
        (AUTUMN, range(1, 26)),
        (AUTUMN, [1, 2, 3, *range(3, 25)]),
        (AUTUMN, [1, 2, "3A", "3B", *range(4, 25)]),
        (AUTUMN, ["00:00", "01:00", "2A:00", "2B:00", *(f"{h}:00" for h in range(3, 24))]),
    ],
)
def test_hour_labels_when_the_clocks_change(date, labels):
    assert prices_of(labelled(date, labels), date) == tuple(range(100, 100 + len(labels)))


@pytest.mark.parametrize(
    ("date", "labels", "cause"),
    [
        (AUTUMN, [f"{h}:00" for h in range(24)], r"from 02:00 \(2nd\) to 03:00.*25 hours"),
        (AUTUMN, [f"{h}-{h + 1}" for h in range(24)], r"from 02:00 \(2nd\) to 03:00"),
        (AUTUMN, range(1, 25), "25 hours"),
        (AUTUMN, [f"{7 * h % 24}:00" for h in range(24)] + ["2:00"], "in no order"),
        (SPRING, [f"{h}:00" for h in range(24)], "may be in UTC"),
        (DAY, range(1, 26), "more periods than this day has"),
    ],
)
def test_day_with_the_wrong_number_of_hours_is_refused(date, labels, cause):
    with pytest.raises(InputError, match=cause):
        prices_of(labelled(date, labels), date)
