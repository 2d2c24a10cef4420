"""What lies behind the bids: their lowest price, the schedule's margins, and which lines answer."""

from typing import Any

import streamlit as st

from dsm_core import charts
from dsm_core.exports import GLOSSARY
from dsm_core.figures import named
from dsm_core.libraries import pd
from dsm_core.reserve import ReserveResult
from pages.widgets import session, text


def show(reserve: ReserveResult) -> None:
    """Each part under its heading."""
    for title, part in (
        ("The lowest price worth asking", _minimum_price),
        ("What the schedule keeps in hand", _readiness),
        ("Several calls a day", _several_calls),
        ("Time to work it out", _solve_time),
    ):
        st.subheader(title, anchor=False)
        part(reserve)


def _minimum_price(reserve: ReserveResult) -> None:
    st.caption(GLOSSARY["Minimum price"])
    text.chart(charts.min_price_chart(reserve), "minimum price")
    rewards = sorted({bid.reward_eur_mw_h for bid in reserve.bids} - {0}) or [10]
    if reserve.candidates and reserve.settings.calls_per_day == 1:
        st.caption("Another reward pays for other bids on another schedule, so this price changes too.")
        others = [reserve.repriced(min(rewards[-1] * factor, 1e6)) for factor in (0.1, 0.25, 0.5, 1, 2, 4)]
        text.chart(charts.min_price_chart(others), "minimum price by reward")


def _readiness(reserve: ReserveResult) -> None:
    st.caption(GLOSSARY["Readiness"])
    columns: dict[str, Any] = {}
    for line in reserve.answers:
        if any(floor_kw := reserve.readiness_kw.get(line, ())):
            columns[f"{named('Line', line)}: least power, MW"] = [f"{kw / 1000:.1f}" for kw in floor_kw]
        if any(margin_t := reserve.margin_t.get(line, ())):
            columns[f"{named('Line', line)}: metal in hand, t"] = [f"{tonnes:.1f}" for tonnes in margin_t]
    if columns:
        text.table(pd.DataFrame({"Block": reserve.blocks.labels} | columns), range(1, len(columns) + 1))
    if reserve.day.schedule == reserve.cheapest.schedule:
        st.markdown("The bids rest on the cheapest schedule.")
    else:
        st.markdown(
            f"The bids rest on a schedule that costs {session.money().text(reserve.readiness_cost_eur)} more "
            "than the cheapest. The Schedule page shows both."
        )


def _several_calls(reserve: ReserveResult) -> None:
    if (aggregation := reserve.aggregation) is None:
        st.markdown(
            "The bids provide for **one call a day**, which all lines answer together. "
            "For more, raise *Most calls a day* under *More settings*: the lines then take turns."
        )
        return
    st.markdown(f"The bids hold for any {reserve.settings.calls_per_day} calls. These lines answer each:")
    rows = [
        (
            reserve.blocks.labels[turn.block],
            turn.call,
            "any" if turn.used is None and turn.call > 1 else ", ".join(turn.used or ()) or "none",
            ", ".join(turn.lines),
        )
        for turn in sorted(aggregation.turns, key=lambda turn: turn[:2])
        if reserve.bids[turn.block].mw
    ]
    text.table(
        pd.DataFrame(rows, columns=["Block", "Call of the day", "Lines used before", "Lines that answer"])
    )


def _solve_time(reserve: ReserveResult) -> None:
    count = sum(map(len, reserve.answers.values()))
    st.caption(
        f"Each schedule tried has {count} possible calls. All took {reserve.solve_seconds:.0f} seconds."
    )
    text.chart(charts.solve_time_chart(reserve), "solve time")
