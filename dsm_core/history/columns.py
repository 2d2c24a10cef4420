"""The columns of a melt log or a table of tonnes: which is which, and their figures."""

import numpy as np

from dsm_core.errors import InputError
from dsm_core.figures import counted
from dsm_core.tables import words as w
from dsm_core.tables.amounts import is_missing
from dsm_core.tables.formats.sheet import text_of
from dsm_core.tables.job import Job
from dsm_core.tables.layout import Kind, Table
from dsm_core.tables.reading import ChoiceError
from dsm_core.tables.values import read_values

NONE = "none"  # the answer for a column that the file does not have
FURNACE = w.vocabulary("furnace furnaces ofen tiegel ovn ugn uuni oven four forno horno piec pec crucible")
LINE = w.vocabulary("line linie linje linja lijn ligne linea linia anlage formanlage")
_TONNES_PER = {"t": 1.0, "kg": 1e-3, "lb": 0.45359237e-3}
_WEIGHT_UNITS = {
    "t": w.vocabulary("t to tonne tonnes tonnen ton tons tonn tonnia toneladas tonnellate tonnage"),
    "kg": w.vocabulary("kg kgs kilo kilograms"),
    "lb": w.vocabulary("lb lbs pounds"),
}
_WEIGHT = w.vocabulary(
    "weight mass gewicht einsatz menge masse vaegt vikt vekt paino poids peso masa output "
    "production produktion"
).union(*_WEIGHT_UNITS.values()) - {"to"}
_NO_AMOUNT = w.vocabulary(
    "no nr number nummer id heat melt charge batch schmelze order auftrag shift schicht temp temperature "
    "temperatur c year jahr week woche kw month monat day tag unnamed index"
)


def needed_column(table: Table, job: Job, option: str, what: str, likely: list[int], among: list[int]) -> int:
    """The column that the user named for `option`, or else the only `likely` one.

    Raises `ChoiceError`, with the columns `among` which to choose, if that leaves it open.
    """
    if given := getattr(job.options, option):
        return table.find(given, among, option)
    if len(likely) != 1:
        raise column_question(table, option, what, likely or among, needed=True)
    return likely[0]


def chosen_column(
    table: Table, job: Job, option: str, what: str, likely: list[int], among: list[int]
) -> int | None:
    """As `needed_column`, for one that a file may lack. It is then None."""
    if given := getattr(job.options, option):
        return None if given.lower() == NONE else table.find(given, among, option)
    if len(likely) > 1:
        raise column_question(table, option, what, likely, needed=False)
    return likely[0] if likely else None


def column_question(table: Table, option: str, what: str, among: list[int], needed: bool) -> InputError:
    """The question which of these columns holds `what`, or an error if there are none."""
    if not (names := [table.name(index) for index in among]):
        return InputError(f"No column holds {what}; add one, with a heading.")
    choices = names if needed else [*names, NONE]
    return ChoiceError(f"Which column holds {what}? Choose one of {w.quoted(choices)}.", option, choices)


def says_weight(heading: str) -> bool:
    """Whether a heading names a weight, and no ratio such as kWh/t."""
    return (
        w.says(heading, _WEIGHT) and "/" not in heading.replace("/day", "") and "kwh" not in heading.lower()
    )


def unexplained(table: Table, among: list[int]) -> list[int]:
    """The columns of figures whose headings do not say that they are counts, temperatures or the like."""
    return [index for index in among if not w.says(table.headings[index], _NO_AMOUNT)]


def amounts(table: Table, index: int, rows: list[int], job: Job) -> np.ndarray:
    """A column's figures in these rows, NaN where a cell is empty. Raises `InputError` for any other text."""
    values, cells = read_values(table, index, np.array(rows), None, job)[0][rows], table.column(index)
    for row, value in zip(rows, values.tolist(), strict=True):
        if value < 0 or (np.isnan(value) and not is_missing(cells[row])):
            raise InputError(
                f"'{table.name(index)}' in {table.place(row)} is {text_of(cells[row])!r:.40}; write one "
                "number of zero or more, with the file's own decimal mark."
            )
    if empty := [row for row, value in zip(rows, values.tolist(), strict=True) if np.isnan(value)]:
        job.warn(
            f"'{table.name(index)}' is empty in {counted(len(empty), 'row')}, first {table.place(empty[0])}."
        )
    return np.asarray(values)


def tonnes_in(table: Table, index: int, rows: list[int], job: Job) -> np.ndarray:
    """A column's weights in tonnes. Raises `ChoiceError` if the file names no unit."""
    unit: str | None = job.options.weight_unit
    for text in (table.headings[index], *table.title):
        named = [each for each, spellings in _WEIGHT_UNITS.items() if w.says(text, spellings - {"to"})]
        if unit is None and len(named) == 1:
            unit = named[0]
    if unit is None:
        raise ChoiceError(
            f"The file does not say in which unit '{table.name(index)}' is. Choose t, kg or lb.",
            "weight_unit",
            _TONNES_PER,
        )
    return amounts(table, index, rows, job) * _TONNES_PER[unit]


def names_in(table: Table, index: int | None, rows: list[int]) -> list[str]:
    """A column's texts in these rows; without a column they are empty."""
    cells = [""] * len(table.rows) if index is None else table.column(index)
    return [" ".join(text_of(cells[row]).split())[:500] for row in rows]


def name_column(table: Table, job: Job, taken: list[int], known: list[str]) -> int | None:
    """The column that names a furnace or a line: by its heading, or else by holding the `known` names."""
    among = [index for index in table.of_kind(Kind.TEXT, Kind.NUMBER) if index not in taken]
    headed = [index for index in among if w.says(table.headings[index], FURNACE | LINE)]
    holding = [
        index
        for index in among
        if any(w.same_name(text_of(cell), name) for cell in set(table.column(index)[:200]) for name in known)
    ]
    likely = [index for index in headed if index in holding][:1] or headed or holding
    return chosen_column(table, job, "name_column", "the furnace or line", likely, among)


def warn_of_left_out(table: Table, rows: list[int], lacking: str, job: Job) -> None:
    """Name the rows that have figures but are not among `rows`. Rows of totals go without saying."""
    figures, left_out = table.of_kind(Kind.NUMBER), []
    for row in sorted(set(range(len(table.rows))) - set(rows)):
        cells = list(map(text_of, table.rows[row]))
        has_figure = any(cells[index][:1].isdecimal() for index in figures if index < len(cells))
        if has_figure and not w.says(" ".join(cells), w.TOTAL):
            left_out.append(row)
    if left_out:
        text = " ".join(map(text_of, table.rows[left_out[0]]))[:60]
        job.warn(
            f"Rows without {lacking} were left out: {len(left_out)}, "
            f"first {table.place(left_out[0])} ('{text}')."
        )
