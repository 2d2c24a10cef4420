"""`foundry-dsm replan`"""

from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from dsm_core.cli.check import read_result
from dsm_core.cli.event_flags import EventFlags, PassPeak
from dsm_core.cli.flags import AsJson, Days, flag, given
from dsm_core.cli.inputs import Inputs
from dsm_core.cli.price_flags import PriceFlags
from dsm_core.cli.solving import SolveFlags, prepare_search
from dsm_core.cli.terminal import progress_bar, show, show_figures, show_json, show_notes, show_table
from dsm_core.errors import InputError

if TYPE_CHECKING:
    from dsm_core.floor import Replan
    from dsm_core.planning import Plan
    from dsm_core.studies import Scenario

File = Annotated[
    str | None,
    typer.Argument(
        help="What `schedule` or `replan` printed with --json. Without it, give --plant and the state."
    ),
]


def replan(
    *,
    result: File = None,
    at: Annotated[str, flag("On the plant's clock, such as 2025-05-14T10:00.", "TIME")],
    happened: EventFlags,
    pass_peak: PassPeak = False,
    days: Days = None,
    as_json: AsJson = False,
    solve: SolveFlags,
    inputs: Inputs,
) -> None:
    """Keep a plan up to a time, and plan the rest again. Events can be repeated; --prices are new prices."""
    from dsm_core import floor
    from dsm_core.planning import Plan

    options = given(effort=inputs.effort, solver=inputs.solver, threads=solve.threads)
    if result is None:
        scenario = _scenario_at(at, days, inputs)
        options |= {"ahead": scenario.prices_ahead(), "bill": scenario.day_bill()}
        work = partial(floor.plan_from, scenario.plant, scenario.day_prices(), at, happened.events(None))
    else:
        old, new_prices = Plan.from_json(read_result(result)), None
        _refuse_other_inputs(old, days, inputs)
        if inputs.names_prices:
            scenario = inputs.for_days(str(old.grid.date), old.grid.days, plant=old.plant)
            new_prices, options["ahead"] = scenario.day_prices(), scenario.prices_ahead()
        work = partial(floor.replan, old, at, happened.events(new_prices))
    prepare_search()
    with progress_bar() as progress:
        new = work(progress=progress, **options)
    if pass_peak:
        new = new.over_peak or new
    if as_json:
        show_json(new.to_json())
    else:
        _show(new)


def _scenario_at(at: str, days: int | None, inputs: Inputs) -> "Scenario":
    if inputs.plant.plant is None and inputs.scenario is None:
        raise InputError("Give a stored result, or --plant and the state that the shop is in.")
    if ":" in (date := at[: len("2025-05-14")]):
        raise InputError(f"With no stored result --at needs the date too, like 2025-05-14T{date}.")
    return inputs.for_days(date, days)


def _refuse_other_inputs(old: "Plan", days: int | None, inputs: Inputs) -> None:
    if (
        inputs.scenario is not None
        or (inputs.plant.plant is not None and inputs.plant.load() != old.plant)
        or days not in (None, old.grid.days)
        or inputs.bill.load(old.plant.timezone, old.bill) != old.bill
    ):
        raise InputError("A stored result keeps its plant, days and bill; leave out the flags for those.")
    if inputs.source != PriceFlags() and not inputs.names_prices:
        raise InputError("A fee, a zone or a way to read prices needs the new prices too; give --prices.")


def _show(new: "Replan") -> None:
    from dsm_core.bill import money_of
    from dsm_core.exports import labelled
    from dsm_core.exports.floor import melt_table, replan_figures

    plan, melts = new, labelled(melt_table(new))
    figures = [each.in_money(money_of(plan.bill)) for each in replan_figures(new)]
    made_up = " (synthetic)" if plan.plant.synthetic or plan.prices.synthetic else ""
    show(
        f"{plan.plant.name}{made_up}, planned from {plan.grid.time(new.step):%A %Y-%m-%d %H:%M}",
        *new.events,
    )
    show_figures(figures)
    show("")
    show_table([list(melts.columns), *melts.itertuples(index=False)], left=melts.shape[1])
    show_notes(new.caveats)
    if new.over_peak:
        show("--pass-peak gives the plan that passes the peak.")
    checked = "Checked: it keeps every other rule" if plan.overruns else "Checked against every rule"
    show(f"{checked}. {new.solve_seconds:.1f} s. Store it with --json, and `sheet` prints what to do.")
