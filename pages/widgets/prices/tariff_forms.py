"""Contracts with fixed prices, and fees on top of the spot price."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from dsm_core.exports import GLOSSARY
from dsm_core.figures import Unit
from dsm_core.prices import Fee, FlatTariff, HourlyMean, TimeOfUseTariff
from dsm_core.studies import Contracts
from pages.widgets import session, text
from pages.widgets.fields import Form
from pages.widgets.rows import Row, clock_column, edit_rows, number_column

_PAID = {"spot": "Spot prices", "flat": "The flat contract", "time-of-use": "The time-of-use tariff"}
_ALL_MONTHS = tuple(range(1, 13))


def tariff_source() -> None:
    scenario, form = session.scenario(), Form("tariff")
    paid, contracts = scenario.tariff.kind if scenario.tariff else "spot", scenario.contracts

    def use(paid: str, **values: Any) -> None:
        new = contracts.changed(**values)
        tariffs = {"flat": FlatTariff(price_eur_mwh=new.flat_eur_mwh), "time-of-use": new.time_of_use}
        session.change(contracts=new, tariff=tariffs.get(paid))

    st.caption("Enter a contract to compare the schedule with, or to plan on.")
    has_flat, has_timetable = contracts.has_flat(scenario.date), contracts.has_time_of_use(scenario.date)
    given = {"spot": True, "flat": has_flat, "time-of-use": has_timetable, paid: True}
    left, right = st.columns(2)
    with left:
        form.choice("Plan on", paid, use, {kind: words for kind, words in _PAID.items() if given[kind]})
    with right:
        unset = Contracts().flat_eur_mwh

        def use_flat(price: float | None) -> None:
            use(
                "spot" if price is None and paid == "flat" else paid,
                flat_eur_mwh=unset if price is None else price,
            )

        form.optional(
            "Flat contract",
            contracts.flat_eur_mwh if given["flat"] else None,
            use_flat,
            "none",
            unit=Unit.EUR_MWH,
        )
    text.warnings(FlatTariff(price_eur_mwh=contracts.flat_eur_mwh).doubts())
    st.subheader("Time-of-use tariff", anchor=False, help=GLOSSARY["Time-of-use tariff"])
    if not given["time-of-use"]:
        mean = TimeOfUseTariff(price_eur_mwh=round(float(scenario.prices.price_eur_mwh.mean())))
        form.button("Enter one", lambda: use(paid, time_of_use=mean), icon=":material/add:")
        text.show_refusal(form.place)
        return
    tariff = TimeOfUseTariff(**contracts.time_of_use.model_dump(exclude={"kind"}))
    _timetable(form, "Price at other times", tariff, lambda new: use(paid, time_of_use=new))


def fee_form() -> None:
    scenario, form = session.scenario(), Form("fee")
    fee = next((change for change in scenario.changes if isinstance(change, Fee)), Fee())

    def use(kind: str, *changes: Any) -> None:
        session.update(scenario=scenario.with_changes(kind, *changes))

    st.caption("A grid fee, levy or margin is added to each price.")
    _timetable(form, "Fee", fee, lambda new: use("fee", *[new] * (new != Fee())))
    hourly = HourlyMean() in scenario.changes
    form.switch(
        "We are billed on each hour's mean price", hourly, lambda on: use("hourly-mean", *[HourlyMean()] * on)
    )


def _timetable(form: Form, label: str, table: Fee | TimeOfUseTariff, apply: Callable[[Any], None]) -> None:
    def use(**values: Any) -> None:
        apply(type(table)(**(dict(table) | values)))

    def use_rates(rows: list[Row]) -> None:
        use(
            rates=[
                row | {"months": row.get("months", "").replace(",", " ").split() or _ALL_MONTHS}
                for row in rows
            ]
        )

    left, right = st.columns(2)
    with left:
        form.number(label, table.price_eur_mwh, lambda price: use(price_eur_mwh=price), unit=Unit.EUR_MWH)
    with right:
        country, hint = table.holiday_country, "a code such as DK or DE-BY"
        form.text(
            "Public holidays of", country, lambda code: use(holiday_country=code or None), placeholder=hint
        )
    rows = [
        rate.model_dump() | {"months": "" if rate.months == _ALL_MONTHS else " ".join(map(str, rate.months))}
        for rate in table.rates
    ]
    days = ["all", "working", "weekend-or-holiday"]
    columns = {
        "name": st.column_config.TextColumn("Period"),
        "start": clock_column("From", "08:00"),
        "end": clock_column("To", "12:00"),
        "price_eur_mwh": number_column("Price", Unit.EUR_MWH, required=True),
        "days": st.column_config.SelectboxColumn("Days", options=days, default="all", required=True),
        "months": st.column_config.TextColumn("Months", help="Numbers such as 11 12 1 2; empty for all"),
    }
    edit_rows(f"{form.place} rates", rows, columns, use_rates, form.place)
    st.caption("Rows set other rates for times of day. The first row that covers a time counts.")
    text.warnings(table.doubts())
    text.show_refusal(form.place)
