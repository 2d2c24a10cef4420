"""ENTSO-E's market documents, whose points are numbered within periods."""

import datetime as dt
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from dsm_core.errors import InputError
from dsm_core.tables.formats.sheet import Row, Sheet
from dsm_core.tables.limits import check_prices

_PRICES = {"price.amount": "Price", "imbalance_Price.amount": "Imbalance price"}
_SIDES = {"A04": "surplus", "A05": "shortage"}
_MARKETS = {"A01": "day-ahead", "A07": "intraday"}


def entsoe_sheet(root: Element) -> Sheet:
    """One row for each point of a document. Raises `InputError` if it is damaged or holds no prices."""
    if root.tag.startswith("Acknowledgement"):
        raise InputError(f"ENTSO-E sent no prices: {root.findtext('Reason/text', 'no reason given')[:300]}")
    tag = next((tag for tag in _PRICES if root.find(f".//{tag}") is not None), None)
    if tag is None:
        raise InputError(
            "This ENTSO-E document holds no prices that are read; ask for document type A44 for day-ahead "
            "prices, or A85 for imbalance prices."
        )
    area = _text(root, "area_Domain.mRID") or _text(root, "controlArea_Domain.mRID")
    rows: list[Row] = [("Start", "End", _PRICES[tag], "Side", "Area", "Unit", "Sequence", "Market")]
    for series in root.iter("TimeSeries"):
        about = (
            _text(series, "in_Domain.mRID") or area,
            f"{_text(series, 'currency_Unit.name')}/{_text(series, 'price_Measure_Unit.name')}",
            _text(series, "classificationSequence_AttributeInstanceComponent.position"),
            _MARKETS.get(market := _text(series, "contract_MarketAgreement.type"), market),
        )
        for period in series.iter("Period"):
            try:
                points = _points(period, tag, _text(series, "curveType"), len(rows))
                rows += [(*point, *about) for point in points]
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


def _points(period: Element, tag: str, curve_type: str, so_far: int) -> Iterator[Row]:
    """Under curve type A03 a missing position repeats the price before it; otherwise it is a gap."""
    start, end = (_utc(_text(period, f"timeInterval/{side}")) for side in ("start", "end"))
    resolution = re.fullmatch(r"PT(\d+)([MH])", _text(period, "resolution"))
    if not resolution:
        raise ValueError("its resolution is not in minutes or hours")
    step = dt.timedelta(minutes=int(resolution[1]) * (60 if resolution[2] == "H" else 1))
    count = (end - start) // step
    sides: dict[str, list[Element]] = {}
    for point in period.findall("Point"):
        sides.setdefault(_text(point, "imbalance_Price.category"), []).append(point)
    check_prices(so_far + count * max(1, len(sides)) - 1)
    for side, points in (sides or {"": []}).items():
        amounts = {int(_text(point, "position")): _text(point, tag) for point in points}
        if len(amounts) < len(points) or any(not 1 <= position <= count for position in amounts):
            raise ValueError("a position is repeated or lies outside it")
        amount = ""
        for position in range(1, count + 1):
            amount = amounts.get(position, amount if curve_type == "A03" else "")
            begin = start + (position - 1) * step
            price = float(amount) if amount else ""
            yield begin.isoformat(), (begin + step).isoformat(), price, _SIDES.get(side, side)


def _utc(text: str) -> dt.datetime:
    moment = dt.datetime.fromisoformat(text)
    return moment if moment.tzinfo else moment.replace(tzinfo=dt.UTC)
