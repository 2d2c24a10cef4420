"""A reserve result as tidy tables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from dsm_core.exports.tables import intervals, period, stage_columns, stage_rows
from dsm_core.libraries import pd
from dsm_core.reserve import LIMITER_WORDS, MarketGain, ReserveResult
from dsm_core.schedule.measures import line_named

_CALL_COLUMNS = ["call_from", "call_to", "drop_kw"]


def bid_table(reserve: ReserveResult) -> pd.DataFrame:
    """One row for each block, with 0 MW and the reason where there is no bid."""
    return pd.DataFrame(
        {
            "block": bid.label,
            "bid_mw": bid.mw,
            "bid_without_daf_mw": plain.mw,
            "min_price_eur_mw_h": bid.min_price_eur_mw_h if bid.mw else float("nan"),
            "reward_eur_mw_h": bid.reward_eur_mw_h,
            "paid_eur_mw_h": bid.paid_eur_mw_h,
            "revenue_eur": bid.revenue_eur,
            "expected_call_cost_eur": bid.call_cost_eur,
            "lines_pooled_mw": bid.pooled_mw,
            "lines_summed_mw": bid.summed_mw,
            "why_no_bid": bid.why_no_bid or "",
            "start": bid.start.isoformat(),
            "end": bid.end.isoformat(),
            "market": reserve.settings.market.name,
            "direction": reserve.settings.market.direction,
        }
        for bid, plain in zip(reserve.bids, reserve.bids_without_daf, strict=True)
    )


def market_table(gains: Iterable[MarketGain]) -> pd.DataFrame:
    """One row for each market of `compare_markets`, with the reason where it nets nothing."""
    return pd.DataFrame(
        {
            "market": gain.settings.market.name,
            "product": gain.settings.market.title,
            "reward_eur_mw_h": gain.settings.reward_eur_mw_h,
            **{
                name: getattr(gain, name)
                for name in ("hours_bid", "mean_bid_mw", "revenue_eur", "net_gain_eur")
            },
            "why_nothing": gain.why_nothing,
            "warning": gain.settings.market.warning,
        }
        for gain in gains
    )


def capacity_table(reserve: ReserveResult) -> pd.DataFrame:
    """One row for each line and baseline interval."""
    periods = [period(reserve.day.grid, *span) for span in intervals(reserve.day)]
    return pd.DataFrame(
        {"line": line}
        | periods[interval]
        | {
            "baseline_kw": reserve.baseline_kw[line][interval],
            "capacity_kw": float(answer.capacity_kw),
            "capacity_without_daf_kw": reserve.capacity_without_daf_kw[line][interval],
            "min_price_eur_mw_h": reserve.min_price_eur_mw_h[line][interval],
            "cost_if_called_eur": reserve.cost_if_called_eur[line][interval],
            "shifted_kwh": float(answer.plan.shifted_kwh) if answer.plan else 0.0,
            "limit": f"The line {LIMITER_WORDS[answer.limiter]}.",
        }
        for line, answers in reserve.answers.items()
        for interval, answer in enumerate(answers)
    )


def contingency_plans(
    reserve: ReserveResult, line: str | None = None, interval: int | None = None
) -> pd.DataFrame:
    """For each call, or the one named: every stage from the call on, and whether it leaves the schedule.

    `drop_kw` is negative for a call to use more.
    """
    lines = list(reserve.answers) if line is None else [line_named(reserve.day.plant, line).name]
    rows = (row for name in lines for row in _plan_rows(reserve, name, interval))
    return pd.DataFrame(rows, columns=[*_CALL_COLUMNS, *stage_columns(reserve.day.plant), "differs"])


def _plan_rows(reserve: ReserveResult, line: str, only: int | None) -> Iterator[dict[str, Any]]:
    day = reserve.day
    for interval, answer in enumerate(reserve.answers[line]):
        for plan in answer.plan.each_way if answer.plan and only in (None, interval) else ():
            times = (day.grid.label(plan.call.start), day.grid.label(plan.call.end))
            call = dict(zip(_CALL_COLUMNS, (*times, float(plan.call.sign * plan.capacity_kw)), strict=True))
            for row in stage_rows(day.plant, plan.furnaces, plan.call.start, reserve.called_schedule):
                yield call | row
