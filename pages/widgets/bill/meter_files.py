"""The bill's files: the site's load, its own generation and the grid's CO2, and how each was read."""

from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from dsm_core import charts
from dsm_core.bill import Bill, read_meter
from dsm_core.bill.meter import Quantity
from dsm_core.errors import InputError
from dsm_core.prices import ChoiceError, Reading
from dsm_core.studies.start.examples import typical_day
from dsm_core.tables.options import FileKind
from pages.widgets import session, text
from pages.widgets.bill import bill_forms
from pages.widgets.bill.bill_forms import FORM, current, setter
from pages.widgets.fields import Form
from pages.widgets.plant.history_form import HEAT_FILES
from pages.widgets.prices.price_file import PriceFile, show_reading, show_remarks
from pages.widgets.rows import number_column

_WHOLE_SITE = {"The whole site, with the melt shop": True, "The site without the melt shop": False}


def _use(
    key: str, quantity: Quantity, content: bytes, name: str, covers: str | None = None, **options: Any
) -> Reading:
    meter, more = read_meter(content, quantity, name, **options), {}
    if key == "site_load":
        if covers is None:
            raise ChoiceError("Does it include the melt shop?", "covers", _WHOLE_SITE)
        more["includes_melt_shop"] = _WHOLE_SITE[covers]
    bill_forms.use(**{key: meter.profile}, **more)
    entered = session.entered()
    if key == "site_load" and entered.date not in (
        dates := meter.profile.whole_dates(entered.plant.timezone)
    ):
        with suppress(InputError):  # Under a tariff there may be no prices to choose a day by.
            if (date := typical_day(entered.plant, entered.prices, meter.profile)) in dates:
                session.change(date=date)
    return meter.reading


FILES = {
    key: PriceFile(key, partial(_use, key, quantity), FileKind.METER)
    for key, quantity in dict[str, Quantity](site_load="load", generation="generation", co2="co2").items()
}


def use_bill(bill: Bill | None) -> None:
    if session.entered().bill:
        session.say_replaced("The bill is replaced." if bill else "The bill is removed.")
    session.change(bill=bill)
    for file in (*FILES.values(), *HEAT_FILES.values()):
        file.forget()


def _set_covers(includes_melt_shop: bool) -> None:
    """The answer goes with the upload too, so that it holds when the file is read another way."""
    bill_forms.use(includes_melt_shop=includes_melt_shop)
    answer = next(words for words, includes in _WHOLE_SITE.items() if includes == includes_melt_shop)
    FILES["site_load"].note(covers=answer)


def other_load() -> None:
    _file("site_load", "A meter file from your grid operator or supplier: CSV, Excel or JSON", "kW")
    bill = current()
    if bill.site_load is not None:
        about = "Then today's bill is the meter's, and plans make the tonnes that it shows."
        FORM.switch("It includes the melt shop", bool(bill.includes_melt_shop), _set_covers, help=about)
    if bill.site_load is None:
        st.caption(
            "Or a weekly pattern: where a row holds, its load takes the place of the other load above."
        )
        bill_forms.windows_table("other_load", {"kw": number_column("kW", required=True, default=0)})


def generation() -> None:
    _file("generation", "A meter file of the site's own generation, such as its solar panels", "kW")


def co2() -> None:
    _file("co2", "A file of the grid's CO2 intensity, in g/kWh or t/MWh", "g/kWh")
    if (bill := current()).co2 is not None:
        about = "Plans follow it as if it were paid, but it is in no bill and no saving."
        FORM.number(
            f"Price on CO2, {bill.currency}/t", bill.co2_per_t, setter("co2_per_t"), help=about, width=240
        )


def _file(key: str, label: str, unit: str) -> None:
    file, form = FILES[key], Form(key)
    file.uploader(label)
    file.questions()
    if (profile := getattr(current(), key)) is None:
        return

    def remove() -> None:
        bill_forms.use(**{key: None}, **{"co2_per_t": 0} if key == "co2" else {})
        file.forget()

    timezone = session.scenario().plant.timezone
    st.caption(text.plain(f"In use: {profile.name or 'a file'}, from {profile.span(timezone)}."))
    left, right = st.columns([3, 2], gap="medium")
    with left:
        text.chart(charts.meter_chart(profile, timezone, unit), f"{key} readings")
    with right:
        text.chart(charts.duration_chart(profile, unit), f"{key} duration")
    if file.upload and file.upload.reading:
        show_reading(file.upload.reading, zone=False)
        show_remarks(file.upload.reading)
    with st.container(horizontal=True, vertical_alignment="center"):
        form.button("Remove the file", remove, icon=":material/delete:")
        about = "From the same weekday of the nearest whole week. Every result then says so."
        form.switch("Fill gaps", current().fill_gaps, setter("fill_gaps"), help=about)
    text.show_refusal(key)
