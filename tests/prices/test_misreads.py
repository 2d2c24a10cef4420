"""Files that could pass for something they are not."""

import datetime as dt

import pytest

from dsm_core import InputError
from dsm_core.prices import read_rewards
from tests.prices.helpers import (
    AUTUMN,
    COPENHAGEN,
    DAY,
    PLAIN,
    PRICES,
    SPRING,
    prices_of,
    question,
    read,
    rows,
)
from tests.prices.test_entsoe import document, time_series

NEXT_DAY = dt.date(2025, 1, 16)
FOURFOLD = rows("2025-01-15 {h}:00,{p}", [4 * price for price in PRICES])


def warnings_of(content, **options):
    return " ".join(read(content, **options).reading.warnings)


def days(template, numbers, prices=PRICES):
    return "".join(rows(template.replace("DAY", f"2025-01-{number}"), prices) for number in numbers)


def test_an_exchange_rate_holds_for_a_file_that_names_no_currency():
    assert prices_of("time,price\n" + FOURFOLD, exchange_rate=4) == pytest.approx(PRICES)
    rewards = read_rewards(("time,reward\n" + rows("2025-01-15 {h}:00,40")).encode(), exchange_rate=4)
    assert set(rewards.price_eur_mwh) == {10}
    per_kwh = "time,price\n" + rows("2025-01-15 {h}:00,{p:.6f}", [price / 250 for price in PRICES])
    unit = question(per_kwh, exchange_rate=4).choices[1]
    assert prices_of(per_kwh, exchange_rate=4, unit=unit) == pytest.approx(PRICES)


@pytest.mark.parametrize(
    ("content", "option", "value"),
    [
        (PLAIN.replace("price", "EUR/MWh"), "exchange_rate", 4),
        (PLAIN, "sheet", "January"),
        (PLAIN, "series", "actual"),
        (PLAIN, "date_order", "month-first"),
        (PLAIN, "decimal", "comma"),
        (PLAIN.replace(":00,", ":00+01:00,"), "timezone", "UTC"),
        ("date,hour,price\n" + rows("2025-01-15,{n},{p}"), "time_marks", "end"),
        ("date,hour,price\n" + rows("2025-01-15,{h}:00-{n}:00,{p}"), "resolution_minutes", 15),
    ],
    ids=lambda value: str(value)[:18],
)
def test_an_option_without_effect_is_warned_of(content, option, value):
    (warning,) = set(read(content, **{option: value}).reading.warnings) - set(read(content).reading.warnings)
    assert str(value) in warning


@pytest.mark.parametrize(
    "heading",
    [
        *("Price (Rs/MWh)", "Price Rs./MWh", "Price (Rs)", "₹/MWh", "Price in rupees", "price_mxn"),
        *("Price (TRY)", "Цена (руб/МВт)", "Цена (лв./MWh)", "価格(円/MWh)", "Price [₩/MWh]", "Price R/MWh"),
        *("Preço (R$/MWh)", "Price (som per MWh)", "Price (KM/MWh)", "Price $/MWh (AUD)", "Price Dkr"),
    ],
)
def test_any_money_that_a_heading_names_needs_a_rate(heading):
    content = f"time,{heading}\n{FOURFOLD}"
    assert question(content).option == "exchange_rate"
    assert prices_of(content, exchange_rate=4) == pytest.approx(PRICES)


@pytest.mark.parametrize(
    "heading",
    [
        "Price/MWh",
        "Price RS (EUR/MWh)",
        "Price RS",
        "Spot/MWh",
        "Price (all hours)",
        "Price DK1/MWh",
        "Цена (евро/MWh)",
    ],
)
def test_other_words_are_no_money(heading):
    assert prices_of(PLAIN.replace("price", heading)) == PRICES


def test_money_beside_the_figures_or_of_two_kinds():
    assert question("time;price\n" + rows("2025-01-15 {h}:00;Rs. {p}")).option == "exchange_rate"
    assert question(PLAIN.replace("price", "Price (EUR or SEK/MWh)")).choices == ("EUR/MWh", "SEK/MWh")


