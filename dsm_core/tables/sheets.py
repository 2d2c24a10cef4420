"""Choose the sheet to read, where a file has several."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from dsm_core.decoding import WINDOWS_ENCODING
from dsm_core.errors import InputError
from dsm_core.tables.formats.sheet import Sheet
from dsm_core.tables.job import Job
from dsm_core.tables.layout import Kind, Table, find_table
from dsm_core.tables.reading import ChoiceError
from dsm_core.tables.words import quoted, same_name
from dsm_core.tables.zones import is_zone, zone_code

T = TypeVar("T")


def prefer(items: Sequence[T], test: Callable[[T], object]) -> list[T]:
    """The items that pass the test, or all if none does."""
    return [item for item in items if test(item)] or list(items)


def read_sheets(sheets: list[Sheet], job: Job, read_table: Callable[[Table, Job], T]) -> T:
    """What `read_table` makes of the one sheet that is meant.

    Raises `ChoiceError` if several could be, and `InputError` if none can be read.
    """
    sheets = [sheet for sheet in sheets if sheet.rows]
    if not sheets:
        raise InputError(f"The file is empty, or holds no list of {job.noun}s.")
    doubt = ""
    if not job.options.encoding and any(sheet.encoding == WINDOWS_ENCODING for sheet in sheets):
        job.note(
            doubt := f"The text was read as {WINDOWS_ENCODING}; if names look garbled, give its encoding."
        )
    try:
        if len(sheets) > 1:
            return read_table(_chosen_table(sheets, job), job)
        if job.options.sheet and not same_name(sheets[0].name, job.options.sheet):
            job.unused("sheet", "The file holds one table only")
        return read_table(find_table(sheets[0], job.noun), job)
    except InputError as error:
        error.args = (f"{error} {doubt}".strip(),)
        raise


def _chosen_table(sheets: list[Sheet], job: Job) -> Table:
    tables, problems = [], []
    for sheet in sheets:
        try:
            tables.append(find_table(sheet, job.noun))
        except InputError as error:
            problems.append(error)
    if not tables:
        raise problems[0]
    wanted, zone = job.options.sheet, job.options.zone
    if wanted:
        likely = [table for table in tables if same_name(table.sheet.name, wanted)]
    else:
        likely = [table for table in tables if table.of_kind(Kind.NUMBER) and len(table.rows) > 3]
        likely = [table for table in likely if table.of_kind(Kind.DATE, Kind.CLOCK)] or likely
        named = [t for t in likely if zone and is_zone(zone) and zone_code(t.sheet.name) == zone_code(zone)]
        likely = named or likely
    if len(likely) != 1:
        names = [table.sheet.name for table in likely or tables]
        problem = (
            f"There is no sheet '{wanted}' with {job.noun}s" if wanted else "The file holds several tables"
        )
        raise ChoiceError(f"{problem}. Choose one of {quoted(names)} as the sheet.", "sheet", names)
    job.note(f"The {job.noun}s are from '{likely[0].sheet.name}'.")
    return likely[0]
