"""The Guided start's questions. A value that can't be right is pointed out, never refused."""

import datetime as dt
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from dsm_core.errors import InputError
from dsm_core.exports import GLOSSARY
from dsm_core.figures import counted
from dsm_core.prices import PriceSeries, Reading, read_prices
from dsm_core.studies.start.answers import SUPPLIES, USUAL_KWH_T
from dsm_core.studies.start.countries import countries, country_of, regions
from dsm_core.studies.start.from_meter import Shown, shown_by, with_shown_tonnes
from dsm_core.studies.year.inputs import LEAST_PRICED_DAYS
from dsm_core.windows import regions_to_choose
from pages.widgets import text
from pages.widgets.bill.currency import currency_fields, waiting_currency
from pages.widgets.bill.supply_form import supply_form
from pages.widgets.plant.labels import WEEKS
from pages.widgets.prices.price_file import PriceFile, show_reading, show_remarks
from pages.widgets.prices.price_sources import download_form, licence_field, with_licence_of
from pages.widgets.start.guided import FORM, change, guided
from pages.widgets.start.meter_form import METER_FILE

_DAYS = {"mon-fri": "Monday to Friday", "mon-sat": "Monday to Saturday", "mon-sun": "Every day"}


def _answer(key: str) -> Callable[[Any], None]:
    def use(value: Any) -> None:
        answers = replace(guided().answers, **{key: value})
        if key in ("metal", "furnace_t", "kwh_per_t") and (shown := _shown()):
            answers = with_shown_tonnes(answers, shown, keeps_energy=key != "furnace_t")
        change(answers=answers)

    return use


def _shown() -> Shown | None:
    return shown_by(guided().bill, guided().answers.timezone)


def _asked(key: str, label: str, hint: str, **more: Any) -> None:
    FORM.optional(label, getattr(guided().answers, key), _answer(key), hint, **more)


def plant_form() -> None:
    """The melt shop and its working hours. What a meter has told is folded away."""
    answers, shown = guided().answers, _shown()
    name, metal, supply = st.columns([1, 1, 2])
    with name:
        FORM.text("Name of the plant", answers.name, _answer("name"), max_chars=100)
    with metal:
        FORM.choice("Metal", answers.metal, _answer("metal"), {key: key.capitalize() for key in USUAL_KWH_T})
    with supply:
        FORM.choice("Supplies", answers.supply, _answer("supply"), SUPPLIES)
    count, size = st.columns(2)
    with count:
        FORM.count("Melting furnaces", answers.furnaces, _answer("furnaces"), "how many")
    with size:
        _asked("furnace_t", "Each melts, t", "such as 6")
    kind, room = st.columns(2)
    with kind:
        kinds = {"yes": "Yes, it feeds a casting line", "no": "No, heats go straight into moulds"}
        use = _answer("has_pouring_furnace")
        now = "yes" if answers.has_pouring_furnace else "no"
        FORM.choice("Is there a pouring furnace?", now, lambda new: use(new == "yes"), kinds)
    with room:
        if answers.has_pouring_furnace:
            about = "The holding or pouring furnace between melting and casting. Add up several."
            _asked("pouring_t", "Pouring furnace holds, t", "such as 18", help=about)
        else:
            about = "How much sooner or later than usual its moulds could be poured."
            _asked("move_hours", "A heat may move by, hours", "such as 2", help=about)
    if shown is None or answers.supply_kw is None:
        _working_fields()
        return
    tonnes = f"{answers.tonnes_a_day:,g} t a day, " if answers.tonnes_a_day else ""
    hours = f"{counted(answers.shifts, 'shift')} from {answers.start_hour:02}:00, {_DAYS[answers.days]}"
    st.markdown(
        text.plain(f"Your files show {tonnes}{answers.supply_kw:,g} kW of melting power, and {hours}.")
    )
    with st.expander("Correct what they show"):
        _working_fields()


def _working_fields() -> None:
    answers = guided().answers
    power, tonnes, energy = st.columns(3)
    with power:
        _asked("supply_kw", "Power of a supply, kW", "such as 4000", help="On the converter's rating plate.")
    with tonnes:
        _asked("tonnes_a_day", "Tonnes a day", "such as 55", help="Liquid metal, on a working day.")
    with energy:
        about = "What the furnaces' meters show for a tonne in everyday work, losses included."
        _asked("kwh_per_t", "Energy, kWh/t", f"usually {USUAL_KWH_T[answers.metal]}", help=about)
    start, shifts, days = st.columns(3)
    with start:
        hours = {hour: f"{hour:02}:00" for hour in range(24)}
        FORM.choice("Melting begins at", answers.start_hour, _answer("start_hour"), hours)
    with shifts:
        FORM.choice("Shifts of 8 hours", answers.shifts, _answer("shifts"), (1, 2, 3))
    with days:
        FORM.choice("Working days", answers.days, _answer("days"), _DAYS)
    _calendar_fields()


def _calendar_fields() -> None:
    answers = guided().answers
    code = answers.holiday_country.partition("-")[0]
    country, weeks = st.columns([1, 2])
    with country:
        options = {"": "None: it works on them"} | countries()
        FORM.choice("Closed on the holidays of", code, _answer("holiday_country"), options)
        if code and regions(code):
            options = {code: "Choose one" if regions_to_choose(code) else "Any"} | regions(code)
            FORM.choice("Region", answers.holiday_country, _answer("holiday_country"), options)
    with weeks:
        about = "Calendar weeks in which nothing is melted, in every year."
        use = _answer("closed_weeks")
        FORM.several(
            "Weeks closed", answers.closed_weeks, lambda new: use(tuple(sorted(new))), WEEKS, help=about
        )


