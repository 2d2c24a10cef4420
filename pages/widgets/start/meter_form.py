"""The Guided start's first step: a meter file or a melt log, which answers most of the rest."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from dsm_core.bill import Meter
from dsm_core.history.heats import read_meter_or_log
from dsm_core.prices import ChoiceError, Reading
from dsm_core.studies.start.from_meter import shown_by, with_shown
from dsm_core.tables.options import FileKind
from pages.widgets import text
from pages.widgets.prices.price_file import PriceFile
from pages.widgets.start.guided import FORM, change, guided, zones

_METERS = {"The whole site, with the melt shop": "site_load", "The melting furnaces alone": "furnace_load"}
_TITLES = {"site_load": "The site's meter", "furnace_load": "The furnaces' meter", "melt_log": "The melt log"}


def _use(content: bytes, name: str, it_measures: str | None = None, **options: Any) -> Reading:
    read = read_meter_or_log(content, name, **options | {"default_timezone": guided().answers.timezone})
    files: dict[str, Any]
    if not isinstance(read, Meter):
        files = {"melt_log": read.log}
    elif it_measures is None:
        raise ChoiceError("What does this meter measure?", "it_measures", _METERS)
    else:
        files = {_METERS[it_measures]: read.profile}
    # A file that is read another way takes the place of its earlier reading.
    earlier = {key: None for key in _TITLES if (own := getattr(guided().bill, key)) and own.name == name}
    _use_files(**earlier | files)
    return read.reading


def _use_files(**files: Any) -> None:
    given = guided()
    bill = given.bill.changed(**files)
    bill = bill.changed(includes_melt_shop=True if bill.site_load else None)
    shown = shown_by(bill, given.answers.timezone)
    change(bill=bill, answers=with_shown(given.answers, shown) if shown else given.answers)


METER_FILE = PriceFile("start meter", _use, FileKind.METER | FileKind.MELT_LOG)


def meter_form(use_zone: Callable[[str], None]) -> None:
    """The upload with its questions, and the files that are in use. `use_zone` sets the time zone."""
    upload, zone = st.columns([2, 1])
    with upload:
        METER_FILE.uploader("A year of your site's meter readings, from your grid operator or supplier")
    with zone:
        FORM.choice("Time zone", guided().answers.timezone, use_zone, zones())
    METER_FILE.questions()
    given = guided()
    files = {key: own for key in _TITLES if (own := getattr(given.bill, key))}
    for key, own in files.items():
        span = own.span() if key == "melt_log" else own.span(given.answers.timezone)
        st.markdown(text.plain(f"{_TITLES[key]}: {own.name or 'a file'}, from {span}."))
    text.warnings(dict.fromkeys(doubt for own in files.values() for doubt in own.doubts))
    if files:
        st.caption(
            "A meter file of the furnaces or a melt log, added here too, makes the figures more exact."
        )
    else:
        st.caption(
            "With it, today's bill is your real one, and you are asked less. A furnace's meter or a melt log "
            "serves too. Without any, go on below."
        )
    if files or METER_FILE.upload:
        FORM.button("Go on without a meter", _remove)


def _remove() -> None:
    _use_files(**dict.fromkeys(_TITLES))
    METER_FILE.forget()
