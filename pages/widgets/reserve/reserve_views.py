"""The parts of the Reserve page that show a result."""

import streamlit as st

from dsm_core import charts, exports
from dsm_core.exports import GLOSSARY, summarise
from dsm_core.exports.reserve_summary import reserve_figures, reserve_sentence
from dsm_core.figures import Unit, named
from dsm_core.libraries import pd
from dsm_core.reserve import LIMITER_WORDS, ReserveResult, supply_curve
from pages.widgets import session, text
from pages.widgets.fields import Form, bound, pick, viewed

_BY_MIDNIGHT = "If done by midnight, MW"
_FEW_BLOCKS = 6  # of more, those that can hold nothing get no row
_DIRECTIONS = {"up": "Use less", "down": "Use more"}


def money(reserve: ReserveResult) -> None:
    """The answer in a sentence, and its four figures."""
    text.sentence(reserve_sentence(reserve))
    gain = summarise(reserve.cheapest, reserve).figures["reserve"]
    text.figures([gain._replace(label="Net gain", note="revenue less both costs"), *reserve_figures(reserve)])


def bids(reserve: ReserveResult) -> None:
    """The capacity over the day, and a row for each block."""
    own, lines = session.money(), list(reserve.answers)
    line = pick("Casting line", lines, "reserve line", "Whole plant") if len(lines) > 1 else None
    text.chart(charts.capacity_chart(reserve, line), "capacity")
    hidden = [] if reserve.has_daf else [_BY_MIDNIGHT]
    if len(lines) == 1:
        hidden.append("Lines added up, MW")
    rows = pd.DataFrame(
        {
            "Block": bid.label,
            "Bid, MW": f"{bid.mw:g}" if bid.mw else "no bid",
            _BY_MIDNIGHT: f"{plain.mw:g}" if plain.mw else "no bid",
            "Lines added up, MW": f"{bid.summed_mw:.2f}",
            "Lines pooled, MW" if len(lines) > 1 else "Can hold, MW": f"{bid.pooled_mw:.2f}",
            own.title("Minimum price", Unit.EUR_MW_H): own.number(bid.min_price_eur_mw_h) if bid.mw else "",
            own.title("Paid", Unit.EUR_MW_H): own.number(bid.paid_eur_mw_h) if bid.mw else "",
            own.title("Revenue", Unit.EUR): own.number(bid.revenue_eur, 0) if bid.mw else "",
        }
        for bid, plain in zip(reserve.bids, reserve.bids_without_daf, strict=True)
    ).drop(columns=hidden)
    listed = [bid for bid in reserve.bids if bid.pooled_mw or len(reserve.bids) <= _FEW_BLOCKS]
    if listed:
        rows = rows.iloc[[bid.block for bid in listed]]
        text.table(rows, range(1, rows.shape[1]), [at for at, bid in enumerate(listed) if not bid.mw])
    if reasons := [f"{bid.label}. {bid.why_no_bid}" for bid in reserve.bids if bid.why_no_bid]:
        with st.expander("Why some hours have no bid"):
            text.notes(reasons)
    if len(lines) > 1:
        st.caption(
            "*Added up* takes each line's weakest moment in the block. *Pooled* lets one line make up for "
            "another; it is what the plant bids, within the market's limits."
        )
    text.terms("Baseline", "Block", *(["DAF"] if reserve.has_daf else []))


def contingency(reserve: ReserveResult) -> None:
    """The plan for a call at the time that the user picks."""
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
        why = f"At {clock(interval)} {named('line', line)} {LIMITER_WORDS[answer.limiter]}"
        st.info(text.plain(f"{why}, so it offers nothing."), icon=":material/info:")
        return
    if plan.downward:
        way, choose = viewed("call direction", list(_DIRECTIONS), "up")
        Form("call").choice("The grid asks to", way, choose, _DIRECTIONS, width=240)
        plan = plan.downward if way == "down" else plan
    late = ""
    if plan.shifted_kwh >= 0.5:
        late = f", and {plan.shifted_kwh:,.0f} kWh of melting moves to the next day"
    text.sentence(
        f"Called at {clock(interval)}, {named('line', line)} can {'drop' if plan.call.sign > 0 else 'add'} "
        f"{plan.capacity_kw / 1000:.2f} MW until "
        f"{reserve.day.grid.label(plan.call.end)} and keeps casting. Answering "
        f"{'costs' if plan.cost_eur >= 0 else 'earns'} {session.money().text(abs(plan.cost_eur))}{late}."
    )
    if reserve.past_midnight:
        st.caption("The night shift may finish catching up after midnight; the stages below show that too.")
    text.chart(charts.plan_chart(reserve, line, interval, plan.call.direction), "plan")
    with st.expander("The plan stage by stage"):
        stages = exports.contingency_plans(reserve, line, interval)
        shown = stages[stages["drop_kw"] * plan.call.sign > 0].drop(
            columns=["call_from", "call_to", "drop_kw", "line", "start", "end"], errors="ignore"
        )
        st.dataframe(exports.labelled(session.money().table(shown)), hide_index=True, placeholder="")


def other_rewards(reserve: ReserveResult) -> None:
    """The supply curve, and the net gain along it."""
    if not reserve.candidates:
        st.caption("A saved scenario holds the plans for its own reward only.")
        Form("reserve").button("Work out other rewards", _solve_again, icon=":material/play_arrow:")
        return
    st.caption("A higher reward pays for a steadier schedule, and with it for larger bids in more hours.")
    curve, reward = supply_curve(reserve), reserve.settings.reward_eur_mw_h
    block = pick("Hours", reserve.blocks.labels, "supply block", "All")
    text.chart(charts.supply_chart(curve, block, session.money()), "supply")
    text.chart(
        charts.net_gain_chart(curve, None if isinstance(reward, tuple) else reward, session.money()),
        "net gain",
    )


def _solve_again() -> None:
    session.update(scenario=session.scenario().with_results(session.scenario().day_result))
