"""ENTSO-E's market documents, whose points are numbered within periods."""

import datetime as dt
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from dsm_core.errors import InputError
from dsm_core.tables.formats.sheet import Row, Sheet
from dsm_core.tables.limits import check_prices

_HEADINGS = ("Start", "End", "Price", "Area", "Unit", "Sequence", "Market")
_MARKETS = {"A01": "day-ahead", "A07": "intraday"}


def entsoe_sheet(root: Element) -> Sheet:
    """One row for each point of a document. Raises `InputError` if it is damaged or holds no prices."""
    if root.tag.startswith("Acknowledgement"):
        raise InputError(f"ENTSO-E sent no prices: {root.findtext('Reason/text', 'no reason given')[:300]}")
    if root.find(".//price.amount") is None:
        raise InputError("This ENTSO-E document holds no day-ahead prices; ask for document type A44.")
    rows: list[Row] = [_HEADINGS]
    for series in root.iter("TimeSeries"):
        about = (
            _text(series, "in_Domain.mRID"),
            f"{_text(series, 'currency_Unit.name')}/{_text(series, 'price_Measure_Unit.name')}",
            _text(series, "classificationSequence_AttributeInstanceComponent.position"),
            _MARKETS.get(market := _text(series, "contract_MarketAgreement.type"), market),
        )
        for period in series.iter("Period"):
            try:
                rows += [(*point, *about) for point in _points(period, _text(series, "curveType"), len(rows))]
            except InputError:
                raise
            except (ValueError, OverflowError, ZeroDivisionError) as error:
                raise InputError(
                    f"The period from {_text(period, 'timeInterval/start')} is damaged ({error}); "
                    "download the document again."
                ) from None
    return Sheet.of("ENTSO-E XML", rows, first_line=0)


def _text(element: Element, path: str) -> str:
    return element.findtext(path, "").strip()


def _points(period: Element, curve_type: str, so_far: int) -> Iterator[Row]:
    """Under curve type A03 a missing position repeats the price before it; otherwise it is a gap."""
    start, end = (_utc(_text(period, f"timeInterval/{side}")) for side in ("start", "end"))
    resolution = re.fullmatch(r"PT(\d+)([MH])", _text(period, "resolution"))
    if not resolution:
        raise ValueError("its resolution is not in minutes or hours")
    step = dt.timedelta(minutes=int(resolution[1]) * (60 if resolution[2] == "H" else 1))
    count = (end - start) // step
    check_prices(so_far + count - 1)
    points = period.findall("Point")
    amounts = {int(_text(point, "position")): _text(point, "price.amount") for point in points}
    if len(amounts) < len(points) or any(not 1 <= position <= count for position in amounts):
        raise ValueError("a position is repeated or lies outside it")
    amount = ""
    for position in range(1, count + 1):
        amount = amounts.get(position, amount if curve_type == "A03" else "")
        begin = start + (position - 1) * step
        yield begin.isoformat(), (begin + step).isoformat(), float(amount) if amount else ""


def _utc(text: str) -> dt.datetime:
    moment = dt.datetime.fromisoformat(text)
    return moment if moment.tzinfo else moment.replace(tzinfo=dt.UTC)