@pytest.mark.parametrize(
    "body",
    [
        rows("2025-01-15 {h}:00,{p}", [0.08] * 22 + [1.2, 2.4]),
        rows("2025-01-15 {h}:00,{p:.3f}", [price / 10 for price in PRICES]),
        days("DAY {h}:00,{p:.1f}", range(10, 17), [price / 10 for price in PRICES]),
    ],
    ids=["per kWh with a spike", "cents with three decimals", "a week of cents"],
)
def test_prices_that_look_per_kwh_are_asked_about(body):
    assert question("time,price\n" + body).option == "unit"
    assert read("time,price (EUR/MWh)\n" + body).reading.unit == "EUR/MWh"


def test_a_stated_unit_that_looks_wrong_is_warned_of():
    assert "per kWh" in warnings_of("time,EUR/MWh\n" + rows("2025-01-15 {h}:00,0.08"))
    rewards = read_rewards(("time,reward (EUR/MW/h)\n" + rows("2025-01-15 {h}:00,0.01")).encode())
    assert "per kW" in rewards.reading.warnings[-1]


@pytest.mark.parametrize(
    ("date", "early"),
    [
        *((AUTUMN, early) for early in ("1 2 2A 3", "1 2a 2b 3", "1 2 3 3A", "1 2 3A 3B", "1 2 2* 3")),
        *((SPRING, early) for early in ("1 2", "1 3")),
    ],
)
@pytest.mark.parametrize("order", [list, reversed])
def test_any_label_of_a_clock_changes_hour(date, early, order):
    labels = [*early.split(), *range(4, 25)]
    lines = [f"{date};{label};{100 + at}" for at, label in enumerate(labels)]
    content = "\n".join(["Data;Godzina;Cena", *order(lines)])
    assert prices_of(content, date) == tuple(range(100, 100 + len(labels)))


def test_an_added_hour_marked_a_among_quarter_hours_and_clock_times():
    hours = ["1", "2", "2A", *range(3, 25)]
    labels = [f"{hour};{quarter}" for hour in hours for quarter in range(1, 5)]
    content = "date;hour;quarter;price\n" + "".join(f"{AUTUMN};{x};{at}\n" for at, x in enumerate(labels))
    assert prices_of(content, AUTUMN) == tuple(range(100))
    hours = ["00", "01", "02", "02A", *range(3, 24)]
    content = "time;price\n" + "".join(f"{AUTUMN} {hour}:00;{at}\n" for at, hour in enumerate(hours))
    assert prices_of(content, AUTUMN) == tuple(range(25))


@pytest.mark.parametrize(
    "headings",
    ["energy_price,congestion_price,total_lmp", "energy_price,loss_price,LZ", "energy_price,other,Total"],
)
def test_a_total_is_offered_beside_its_parts(headings):
    asked = question(f"time,{headings}\n" + rows("2025-01-15 {h}:00,30,2,32"))
    assert headings.split(",")[-1] in asked.choices


def test_a_part_does_not_pass_for_the_price():
    assert question("time,LZ,congestion_price\n" + rows("2025-01-15 {h}:00,32,2")).option == "column"


def test_the_day_wanted_settles_the_order_of_a_date():
    content = PLAIN.replace("2025-01-15", "03/06/2025")
    for date in (dt.date(2025, 6, 3), dt.date(2025, 3, 6)):
        assert prices_of(content, date, date=date) == PRICES
    assert question(content, date=DAY).option == "date_order"


DOUBTS = {
    "series": "time,tender,price\n" + days("DAY {h}:00,1,{p}", (14, 15, 16)) + days("DAY {h}:00,2,7", [16]),
    "resolution_minutes": "day,time,price\n"
    + days("DAY,{h}:00-{n}:00,{p}", (14, 15, 16))
    + days("DAY,{h}:00-{h}:30,70\nDAY,{h}:30-{n}:00,70", [16]),
    "decimal": "time;price\n"
    + days("DAY {h}:00;50", (14, 15))
    + days("DAY {h}:00;{p}", [16], [5] * 23 + [1.234]),
}