def use_zone(zone: str) -> None:
    """Set the plant's time zone, and read its files again."""
    answers = guided().answers
    if answers.holiday_country.partition("-")[0] == country_of(answers.timezone) != country_of(zone):
        _answer("holiday_country")(country_of(zone))
    _answer("timezone")(zone)
    for file in (METER_FILE, _FILE):
        if file.upload:  # a file that names no zone is on the plant's clock
            file.load(file.upload)


def _use_file(content: bytes, name: str, **options: Any) -> Reading:
    series = read_prices(content, **options | {"default_timezone": guided().answers.timezone})
    if (earlier := guided().prices) and guided().prices_name == name:
        series = with_licence_of(earlier, series)
    change(prices=series, prices_name=name)
    return series.reading


def _use_series(series: PriceSeries | None, name: str) -> None:
    change(prices=series, prices_name=name)
    _FILE.forget()


_FILE = PriceFile("start prices", _use_file)


def check_answered() -> None:
    """Raises `InputError` while a file is not in use or a rate is missing: nothing may stand in for them."""
    for file, words, step in ((METER_FILE, "meter", 1), (_FILE, "price", 3)):
        if file.upload and file.upload.refusal:
            raise InputError(f"The {words} file is not in use yet; see step {step}.")
    bill = guided().bill
    if currency := waiting_currency(FORM) or (bill.currency != "EUR" and bill.per_eur == 1 and bill.currency):
        raise InputError(f"Say how many {currency} make one euro; see step 4.")


def metered_until() -> dt.date | None:
    """The last day of the meter or log, if there is one."""
    return shown.dates[-1] if (shown := _shown()) else None


def prices_form() -> None:
    """A file or a download, and how it was read."""
    given = guided()
    _FILE.uploader("Twelve months of day-ahead prices, as your exchange or supplier gives them")
    _FILE.questions()
    with st.expander("Or download them"):
        download_form(_use_series, given.answers.timezone, 365, metered_until())
    text.show_refusal("source")
    if given.prices is None:
        st.caption("Without prices of your own, a synthetic year stands in, and every page says so.")
    else:
        days, reading = len(given.prices.dates(given.answers.timezone)), given.prices.reading
        few = ""
        if days < LEAST_PRICED_DAYS:
            few = f" A year's figure takes {LEAST_PRICED_DAYS}, so you will see single days."
        mean = f"{given.prices.price_eur_mwh.mean():,.2f} EUR/MWh"
        st.markdown(text.plain(f"{given.prices_name}: {days:,} whole days, at a mean of {mean}.{few}"))
        text.warnings(reading.warnings)
        with st.expander("Read as"):
            show_reading(reading)
            show_remarks(replace(reading, warnings=()))
        licence_field(given.prices, lambda series: change(prices=series), FORM)
    if given.prices or _FILE.upload:
        FORM.button("Use the synthetic year instead", lambda: _use_series(None, ""))


def bill_form() -> None:
    """How the energy is bought, the peak charge, the rest of the site, and the currency."""
    bill = guided().bill
    charge: dict[str, Any] = (
        dict(bill.peak_charges[0]) if bill.peak_charges else {"per_kw": 0, "period": "year"}
    )

    def use(**values: Any) -> None:
        change(bill=guided().bill.changed(**values))

    def use_charge(**values: Any) -> None:
        use(peak_charges=[charge | values])

    has_meter = bill.site_load is not None
    supply_form(FORM, bill, use)
    per_kw, period, today = st.columns(3)
    with per_kw:
        label, now = f"Peak charge, {bill.currency}/kW", charge["per_kw"] or None
        FORM.optional(
            label, now, lambda new: use_charge(per_kw=new or 0), "none", help=GLOSSARY["Peak charge"]
        )
    with period:
        periods = {"year": "Year", "month": "Month"}
        FORM.choice("Charged each", charge["period"], lambda new: use_charge(period=new), periods)
    with today:
        about = "The saving starts from it. Without it, today's plant is taken to manage no peak."
        label = "Peak on the last bill, kW"
        FORM.optional(
            label,
            bill.today_peak_kw,
            lambda kw: use(today_peak_kw=kw or None),
            "as metered" if has_meter else "unknown",
            help=about,
            disabled=has_meter,
        )
    contracted, other, currency, rate = st.columns(4)
    with contracted:
        about = "If at least so much is billed in each period, a lower peak saves nothing."
        now = charge.get("least_kw") or None
        FORM.optional(
            "Contracted power, kW", now, lambda kw: use_charge(least_kw=kw or 0), "none", help=about
        )
    with other:
        about, label = "The mean load of all but the melting and pouring furnaces.", "Rest of the site, kW"
        FORM.optional(
            label,
            bill.other_load_kw or None,
            lambda kw: use(other_load_kw=kw or 0),
            "as metered" if has_meter else "0",
            help=about,
            disabled=has_meter,
        )
    currency_fields(FORM, bill, use, (currency, rate))
    text.warnings(bill.doubts())
