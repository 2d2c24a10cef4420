"""`foundry-dsm reserve`"""

import time
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

from dsm_core.cli.bill_flags import BillFlags
from dsm_core.cli.flags import AsJson, flag
from dsm_core.cli.plant_flags import PlantFlags, SolveFlags
from dsm_core.cli.price_flags import Date, PriceFlags, PricesFile
from dsm_core.cli.reserve_flags import ReserveFlags
from dsm_core.cli.schedule import Stages, show_heading, show_stages
from dsm_core.cli.terminal import progress_bar, show, show_json, show_table

if TYPE_CHECKING:
    from dsm_core.bill import Money
    from dsm_core.clock import DayGrid
    from dsm_core.plant import Plant
    from dsm_core.prices import DayPrices
    from dsm_core.reserve import Aggregation, ReserveResult

Plans = Annotated[bool, flag("Include every contingency plan in the JSON.", None, "--plans")]
Supply = Annotated[bool, flag("Also give the bids at other rewards.", None, "--supply")]
SHOWN_REWARDS = (1, 2, 5, 10, 15, 20, 30, 50, 100)


def reserve(
    *,
    plant: PlantFlags,
    prices: PricesFile = None,
    date: Date = None,
    billing: BillFlags,
    solve: SolveFlags,
    offer: ReserveFlags,
    plans: Plans = False,
    supply: Supply = False,
    stages: Stages = False,
    as_json: AsJson = False,
    source: PriceFlags,
) -> None:
    """Find how much reserve the plant can deliver, and its bids."""
    from dsm_core.progress import part_of
    from dsm_core.reserve import schedule_reserve, supply_curve

    foundry, grid, day_prices, ahead = load_day(plant, source, prices, date)
    settings = offer.settings(grid, source.zone)
    settings.check(foundry, grid)
    bill = billing.load(foundry.timezone, source.fee)
    solve.prepare()
    began = time.perf_counter()
    with progress_bar() as progress:
        day = solve.schedule_day(foundry, day_prices, ahead, bill, part_of(progress, 0.0, 0.1))
        result = schedule_reserve(day, settings, threads=solve.threads, progress=part_of(progress, 0.1, 1.0))
    result = replace(result, solve_seconds=time.perf_counter() - began)
    if as_json:
        curve = {"supply": supply_curve(result).to_dict("records")} if supply else {}
        show_json(result.to_json(plans) | curve)
        return
    show_reserve(result)
    if stages:
        show_stages(result.day)
    if supply:
        _show_supply(result)
    count = sum(
        len(each.plan.each_way) for answers in result.answers.values() for each in answers if each.plan
    )
    show(
        "", f"{count} contingency plans checked, in {result.solve_seconds:.1f} s. --json --plans prints them."
    )


def load_day(
    plant: PlantFlags, source: PriceFlags, prices: PricesFile, date: Date
) -> tuple["Plant", "DayGrid", "DayPrices", "DayPrices | None"]:
    """The plant and the day to sell, with its prices and those after it. Raises `InputError`."""
    from dsm_core.clock import DayGrid

    foundry = plant.load()
    _, day_prices, ahead = source.load_plan(prices, date, foundry)
    return foundry, DayGrid(day_prices.date, foundry.timezone, foundry.step_minutes), day_prices, ahead


def show_reserve(result: "ReserveResult") -> None:
    """Print the bids and what they earn."""
    from dsm_core.bill import money_of

    market, money = result.settings.market, money_of(result.day.bill)
    show_heading(result.day)
    gate = f", bids due {market.gate_closure} the day before" if market.gate_closure else ""
    way = {"up": "", "down": "using more power, ", "both": "both directions, "}[market.direction]
    show(
        f"Market {market.name}: {way}{market.block_hours:g}-hour blocks, {market.pricing} pricing{gate}.", ""
    )
    _show_bids(result, money)
    if result.aggregation is not None:
        _show_rule(result.aggregation, result.blocks.labels)
    totals = (
        *[("Kept by the aggregator, EUR", result.aggregator_eur)] * bool(result.settings.aggregator_share),
        ("Revenue, EUR", result.revenue_eur),
        ("Expected call cost, EUR", result.call_cost_eur),
        ("Extra energy cost of readiness, EUR", result.readiness_cost_eur),
        ("Net gain, EUR", result.net_gain_eur),
        ("Energy cost of the schedule to run, EUR", result.day.cost_eur),
        ("Its saving against MCT, EUR", result.day.saving_eur),
        ("Its peak, kW", result.day.peak_kw),
    )
    show("")
    show_table((money.label(label), f"{value * money.factor(label):,.2f}") for label, value in totals)
    for note in (*result.notes, *result.day.notes):
        show(f"Note: {note}")


def _show_bids(result: "ReserveResult", money: "Money") -> None:
    rows = [
        ("Block", "Bid", "Pooled", "Summed", *result.answers, "Min price", "Paid", "Revenue"),
        ("", *["MW"] * (3 + len(result.answers)), *map(money.label, ("EUR/MW/h", "EUR/MW/h", "EUR"))),
    ]
    for bid in result.bids:
        held = [f"{mw:.2f}" for mw in (bid.pooled_mw, bid.summed_mw, *bid.line_mw.values())]
        paid = [
            money.number(x) if bid.mw else "-"
            for x in (bid.min_price_eur_mw_h, bid.paid_eur_mw_h, bid.revenue_eur)
        ]
        rows.append((bid.label, f"{bid.mw:g}" if bid.mw else "-", *held, *paid))
    show_table(rows)
    if reasons := [f"No bid {bid.label}. {bid.why_no_bid}" for bid in result.bids if bid.why_no_bid]:
        show("", *reasons)


def _show_supply(result: "ReserveResult") -> None:
    from dsm_core.bill import money_of
    from dsm_core.reserve import supply_curve

    money, curve = money_of(result.day.bill), supply_curve(result, SHOWN_REWARDS)
    rows = [
        (money.label("Bid in MW at EUR/MW/h"), *(f"{reward * money.per_eur:.4g}" for reward in SHOWN_REWARDS))
    ]
    for block, own in curve.groupby("block", sort=False):
        rows.append((str(block), *(f"{mw:g}" if mw else "-" for mw in own["bid_mw"])))
    net_eur = curve.groupby("reward_eur_mw_h")["net_gain_eur"].first()
    show("")
    show_table([*rows, (money.label("Net gain, EUR"), *(money.number(eur, 0) for eur in net_eur))])


def _show_rule(aggregation: "Aggregation", labels: tuple[str, ...]) -> None:
    rows = [
        (labels[block], str(call), "any" if used is None else ", ".join(used) or "none", ", ".join(lines))
        for block, call, used, lines in aggregation.turns
    ]
    if rows:
        show("")
        show_table([("Block", "Call of the day", "Lines used before", "Lines that answer"), *rows], left=4)
