"""`foundry-dsm replan`"""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from dsm_core.cli.bill_flags import BillFlags
from dsm_core.cli.check import read_result
from dsm_core.cli.event_flags import EventFlags
from dsm_core.cli.flags import AsJson, flag
from dsm_core.cli.plant_flags import PlantFlags, SolveFlags
from dsm_core.cli.price_flags import Days, PriceFlags, PricesFile
from dsm_core.cli.terminal import progress_bar, show, show_json, show_table
from dsm_core.errors import InputError

if TYPE_CHECKING:
    from dsm_core.floor import Replan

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
    plant: PlantFlags,
    prices: PricesFile = None,
    days: Days = None,
    billing: BillFlags,
    solve: SolveFlags,
    as_json: AsJson = False,
    source: PriceFlags,
) -> None:
    """Keep a plan up to a time, and plan the rest again. Events can be repeated; --prices are new prices."""
    from dsm_core import floor

    options: dict[str, Any] = {"effort": solve.effort, "solver": solve.solver, "threads": solve.threads}
    old = None if result is None else floor.plan_from_json(read_result(result))
    if old is None:
        if plant.plant is None:
            raise InputError("Give a stored result, or --plant and the state that the shop is in.")
        if ":" in (date := at[: len("2025-05-14")]):
            raise InputError(f"With no stored result --at needs the date too, like 2025-05-14T{date}.")
        foundry = plant.load()
        _, planned, options["ahead"] = source.load_plan(prices, date, foundry, 1 if days is None else days)
        events, options["bill"] = happened.events(None), billing.load(foundry.timezone, source.fee)
    else:
        is_another = plant.plant is not None and plant.load() != old.plant
        if (
            is_another
            or days not in (None, old.grid.days)
            or billing.load(old.plant.timezone, stored=old.bill) != old.bill
        ):
            raise InputError("A stored result keeps its plant, days and bill; leave out the flags for those.")
        new_prices = None
        if prices is not None or source != PriceFlags():
            _, new_prices, options["ahead"] = source.load_plan(
                prices, str(old.grid.date), old.plant, old.grid.days
            )
        events = happened.events(new_prices)
    solve.prepare()
    with progress_bar() as progress:
        options["progress"] = progress
        new = (
            floor.replan(old, at, events, **options)
            if old
            else floor.plan_from(foundry, planned, at, events, **options)
        )
    if as_json:
        show_json(new.to_json())
    else:
        _show(new)


def _show(new: "Replan") -> None:
    from dsm_core.bill import money_of
    from dsm_core.exports import labelled
    from dsm_core.exports.floor import melt_table, replan_figures

    plan, melts = new.plan, labelled(melt_table(new))
    figures = [each.in_money(money_of(plan.bill)) for each in replan_figures(new)]
    made_up = " (synthetic)" * (plan.plant.synthetic or plan.prices.synthetic)
    show(
        f"{plan.plant.name}{made_up}, planned from {plan.grid.time(new.step):%A %Y-%m-%d %H:%M}",
        *new.events,
        "",
    )
    show_table([(each.label, each.text, each.note) for each in figures if each.value is not None], left=3)
    show("")
    show_table([list(melts.columns), *melts.itertuples(index=False)], left=melts.shape[1])
    show("", *(f"Warning: {line}" for line in new.warnings), *(f"Note: {line}" for line in new.notes))
    checked = "Checked: it keeps every other rule" if plan.overruns else "Checked against every rule"
    show(f"{checked}. {new.solve_seconds:.1f} s. Store it with --json, and `sheet` prints what to do.")
