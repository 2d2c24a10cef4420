"""What the plant really did: its tonnes by date, its past heats, and the recipe that fits them."""

import datetime as dt
from typing import Any

import streamlit as st

from dsm_core import charts
from dsm_core.bill import Bill, read_meter, site_by_minute
from dsm_core.errors import InputError
from dsm_core.exports.heats import costly_sentence, costly_table, fit_table, heats_sentence
from dsm_core.history import RecipeFit, fit_of, read_melt_log, read_production, with_fitted_recipes
from dsm_core.history.production import with_production
from dsm_core.libraries import pd
from dsm_core.prices import Reading
from dsm_core.tables.options import FileKind
from pages.widgets import session, text
from pages.widgets.bill import bill_forms
from pages.widgets.fields import Form
from pages.widgets.plant import plant_draft
from pages.widgets.prices.price_file import PriceFile, show_remarks

FORM = Form("history")


def _use_production(content: bytes, name: str, **options: Any) -> Reading:
    if plant_draft.problems():
        raise InputError("Correct or undo the plant's faulty edits first.")
    plant, reading = read_production(content, session.entered().plant, **options)
    plant_draft.use_plant(plant)
    return reading


def _use_furnaces(content: bytes, name: str, **options: Any) -> Reading:
    meter = read_meter(content, "load", name, **options)
    bill_forms.use(furnace_load=meter.profile)
    return meter.reading


def _use_log(content: bytes, name: str, **options: Any) -> Reading:
    read = read_melt_log(content, name, **options)
    bill_forms.use(melt_log=read.log)
    return read.reading


_PRODUCTION = PriceFile("production", _use_production, FileKind.PRODUCTION)
HEAT_FILES = {
    "furnace_load": PriceFile("furnace_load", _use_furnaces, FileKind.METER),
    "melt_log": PriceFile("melt_log", _use_log, FileKind.MELT_LOG),
}


def production_form() -> None:
    """A table of tonnes by date, and the periods that are in use."""
    plant = session.entered().plant
    _PRODUCTION.uploader("A table of dates, weeks or months with their tonnes, or a melt log")
    _PRODUCTION.questions()
    rows = [
        (line.name, period.start, period.end, period.tonnes)
        for line in plant.lines
        for period in line.production
    ]
    if not rows:
        st.caption("On those dates each line keeps its casting hours, at the rate that makes those tonnes.")
        return
    if _PRODUCTION.upload and _PRODUCTION.upload.reading:
        show_remarks(_PRODUCTION.upload.reading)
    table = pd.DataFrame(rows, columns=["Line", "From", "To", "Tonnes"])
    days = f"from {table['From'].min()} to {table['To'].max()}"
    st.caption(f"In use: {table['Tonnes'].sum():,.0f} t {days}. Other dates keep the lines' own rates.")
    st.dataframe(table, hide_index=True, height=min(280, 38 + 35 * len(table)))
    FORM.button("Remove the tonnes by date", _remove_production, icon=":material/delete:")


def _remove_production() -> None:
    plant_draft.use_plant(with_production(session.entered().plant, {}))
    _PRODUCTION.forget()


def heats_form() -> None:
    """The furnaces' meter and the melt log, the heats in them, and the fitted recipe."""
    labels = {
        "furnace_load": "The furnaces' own meter file",
        "melt_log": "A melt log, with a row for each heat",
    }
    for column, (key, label) in zip(st.columns(2, gap="medium"), labels.items(), strict=True):
        with column:
            _heat_file(key, label)
    entered = session.entered()
    try:
        fit = fit_of(entered.plant, entered.bill)
    except InputError as error:
        text.warnings([str(error)])
        return
    if fit is None:
        st.caption("Either gives the real energy a tonne and the real tonnes, and a recipe that fits them.")
    else:
        _show_heats(fit)
        _show_fit(fit)
    text.show_refusal(FORM.place)


def _heat_file(key: str, label: str) -> None:
    file = HEAT_FILES[key]

    def remove() -> None:
        bill_forms.use(**{key: None})
        file.forget()

    file.uploader(label)
    file.questions()
    if in_use := getattr(bill_forms.current(), key):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(text.plain(f"In use: {in_use.name or 'a file'}."))
            Form(key).button("Remove the file", remove, icon=":material/delete:")


def _show_heats(fit: RecipeFit) -> None:
    zone, meter = session.entered().plant.timezone, bill_forms.current().furnace_load
    first, last = fit.log.days(zone)
    chosen, choose = session.choice("heats from", first.isoformat())
    day = dt.date.fromisoformat(chosen) if str(first) <= chosen <= str(last) else first
    text.sentence(heats_sentence(fit.log))
    text.warnings(fit.log.doubts)
    with st.container(width=200):
        FORM.date("Show two days from", day, lambda new: choose(str(new or first)), first, last)
    text.chart(charts.heats_chart(fit.log, meter, zone, day), "heats")


def _show_fit(fit: RecipeFit) -> None:
    def use() -> None:
        plant_draft.use_plant(with_fitted_recipes(session.entered().plant, fit))
        session.say_replaced("The recipes now have the measured figures.")

    measured, costly = st.columns(2, gap="medium")
    with measured:
        st.subheader("The recipe that they show", anchor=False)
        text.table(fit_table(fit), (1, 2, 3))
        about = (
            "What is not listed stays as it is. The stress test takes its scatter from these heats anyway."
        )
        is_faulty = bool(plant_draft.problems())
        FORM.button("Use it in the recipes", use, type="primary", help=about, disabled=is_faulty)
    if fit.costly:
        with costly:
            st.subheader("The heats that took most", anchor=False)
            eur_mwh = _mean_price_eur_mwh()
            st.markdown(text.plain(costly_sentence(fit, eur_mwh, session.money())))
            text.table(costly_table(fit, 5), (2, 3, 4))


def _mean_price_eur_mwh() -> float | None:
    """What a further MWh costs under the contract on the day that is planned, on average."""
    entered = session.entered()
    try:
        prices = entered.day_prices().on_grid(entered.plant.step_minutes)
        site = site_by_minute(entered.day_bill() or Bill(), None, entered.grid, prices)
    except InputError:
        return None
    return float(site.buy_eur_mwh.mean())
