"""One made-up day, as exchanges, suppliers and spreadsheets might write it."""

import datetime as dt
import gzip
import io
import json
import zipfile

import pandas as pd
import pytest

from tests.prices.helpers import COPENHAGEN, DAY, MIDNIGHT_S, PLAIN, PRICES, prices_of, read, rows, workbook

HOURS = [dt.datetime(2025, 1, 15, hour) for hour in range(24)]
ISO = [f"{hour.isoformat()}+01:00" for hour in HOURS]
SERIES = pd.Series(PRICES, pd.DatetimeIndex(HOURS, tz=COPENHAGEN), name="price")
ACROSS = ";".join(map(str, PRICES))


def scaled(template, factor):
    return rows(template, [round(price * factor, 6) for price in PRICES])


def zipped(**files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def records(**fields):
    return [{key: values[hour] for key, values in fields.items()} for hour in range(24)]


LAYOUTS = {
    "plain": PLAIN,
    "no headings": rows("2025-01-15T{h:02}:00:00+01:00,{p}"),
    "price first": "price,time\n" + rows("{p},2025-01-15 {h}:00"),
    "pandas with index": SERIES.rename_axis("time").reset_index().to_csv(),
    "pandas series": SERIES.rename(None).to_csv(),
    "western offset": SERIES.tz_convert("America/New_York").to_csv(date_format="%Y-%m-%dT%H:%M%z"),
    "western offset with colon": SERIES.tz_convert("America/New_York").to_csv(),
    "UTC heading": SERIES.tz_convert("UTC").tz_localize(None).rename_axis("datetime_utc").to_csv(),
    "Finnish clock": SERIES.tz_convert("EET").tz_localize(None).rename_axis("Aika (EET)").to_csv(),
    "UTC+3": SERIES.tz_convert("Etc/GMT-3").tz_localize(None).rename_axis("Date (GMT+3)").to_csv(),
    "UTC in the title": "All times in UTC\n" + SERIES.tz_convert("UTC").tz_localize(None).to_csv(),
    "export time in UTC": "Exported 2025-01-14 12:03 UTC\n" + PLAIN,
    "Unix seconds": "ts,value\n" + rows("{unix},{p}"),
    "packed digits": "Zeit;Preis\n" + rows("20250115{h:02}00;{c}"),
    "Excel serials": "time;price\n" + "".join(f"{45672 + h / 24:.6f};{p}\n" for h, p in enumerate(PRICES)),
    "no time at midnight": PLAIN.replace(" 00:00", ""),
    "twelve-hour clock": "Date,Price\n"
    + "".join(f"1/15/2025 {t:%I:%M:%S %p},{p}\n" for t, p in zip(HOURS, PRICES, strict=True)),
    "month names": "Datum;Preis\n" + rows("Mittwoch, 15. Januar 2025 {h}:00 Uhr;{c}"),
    "English long date": "Date\tPrice\n" + rows("Wed, January 15, 2025 {h}:00\t{p}"),
    "short year": "Date,Price\n" + rows("15-Jan-25 {h:02}:00,{p}"),
    "Danish points": "Dato;Klokken;Elpris (EUR/MWh)\n" + rows("15.01.2025;{h:02}.00;{c}"),
    "Danish kl.": "Tidspunkt;Pris\n" + rows("15/01/2025 kl. {h:02}.00;{c}"),
    "Norwegian range": "Dato/klokkeslett;NO1\n" + rows("2025-01-15 Kl. {h:02}-{n:02};{c}"),
    "from and to": "Datum;von;Zeitzone von;bis;Zeitzone bis;Spotmarktpreis in ct/kWh\n"
    + scaled("15.01.2025;{h:02}:00;CET;{n:02}:00;CET;{p}", 0.1).replace("24:00", "00:00"),
    "ends at 59": "Start,End,Price\n" + rows("2025-01-15 {h:02}:00:00,2025-01-15 {h:02}:59:59,{p}"),
    "ends short": "Date,Hours,Price\n" + rows("2025-01-15,{h:02}:00 – {h:02}:59,{p}"),
    "hour ending": "Date,Hour Ending,Price\n" + rows("01/15/2025,{n:02}:00,{p}"),
    "up to 24:00": "time,price\n" + rows("2025-01-15 {n:02}:00,{p}"),
    "hours from 1": "Date,Hour,Price\n" + rows("2025-01-15,{n},{p}"),
    "hours from 0": "Dato;Time;Pris\n" + rows("15-01-2025;{h};{c}"),
    "hours as H01": "Day,Product,Price,Volume (MWh)\n" + rows("2025-01-15,H{n:02},{p},1{n}00"),
    "hhmm": "Date,Time,Price\n" + rows("20250115,{h}00,{p}"),
    "Italian": "Data;Ora;PUN\n" + rows("20250115;{n};{c}"),
    "date in parts": "Year,Month,Day,Hour,Minute,Price\n" + rows("2025,1,15,{h},0,{p}"),
    "trade and delivery date": "Trade date,Delivery date,Hour,Price\n"
    + rows("2025-01-14,2025-01-15,{n},{p}"),
    "date written once": "Date;Hour;Price\n2025-01-15" + rows(";{h:02}:00;{c}"),
    "date in the title": "Day-ahead prices for 15.01.2025\nHour;Price\n" + rows("{h:02} - {n:02};{c}"),
    "rows in order": "date,price\n" + rows("2025-01-15,{p}"),
    "hours across": "Delivery day;"
    + ";".join(f"Hour {n}" for n in range(1, 25))
    + f";Baseload\n15/01/2025;{ACROSS};65\n",
    "numbers across": "Date;"
    + ";".join(map(str, range(1, 26)))
    + f"\n2025-01-14;{ACROSS};\n2025-01-15;{ACROSS};\n",
    "days across": "EUR/MWh\n\t16-01-2025\t15-01-2025\n"
    + rows("{h:02} - {n:02}\t1,00\t{c}")
    + "Min\t1,00\t-20,50\n",
    "unit row": "Time,Price\n[CET],[EUR/kWh]\n" + scaled("2025-01-15 {h:02}:00,{p:.5f}", 0.001),
    "unit column": "time,value,unit\n" + scaled("2025-01-15 {h:02}:00,{p},ct/kWh", 0.1),
    "unit in cells": "Zeit;Preis\n" + scaled("15.01.2025 {h:02}:00;{p} ct/kWh", 0.1),
    "euro signs": "Zeit;Preis\n" + rows("15.01.2025 {h:02}:00;{c}\xa0€").replace("-", "−"),
    "accountant's minus": PLAIN.replace("-20.5", "(20.50)"),
    "three decimals": "Zeit;Preis\n" + rows("15.01.2025 {h:02}:00;{c}0"),
    "beside other figures": "time,load_mw,price,weekday,band\n"
    + rows("2025-01-15 {h:02}:00,{n}00,{p},Wed,b{h}"),
    "titles and footer": "Supplier Ltd\nCustomer:,4711\nFrom:,2025-01-15\n\n"
    + PLAIN
    + "\nAverage,65.08\nSource: us\n",
    "sep hint": "sep=;\n" + PLAIN.replace(",", ";"),
    "pasted": rows("15.01.2025\t{h:02}:00\t{c}"),
    "pasted with spaces": "time price\n" + rows("15.01.2025 {h:02}:00 {c}"),
    "aligned": "Date        Hour   Price\n" + rows("2025-01-15  {n:4}  {p:8}"),
    "Markdown": "| time | price |\n|---|---|\n" + rows("| 2025-01-15 {h:02}:00 | {p} |"),
    "lines in quotes": "".join(f'"{line}"\n' for line in PLAIN.splitlines()),
    "repeated rows": PLAIN + PLAIN,
    "all in quotes": '"time","price"\n' + rows('"2025-01-15 {h:02}:00","{p}"'),
    "exponents": "time,price\n" + rows("2025-01-15 {h:02}:00,{p:.4E}"),
    "local beside unnamed clock": "datetime,datetime_local,price\n"
    + "".join(f"{t - dt.timedelta(hours=1)},{t},{p}\n" for t, p in zip(HOURS, PRICES, strict=True)),
    "UTC hours beside local dates": "Date,Time (UTC),Time,Price\n"
    + "".join(f"{DAY},{(h - 1) % 24}:00,{h}:00,{p}\n" for h, p in enumerate(PRICES)),
    "beside a fee": "time,Exchange price,Grid fee EUR\n" + rows("2025-01-15 {h}:00,{p},9"),
    "currency beside unit": "time,currency,unit,price\n" + scaled("2025-01-15 {h}:00,EUR,ct/kWh,{p}", 0.1),
    "Finnish": "Aika;Hinta (snt/kWh)\n" + scaled("15.1.2025 klo {h}.00;{p}", 0.1),
    "unit in the footer": "Zeit;Preis\n" + scaled("15.01.2025 {h}:00;{p}", 0.1) + "Alle Preise in ct/kWh\n",
    "offset column": "time,offset,price\n"
    + "".join(f"{t + dt.timedelta(hours=2)},+03:00,{p}\n" for t, p in zip(HOURS, PRICES, strict=True)),
    "western offset column": "time,offset,price\n"
    + "".join(f"{t - dt.timedelta(hours=6)},-05:00,{p}\n" for t, p in zip(HOURS, PRICES, strict=True)),
    "JSON with metadata": json.dumps(
        {"meta": {"unit": "ct/kWh"}, "data": records(t=ISO, v=[p / 10 for p in PRICES])}
    ),
    "gzip": gzip.compress(PLAIN.encode()),
    "zip": zipped(prices=PLAIN, readme="Thank you for your download."),
    "workbook": workbook(About=[["Made up"]], Prices=[["Time", "Price"], *zip(HOURS, PRICES, strict=True)]),
    "workbook with date and time": workbook(
        Prices=[
            [],
            ["", "Date", "Time", "€/MWh"],
            *(["", DAY, t.time(), p] for t, p in zip(HOURS, PRICES, strict=True)),
        ]
    ),
    "HTML with merged cells": "<table><tr><th>Date<th>Hour<th>Price<tr><td rowspan=24>15.01.2025"
    + rows("<td>{h}&nbsp;-&nbsp;{n}<td><b>{c}</b><tr>")
    + "</table>",
    "JSON today": json.dumps(
        {"data": {"home": {"currency": "EUR", "today": records(startsAt=ISO, total=PRICES)}}}
    ),
    "JSON two currencies": json.dumps(
        records(SEK_per_kWh=[1] * 24, EUR_per_kWh=[p / 1000 for p in PRICES], EXR=[11.5] * 24, time_start=ISO)
    ),
    "JSON pairs": json.dumps({"series": [[(MIDNIGHT_S + 3600 * h) * 1000, p] for h, p in enumerate(PRICES)]}),
    "JSON by time": json.dumps(dict(zip(ISO, PRICES, strict=True))),
    "JSON by column": SERIES.to_frame().to_json(date_format="iso"),
    "JSON split": SERIES.to_frame().to_json(orient="split", date_format="iso"),
    "JSON nested days": json.dumps([{"date": "2025-01-15", "hours": records(hour=range(24), price=PRICES)}]),
    "JSON lines": "\n".join(map(json.dumps, records(time=ISO, price=PRICES))),
    "XML records": "<Prices>"
    + rows("<Item><Date>2025-01-15</Date><Hour>{n}</Hour><Price>{p}</Price></Item>")
    + "</Prices>",
    "Excel XML": "<Workbook><Worksheet><Table>"
    + rows("<Row><Cell><Data>2025-01-15T{h:02}:00:00.000</Data></Cell><Cell><Data>{p}</Data></Cell></Row>")
    + "</Table></Worksheet></Workbook>",
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout_gives_the_same_prices(name):
    assert prices_of(LAYOUTS[name]) == pytest.approx(PRICES)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252"])
def test_encoding_keeps_zone_and_unit(encoding):
    text = "Datum;Österreich [€/kWh];Dänemark 1 [€/kWh]\n" + scaled("15.01.2025 {h}:00;0.5;{p:.5f}", 0.001)
    assert prices_of(text.replace("\n", "\r\n").encode(encoding), zone="dk1") == PRICES


@pytest.mark.parametrize("case", [str.lower, str.upper])
def test_letter_case_keeps_the_meaning_of_glued_headings(case):
    table = pd.DataFrame({"PriceArea": "DK1", "SpotPriceDKK": 7.46 * SERIES, "SpotPriceEUR": SERIES})
    series = read(case(table.tz_convert("UTC").tz_localize(None).rename_axis("HourUTC").to_csv()))
    assert series.day(DAY, COPENHAGEN).price_eur_mwh == PRICES
    assert (series.reading.zone, series.reading.timezone) == ("DK1", "UTC")


@pytest.mark.parametrize(
    "content",
    [
        "time,SE3,DK1\n" + rows("2025-01-15 {h}:00,1,{p}"),
        "time,area,price\n" + rows("2025-01-15 {h}:00,SE3,1\n2025-01-15 {h}:00,DK1,{p}"),
        "Country,Area,time,price\n"
        + rows("Denmark,DK2,2025-01-15 {h}:00,1\nDenmark,DK1,2025-01-15 {h}:00,{p}"),
        ",SE3,,DK1,\ntime,Price,Volume,Price,Volume\n" + rows("2025-01-15 {h}:00,1,2,{p},3"),
        json.dumps({"SE3": records(time=ISO, price=[1] * 24), "DK1": records(time=ISO, price=PRICES)}),
        workbook(SE3=[(hour, 1) for hour in HOURS], DK1=list(zip(HOURS, PRICES, strict=True))),
    ],
    ids=["wide", "long", "country and area", "grouped headings", "JSON lists", "sheets"],
)
def test_zone_is_found(content):
    assert prices_of(content, zone="DK1") == PRICES


@pytest.mark.parametrize("content", [rows("{c}"), rows("{h:02}:00\t{p}"), ACROSS.replace(";", "\t")])
def test_pasted_prices_without_a_date_take_the_given_one(content):
    assert prices_of(content, date=DAY) == PRICES


def test_dates_that_a_foreign_spreadsheet_swapped_are_put_back():
    days = [dt.datetime(2025, day, 1) if day <= 12 else f"{day}/01/2025" for day in range(10, 16)]
    table = [[day, hour + 1, price + n] for n, day in enumerate(days) for hour, price in enumerate(PRICES)]
    series = read(workbook(Prices=[["Date", "Hour", "Price"], *table]))
    assert series.dates(COPENHAGEN) == [dt.date(2025, 1, day) for day in range(10, 16)]
    assert series.day(dt.date(2025, 1, 10), COPENHAGEN).price_eur_mwh == PRICES
    assert any("swapped" in warning for warning in series.reading.warnings)
