"""Which column and rows of a meter file hold what is wanted, and in which unit."""

import re

import numpy as np

from dsm_core.bill.meter_registers import are_registers
from dsm_core.errors import InputError
from dsm_core.tables import words as w
from dsm_core.tables.amounts import parse_amount
from dsm_core.tables.job import Job, Wanted
from dsm_core.tables.labels import Labels, label_columns, repeated
from dsm_core.tables.layout import Kind, Table
from dsm_core.tables.reading import ChoiceError
from dsm_core.tables.sheets import prefer
from dsm_core.tables.times import Times
from dsm_core.tables.units import unit_in

PLUS = " + "  # between the names of columns or series that are added
POWER_UNITS = {"kW": 1.0, "kWh": 1.0, "MW": 1e3, "MWh": 1e3, "W": 1e-3, "Wh": 1e-3}
CO2_UNITS = {"g/kWh": 1.0, "kg/MWh": 1.0, "kg/kWh": 1e3, "t/MWh": 1e3}
_POWER = re.compile(r"(?<![a-z/])([km] ?w|w) ?(h(?! ?/ ?h\b))?(?:h ?/ ?h)?(?![a-z]| ?/ ?m[2²])", re.I)
_CO2 = re.compile(r"(?<![a-z])(k?g|t)[ _]?(?:co[2₂](?:[ -]?eq?)?)?[ _]?(?:/|per)[ _]?([km]wh)", re.I)
_OTHER = re.compile(
    r"[km]?var|\bk?va\b|reactiv|reaktiv|blind|apparent|schein|factor|faktor|\bcos|temp(?!s)|feucht|humid|strahl"
    r"|radia|volt|spannung|status|quality|qualit|[3-8]\.(8|29)\.\d"
    r"|(?<![a-z])(erd|bio)?ga[sz](?![a-z])|gas(verb|bez|forb|men)|steam|dampf|water|wasser|(?<![a-z])oil(?![a-z])"
    r"|warme|varme|thermal|district|m[3³]|forecast|prognos",
    re.I,
)
_USED = re.compile(
    r"load|usage|demand|consum|consomm|verbr|bezug|forbr|forbruk|import|soutir|\blast|kulutus|\b1\.(8|29)\.\d"
    r"|offtake|afname",
    re.I,
)
_MADE = re.compile(
    r"export|einspeis|inject|feed|generat|erzeug|produ[ck]|\bpv|solar|vertid|yield|ertrag|\b2\.(8|29)\.\d",
    re.I,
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
    plain = w.fold(name)
    # "High tariff (kWh)" is energy, and "Tariff per kWh" a price.
    is_per_energy = re.search(r"(/|per|pro|pr\.?) ?[km]w", name, re.I)
    priced = unit_in(name).currency or (w.says_price(name) and (is_per_energy or not _POWER.search(name)))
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


def meter_columns(table: Table, times: Times, job: Job) -> tuple[list[int], tuple[str, ...]]:
    """The column to read, or those to add up; and the names of all that hold figures.

    Raises `ChoiceError` if several columns could be meant, and `InputError` if none.
    """
    figures = {table.name(index): index for index in table.of_kind(Kind.NUMBER) if index not in times.columns}
    if not figures:
        raise InputError("No column of readings was found beside the times; check that they are numbers.")
    names = tuple(figures)
    if given := job.options.column:
        parts = [given] if any(w.same_name(name, given) for name in names) else given.split(PLUS)
        return list(
            dict.fromkeys(table.find(part, list(figures.values()), "column") for part in parts)
        ), names
    likely = _likely(list(names), job)
    if not are_registers(likely):
        likely = prefer(likely, lambda name: len(set(table.column(figures[name]))) > 1)
    if len(likely) != 1 and not are_registers(likely):
        raise column_question(likely, names, job)
    for name in names if job.wanted is Wanted.LOAD else ():
        is_export = name not in likely and _MADE.search(w.fold(name)) and not _OTHER.search(w.fold(name))
        if is_export and any(
            (amount := parse_amount(cell)) and amount.value for cell in set(table.column(figures[name]))
        ):
            job.warn(f"The column '{name}' was not taken off the load, so a bill lacks what exports earned.")
    return [figures[name] for name in likely], names


def column_question(likely: list[str], names: tuple[str, ...], job: Job) -> ChoiceError:
    """Ask which of the `likely` columns is meant, or their sum; without any, which of all `names`."""
    if not likely:
        message = f"No column looks like the {job.wanted.value}. Choose one of {w.quoted(names)}."
        return ChoiceError(message, "column", names)
    message = f"Several columns could hold the {job.wanted.value}. Choose one of {w.quoted(likely)}"
    if job.wanted is Wanted.CO2:
        return ChoiceError(f"{message}.", "column", likely)
    return ChoiceError(f"{message}, or add them with '{PLUS}'.", "column", [*likely, PLUS.join(likely)])


def meter_rows(table: Table, times: Times, index: int, job: Job) -> tuple[Times, Labels | None, list[str]]:
    """The rows of one series or of all its registers; each row's series; and the labels that they carry.

    Raises `ChoiceError` if the file has several series and none is chosen.
    """
    columns, repeats = label_columns(table, times, index), repeated(times).sum()
    parting = [labels for labels in columns if repeats and repeated(times, labels.of_row).sum() < repeats / 2]
    if repeats and not parting:  # Direction and register may tell the rows apart only together.
        varying = [labels for labels in columns if len(labels.distinct(times)) > 1]
        if varying and repeated(times, _joined(varying).of_row).sum() < repeats / 2:
            parting = varying
    series = _joined(parting) if parting else None
    if series is None:
        job.unused("series", "The file holds one series only")
    else:
        names, wanted = series.distinct(times), job.options.series
        likely = _likely(names, job)
        if wanted:
            likely = [name for name in names if any(w.same_name(name, part) for part in wanted.split(PLUS))]
        if not (
            len(likely) == 1 or are_registers(likely) or (wanted and len(likely) == wanted.count(PLUS) + 1)
        ):
            sums = [PLUS.join(likely)] if len(likely) > 1 else []
            raise ChoiceError(
                f"The file has several series. Choose one of {w.quoted(names)}.", "series", [*names, *sums]
            )
        times = series.keep(times, likely)
    return times, series, [label for labels in columns for label in labels.distinct(times)]


def _joined(columns: list[Labels]) -> Labels:
    cells = zip(*(labels.of_row for labels in columns), strict=True)
    return Labels("", np.array([", ".join(filter(None, row)) or "unnamed" for row in cells], dtype=object))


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
