"""`foundry-dsm schedule`"""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated

from dsm_core.cli.bill_flags import BillFlags
from dsm_core.cli.flags import AsJson, flag
from dsm_core.cli.plant_flags import PlantFlags, SolveFlags
from dsm_core.cli.price_flags import Date, Days, PriceFlags, PricesFile
from dsm_core.cli.terminal import progress_bar, show, show_json, show_table

if TYPE_CHECKING:
    from dsm_core.clock import DayGrid
    from dsm_core.day_ahead import DayAheadResult

_BILL = (
    ("Site's peak, kW", "peak_kw", ",.0f"),
    ("Site's energy, EUR", "energy_eur", ",.2f"),
    ("Peak charges, EUR", "peak_eur", ",.2f"),
    ("Whole bill, EUR", "total_eur", ",.2f"),
    ("CO2, t", "co2_t", ",.2f"),
)
Stages = Annotated[bool, flag("List every stage with its times and energy.", None, "--stages")]


def schedule(
    *,
    plant: PlantFlags,
    prices: PricesFile = None,
    date: Date = None,
    days: Days = None,
    billing: BillFlags,
    solve: SolveFlags,
    stages: Stages = False,
    as_json: AsJson = False,
    source: PriceFlags,
) -> None:
    """Plan the melts of a day or several at least cost, beside today's price-blind practice (MCT)."""
    foundry = plant.load()
    _, planned, ahead = source.load_plan(prices, date, foundry, 1 if days is None else days)
    bill = billing.load(foundry.timezone, source.fee)
    solve.prepare()
    with progress_bar() as progress:
        result = solve.schedule_day(foundry, planned, ahead, bill, progress)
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


def days_in_words(grid: "DayGrid") -> str:
    """Such as "7 days from Monday 2016-09-05"."""
    return f"{grid.days} days from " * (grid.days > 1) + f"{grid.date:%A %Y-%m-%d}"


def show_heading(result: "DayAheadResult") -> None:
    """Print the plant and the days, and whether either is synthetic."""
    made_up = [name for name, part in (("plant", result.plant), ("prices", result.prices)) if part.synthetic]
    label = f" (synthetic {' and '.join(made_up)})" if made_up else ""
    show(f"{result.plant.name}, {days_in_words(result.grid)}{label}", "")


def show_day(result: "DayAheadResult") -> None:
    """Print a schedule's figures beside those of today's practice."""
    from dsm_core.bill import money_of

    show_heading(result)
    money = money_of(result.bill)
    figures = (
        ("Cost, EUR", "cost_eur", ",.2f"),
        ("Energy, MWh", "energy_mwh", ",.2f"),
        ("Equivalent flat rate, EUR/MWh", "efr_eur_mwh", ",.2f"),
        ("Peak, kW", "peak_kw", ",.0f"),
        ("Tapped, t", "tonnes", ",.1f"),
    )
    both = (result.costs, result.mct_costs)

    def row(label: str, key: str, spec: str, of: Iterable[object]) -> tuple[str, ...]:
        return money.label(label), *(format(getattr(each, key) * money.factor(label), spec) for each in of)

    rows = [row(*figure, both) for figure in figures]
    if result.settled:
        shown = _BILL if result.settled.co2_t is not None else _BILL[:-1]
        rows += [row(*figure, (result.settled, result.mct_settled)) for figure in shown]
    show_table([("", "Optimised", "MCT"), *rows])
    if result.grid.days > 1:
        _show_days(result)
    show("", f"Saving: {money.text(result.saving_eur, 2)} against MCT, today's price-blind practice.")
    show(f"The mean price is {money.per_mwh(result.prices.mean_eur_mwh)}.")
    if result.gap_eur is not None and (result.plant.shifts or result.bill):
        none = "Counting its look-ahead, no" if result.plant.shifts else "No"
        show(f"{none} schedule saves over {money.text(result.gap_eur, 2)} more.")
    elif result.gap_eur is not None:
        show(f"No schedule costs under {result.bound_eur:,.2f} EUR, which is {result.gap_eur:,.2f} less.")
    for note in result.notes:
        show(f"Note: {note}")


def _show_days(result: "DayAheadResult") -> None:
    from dsm_core.bill import money_of
    from dsm_core.clock import DayGrid
    from dsm_core.schedule import between, costs

    plant, money = result.plant, money_of(result.bill)
    rows = [("Day", "Tapped, t", "Energy, MWh", money.label("Cost, EUR"), money.label("MCT, EUR"))]
    for later, prices in enumerate(result.prices.split()):
        grid, step = (
            DayGrid(prices.date, plant.timezone, plant.step_minutes),
            result.grid.midnight_step(later),
        )
        own, mct = (
            costs(plant, between(plant, each, step, grid), prices.on_grid(plant.step_minutes))
            for each in (result.schedule, result.mct)
        )
        paid = money.number(own.cost_eur), money.number(mct.cost_eur)
        rows.append((f"{prices.date:%a %Y-%m-%d}", f"{own.tonnes:,.1f}", f"{own.energy_mwh:,.2f}", *paid))
    show("")
    show_table(rows)


def show_stages(result: "DayAheadResult") -> None:
    """Print every stage with its times and energy."""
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
    if rows:
        show_table([("Furnace", "Stage", "From", "To", "kWh"), *rows], left=4)
    else:
        show("No furnace melts.")
