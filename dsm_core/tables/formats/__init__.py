"""Recognise a file by its content and turn it into sheets of cells."""

import gzip
import io
import re
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path

from dsm_core.decoding import decoded
from dsm_core.errors import InputError
from dsm_core.paths import read_up_to
from dsm_core.tables.formats.delimited import delimited_sheet
from dsm_core.tables.formats.markup import html_sheets, xml_sheets
from dsm_core.tables.formats.records import json_sheets
from dsm_core.tables.formats.sheet import Sheet
from dsm_core.tables.formats.workbook import check_extent, workbook_sheets
from dsm_core.tables.limits import MAX_BYTES, check_bytes

_ZIP, _GZIP, _OLD_EXCEL = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
_MAX_ARCHIVED_FILES = 400
_SAVE_AS = "save the table as CSV or xlsx."


def load_sheets(source: str | Path | bytes, encoding: str | None = None) -> list[Sheet]:
    """The sheets of a file, from its path or content. Raises `InputError` if it can't be read."""
    content = source if isinstance(source, bytes) else _read(source)
    check_bytes(len(content))
    try:
        return _sheets(content, encoding, unpack=True)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError) as error:
        raise InputError(f"The file is damaged or locked ({error}); download it again.") from None


def _read(path: str | Path) -> bytes:
    try:
        return read_up_to(path, MAX_BYTES)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"The file {str(path)[:300]} cannot be opened: {reason}.") from None


def _sheets(content: bytes, encoding: str | None, unpack: bool) -> list[Sheet]:
    if content.startswith(_ZIP):
        return _zipped_sheets(content, encoding, unpack)
    if content.startswith(_OLD_EXCEL):
        return workbook_sheets(content)
    if content.startswith(_GZIP) and unpack:
        unpacked = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_BYTES + 1)
        check_bytes(len(unpacked), "Unpacked, the file")
        return _sheets(unpacked, encoding, unpack=False)
    try:
        text, found = decoded(content, "file", encoding)
    except InputError as error:
        raise InputError(f"{error} Give its encoding if it is a table in text, or {_SAVE_AS}") from None
    return [replace(sheet, encoding=found) for sheet in _text_sheets(text)]


def _text_sheets(text: str) -> list[Sheet]:
    head = text[:20_000].lstrip()
    if head.startswith("%PDF") or re.search(r"[\x00-\x08]", head):
        raise InputError(f"The file is no table or text; {_SAVE_AS}")
    if re.match(r"100,NEM1[23],", head):
        raise InputError(
            "This is a NEM12 or NEM13 file, which is not read; ask for the readings as a table with a date, "
            "a time and a value in each row."
        )
    if head.startswith("<"):
        is_page = re.search(r"<(!doctype html|html|table)\b", head, re.I) and "<Workbook" not in head
        return html_sheets(text) if is_page else xml_sheets(text)
    if re.match(r'\{|\[\s*([\[{"\]]|-?[\d.]+\s*,)', head):
        return json_sheets(text)
    return [delimited_sheet(text)]


def _zipped_sheets(content: bytes, encoding: str | None, unpack: bool) -> list[Sheet]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = [m for m in archive.infolist() if m.file_size and not m.filename.startswith("__MACOSX")]
        check_bytes(sum(member.file_size for member in members), "Unpacked, the file")
        names = {member.filename for member in members}
        if "xl/workbook.xml" in names:
            check_extent(archive)
            return workbook_sheets(content)
        if names & {"mimetype", "[Content_Types].xml"}:
            raise InputError(f"This kind of office file is not read; {_SAVE_AS}")
        if not unpack or len(members) > _MAX_ARCHIVED_FILES:
            raise InputError(
                "The archive holds further archives or too many files; unpack it and choose one."
            )
        files = {member.filename: archive.open(member).read(member.file_size) for member in members}
    if len(files) > 1 and any(file.startswith((_ZIP, _OLD_EXCEL)) for file in files.values()):
        raise InputError("The archive holds several files, workbooks among them; unpack it and choose one.")
    return [
        replace(sheet, name=f"{name} {sheet.name}".strip())
        for name, file in files.items()
        for sheet in _sheets(file, encoding, unpack=False)
    ]
