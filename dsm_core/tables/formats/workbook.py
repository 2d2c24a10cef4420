"""Excel workbooks."""

import datetime as dt
import io
import re
import zipfile

from dsm_core.errors import InputError
from dsm_core.tables.formats.sheet import Cell, Sheet
from dsm_core.tables.limits import check_shape

_MOST_EMPTY_CELLS = 2_000_000


def check_extent(archive: zipfile.ZipFile) -> None:
    """The workbook library fills the whole rectangle up to the farthest cell, however small the file.

    Raises `InputError` if that rectangle is too large, or is nearly empty because of a stray cell.
    """
    for member in archive.infolist():
        with archive.open(member) as file:
            content = file.read(member.file_size)
        if b"sheetData" not in content:
            continue
        # Cells that close at once carry only formatting and are skipped by the library.
        filled = re.findall(rb"""\br=["']([A-Za-z]{1,9})(\d{1,12})["'][^<>]{0,200}(?<!/)>""", content)
        if not filled:
            continue
        lowest = max(filled, key=lambda cell: int(cell[1]))
        rightmost = max(filled, key=lambda cell: (len(cell[0]), cell[0].upper()))
        rows = int(lowest[1])
        columns = sum((letter - 64) * 26**place for place, letter in enumerate(rightmost[0].upper()[::-1]))
        if rows * columns > _MOST_EMPTY_CELLS + 10 * len(filled):
            stray = lowest if rows > len(filled) else rightmost
            raise InputError(
                f"The workbook is too large to read, as cell {b''.join(stray).decode()} lies far outside its "
                "table. Delete that cell, or copy the table into a new workbook."
            )
        check_shape(rows, columns)


def workbook_sheets(content: bytes) -> list[Sheet]:
    """The sheets of a workbook. Raises `InputError` if it is damaged or too large."""
    from python_calamine import CalamineError, CalamineWorkbook

    sheets = []
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for name in workbook.sheet_names:
            sheet = workbook.get_sheet_by_name(name)
            check_shape(sheet.height, sheet.width)
            rows = (
                [_cell(value) for value in row] if row.count("") < len(row) else []
                for row in sheet.to_python()
            )
            sheets.append(Sheet.of("Excel workbook", rows, name, (sheet.start or (0, 0))[0] + 1))
    except BaseException as error:
        # A panic in the library's Rust code is no `Exception`, and its class cannot be imported.
        if type(error).__name__ == "PanicException" or isinstance(error, OverflowError):
            raise InputError(
                "The workbook has a cell that cannot be read, such as a huge number formatted as a date or "
                "time. Clear that cell, or save the table as CSV."
            ) from None
        if isinstance(error, CalamineError):
            raise InputError(
                f"The workbook cannot be opened ({error}); save it again as xlsx or CSV."
            ) from None
        raise
    return sheets


def _cell(value: object) -> Cell:
    match value:
        case float():
            return value
        case str():
            return value.strip()
        case int() if not isinstance(value, bool):
            return float(value)
        case dt.timedelta():
            return "{:02}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
        case dt.date() if value.year < 1901:  # How Excel keeps 24:00.
            return "24:00"
        case dt.date() | dt.time():
            return value.isoformat()
    return str(value)
