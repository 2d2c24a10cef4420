import csv
import datetime as dt
import json

import pytest

from dsm_core import InputError
from dsm_core.bill import read_meter
from dsm_core.cli import run
from dsm_core.prices import ChoiceError
from tests.bill.cases import ZONE

DAY = dt.date(2025, 1, 15)
KW = [100 + 4 * (n * 7 % 24) for n in range(96)]


def table(head, row, first=0, count=96):
    """`row` is a format of t (the quarter-hour's stamp), end, kw and kwh."""
    lines = [head]
    for n in range(count):
        t = dt.datetime(2025, 1, 15) + dt.timedelta(minutes=15 * (n + first))
        lines.append(row.format(t=t, end=t + dt.timedelta(minutes=15), kw=KW[n % 96], kwh=KW[n % 96] // 4))
    return "\n".join(lines)


def kw(text, date=DAY, **options):
    return read_meter(text.encode(), **options).day(date, ZONE)[2].tolist()


QUARTERS = [f"{n // 4 % 24:02}:{n % 4 * 15:02}" for n in range(1, 97)]
LAYOUTS = {
    "start stamps": table("time,load kW", "{t},{kw}"),
    "a unit in pieces": table("time,Usage K Wh", "{t},{kwh}"),
    "end stamps": table("Zeit;Bezug (kWh)", "{t:%d.%m.%Y %H:%M};{kwh}", 1),
    "midnight on the same date": table("date,Usage_kWh", "{t},{kwh}", 1).replace("01-16", "01-15"),
    "watts in a preamble": table("Unite;W\nHorodate;Valeur", "{t:%Y-%m-%dT%H:%M}+01:00;{kw}000", 1),
    "an indented table": table(";Unite;Type;Site\n;W;Brut;Hall\n;;Valeur;Horodate", ";;{kw}000;{t}"),
    "other columns": table(
        "time;Blind kvar;Einspeisung kW;Wirkleistung kW;W/m²", "{t};{kwh};{kwh};{kw};{kwh}"
    ),
    "power beside energy": table("time,load kWh,load kW", "{t},{kwh},{kw}"),
    "rows of their own": table(
        "time;kind;value;unit", "{t};Bezug;{kwh};kWh\n{t};Blind;1;kvarh\n{t};Einspeisung;2;kWh"
    ),
    "a total": table("from;to;kWh", "{t};{end};{kwh}") + "\n2025-01-15 00:00;2025-01-16 00:00;3500",
    "a day to a row": f"kW;{';'.join(QUARTERS)}\n"
    + "\n".join(f"{d}.01.2025;" + ";".join(map(str, KW)) for d in (15, 16)),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout):
    assert kw(LAYOUTS[layout]) == KW


@pytest.mark.parametrize(
    ("text", "option", "answer"),
    [
        (table("time,value", "{t},{kw}"), "unit", "kW"),
        (table("time,kW", "{t},{kw}", count=97), "time_marks", "start"),
        (table("time,hall kW,office kW", "{t},{kw},{kwh}"), "column", "hall kW"),
    ],
    ids=lambda value: value[:12],
)
def test_it_asks_what_the_file_does_not_tell(text, option, answer):
    with pytest.raises(ChoiceError) as asked:
        kw(text)
    assert (asked.value.option, answer in asked.value.choices) == (option, True)
    assert kw(text, **{option: answer}) == KW


@pytest.mark.parametrize(
    ("date", "hours"),
    [
        ("2025-03-30", [1, 2, *range(4, 25)]),
        ("2025-03-30", [1, *range(3, 25)]),
        ("2025-10-26", [1, 2, 3, *range(3, 25)]),
        ("2025-10-26", [1, 2, *range(2, 25)]),
    ],
)
def test_end_stamps_by_either_clock_at_a_change(date, hours):
    rows = [f"{date} {hour:02}:00,{n % 5}" for n, hour in enumerate(hours)]
    assert kw("\n".join(["time,kW", *rows]), dt.date.fromisoformat(date)) == [
        n % 5 for n in range(len(hours))
    ]


def test_a_gap_is_named_and_its_day_refused():
    text = LAYOUTS["start stamps"].replace("00:15:00,128", "00:15:00,n/a")
    assert "2025-01-15 00:15 to 2025-01-15 00:30" in read_meter(text.encode()).reading.warnings[-1]
    with pytest.raises(InputError, match=r"does not cover 2025-01-15: no readings from .*row 3 holds 'n/a'"):
        kw(text)


def test_it_asks_whether_a_comma_groups_thousands():
    text = table("time;kW;temperature", "{t};12,{kw};0,5")
    with pytest.raises(ChoiceError, match="three decimals or be in the thousands"):
        kw(text)
    assert kw(text, decimal="point")[0] == 12100


def test_generation_and_co2_take_their_own_columns():
    text = table("time,load kW,PV kW,CO2 kg/kWh", "{t},{kwh},{kw},0.{kw}")
    assert kw(text, quantity="generation") == kw(text, quantity="co2") == KW


def test_the_command(tmp_path, capsys):
    (file := tmp_path / "meter.csv").write_text(LAYOUTS["end stamps"])
    assert run(["meter", str(file), "--date", "2025-01-15", "--json"]) == 0
    shown = json.loads(capsys.readouterr().out)
    assert (shown["start"][0], shown["kw"]) == ("2025-01-15T00:00:00+01:00", KW)
    assert run(["meter", str(file)]) == 0
    assert "at most 192.00 kW, 3,504.00 kWh" in capsys.readouterr().out


def test_real_files(shared):
    folder = shared / "data" / "meters"
    for row in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
        meter = read_meter(folder / row["file"], unit=row["unit"], default_timezone=row["timezone"])
        _, minutes, values = meter.day(dt.date.fromisoformat(row["date"]), row["timezone"])
        expected = [float(row[key]) for key in ("count", "energy_kwh", "peak_kw")]
        assert [len(values), values @ minutes / 60, values.max()] == pytest.approx(expected)
        assert not meter.gaps
