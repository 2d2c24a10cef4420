"""`foundry-dsm reserve`"""

from typing import TYPE_CHECKING, Annotated

from dsm_core.cli.flags import AsJson, Date, flag
from dsm_core.cli.inputs import Inputs
from dsm_core.cli.reserve_flags import ReserveFlags
from dsm_core.cli.schedule import Stages, heading, show_stages
from dsm_core.cli.solving import SolveFlags
from dsm_core.cli.terminal import show, show_figures, show_json, show_notes, show_table
from dsm_core.figures import Money, Unit

if TYPE_CHECKING:
    from dsm_core.reserve import Aggregation, ReserveResult

Plans = Annotated[bool, flag("Include every contingency plan in the JSON.", None, "--plans")]
Supply = Annotated[bool, flag("Also give the bids at other rewards.", None, "--supply")]
SHOWN_REWARDS = (1, 2, 5, 10, 15, 20, 30, 50, 100)


def reserve(
    *,
    date: Date = None,
    plans: Plans = False,
    supply: Supply = False,
    stages: Stages = False,
    as_json: AsJson = False,
    offer: ReserveFlags,
    solve: SolveFlags,
    inputs: Inputs,
) -> None:
    """Find how much reserve the plant can deliver, and its bids."""
    from dsm_core.reserve import supply_curve

    scenario = inputs.for_days(date, 1, offer)
    if supply:  # a saved result holds no plans for other rewards
        scenario = scenario.with_results(scenario.day_result)
    result = solve.reserve(scenario)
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


def show_reserve(result: "ReserveResult") -> None:
    """Print the bids and what they earn."""
    from dsm_core.bill import money_of
    from dsm_core.exports import summarise
    from dsm_core.exports.reserve_summary import market_sentence, reserve_figures, reserve_sentence

    money, summary = money_of(result.day.bill), summarise(result.cheapest, result)
    show(heading(result.day.plant.name, result.day.grid), "")
    show(reserve_sentence(result), market_sentence(result.settings.market), "")
    _show_bids(result, money)
    if result.aggregation is not None:
        _show_rule(result.aggregation, result.blocks.labels)
    show_figures([*reserve_figures(result), *summary.known("reserve", "saving", "peak")])
    show_notes(summary.caveats)


def _show_bids(result: "ReserveResult", money: Money) -> None:
    per_mw = f"{money.currency}/MW/h"
    rows = [
        ("Block", "Bid", "Pooled", "Summed", *result.answers, "Min price", "Paid", "Revenue"),
        ("", *["MW"] * (3 + len(result.answers)), per_mw, per_mw, money.currency),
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
        (
            f"Bid in MW at {money.currency}/MW/h",
            *(f"{reward * money.per_eur:.4g}" for reward in SHOWN_REWARDS),
        )
    ]
    for block, own in curve.groupby("block", sort=False):
        rows.append((str(block), *(f"{mw:g}" if mw else "-" for mw in own["bid_mw"])))
    net_eur = curve.groupby("reward_eur_mw_h")["net_gain_eur"].first()
    show("")
    show_table([*rows, (money.title("Net gain", Unit.EUR), *(money.number(eur, 0) for eur in net_eur))])


def _show_rule(aggregation: "Aggregation", labels: tuple[str, ...]) -> None:
    rows = [
        (labels[block], str(call), "any" if used is None else ", ".join(used) or "none", ", ".join(lines))
        for block, call, used, lines in aggregation.turns
    ]
    if rows:
        show("")
        show_table([("Block", "Call of the day", "Lines used before", "Lines that answer"), *rows], left=4)
