"""The parts of the Reserve page that show a result."""

from typing import Any

import pandas as pd
import streamlit as st

from dsm_core import charts, exports
from dsm_core.exports import GLOSSARY, KeyFigure, summarise
from dsm_core.reserve import LIMITER_WORDS, ReserveResult
from dsm_core.studies import Scenario
from dsm_core.studies.scenario.run import reserve_job_key, reward_curve
from pages.widgets import session, text
from pages.widgets.fields import bound, pick, viewed
from pages.widgets.status import watch


def money(reserve: ReserveResult) -> None:
    blocks = f"bids in {sum(bid.mw > 0 for bid in reserve.bids)} of {len(reserve.bids)} blocks"
    call_help = "What catching up after a call costs, times the chance of a call."
    gain = summarise(reserve.cheapest, reserve).figures["reserve"]
    text.figures(
        [
            gain._replace(label="Net gain", note="revenue less both costs"),
            KeyFigure("Revenue", reserve.revenue_eur, "EUR", blocks, "If every bid is accepted."),
            KeyFigure("Cost of calls", reserve.call_cost_eur, "EUR", "expected", call_help),
            KeyFigure(
                "Cost of readiness", reserve.readiness_cost_eur, "EUR", "dearer energy", GLOSSARY["Readiness"]
            ),
        ]
    )


def bids(reserve: ReserveResult) -> None:
    own = session.money()
    rows = pd.DataFrame(
        {
            "Block": bid.label,
            "Bid, MW": f"{bid.mw:g}" if bid.mw else "no bid",
            "Without DAF, MW": f"{plain.mw:g}" if plain.mw else "no bid",
            "Lines added up, MW": f"{bid.summed_mw:.2f}",
            "Lines pooled, MW": f"{bid.pooled_mw:.2f}",
            "Minimum price, EUR/MW/h": own.number(bid.min_price_eur_mw_h) if bid.mw else "",
            "Paid, EUR/MW/h": own.number(bid.paid_eur_mw_h) if bid.mw else "",
            "Revenue, EUR": own.number(bid.revenue_eur, 0) if bid.mw else "",
        }
        for bid, plain in zip(reserve.bids, reserve.bids_without_daf, strict=True)
    ).drop(columns=[] if reserve.has_daf else ["Without DAF, MW"])
    text.table(
        rows.rename(columns=own.label),
        range(1, rows.shape[1]),
        [bid.block for bid in reserve.bids if not bid.mw],
    )
    text.notes(f"No bid for {bid.label}. {bid.why_no_bid}" for bid in reserve.bids if bid.why_no_bid)
    st.caption(
        "*Added up* takes each line's weakest moment in the block. *Pooled* lets one line make up for "
        "another; it is what the plant bids, within the market's limits."
    )


def contingency(reserve: ReserveResult) -> None:
    st.caption(f"{GLOSSARY['Contingency plan']} Every megawatt that is bid has one.")
    left, right = st.columns([1, 3])
    with left:
        line = str(pick("Line", list(reserve.answers), "plan line"))
    answers, clock = reserve.answers[line], reserve.blocks.clock
    times = [clock(interval) for interval in range(len(answers))]
    time = viewed("call time", times, times[int(reserve.capacity_kw[line].argmax())])
    interval = times.index(
        right.select_slider("The call comes at", times, **bound(f"call {len(times)}", *time))
    )
    answer = answers[interval]
    if (plan := answer.plan) is None:
        why = f"At {clock(interval)} line {line} {LIMITER_WORDS[answer.limiter]}, so it offers nothing."
        st.info(text.plain(why), icon=":material/info:")
        return
    late = f", and {plan.shifted_kwh:,.0f} kWh of melting moves to the next day" * (plan.shifted_kwh >= 0.5)
    text.sentence(
        f"Called at {clock(interval)}, line {line} can drop {plan.capacity_kw / 1000:.2f} MW until "
        f"{reserve.day.grid.label(plan.call.end)} and keeps casting. Catching up "
        f"{'costs' if plan.cost_eur >= 0 else 'earns'} {session.money().text(abs(plan.cost_eur))}{late}."
    )
    text.chart(charts.plan_chart(reserve, line, interval), "plan")
    with st.expander("The plan stage by stage"):
        stages = exports.contingency_plans(reserve, line, interval)
        shown = stages.drop(
            columns=["call_from", "call_to", "drop_kw", "line", "start", "end"], errors="ignore"
        )
        st.dataframe(exports.labelled(session.money().table(shown)), hide_index=True, placeholder="")


def minimum_price(reserve: ReserveResult, scenario: Scenario) -> None:
    st.caption(f"**Minimum price:** {GLOSSARY['Minimum price']}")
    text.chart(charts.min_price_chart(reserve), "minimum price")
    st.subheader("At other rewards", anchor=False)
    st.caption(
        "A higher reward makes dearer ways of shedding power worth while, so the minimum price rises too."
    )
    if scenario.reserve_result is not reserve:
        return
    key, owner, pool = (
        ("reward curve", reserve_job_key(scenario)),
        session.owner("reward curve"),
        session.pool(),
    )
    job = st.session_state.get("reward curve")
    if (curve := pool.cached(key)) is not None:
        text.chart(charts.min_price_chart(curve), "reward curve")
    elif job is not None and job.key == key and job.state in ("queued", "running"):
        watch(job, "Working out other rewards", lambda: pool.release(owner), "reward curve")
    else:
        pool.release(owner)
        if job is not None and job.key == key and job.error:
            st.error(text.plain(job.error), icon=":material/error:")
        if st.button("Work out other rewards", icon=":material/play_arrow:"):
            st.session_state["reward curve"] = pool.submit(owner, key, "study", reward_curve, reserve)
            st.rerun()


def readiness(reserve: ReserveResult) -> None:
    st.caption(f"**Readiness:** {GLOSSARY['Readiness']}")
    columns: dict[str, Any] = {}
    for line in reserve.answers:
        if any(floor_kw := reserve.readiness_kw.get(line, ())):
            columns[f"Line {line}: least power, MW"] = [f"{kw / 1000:.1f}" for kw in floor_kw]
        if any(margin_t := reserve.margin_t.get(line, ())):
            columns[f"Line {line}: metal in hand, t"] = [f"{tonnes:.1f}" for tonnes in margin_t]
    if columns:
        text.table(pd.DataFrame({"Block": reserve.blocks.labels} | columns), range(1, len(columns) + 1))
    if reserve.day.schedule == reserve.cheapest.schedule:
        st.markdown("The bids rest on the cheapest schedule.")
    else:
        st.markdown(
            f"The bids rest on a schedule that costs {session.money().text(reserve.readiness_cost_eur)} more "
            "than the cheapest. The Schedule page shows both."
        )


def several_calls(reserve: ReserveResult) -> None:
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


def solve_time(reserve: ReserveResult) -> None:
    count = sum(map(len, reserve.answers.values()))
    st.caption(f"{count} possible calls were worked out in {reserve.solve_seconds:.0f} seconds in all.")
    text.chart(charts.solve_time_chart(reserve), "solve time")
