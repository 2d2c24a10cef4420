"""Which column and rows of a meter file hold what is wanted, and in which unit."""

import re

import numpy as np

from dsm_core.errors import InputError
from dsm_core.tables import words as w
from dsm_core.tables.job import Job, Wanted
from dsm_core.tables.labels import Labels, label_columns, repeated
from dsm_core.tables.layout import Kind, Table
from dsm_core.tables.reading import ChoiceError
from dsm_core.tables.sheets import prefer
from dsm_core.tables.times import Times
from dsm_core.tables.units import unit_in

POWER_UNITS = {"kW": 1.0, "kWh": 1.0, "MW": 1e3, "MWh": 1e3, "W": 1e-3, "Wh": 1e-3}
CO2_UNITS = {"g/kWh": 1.0, "kg/MWh": 1.0, "kg/kWh": 1e3, "t/MWh": 1e3}
_POWER = re.compile(r"(?<![a-z/])([km] ?w|w) ?(h(?! ?/ ?h\b))?(?:h ?/ ?h)?(?![a-z]| ?/ ?m[2²])", re.I)
_CO2 = re.compile(r"(?<![a-z])(k?g|t)[ _]?(?:co[2₂](?:[ -]?eq?)?)?[ _]?(?:/|per)[ _]?([km]wh)", re.I)
_OTHER = re.compile(
    r"[km]?var|\bk?va\b|reactiv|reaktiv|blind|apparent|schein|factor|faktor|\bcos|temp(?!s)|feucht|humid|strahl"
    r"|radia|volt|spannung|status|quality|qualit|[3-8]\.(8|29)\.0",
    re.I,
)
_USED = re.compile(
    r"load|usage|demand|consum|consomm|verbr|bezug|forbr|forbruk|import|soutir|\blast|kulutus|\b1\.(8|29)\.0",
    re.I,
)
_MADE = re.compile(
    r"export|einspeis|inject|feed|generat|erzeug|produ[ck]|\bpv|solar|vertid|\b2\.(8|29)\.0", re.I
)
_EMITTED = re.compile(r"co[2₂]|carbon|emis", re.I)


def units_for(job: Job) -> dict[str, float]:
    """Each unit's factor to kW, kWh or g/kWh."""
    return CO2_UNITS if job.wanted is Wanted.CO2 else POWER_UNITS


def _units_in(text: str, job: Job) -> set[str]:
    spelt = {unit.lower(): unit for unit in units_for(job)}
    if job.wanted is Wanted.CO2:
        found = {f"{mass}/{energy}" for mass, energy in _CO2.findall(text)}
    else:
        found = {
            power.replace(" ", "") + hour for power, hour in _POWER.findall(re.sub(r"\bKW ?\d", "", text))
        }  # a week's number
    return {spelt[unit.lower()] for unit in found if unit.lower() in spelt}


def _is_other(name: str, job: Job) -> bool:
    plain, priced = w.fold(name), w.says_price(name) or unit_in(name).currency
    if job.wanted is Wanted.CO2:
        return bool((priced or _POWER.search(name)) and not (_EMITTED.search(plain) or _CO2.search(name)))
    own, opposite = (_USED, _MADE) if job.wanted is Wanted.LOAD else (_MADE, _USED)
    is_opposite = opposite.search(plain) and not own.search(plain)
    return bool(priced or is_opposite or _OTHER.search(plain) or _EMITTED.search(plain))


def _likely(names: list[str], job: Job) -> list[str]:
    """Empty if each of them says that it is something else."""
    own = {Wanted.LOAD: _USED, Wanted.GENERATION: _MADE}.get(job.wanted, _EMITTED)
    names = [name for name in names if not _is_other(name, job)]
    names = prefer(names, lambda name: _units_in(name, job) or own.search(w.fold(name)))
    if len({_POWER.sub("", name) for name in names}) == 1:  # one quantity, as power and as energy
        return prefer(names, lambda name: _units_in(name, job) == {"kW"})
    return names


def meter_column(table: Table, times: Times, job: Job) -> tuple[int, tuple[str, ...]]:
    """The column to read, and the names of all that hold figures.

    Raises `ChoiceError` if several columns could be meant, and `InputError` if none.
    """
    figures = {table.name(index): index for index in table.of_kind(Kind.NUMBER) if index not in times.columns}
    if not figures:
        raise InputError("No column of readings was found beside the times; check that they are numbers.")
    names = tuple(figures)
    if job.options.column:
        return table.find(job.options.column, list(figures.values()), "column"), names
    likely = prefer(_likely(list(names), job), lambda name: len(set(table.column(figures[name]))) > 1)
    if len(likely) != 1:
        problem = "Several columns could hold" if likely else "No column looks like"
        choices = likely or list(names)
        raise ChoiceError(
            f"{problem} the {job.wanted.value}. Choose one of {w.quoted(choices)}.", "column", choices
        )
    return figures[likely[0]], names


def meter_rows(table: Table, times: Times, index: int, job: Job) -> tuple[Times, str | None, list[str]]:
    """The rows of one series, its name, and the labels that all of them carry.

    Raises `ChoiceError` if the file has several series and none is chosen.
    """
    columns, repeats = label_columns(table, times, index), repeated(times).sum()
    parting = [labels for labels in columns if repeats and repeated(times, labels.of_row).sum() < repeats / 2]
    chosen = None
    if parting:
        cells = zip(*(labels.of_row for labels in parting), strict=True)
        series = Labels(
            "", np.array([", ".join(filter(None, row)) or "unnamed" for row in cells], dtype=object)
        )
        names, wanted = series.distinct(times), job.options.series
        likely = [name for name in names if w.same_name(name, wanted)] if wanted else _likely(names, job)
        if len(likely) != 1:
            raise ChoiceError(
                f"The file has several series. Choose one of {w.quoted(names)}.", "series", names
            )
        times, chosen = series.keep(times, likely), likely[0]
    else:
        job.unused("series", "The file holds one series only")
    return times, chosen, [label for labels in columns for label in labels.distinct(times)]


def meter_unit(sources: list[list[str]], job: Job) -> str:
    """The first of `sources` that names a unit tells it. The user's word comes before the file's.

    Raises `ChoiceError` if none does.
    """
    found = ({unit for text in texts for unit in _units_in(text, job)} for texts in sources)
    in_file, choices = next(filter(None, found), set()), list(units_for(job))
    if given := job.options.unit:
        unit = next((unit for unit in choices if w.same_name(unit, given)), None)
        if unit is None:
            raise ChoiceError(
                f"'{given[:40]}' is no unit here; choose from {', '.join(choices)}.", "unit", choices
            )
        if in_file and unit not in in_file:
            job.warn(f"The file says {' or '.join(sorted(in_file))}, but it was read as {unit} as you asked.")
        return unit
    if len(in_file) != 1:
        doubt = "which unit it is in" if job.wanted is Wanted.CO2 else "whether it holds power or energy"
        raise ChoiceError(
            f"The file does not say {doubt}. Choose the unit: {', '.join(choices)}.", "unit", choices
        )
    return in_file.pop()
