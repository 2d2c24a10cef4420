"""What is no price file, or is too large, is refused in plain words."""

import gzip
import io
import random
import zipfile
from contextlib import suppress

import pytest
import xlsxwriter

from dsm_core.errors import InputError
from dsm_core.prices import read_prices
from dsm_core.tables.limits import MAX_BYTES, MAX_ROWS
from tests.prices.helpers import PLAIN, read, rows
from tests.prices.test_layouts import LAYOUTS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("time,price\n", "No table of prices"),
        ("Dear customer,\nthank you.", "No table of prices"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "is not text"),
        (b"PK\x03\x04broken", "damaged"),
        (b"\xd0\xcf\x11\xe0broken", "cannot be opened"),
        ('{"data": [', "line 1"),
        ("[" * 100_000, "nested too deeply"),
        ("<html><body>Please log in</body></html>", "no table"),
        ("<a><b></a>", "damaged"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "entities"),
        ('<!DOCTYPE a [<!ENTITY b SYSTEM "prices.csv">]><a>&b;</a>', "outside references"),
        ("date,price\n" + rows("2025-01-{n:02},{p}"), "No times of day"),
        ("time,load (MW)\n" + rows("2025-01-15 {h}:00,{p}"), "No column looks like day-ahead prices"),
        ("time,price\n" + rows("2025-01-15 {h}:00,{c}"), "decimal comma needs quotation marks"),
        (PLAIN.replace("price", "price [EUR/MW]"), "as reserve rewards are"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_refusal_names_the_cause(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_missing_file_and_folder(tmp_path):
    for path in (tmp_path / "none.csv", tmp_path):
        with pytest.raises(InputError, match="cannot be opened"):
            read_prices(path)


def test_size_is_limited_packed_or_not():
    content, packed = b"0" * (MAX_BYTES + 1), io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", content)
    for file in (content, gzip.compress(content, 1), packed.getvalue()):
        with pytest.raises(InputError, match="larger than 50 MB"):
            read(file)


def test_rows_are_limited():
    with pytest.raises(InputError, match="too large"):
        read("1\n" * (MAX_ROWS + 1))


def test_a_far_cell_does_not_make_a_workbook_fill_the_memory():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("ZZ40000", 1)
    with pytest.raises(InputError, match="too large"):
        read(buffer.getvalue())


def test_damaged_files_raise_nothing_but_input_errors():
    draw, read_anyway = random.Random(1), 0
    for content in LAYOUTS.values():
        for _ in range(5):
            damaged = bytearray(content.encode() if isinstance(content, str) else content)
            at = draw.randrange(len(damaged))
            damaged[at : at + draw.choice([0, 1, 30, 10_000])] = draw.choice(
                [b"", b"9999", b'"', b"\n", b",;", b"-"]
            )
            with suppress(InputError):
                read_anyway += bool(read(bytes(damaged)).price_eur_mwh.size)
    assert read_anyway > len(LAYOUTS)


@pytest.mark.parametrize(
    ("cell", "value", "message"),
    [("U900001", 1, "cell U900001 lies far outside"), ("C2", -1e15, "Clear that cell")],
)
def test_a_stray_cell_in_a_workbook(cell, value, message):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["time", "price"])
        sheet.write(cell, value, book.add_format({"num_format": "[h]:mm"}))
    with pytest.raises(InputError, match=message):
        read(buffer.getvalue())
