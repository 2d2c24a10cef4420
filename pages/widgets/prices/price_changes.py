"""What-if controls for the day's prices."""

from typing import Any

import streamlit as st

from dsm_core.clock import DayGrid
from dsm_core.figures import Unit
from dsm_core.prices import DayPrices, SetPrice, Spike
from pages.widgets import session, what_ifs
from pages.widgets.fields import Form
from pages.widgets.rows import Row, edit_rows, number_column

FORM = Form("what if")
_QUARTERS = [f"{minute // 60:02}:{minute % 60:02}" for minute in range(0, 24 * 60 + 1, 15)]


def _use(kind: str, *changes: Any) -> None:
    session.update(scenario=session.scenario().with_changes(kind, *changes))


def _current(kind: str) -> Any:
    return next((change for change in session.scenario().changes if change.kind == kind), None)


def level_and_spread() -> None:
    what_ifs.slider("price_level")
    what_ifs.slider("price_spread")


def spike() -> None:
    current, first = _current("spike"), Spike(start="18:00", end="19:00", price_eur_mwh=500)
    FORM.switch("A price spike", current is not None, lambda on: _use("spike", *([first] if on else [])))
    if current is None:
        return

    def use(**values: Any) -> None:
        _use("spike", Spike(**(dict(current) | values)))

    FORM.number("Spike", current.price_eur_mwh, lambda price: use(price_eur_mwh=price), unit=Unit.EUR_MWH)
    left, right = st.columns(2, gap="xsmall")
    with left:
        FORM.choice("From", current.start, lambda start: use(start=start), _QUARTERS[:-1])
    with right:
        FORM.choice("To", current.end, lambda end: use(end=end), _QUARTERS[1:])


def single_values(prices: DayPrices) -> None:
    minutes, values = DayGrid(prices.date, prices.timezone, 1), prices.price_eur_mwh
    rows = [
        {"from": minutes.label(at), "price": price}
        for at, price in zip(prices.start_minute, values, strict=True)
    ]

    def apply(edited: list[Row]) -> None:
        changes = {c.start_minute: c for c in session.scenario().changes if isinstance(c, SetPrice)}
        for start, old, new in zip(prices.start_minute, values, edited, strict=True):
            if "price" not in new:
                changes.pop(start, None)
            elif new["price"] != old:
                changes[start] = SetPrice(start_minute=start, price_eur_mwh=new["price"])
        _use("set", *changes.values())

    columns = {
        "from": st.column_config.TextColumn("From", disabled=True),
        "price": number_column("Price", Unit.EUR_MWH),
    }
    st.caption(
        "Double-click a price to change it; empty it to get the old one back. This holds for this day only."
    )
    edit_rows("single prices", rows, columns, apply, FORM.place, fixed=True, height=320, width=420)
