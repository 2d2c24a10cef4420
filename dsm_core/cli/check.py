"""`foundry-dsm check`: read a stored result, and check it against the rules of a plant."""

import json
import sys
from contextlib import suppress
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dsm_core.cli.bill_flags import BillFlags
from dsm_core.cli.flags import AsJson, flag
from dsm_core.cli.plant_flags import PlantFlags
from dsm_core.cli.reserve_flags import load_market
from dsm_core.cli.terminal import show, show_json, tell
from dsm_core.errors import InputError
from dsm_core.figures import counted
from dsm_core.paths import read_up_to

if TYPE_CHECKING:
    from dsm_core.plant import Plant

MOST_SHOWN = 100
LARGEST_FILE_BYTES = 500_000_000
File = Annotated[
    str, typer.Argument(help="What `schedule`, `reserve` or `replan` printed as JSON; - for stdin.")
]
Heats = Annotated[str | None, flag("List of heats to check against, in place of the result's.", "FILE")]
Production = Annotated[str | None, flag("Tonnes by date to check against, in place of the result's.", "FILE")]
MarketName = Annotated[str | None, flag("For a reserve result that states no settings.", "MARKET")]


def check(
    *,
    result: File,
    plant: PlantFlags,
    heats: Heats = None,
    production: Production = None,
    market: MarketName = None,
    billing: BillFlags,
    as_json: AsJson = False,
) -> None:
    """Check a stored result against a plant: rules, costs, plans and bids. Exits with 1 on a fault."""
    from dsm_core.reserve import check_result

    data = read_result(result)
    inputs = _inputs(data)
    entered = inputs.get("entered_plant", inputs.get("plant"))
    foundry = _with_production(_with_heats(_plant(plant, entered), heats, entered), production, entered)
    if "entered_plant" in inputs:
        foundry = _as_planned(foundry, entered, inputs.get("plant"))
    sold_on = None if market is None else load_market(market)
    verdict = check_result(data, foundry, sold_on, billing.load(foundry.timezone))
    if as_json:
        show_json({"ok": not verdict.faults} | asdict(verdict))
    else:
        count, checked = len(verdict.faults), ", ".join(verdict.checked)
        lines = [*map(str, verdict.faults[:MOST_SHOWN]), *(f"Note: {note}" for note in verdict.notes)]
        shown = f", the first {MOST_SHOWN} shown" if count > MOST_SHOWN else ""
        found = counted(count, "fault") + shown if count else "No fault"
        cost = "" if verdict.cost_eur is None else f" The schedule costs {verdict.cost_eur:,.2f} EUR."
        show(*lines, f"{found}. Checked: {checked}.{cost}")
    raise typer.Exit(1 if verdict.faults else 0)


def read_result(file: str) -> Any:
    """The parsed JSON of a file, or for "-" of standard input. Raises `InputError` if it is none."""
    try:
        if file == "-":
            content = sys.stdin.buffer.read(LARGEST_FILE_BYTES + 1)
        else:
            content = read_up_to(file, LARGEST_FILE_BYTES)
    except OSError as error:
        raise InputError(f"The result {file} cannot be read: {error.strerror}.") from None
    if len(content) > LARGEST_FILE_BYTES:
        raise InputError(f"The result {file} is over the limit of {LARGEST_FILE_BYTES // 10**6} MB.")
    try:
        return json.loads(content)  # from bytes it also takes the UTF-16 that PowerShell's > writes
    except (ValueError, RecursionError) as error:
        raise InputError(f"The result {file} is not JSON ({error}); store it with --json.") from None


def _inputs(data: Any) -> dict[str, Any]:
    """What a result states of its inputs. One from another tool states none."""
    with suppress(KeyError, TypeError, ValueError, AttributeError):
        return dict(data.get("schedule", data)["inputs"])
    return {}


def _plant(flags: PlantFlags, stored: Any) -> "Plant":
    from dsm_core.plant import stored_plant

    if flags.plant is not None:
        return flags.load()
    if stored is None:
        tell("No --plant given: checking against the reference plant.")
        return flags.load()
    tell("No --plant given: checking against the plant stored in the result.")
    return stored_plant(stored)


def _with_heats(plant: "Plant", file: str | None, stored: Any) -> "Plant":
    """A plant file that has no list of its own is checked with the result's."""
    from dsm_core.history import read_heat_list
    from dsm_core.plant import with_heats

    if file is not None:
        return read_heat_list(file, plant).plant
    if plant.is_jobbing and not plant.heats:
        with suppress(KeyError, TypeError, AttributeError):
            plant = with_heats(plant, stored["heats"])
            tell("No --heats given: checking against the list stored in the result.")
    return plant


def _with_production(plant: "Plant", file: str | None, stored: Any) -> "Plant":
    """A plant file that has no tonnes by date of its own is checked with the result's."""
    from dsm_core.history import read_production
    from dsm_core.plant import plant_from_dict, plant_to_dict

    if file is not None:
        return read_production(file, plant).plant
    if any(line.production for line in plant.lines):
        return plant
    with suppress(KeyError, TypeError, AttributeError):
        tonnes, keys = (
            {line["name"]: line.get("production") for line in stored["lines"]},
            plant_to_dict(plant),
        )
        if lines := [line for line in keys["lines"] if tonnes.get(line["name"])]:
            for line in lines:
                line["production"] = tonnes[line["name"]]
            plant = plant_from_dict(keys)
            tell("No --production given: checking against the tonnes by date stored in the result.")
    return plant


def _as_planned(plant: "Plant", entered: Any, planned: Any) -> "Plant":
    """The plant that a year was planned for, if that was derived from `plant`; or else `plant` itself."""
    from dsm_core.plant import plant_to_dict, stored_plant

    derived = "with the tonnes, heats and kWh that its meters, melt log or list give for those days"
    unruled = {"name": "", "move_minutes": 0}
    if plant_to_dict(plant) | unruled == plant_to_dict(stored_plant(entered)) | unruled:
        tell(
            f"The year was planned for this plant {derived}: checking against that, as the result stores it."
        )
        return stored_plant(planned)
    tell(f"The year was planned for another plant, {derived}: checking against this one as it stands.")
    return plant
