"""A made-up day of prices, and short ways to write and read it."""

import datetime as dt
import io

import pytest
import xlsxwriter

from dsm_core.prices import ChoiceError, read_prices

COPENHAGEN = "Europe/Copenhagen"
DAY = dt.date(2025, 1, 15)
SPRING, AUTUMN = dt.date(2025, 3, 30), dt.date(2025, 10, 26)
PRICES = tuple(round(37.21 * ((7 * hour) % 24) / 5 - 20.5, 2) for hour in range(24))
MIDNIGHT_S = 1736895600


def rows(template, prices=PRICES):
    """A line for each hour: h counts from 0, n from 1, p is the price and c has a decimal comma."""
    return "".join(
        template.format(h=h, n=h + 1, p=p, c=f"{float(p):.2f}".replace(".", ","), unix=MIDNIGHT_S + 3600 * h)
        + "\n"
        for h, p in enumerate(prices)
    )


PLAIN = "time,price\n" + rows("2025-01-15 {h:02}:00,{p}")


def read(content, **options):
    return read_prices(content.encode() if isinstance(content, str) else content, **options)


def prices_of(content, on=DAY, **options):
    return read(content, **options).day(on, COPENHAGEN).price_eur_mwh


def question(content, **options):
    with pytest.raises(ChoiceError) as caught:
        read(content, **options)
    return caught.value


def workbook(**sheets):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "yyyy-mm-dd hh:mm", "in_memory": True}) as book:
        for name, table in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(table):
                sheet.write_row(number, 0, row)
    return buffer.getvalue()
