"""Reserve: capacity and bids, their price, and the plan behind each interval."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from dsm_core.bill import money_of
from dsm_core.charts import style
from dsm_core.charts.compare import on_shared_clock, shared_clock
from dsm_core.charts.panels import Panels
from dsm_core.charts.schedule import add_buffer_limits, buffer_title, buffers_t, per_step
from dsm_core.charts.style import BLUE, GREEN, RED, axis, new_figure, nth_line, see_through, text
from dsm_core.charts.time_axis import shade_off_shift
from dsm_core.errors import InputError
from dsm_core.figures import Money, Unit, named
from dsm_core.reserve import BlockBid, ReserveResult
from dsm_core.schedule import melting_kw
from dsm_core.schedule.measures import line_named


def by_reward_figure(money: Money, y_title: str, height: int = 360) -> go.Figure:
    """An empty figure with the reward along its x axis."""
    x_axis = axis(money.title("Reward", Unit.EUR_MW_H))
    return new_figure(height, xaxis=x_axis, yaxis=axis(y_title, rangemode="tozero"))


class _Offer(NamedTuple):
    mw: float
    why_none: str | None


def _by_interval(reserve: ReserveResult, values: ArrayLike) -> np.ndarray:
    return per_step(reserve.day.plant, reserve.day.grid.steps, np.asarray(values))


def _by_block(reserve: ReserveResult, values: ArrayLike) -> np.ndarray:
    return _by_interval(reserve, np.asarray(values)[reserve.blocks.block_of_interval])


def _offers(bids: Sequence[BlockBid], line: str | None) -> list[_Offer]:
    """The plant's bids, or the least that one line can shed in each block."""
    return [_Offer(bid.mw if line is None else bid.line_mw[line], bid.why_no_bid) for bid in bids]


def capacity_chart(reserve: ReserveResult, line: str | None = None) -> go.Figure:
    """Baseline, capacity by interval and bids by block. A block without a bid is grey; hover says why."""
    plant, blocks = reserve.day.plant, reserve.blocks
    lines = list(reserve.answers) if line is None else [line_named(plant, line).name]
    bid_name = "Bid" if line is None else "Least in the block"
    panels = Panels(reserve.day.grid, ["Power, MW", f"{bid_name}, MW"], 520, [3, 2])

    def total_mw(by_line: Mapping[str, np.ndarray]) -> np.ndarray:
        return _by_interval(reserve, sum(by_line[name] for name in lines)) / 1000

    panels.steps(0, "Baseline", total_mw(reserve.baseline_kw), "MW", {"color": GREEN, "dash": "dash"})
    daf = reserve.has_daf
    suffix = f", {style.WITH_DAF}" if daf else ""
    filled = {"fill": "tozeroy", "fillcolor": see_through(BLUE, 0.18)}
    offers = _offers(reserve.bids, line)
    if daf:
        look = {"color": RED, "dash": "dot"}
        panels.steps(
            0, f"Capacity, {style.WITHOUT_DAF}", total_mw(reserve.capacity_without_daf_kw), "MW", look
        )
        plain_mw = _by_block(reserve, [offer.mw for offer in _offers(reserve.bids_without_daf, line)])
        panels.steps(1, f"{bid_name}, {style.WITHOUT_DAF}", plain_mw, "MW", look | {"width": 2.5})
    panels.steps(0, f"Capacity{suffix}", total_mw(reserve.capacity_kw), "MW", {"color": BLUE})
    bid_mw = _by_block(reserve, [offer.mw for offer in offers])
    panels.steps(1, bid_name + suffix, bid_mw, "MW", {"color": BLUE, "width": 2.5}, **filled)
    panels.figure.update_layout(yaxis2_range=[0, 1.15 * max(0.1, bid_mw.max())], yaxis_rangemode="tozero")
    for block, offer in enumerate(offers):
        if offer.why_none:
            panels.shade(blocks.step_of(blocks.start[block]), blocks.step_of(blocks.end[block]))
    _add_reasons(
        panels, _by_block(reserve, [style.wrapped(offer.why_none or "") for offer in offers]).tolist()
    )
    return panels.figure


def _add_reasons(panels: Panels, by_step: list[str]) -> None:
    if not any(by_step):
        return
    # Markers that can't be seen, in every step: the shared hover would else borrow a neighbour's reason.
    hover = [f"No bid. {reason}" if reason else "The plant bids in this block." for reason in by_step]
    hidden = {"mode": "markers", "marker": {"opacity": 0}, "showlegend": False}
    shown = {"text": [*hover, hover[-1]], "hovertemplate": "%{text}<extra></extra>"}
    panels.steps(1, "Reason", np.zeros(len(by_step)), "", {}, **hidden, **shown)
    style.legend_patch(panels.figure, "No bid")


def min_price_chart(reserves: ReserveResult | Sequence[ReserveResult]) -> go.Figure:
    """Each block's minimum price with and without DAF, against the reward: of one result or of several."""
    reserves = [reserves] if isinstance(reserves, ReserveResult) else list(reserves)
    if len(reserves) != 1:
        return _min_price_by_reward(reserves)
    reserve = reserves[0]
    money = money_of(reserve.day.bill)
    panels = Panels(reserve.day.grid, [money.symbol(Unit.EUR_MW_H)], 320, money=money)
    rewards = _by_block(reserve, [bid.reward_eur_mw_h for bid in reserve.bids])
    panels.steps(0, "Reward", rewards, Unit.EUR_MW_H, {"color": GREEN, "dash": "dash", "width": 2})
    for name, bids, look in _with_and_without_daf(reserve):
        prices = _by_block(reserve, [bid.min_price_eur_mw_h if bid.mw else np.nan for bid in bids])
        panels.steps(0, f"Minimum price{name}", prices, Unit.EUR_MW_H, look)
    panels.from_zero(0)
    return panels.figure


