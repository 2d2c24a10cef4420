"""Meter files whose figures are not simply the load: other media, registers, counters, signs and nights."""

import datetime as dt

import numpy as np
import pytest

from dsm_core import InputError
from dsm_core.bill import read_meter
from dsm_core.bill.overlay import laid_over
from dsm_core.clock import DayGrid
from dsm_core.notes import Kind, of_kind
from dsm_core.plant import sample_plant
from dsm_core.prices import ChoiceError

ZONE, DAY = "Europe/Copenhagen", dt.date(2025, 6, 10)
LOAD = [400 + hour % 3 + 500 * (6 <= hour < 21) for hour in range(24)]
SUN = [max(0, 500 - 80 * abs(hour - 12) - 20) for hour in range(24)]


def table(head, row, days=3):
    """`row` gives the text after the time, or several of them, for each day and hour."""
    lines = [head]
    for day in range(days):
        for hour in range(24):
            cells = row(day, hour)
            rows = [cells] if isinstance(cells, str) else cells
            lines += [f"2025-06-{9 + day:02} {hour:02}:00;{text}" for text in rows]
    return "\n".join(lines)


def read(text, quantity="load", **options):
    return read_meter(text.encode(), quantity, **options)


def kw(text, quantity="load", **options):
    return read(text, quantity, **options).day(DAY, ZONE)[2].tolist()


def registers(hour, rest="0"):
    return (LOAD[hour], rest) if 6 <= hour < 21 else (rest, LOAD[hour])


def count(day, hour, energies=LOAD):
    return 52_000 + day * sum(energies) + sum(energies[:hour])


BY_DAY = [kwh * (6 <= hour < 21) for hour, kwh in enumerate(LOAD)]
BY_NIGHT = [kwh - by_day for kwh, by_day in zip(LOAD, BY_DAY, strict=True)]
LOADS = {
    "gas beside tariffs": table(
        "Start;Electricity high tariff (kWh);Electricity low tariff (kWh);Gas (kWh)",
        lambda d, h: "{};{};{}".format(*registers(h), 30 + h % 5),
    ),
    "heat and a price": table(
        "Start;Strom kWh;Fernwärme kWh;Tarif ct/kWh", lambda d, h: f"{LOAD[h]};{h};{h}"
    ),
    "HT and NT": table("Beginn;Bezug HT (kWh);Bezug NT (kWh)", lambda d, h: "{};{}".format(*registers(h))),
    "blank registers": table("Start;Day kWh;Night kWh", lambda d, h: "{};{}".format(*registers(h, ""))),
    "registers in rows": table(
        "Start;Register;Volume;Unit",
        lambda d, h: [
            f"{way} {'Day' if 6 <= h < 21 else 'Night'};{kwh};kWh"
            for way, kwh in (("Offtake", LOAD[h]), ("Injection", 0))
        ],
    ),
    "both registers in each hour": table(
        "Start;Register;kWh", lambda d, h: [f"HT;{registers(h)[0]}", f"NT;{registers(h)[1]}"]
    ),
    "a counter": table("time;kWh", lambda d, h: f"{count(d, h)}"),
    "counters of registers": table(
        "time;1.8.1 kWh;1.8.2 kWh", lambda d, h: f"{count(d, h, BY_DAY)};{count(d, h, BY_NIGHT)}"
    ),
    "a counter with a dropout": table("time;kWh", lambda d, h: f"{count(d, h) * ((d, h) != (0, 5))}"),
    "written as negative": table("Start;kW", lambda d, h: f"{-LOAD[h]}"),
    "numbered columns": "Site,Date,"
    + ",".join(f"{unit}_{n}" for unit in ("kWh", "kVArh") for n in range(1, 25))
    + "".join(f"\nShop,2025-06-{day},{','.join(map(str, LOAD + [60] * 24))}" for day in (10, 11)),
}
SUNS = {
    "a counter that rests at night": table("time;Total yield (kWh)", lambda d, h: f"{count(d, h, SUN)}"),
    "a daily counter": table("time;Yield today (kWh)", lambda d, h: f"{sum(SUN[:h])}"),
    "blank nights": table("Start;PV power (W)", lambda d, h: f"{SUN[h] * 1000 or 'NaN'}"),
    "nights without rows": table("Start;PV power (kW)", lambda d, h: [f"{SUN[h]}"] if SUN[h] else []),
    "a name beside the offset": table("date;kWh", lambda d, h: f"{SUN[h]}").replace(
        ":00;", ":00:00 CEST+0200;"
    ),
    "PVGIS": "time,P\n"
    + "".join(f"202506{d:02}:{h:02}10,{SUN[(h + 2) % 24]}000.0\n" for d in (9, 10) for h in range(24))
    + "\nP: PV system power (W)",
}


