"""`foundry-dsm schedule`"""

from typing import TYPE_CHECKING, Annotated

from dsm_core.cli.flags import AsJson, flag
from dsm_core.cli.plant_flags import PlantFlags, SolveFlags
from dsm_core.cli.price_flags import Date, PriceFlags, PricesFile
from dsm_core.cli.terminal import progress_bar, show, show_json, show_table

if TYPE_CHECKING:
    from dsm_core.day_ahead import DayAheadResult

Stages = Annotated[bool, flag("List every stage with its times and energy.", None, "--stages")]


def schedule(
    *,
    plant: PlantFlags,
    prices: PricesFile = None,
    date: Date = None,
    solve: SolveFlags,
    stages: Stages = False,
    as_json: AsJson = False,
    source: PriceFlags,
) -> None:
    """Plan a day's melts at least cost, beside today's price-blind practice (MCT)."""
    foundry = plant.load()
    _, day = source.load_day(prices, date, foundry.timezone)
    solve.prepare()
    with progress_bar() as progress:
        result = solve.schedule_day(foundry, day, progress)
    if as_json:
        show_json(result.to_json())
        return
    show_day(result)
    if stages:
        show_stages(result)
    show(
        "",
        f"Checked against every rule. Effort {result.effort}, {result.solver}, {result.solve_seconds:.1f} s.",
    )


def show_heading(result: "DayAheadResult") -> None:
    made_up = [name for name, part in (("plant", result.plant), ("prices", result.prices)) if part.synthetic]
    label = f" (synthetic {' and '.join(made_up)})" if made_up else ""
    show(f"{result.plant.name}, {result.grid.date:%A %Y-%m-%d}{label}", "")


def show_day(result: "DayAheadResult") -> None:
    show_heading(result)
    figures = (
        ("Cost, EUR", "cost_eur", ",.2f"),
        ("Energy, MWh", "energy_mwh", ",.2f"),
        ("Equivalent flat rate, EUR/MWh", "efr_eur_mwh", ",.2f"),
        ("Peak, kW", "peak_kw", ",.0f"),
        ("Tapped, t", "tonnes", ",.1f"),
    )
    both = (result.costs, result.mct_costs)
    rows = [(label, *(format(getattr(costs, key), spec) for costs in both)) for label, key, spec in figures]
    show_table([("", "Optimised", "MCT"), *rows])
    show("", f"Saving: {result.saving_eur:,.2f} EUR against MCT, today's price-blind practice.")
    show(f"The day's mean price is {result.prices.mean_eur_mwh:,.2f} EUR/MWh.")
    if result.gap_eur is not None:
        show(f"No schedule costs under {result.bound_eur:,.2f} EUR, which is {result.gap_eur:,.2f} less.")
    for note in result.notes:
        show(f"Note: {note}")


def show_stages(result: "DayAheadResult") -> None:
    grid = result.grid
    rows = [
        (
            name,
            stage,
            grid.label(start),
            grid.label(end),
            f"{plan.power_kw[start:end].sum() * grid.step_hours:,.0f}",
        )
        for name, plan in result.schedule.furnaces.items()
        for stage, start, end in plan.stages
    ]
    show("")
    show_table([("Furnace", "Stage", "From", "To", "kWh"), *rows], left=4)
