"""The heats of a file, whether it is a furnace's meter or a melt log."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from dsm_core.bill import Bill, Meter, Profile
from dsm_core.bill.melt_log import MeltLog, PastHeat
from dsm_core.bill.meter import meter_of_table
from dsm_core.clock import MINUTES_PER_DAY
from dsm_core.errors import InputError
from dsm_core.history.bursts import find_heats
from dsm_core.history.melt_log import log_of_table
from dsm_core.plant import Plant
from dsm_core.tables.clocks import given_clock
from dsm_core.tables.formats import load_sheets
from dsm_core.tables.job import Job, Wanted
from dsm_core.tables.layout import Table
from dsm_core.tables.options import FileKind, ReadOptions
from dsm_core.tables.reading import Reading
from dsm_core.tables.sheets import read_sheets
from dsm_core.tables.time_columns import time_columns
from dsm_core.tables.words import same_name
from dsm_core.validation import suggestion


class HeatsRead(NamedTuple):
    """The heats of a file, the meter in which they were found if it is one, and how it was read."""

    log: MeltLog
    meter: Profile | None
    reading: Reading

    @property
    def heats(self) -> tuple[PastHeat, ...]:
        """The heats, in the order of their starts."""
        return self.log.heats


def read_heats(source: str | Path | bytes, name: str = "", **options: Any) -> HeatsRead:
    """Read a furnace's meter or a melt log. The keywords are those of `ReadOptions`.

    Raises `ChoiceError` where the file can be read in several ways, and `InputError` for any other fault.
    """
    read = read_meter_or_log(source, name, **options)
    if isinstance(read, HeatsRead):
        return read
    log = find_heats(read.profile, given_clock(ReadOptions.of(**options).default_timezone))
    return HeatsRead(log, read.profile, replace(read.reading, warnings=log.doubts))


def read_melt_log(source: str | Path | bytes, name: str = "", **options: Any) -> HeatsRead:
    """Read a table with a row for each heat. It takes what `read_heats` does. Raises `InputError`."""
    if isinstance(read := read_meter_or_log(source, name, **options), Meter):
        raise InputError(
            "The rows are evenly spaced, as a meter's are. Give the file as the furnaces' meter."
        )
    return read


def heats_of(plant: Plant, bill: Bill | None) -> MeltLog | None:
    """The heats of a bill's melt log, or else those in its furnaces' meter; None if it has neither.

    Raises `InputError` if the log names a furnace that the plant lacks, or the meter shows no heats.
    """
    if bill is None or bill.melt_log is None:
        return find_heats(bill.furnace_load, plant.timezone) if bill and bill.furnace_load else None
    own = {name: _furnace_named(name, plant) for name in {heat.furnace for heat in bill.melt_log.heats}}
    heats = tuple(heat.model_copy(update={"furnace": own[heat.furnace]}) for heat in bill.melt_log.heats)
    return bill.melt_log.model_copy(update={"heats": heats})


def _furnace_named(name: str, plant: Plant) -> str:
    """The plant's name for a furnace of a log, in which F1 may be written as 1 or as "Ofen 1"."""

    def number(text: str) -> str:
        return "".join(filter(str.isdecimal, text)).lstrip("0")

    known = [furnace.name for furnace in plant.furnaces]
    fitting = [each for each in known if same_name(each, name)]
    fitting = fitting or [each for each in known if number(name) and number(each) == number(name)]
    if name and len(fitting) != 1:
        raise InputError(
            f"The melt log names furnace {name!r:.60}, which the plant lacks. Add or rename it in the plant, "
            f"or in the log {suggestion(name, known)}"
        )
    return fitting[0] if name else ""


def read_meter_or_log(source: str | Path | bytes, name: str = "", **options: Any) -> Meter | HeatsRead:
    """Read a file as the meter or the melt log that it is. It takes and raises what `read_heats` does."""
    name, given = name or ("" if isinstance(source, bytes) else Path(source).name), ReadOptions.of(**options)

    def read_table(table: Table, job: Job) -> Meter | HeatsRead:
        if _is_meter(table):
            job = replace(job, wanted=Wanted.LOAD)
            job.warn_of_other_options(FileKind.METER)
            return meter_of_table(table, job, name)
        job.warn_of_other_options(FileKind.MELT_LOG)
        log, reading = log_of_table(table, job, name)
        return HeatsRead(log, None, reading)

    job = Job(given, Wanted.MELTS, file_name=name)
    return read_sheets(load_sheets(source, given.encoding), job, read_table)


def _is_meter(table: Table) -> bool:
    """Whether the rows follow one another in even steps of up to half an hour, or hourly around the clock."""
    if not (timed := [column for column in time_columns(table) if column.timed]):
        return len(table.rows) > 23  # Its periods are numbered.
    minutes = [stamp.clock.minute if stamp.clock else 0 for stamp in timed[0].sample]
    steps = Counter(
        min((b - a) % MINUTES_PER_DAY, (a - b) % MINUTES_PER_DAY) for a, b in pairwise(minutes) if a != b
    )
    step, count = (steps.most_common(1) or [(0, 0)])[0]
    return count > 0.8 * steps.total() and (0 < step <= 30 or (step == 60 and len(set(minutes)) == 24))
