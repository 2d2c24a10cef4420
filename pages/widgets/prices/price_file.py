"""Reading a file of prices, rewards or meter readings, with the questions that it may raise."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from dsm_core.errors import InputError
from dsm_core.libraries import pd
from dsm_core.prices import ChoiceError, Reading
from dsm_core.tables.options import FileKind, options_for
from pages.widgets import session, text
from pages.widgets.fields import Form, uploader

_FROM_FILE = "as in the file"


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes
    options: dict[str, Any] = field(default_factory=dict)
    reading: Reading | None = None
    refusal: InputError | None = None
    file: "PriceFile | None" = None  # that has read it


@dataclass(frozen=True)
class PriceFile:
    """`use(content, name, **options)` reads the file into the scenario, and says how it was read."""

    slot: str
    use: Callable[..., Reading]
    kind: FileKind = FileKind.PRICES

    @property
    def upload(self) -> Upload | None:
        return session.workspace().uploads.get(self.slot)

    def load(self, upload: Upload) -> None:
        timezone = session.scenario().plant.timezone
        try:
            reading = self.use(upload.content, upload.name, default_timezone=timezone, **upload.options)
            upload = replace(upload, reading=reading, refusal=None)
        except InputError as error:
            upload = replace(upload, refusal=error)
        session.update(uploads=session.workspace().uploads | {self.slot: replace(upload, file=self)})

    def note(self, **options: Any) -> None:
        """Keep options that have been set elsewhere, for the next time that the file is read."""
        if upload := self.upload:
            noted = replace(upload, options=upload.options | options)
            session.update(uploads=session.workspace().uploads | {self.slot: noted})

    def forget(self) -> None:
        session.update(uploads=session.workspace().uploads | {self.slot: None})

    def uploader(self, label: str) -> None:
        uploader(label, f"{self.slot} file", lambda name, content: self.load(Upload(name, content)))

    def questions(self) -> None:
        """What the file leaves open, and a way to override how it was read."""
        if (upload := self.upload) is None:
            return
        with st.container():
            if isinstance(refusal := upload.refusal, ChoiceError):
                st.warning(text.plain(f"{upload.name} is not in use yet. {refusal}"), icon=":material/help:")
                self._option(upload, refusal.option, refusal.choices, Form(f"{self.slot} question"), "")
            elif refusal:
                st.error(text.plain(f"{upload.name} is not in use. {refusal}"), icon=":material/error:")
        with st.expander("Read the file another way"):
            seen = upload.reading or Reading()
            found = {"zone": seen.zones, "column": seen.columns, "series": seen.all_series}
            columns = st.columns(3)
            for at, option in enumerate(options_for(self.kind)):
                with columns[at % 3]:
                    choices = found.get(option.name, option.choices)
                    self._option(upload, option.name, choices, Form(self.slot), _FROM_FILE)

    def _option(self, upload: Upload, option: str, choices: tuple[str, ...], form: Form, unset: str) -> None:
        def apply(value: Any) -> None:
            self.load(replace(upload, options=upload.options | {option: value or None}))

        known = next((each for each in options_for(self.kind) if each.name == option), None)
        label = known.label if known else option.replace("_", " ").capitalize()
        value = upload.options.get(option)
        more: dict[str, Any] = {"help": known and known.help}
        if choices:
            options = {"": unset or "Choose one"} | {choice: choice for choice in choices}
            form.choice(label, value or "", apply, options, **more)
        elif option == "exchange_rate":
            form.optional(label, value, apply, unset, **more)
        elif option == "date":
            form.date(label, value, apply, dt.date(2000, 1, 1), dt.date(2099, 12, 31))
        else:
            form.text(label, value, apply, placeholder=unset, **more)


def follow_time_zone(before: str) -> None:
    """A file that names no time zone is on the plant's clock, so it is read again when that has changed."""
    if session.scenario().plant.timezone != before:
        for upload in filter(None, session.workspace().uploads.values()):
            if upload.file and upload.reading and upload.reading.timezone == before and not upload.refusal:
                upload.file.load(upload)


def show_reading(reading: Reading, zone: bool = True) -> None:
    text.table(pd.DataFrame(reading.summary(zone).items(), columns=["Read as", ""]))


def show_remarks(reading: Reading) -> None:
    with st.container():
        text.warnings(reading.warnings)
        text.notes(reading.notes)
