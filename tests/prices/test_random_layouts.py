"""A series written in a random layout reads back the same, clock changes included."""

import csv
import datetime as dt
import io
import random
from zoneinfo import ZoneInfo

import pytest

from dsm_core.prices import read_prices
from dsm_core.prices.day import midnight_s
from tests.prices.helpers import AUTUMN, COPENHAGEN, DAY, SPRING

DATES = ["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y", "%Y/%m/%d", "%d %b %Y", "%d.%m.%y"]
UNITS = {"EUR/MWh": 1, "€/MWh": 1, "ct/kWh": 0.1, "EUR/kWh": 0.001}
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "cp1252"]


def local(unix_s):
    return dt.datetime.fromtimestamp(unix_s, ZoneInfo(COPENHAGEN))


def time_style(draw, step_s):
    """Headings, the cells for a start, and whether those tell October's two hours apart in any row order."""
    date, clock = draw.choice(DATES), draw.choice(["%H:%M", "%H:%M:%S"])
    both = f"{date} {clock}"

    def number(start):
        return (start - midnight_s(local(start).date(), COPENHAGEN)) // step_s + 1

    return draw.choice(
        [
            (["time"], lambda s: [local(s).isoformat()], True),
            (["timestamp"], lambda s: [s * 1000], True),
            (["TimeUTC"], lambda s: [f"{local(s).astimezone(dt.UTC):{both}}"], True),
            (["Zeit"], lambda s: [f"{local(s):{both} %Z}"], True),
            (["Dato", "Periode"], lambda s: [f"{local(s):{date}}", number(s)], True),
            (["Tidspunkt"], lambda s: [f"{local(s):{both}}"], False),
            (["Datum", "Uhrzeit"], lambda s: [f"{local(s):{date}}", f"{local(s):{clock}}"], False),
            (["Von", "Bis"], lambda s: [f"{local(s):{both}}", f"{local(s + step_s):{both}}"], False),
            (["MTU (CET)"], lambda s: [f"{local(s):{both}} - {local(s + step_s):{both}}"], False),
            (
                ["Date", "Hours"],
                lambda s: [f"{local(s):{date}}", f"{local(s):%H:%M}-{local(s + step_s):%H:%M}"],
                False,
            ),
        ]
    )


def write(draw, prices, step_s):
    headings, time_cells, any_order = time_style(draw, step_s)
    unit, mark = draw.choice(list(UNITS)), draw.choice(".,")

    def amount(price):
        return f"{price * UNITS[unit]:.6f}".rstrip("0").rstrip(".").replace(".", mark)

    if draw.random() < 0.5:
        header = [*headings, f"DK2 [{unit}]", f"DK1 [{unit}]"]
        rows = [[*time_cells(s), amount(p + 1), amount(p)] for s, p in prices.items()]
    else:
        header = ["Area", *headings, f"{draw.choice(['Price', 'Preis', 'Spotpris'])} ({unit})"]
        rows = [
            [z, *time_cells(s), amount(p + n)]
            for n, z in enumerate(["DK1", "DK2"])
            for s, p in prices.items()
        ]
    draw.choice([len, list.reverse, draw.shuffle if any_order else len])(rows)
    for _ in range(draw.randrange(3)):
        rows.insert(draw.randrange(len(rows)), draw.choice([[], [""] * len(header)]))
    case = draw.choice([str, str.upper, str.lower])
    title = draw.choice([[], [["Börsenpreise"]], [["Report"], ["Created", "2026-01-02"], []]])
    text = io.StringIO()
    quoting, ending = draw.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]), draw.choice(["\n", "\r\n"])
    writer = csv.writer(text, delimiter=draw.choice(",;\t"), quoting=quoting, lineterminator=ending)
    writer.writerows([*title, list(map(case, header)), *rows])
    return text.getvalue().encode(draw.choice(ENCODINGS))


@pytest.mark.parametrize("batch", range(10))
def test_series_reads_back(batch):
    for seed in range(15 * batch, 15 * batch + 15):
        draw = random.Random(seed)
        middle, step_s = draw.choice([DAY, SPRING, AUTUMN, dt.date(2025, 2, 4)]), draw.choice([900, 3600])
        starts = range(midnight_s(middle, COPENHAGEN, -1), midnight_s(middle, COPENHAGEN, 2), step_s)
        prices = {start: round(draw.choice([0, 1, 1, 1, 10]) * draw.uniform(-50, 300), 2) for start in starts}
        series = read_prices(write(draw, prices, step_s), zone="DK1")
        assert series.start_s.tolist() == list(starts), seed
        assert (series.end_s - series.start_s == step_s).all(), seed
        assert series.price_eur_mwh.tolist() == list(prices.values()), seed
