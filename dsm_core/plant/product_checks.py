"""Checks of what a plant makes: lines or heats, and grades. They read tables as `consistency`."""

from dsm_core.plant.window_checks import Findings, Table
from dsm_core.validation import KeyPath, quoted

_FOR_LINES = "is for a plant with casting lines; remove it, or add [[lines]]"


def product_inconsistencies(plant: Table, as_written: Table) -> Findings:
    """`as_written` still has the dropped values, which tells a wrong value from one left out."""
    furnaces = [
        (index, own) for index, own in enumerate(_tables(as_written, "furnaces")) if isinstance(own, dict)
    ]
    if "lines" in as_written:
        for index, furnace in furnaces:
            yield from (
                (("furnaces", index, key), "is missing") for key in ("line", "recipe") if key not in furnace
            )
        if as_written.get("heats"):
            yield (
                ("heats",),
                "are for a plant that pours straight into moulds; remove them, or remove [[lines]]",
            )
        for index, line in enumerate(plant.get("lines", ())):
            yield from _grades(plant, line, ("lines", index), bool(as_written.get("shifts")))
    elif not as_written.get("shifts") or any("line" in furnace for _, furnace in furnaces):
        yield ("lines",), "is missing; only a plant with shifts whose furnaces name no line goes without"
    else:
        if "ladles" in plant:
            yield ("ladles",), _FOR_LINES
        for index, furnace in enumerate(plant.get("furnaces", ())):
            if "recipe" in furnace.get("cold_start", {}):
                yield (
                    ("furnaces", index, "cold_start", "recipe"),
                    "does not go with a list of heats; give extra_kwh",
                )
    for index, furnace in furnaces:
        cold = furnace.get("cold_start")
        if isinstance(cold, dict) and not cold.keys() & {"recipe", "extra_kwh"}:
            yield ("furnaces", index, "cold_start"), "needs extra_kwh, or the recipe of a cold melt"


def _tables(owner: Table, key: str) -> list[Table]:
    return list(owner[key]) if isinstance(owner.get(key), list | tuple) else []


def _grades(plant: Table, line: Table, path: KeyPath, has_shifts: bool) -> Findings:
    rates = list(enumerate(line.get("casting", ())))
    furnaces = [furnace for furnace in plant.get("furnaces", ()) if furnace.get("line") == line.get("name")]
    own = {str(furnace.get("recipe")) for furnace in furnaces}
    cold = {furnace.get("cold_start", {}).get("recipe") for furnace in furnaces} - own
    for index, rate in rates if any("recipe" in rate for _, rate in rates) else ():
        place = (*path, "casting", index, "recipe")
        if "recipe" in rate and not has_shifts:
            yield place, "needs shifts; without them, list each furnace's recipes in the order of its melts"
        elif "recipe" in rate and rate["recipe"] in cold:
            yield (
                place,
                f"{quoted(rate['recipe'])} is the recipe of a cold start; name that of a warm furnace",
            )
        elif "recipe" not in rate and has_shifts and len(own) > 1:
            yield place, "is missing; other windows name theirs, and the line's furnaces melt different ones"
    if line.get("changeover_t", float("inf")) < line.get("buffer_min_t", 0):
        yield (
            (*path, "changeover_t"),
            f"is {line['changeover_t']:g}, below buffer_min_t, which is {line['buffer_min_t']:g}",
        )