def _with_and_without_daf(reserve: ReserveResult) -> list[tuple[str, tuple[BlockBid, ...], dict]]:
    plain = {"color": RED, "dash": "dot", "width": 2.5}
    if not reserve.has_daf:
        is_choice = not (reserve.day.plant.shifts or reserve.settings.day_after)
        return [(f", {style.WITHOUT_DAF}" if is_choice else "", reserve.bids, plain)]
    return [
        (f", {style.WITHOUT_DAF}", reserve.bids_without_daf, plain),
        (f", {style.WITH_DAF}", reserve.bids, {"color": BLUE, "width": 2.5}),
    ]


def _min_price_by_reward(reserves: Sequence[ReserveResult]) -> go.Figure:
    money = money_of(reserves[0].day.bill if reserves else None)
    figure = by_reward_figure(money, money.title("Minimum price", Unit.EUR_MW_H))
    points: dict[str, list[tuple[float, float]]] = {}
    looks = {}
    for reserve in reserves:
        reward = float(np.mean([bid.reward_eur_mw_h for bid in reserve.bids]))
        for name, bids, look in _with_and_without_daf(reserve):
            looks[name] = look
            dearest = max((bid.min_price_eur_mw_h for bid in bids if bid.mw), default=np.nan)
            points.setdefault(name, []).append((reward * money.per_eur, dearest * money.per_eur))
    for name, found in points.items():
        rewards, prices = zip(*sorted(found), strict=True)
        figure.add_scatter(x=rewards, y=prices, name=f"Dearest block{name}", line=looks[name])
    return figure.update_traces(
        mode="lines+markers", hovertemplate=f"%{{y:,.2f}} {money.symbol(Unit.EUR_MW_H)}"
    )


def solve_time_chart(reserve: ReserveResult) -> go.Figure:
    """The time that each line's problem took, by the interval of the call."""
    panels = Panels(reserve.day.grid, ["Solve time, s"], 280)
    for index, (line, answers) in enumerate(reserve.answers.items()):
        seconds = _by_interval(reserve, [answer.solve_seconds for answer in answers])
        panels.steps(0, f"{named('Line', text(line))}", seconds, "s", nth_line(index) | {"width": 1.5})
    panels.from_zero(0)
    return panels.figure.update_layout(showlegend=True)


def plan_chart(reserve: ReserveResult, line: str, interval: int, direction: str = "up") -> go.Figure:
    """A line's contingency plan for a call in one baseline interval, against its schedule.

    `direction` chooses on a market in both. Raises `InputError` for a line or interval that there is not.
    """
    day, answers = reserve.day, reserve.answers[line_named(reserve.day.plant, line).name]
    if not 0 <= interval < len(answers):
        raise InputError(f"There is no interval {interval}; choose one from 0 to {len(answers) - 1}.")
    if (plan := answers[interval].plan) is None:
        clock = reserve.blocks.clock(interval)
        return style.message_figure(
            f"{named('Line', text(line))} can offer nothing at {clock}, so it has no plan."
        )
    plan = plan.downward if plan.downward and direction == "down" else plan
    panels = Panels(day.grid, ["Melting power, MW", buffer_title(day.plant, line)], 460, [3, 2])
    for name, schedule, look in (
        ("Schedule", day.schedule, {"color": see_through(BLUE, 0.55), "width": 3.5}),
        ("Contingency plan", plan.furnaces, {"color": RED, "width": 1.3}),
    ):
        panels.steps(0, name, melting_kw(day.plant, schedule, line)[: day.grid.steps] / 1000, "MW", look)
        panels.steps(1, name, buffers_t(day.plant, schedule, line)[: day.grid.steps], "t", look)
    add_buffer_limits(panels, 1, day, line)
    panels.from_zero(0, 1)
    panels.shade(plan.call.start, plan.call.end, see_through(RED, 0.25))
    way = "less" if plan.call.sign > 0 else "more"
    called = f"Call: {plan.capacity_kw / 1000:,.2f} MW {way} from {day.grid.label(plan.call.start)}"
    style.legend_patch(panels.figure, called, see_through(RED, 0.25))
    return shade_off_shift(panels.figure, day.plant, day.grid)


def compare_bids_chart(reserves: Mapping[str, ReserveResult]) -> go.Figure:
    """Capacity and bids of each named result."""
    if not reserves:
        return style.message_figure("None of these scenarios has reserve bids yet.")
    panels, shared = shared_clock((r.day.grid for r in reserves.values()), ["Capacity, MW", "Bid, MW"], 460)
    for index, (name, reserve) in enumerate(reserves.items()):
        capacity_mw = _by_interval(reserve, sum(reserve.capacity_kw.values())) / 1000
        for panel, mw in enumerate((capacity_mw, _by_block(reserve, [bid.mw for bid in reserve.bids]))):
            group = {"legendgroup": str(index), "showlegend": panel == 0}
            values = on_shared_clock(mw, reserve.day.grid, shared)
            panels.steps(panel, text(name), values, "MW", nth_line(index), **group)
    panels.from_zero(0, 1)
    return panels.figure