@pytest.mark.parametrize("option", DOUBTS)
def test_a_doubt_about_one_day_blocks_no_other(option):
    for wanted in ({}, {"date": DAY}):
        series = read(DOUBTS[option], **wanted)
        assert series.dates(COPENHAGEN) == [dt.date(2025, 1, 14), DAY]
        with pytest.raises(InputError, match=option.partition("_")[0]):
            series.day(NEXT_DAY, COPENHAGEN)
    asked = question(DOUBTS[option], date=NEXT_DAY)
    assert asked.option == option
    assert NEXT_DAY in read(DOUBTS[option], **{option: asked.choices[0]}).dates(COPENHAGEN)


def auction(day, sequence, market="A01"):
    series = time_series([(1, 50)], sequence=sequence, end=f"2025-01-{day}T23:00Z")
    contract = f"<contract_MarketAgreement.type>{market}</contract_MarketAgreement.type><curveType>"
    return series.replace("<start>2025-01-14", f"<start>2025-01-{day - 1}").replace("<curveType>", contract)


@pytest.mark.parametrize(("other", "warning"), [((2,), "another exchange"), ((1, "A07"), "intraday")])
def test_another_auction_is_named_and_never_joined_on(other, warning):
    assert warning in warnings_of(document(auction(16, *other)))
    both = read(document(auction(15, 1), auction(16, *other)))
    assert both.dates(COPENHAGEN) == [DAY]
    assert "left out: 1" in both.reading.warnings[0]


def test_days_with_and_without_a_sequence_are_one_auction():
    series = read(document(auction(15, 1), auction(16, "")))
    assert (series.dates(COPENHAGEN), series.reading.warnings) == ([DAY, NEXT_DAY], ())
    assert prices_of("time,sequence,price\n" + rows("2025-01-15 {h}:00,{n},{p}")) == PRICES


def test_a_title_or_a_label_can_name_another_market():
    assert "intraday" in warnings_of("Intraday auction results\n" + PLAIN)
    assert "'imbalance'" in warnings_of("time,market,price\n" + rows("2025-01-15 {h}:00,imbalance,{p}"))


@pytest.mark.parametrize(
    ("encoding", "headings"),
    [
        ("shift_jis", "受渡日時,エリアプライス東京(円/kWh),エリアプライス関西(円/kWh)"),
        ("gbk", "时间,广东电价,山西电价"),
        ("big5", "時間,北部電價,南部電價"),
        ("euc_kr", "시간,육지 가격,제주 가격"),
        ("cp1251", "Дата,Цена Европа,Цена Сибирь"),
        ("cp1253", "Ημερομηνία,Τιμή Κρήτη,Τιμή Αττική"),
    ],
)
def test_other_scripts_keep_their_letters_under_their_encoding(encoding, headings):
    asked = question((f"{headings}\n" + rows("2025-01-15 {h}:00,{p},1")).encode(encoding), encoding=encoding)
    assert asked.choices == tuple(headings.split(",")[1:])


def test_letters_that_may_be_garbled_name_the_encoding():
    content = ("time,東京,関西\n" + rows("2025-01-15 {h}:00,{p},1")).encode("euc_jp")
    assert "encoding" in str(question(content))
    assert "encoding" in read(content, column="2").reading.notes[0]
    with pytest.raises(InputError, match="'klingon' is no encoding"):
        read(content, encoding="klingon")


@pytest.mark.parametrize(
    ("date", "prices"),
    [
        ("2025-06-10", (8.1, 14.7)),
        ("2022-01-04", (1.20011, 1.48462)),
        ("2022-08-22", (35.5, 61.2)),
        ("2025-06-10", (604, 980)),
    ],
    ids=["cents", "crowns per kWh", "cents in the crisis", "crowns per MWh"],
)
def test_a_level_unlike_euros_per_mwh_is_asked_about(date, prices):
    content = "time,price\n" + rows(date + " {h}:00,{p}", prices * 12)
    assert question(content).option == "unit"
    assert read(content, unit="EUR/MWh").price_eur_mwh[0] == prices[0]


def test_a_days_prices_name_their_column_and_doubts():
    origin, *doubts = read(PLAIN).day(DAY, COPENHAGEN).source_notes
    assert "column 'price'" in origin
    assert any("assumed to be in EUR/MWh" in doubt for doubt in doubts)


def test_hour_numbers_do_not_pass_for_prices():
    assert question("Date,Hour\n" + rows("2025-01-15,{n}")).option == "column"