@pytest.mark.parametrize("kind", LOADS)
def test_the_load(kind):
    assert kw(LOADS[kind]) == LOAD


@pytest.mark.parametrize("kind", SUNS)
def test_generation(kind):
    assert kw(SUNS[kind], "generation") == SUN


def test_generation_written_as_negative_with_standby():
    text = table("start;PV power (kW)", lambda d, h: f"{-SUN[h] or 0.4}")
    assert kw(text, "generation") == [power or -0.4 for power in SUN]


@pytest.mark.parametrize(
    ("text", "option", "answer"),
    [
        (table("Start;High kW;Low kW", lambda d, h: f"{LOAD[h]};{h * 7 % 24}"), "column", "High kW"),
        (table("Start;F1 kW;F2 kW", lambda d, h: f"{LOAD[h] - h};{h}"), "column", "F1 kW + F2 kW"),
        (table("Start;kWh", lambda d, h: f"{sum(LOAD[:h]) or sum(LOAD)}"), "counter", "yes"),
        (table("Start;kW", lambda d, h: f"{-LOAD[h] if d else 90}"), "sign", "negative"),
    ],
    ids=["highest and lowest", "two furnaces", "a daily counter", "both signs"],
)
def test_it_asks(text, option, answer):
    with pytest.raises(ChoiceError) as asked:
        kw(text)
    assert (asked.value.option, answer in asked.value.choices) == (option, True)
    assert kw(text, **{option: answer}) == LOAD


def test_an_outage_by_day_is_no_night():
    text = table("Start;PV kW", lambda d, h: "" if (d, h) > (1, 11) and d < 2 else f"{SUN[h] or ''}")
    with pytest.raises(InputError, match="no readings from 2025-06-10 12:00 to 2025-06-10 18:00"):
        kw(text, "generation")


def test_whole_days_in_utc_begin_at_their_stamps():
    rows = "".join(f"2025-01-0{1 + n // 24}T{n % 24:02}:00:00,{100 + n % 24}\n" for n in range(48))
    meter = read(f"Datetime (UTC),gCO2eq/kWh\n{rows}", "co2")
    assert meter.day(dt.date(2025, 1, 2), ZONE)[2][:2].tolist() == [123, 100]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "Month,Day,Hour,W\n" + "".join(f"6,{d},{h},{SUN[h]}\n" for d in (9, 10) for h in range(24)),
            "no year",
        ),
        ("100,NEM12,202506130900,A,B\n200,0,E1,E1,E1,N1,1,kWh,30,\n900", "NEM12"),
    ],
    ids=["no year", "NEM12"],
)
def test_a_refusal_names_the_true_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, "generation", date=DAY)


def test_a_result_names_its_columns_and_doubts():
    notes = []
    grid = DayGrid(DAY, ZONE, 5)
    laid_over(read(LOADS["HT and NT"]).profile, "meter", sample_plant("small"), grid, False, notes)
    assert "column 'Bezug HT (kWh) + Bezug NT (kWh)'" in of_kind(notes, Kind.SOURCE)[0]
    assert "names no time zone" in of_kind(notes, Kind.DOUBT)[0]


@pytest.mark.parametrize(
    ("quantity", "what", "hour"), [("generation", "generation", 11), ("load", "meter", 12)]
)
def test_another_years_sun_keeps_its_solar_time(quantity, what, hour):
    """The Thursday that stands in is in summer time, and the day that is planned is not."""
    rows = "".join(f"2023-03-30T{h:02}:00+02:00,{1000 * (h == 12)}\n" for h in range(24))
    profile, grid = read(f"start,kW\n{rows}", quantity).profile, DayGrid(dt.date(2025, 3, 27), ZONE, 5)
    assert np.argmax(laid_over(profile, what, sample_plant("small"), grid, False, [])) == 60 * hour


def test_exports_beside_the_load_are_not_left_out_in_silence():
    for sold, is_named in ((SUN, True), ([0] * 24, False)):
        meter = read(table("Start;Import kWh;Export kWh", lambda d, h, sold=sold: f"{LOAD[h]};{sold[h]}"))
        assert any("'Export kWh' was not taken off" in doubt for doubt in meter.profile.doubts) == is_named


def test_a_file_that_ends_just_after_midnight_gains_no_gap():
    meter = read(SUNS["PVGIS"], "generation")
    assert not meter.gaps and not meter.reading.warnings


def test_the_files_name_settles_the_order_of_a_single_date():
    text = "\n".join(["Start;kW", *(f"10/06/2025 {hour:02}:00;{LOAD[hour]}" for hour in range(24))])
    assert kw(text, name="furnace_2025-06-10.csv") == LOAD
    assert read(text, name="furnace_2025-10-06.csv").reading.first.startswith("2025-10-06")
    with pytest.raises(ChoiceError, match="date order"):
        read(text, name="exported_2025-11-01.csv")
