"""`foundry-dsm schedule`"""

from typing import TYPE_CHECKING, Annotated

from dsm_core.cli.flags import AsJson, Date, Days, flag
from dsm_core.cli.inputs import Inputs
from dsm_core.cli.solving import SolveFlags
from dsm_core.cli.terminal import show, show_figures, show_frame, show_json, show_notes

if TYPE_CHECKING:
    from dsm_core.clock import DayGrid
    from dsm_core.planning import Plan

Stages = Annotated[bool, flag("List every stage with its times and energy.", None, "--stages")]


def schedule(
    *,
    date: Date = None,
    days: Days = None,
    stages: Stages = False,
    as_json: AsJson = False,
    solve: SolveFlags,
    inputs: Inputs,
) -> None:
    """Plan the melts of a day or several at least cost, beside today's price-blind practice (MCT)."""
    scenario = inputs.for_days(date, days)
    day = solve.day(scenario)
    if as_json:
        show_json(day.to_json())
        return
    from dsm_core.bill import money_of
    from dsm_core.exports import summarise
    from dsm_core.exports.summary import proof_sentence
    from dsm_core.exports.tables import by_day, by_heat, by_line

    summary = summarise(day, contracts=scenario.contracts)
    show(heading(day.plant.name, day.grid), "", summary.sentence)
    show_figures(each for key, each in summary.figures.items() if key != "gap")
    if day.plant.is_jobbing:
        show_frame(money_of(day.bill).table(by_heat(day).drop(columns="start")), left=6, digits=2)
    if day.grid.days > 1 or not day.plant.is_jobbing:
        show_frame(money_of(day.bill).table(by_day(day) if day.grid.days > 1 else by_line(day)), digits=2)
    if stages:
        show_stages(day)
    show_notes(summary.caveats)
    show("", proof_sentence(day), f"Effort {day.effort}, {day.solver}, {day.solve_seconds:.1f} s.")


def heading(plant_name: str, grid: "DayGrid") -> str:
    """Such as "My foundry, 7 days from Monday 2016-09-05"."""
    first = f"{grid.date:%A %Y-%m-%d}"
    return f"{plant_name}, {grid.days} days from {first}" if grid.days > 1 else f"{plant_name}, {first}"


def show_stages(day: "Plan") -> None:
    """Print every stage with its times and energy."""
    from dsm_core.exports import melt_plan

    if (table := melt_plan(day)).empty:
        show("", "No furnace melts.")
    else:
        words = [column for column in ("furnace", "heat", "stage", "from", "to") if column in table]
        show_frame(table[[*words, "energy_kwh"]], left=len(words))
