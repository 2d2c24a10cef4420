"""HTML tables, often saved as .xls, and XML."""

from collections import defaultdict
from dataclasses import replace
from html.parser import HTMLParser
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from dsm_core.errors import InputError
from dsm_core.tables.formats.entsoe import entsoe_sheet
from dsm_core.tables.formats.records import record_sheets
from dsm_core.tables.formats.sheet import Cell, Sheet
from dsm_core.tables.limits import MAX_COLUMNS, check_shape


class _Tables(HTMLParser):
    """Collects the cells of each table, and the text outside them."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[list[list[str]]] = []
        self.outside: list[str] = []
        self._text: list[str] | None = None
        self._span = (1, 1)
        self._from_above: dict[int, tuple[str, int]] = {}
        self._rows = self._cells = 0
        self._hidden = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._hidden = tag in ("script", "style")
        if tag in ("table", "tr", "td", "th"):
            self._close_cell()
        if tag == "table":
            self.tables.append([])
            self._from_above = {}
        elif tag == "tr" and self.tables:
            self.tables[-1].append([])
            self._rows += 1
        elif tag in ("td", "th") and self.tables and self.tables[-1]:
            given = dict(attrs)
            self._text, self._span = [], (_count(given.get("colspan")), _count(given.get("rowspan")))
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        self._hidden = False
        if tag in ("table", "tr", "td", "th"):
            self._close_cell()

    def handle_data(self, data: str) -> None:
        if self._text is not None:
            self._text.append(data)
        elif not self._hidden and data.strip() and len(self.outside) < 50:
            self.outside.append(data.strip())

    def _close_cell(self) -> None:
        if self._text is None:
            return
        row, (columns, rows) = self.tables[-1][-1], self._span
        while (above := self._from_above.get(len(row))) and above[1] > self._rows:
            row.append(above[0])
        text, self._text = " ".join("".join(self._text).split()), None
        if rows > 1:
            self._from_above |= {len(row) + n: ("" if n else text, self._rows + rows) for n in range(columns)}
        row += [text] + [""] * (columns - 1)
        self._cells += columns
        check_shape(self._rows, len(row), self._cells)


def _count(text: str | None) -> int:
    return min(max(int(text[:6]), 1), MAX_COLUMNS) if text and text.isdecimal() else 1


def html_sheets(text: str) -> list[Sheet]:
    """A sheet for each table of a page. Raises `InputError` if it has none."""
    parser = _Tables()
    try:
        parser.feed(text)
    except AssertionError as error:  # How the standard library reports a malformed declaration.
        raise InputError(f"The page is damaged ({error}); copy its table and paste the cells.") from None
    if not parser.tables:
        raise InputError("This web page holds no table; use the site's export, or paste the cells.")
    return [
        replace(Sheet.of("HTML table", rows, f"table {number}"), title=tuple(parser.outside))
        for number, rows in enumerate(parser.tables, 1)
    ]


def xml_sheets(text: str) -> list[Sheet]:
    """The sheets of ENTSO-E's, Excel's or any other XML. Raises `InputError` if it is damaged."""
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root = ElementTree.fromstring(text.lstrip(), forbid_dtd=True)
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
        if root.tag.endswith("MarketDocument"):
            return [entsoe_sheet(root)]
        if root.tag == "Workbook":
            return [_excel_sheet(sheet) for sheet in root.iter("Worksheet")]
        return record_sheets(_plain(root), "XML")
    except DefusedXmlException:
        raise InputError(
            "XML with a DOCTYPE, entities or outside references is not read; remove them."
        ) from None
    except (ParseError, RecursionError) as error:
        raise InputError(f"The XML is damaged ({error}); download it again.") from None


def _attributes(element: Element) -> dict[str, Any]:
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}


def _plain(element: Element) -> Any:
    """An element as JSON would hold it."""
    fields, text = _attributes(element), (element.text or "").strip()
    if not len(element):
        return fields | {"value": text} if fields and text else fields or text
    children = defaultdict(list)
    for child in element:
        children[child.tag].append(_plain(child))
    return fields | {tag: items if len(items) > 1 else items[0] for tag, items in children.items()}


def _excel_sheet(worksheet: Element) -> Sheet:
    """Excel 2003's XML, which reporting systems still send as .xls."""

    def cells(row: Element) -> list[Cell]:
        found: list[Cell] = []
        for cell in row.iter("Cell"):
            found += [""] * (_count(_attributes(cell).get("Index")) - 1 - len(found))
            found.append("".join(cell.itertext()).strip().removeprefix("1899-12-31T"))
        return found

    return Sheet.of("Excel XML", map(cells, worksheet.iter("Row")), _attributes(worksheet).get("Name", ""))
