"""What the Guided start has been told so far."""

from dataclasses import replace
from functools import cache
from typing import Any
from zoneinfo import available_timezones

import streamlit as st

from dsm_core.studies.start.answers import first_answers
from pages.widgets import session
from pages.widgets.fields import Form
from pages.widgets.workspace import Guided

FORM = Form("start")


@cache
def zones() -> list[str]:
    """The time zones to choose from."""
    return sorted(zone for zone in available_timezones() if "/" in zone and not zone.startswith("Etc/"))


def guided() -> Guided:
    """What has been answered; at first what the browser's time zone suggests."""
    zone = st.context.timezone
    return session.workspace().guided or Guided(
        first_answers(str(zone)) if zone in zones() else first_answers()
    )


def change(**values: Any) -> None:
    """Some fields of `Guided`."""
    session.update(guided=replace(guided(), **values))
