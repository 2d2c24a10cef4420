"""Contracts with fixed prices, and fees on top of the spot price."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from dsm_core.exports import GLOSSARY
from dsm_core.figures import Unit
from dsm_core.prices import Fee, FlatTariff, HourlyMean, TimeOfUseTariff
from dsm_core.studies import Contracts
from dsm_core.validation import validated
from pages.widgets import session, shell, text
from pages.widgets.bill.when_rows import edit_when_rows
from pages.widgets.fields import Form
from pages.widgets.rows import number_column

_PAID = {"spot": "Spot prices", "flat": "The flat contract", "time-of-use": "The time-of-use tariff"}


def tariff_source() -> None:
    scenario, form = session.scenario(), Form("tariff")
    paid, contracts = scenario.tariff.kind if scenario.tariff else "spot", scenario.contracts

    def use(paid: str, **values: Any) -> None:
        new = contracts.changed(**values)
        tariffs = {"flat": FlatTariff(price_eur_mwh=new.flat_eur_mwh), "time-of-use": new.time_of_use}
        session.change(contracts=new, tariff=tariffs.get(paid))

    st.caption(
        "Enter a contract to compare with, or to plan on without prices. Your own goes on the Bill page."
    )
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
    """Fees are entered on the Bill page. Only a scenario whose prices hold one can edit it here."""
    scenario, form = session.scenario(), Form("fee")

    def use(kind: str, *changes: Any) -> None:
        session.update(scenario=scenario.with_changes(kind, *changes))

    if fee := next((change for change in scenario.changes if isinstance(change, Fee)), None):
        st.caption("This fee is added to each price, and counts beside those of the bill.")
        _timetable(form, "Fee", fee, lambda new: use("fee", new))
        form.button("Remove the fee", lambda: use("fee"), icon=":material/delete:")
    if HourlyMean() in scenario.changes:
        form.switch("Each hour is billed at its mean price", True, lambda _: use("hourly-mean"))
    shell.link("Bill", "Grid fees, levies and your supplier's contract go on the Bill page")


def _timetable(form: Form, label: str, table: Fee | TimeOfUseTariff, apply: Callable[[Any], None]) -> None:
    def use(**values: Any) -> None:
        new = validated(type(table), dict(table) | values, "tariff or fee")
        new.by_minute(session.scenario().grid)  # raises if a row needs holidays and there are none
        apply(new)

    left, right = st.columns(2)
    with left:
        form.number(label, table.price_eur_mwh, lambda price: use(price_eur_mwh=price), unit=Unit.EUR_MWH)
    with right:
        country, hint = table.holiday_country, "a code such as DK or DE-BY"
        form.text(
            "Public holidays of", country, lambda code: use(holiday_country=code or None), placeholder=hint
        )
    columns = {
        "name": st.column_config.TextColumn("Period"),
        "per_mwh": number_column("Price", Unit.EUR_MWH, required=True, default=0),
    }
    edit_when_rows(f"{form.place} rates", table.rates, columns, lambda rows: use(rates=rows), form.place)
    st.caption("Rows set other rates for times of day. The first row that covers a time counts.")
    text.warnings(table.doubts())
    text.show_refusal(form.place)
