"""The schedule, from the whole plant down to one melt."""

import datetime as dt

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from dsm_core import charts, exports
from dsm_core.exports.summary import proof_sentence
from dsm_core.exports.tables import by_heat
from pages.widgets import session, text
from pages.widgets.downloads import show_downloads
from pages.widgets.fields import pick
from pages.widgets.frame import day_to_show, open_page

page = open_page("Schedule", "When each furnace melts, beside today's practice.")
day, reserve, money = day_to_show(page), page.reserve, session.money()
dates = (day.grid.date + dt.timedelta(days=later) for later in range(day.grid.days))
days = {f"{date:%A} {date.day} {date:%B}": date for date in dates}


def timeline(figure: go.Figure, key: str) -> None:
    text.chart(charts.show_day(figure, day.grid, days[shown]) if shown else figure, key)


def timetable(rows: pd.DataFrame) -> None:
    if shown:
        rows = rows[rows["start"].astype(str).str.startswith(days[shown].isoformat())]
    st.dataframe(
        exports.labelled(money.table(rows.drop(columns="start"))),
        hide_index=True,
        height=min(520, 38 + 35 * len(rows)),
        placeholder="",
    )


with st.container(key="results"):
    headline = st.container()
    with st.container(horizontal=True, gap="medium"):
        lines = [line.name for line in day.plant.lines]
        line = pick("Casting line", lines, "schedule line", "Whole plant") if len(lines) > 1 else None
        shown = pick("Show", list(days), "schedule day", f"All {len(days)} days") if len(days) > 1 else None
        if reserve and reserve.day.schedule != day.schedule:
            options, explanation = ["Cheapest", "Ready for reserve"], exports.GLOSSARY["Readiness"]
            if (
                st.segmented_control("Schedule", options, default=options[0], required=True, help=explanation)
                == options[0]
            ):
                day, reserve = reserve.cheapest, None
            else:
                day = reserve.day
    with headline:
        summary = exports.summarise(day)
        text.figures(summary.known("bill" if day.bill else "cost", "saving", "peak", "efr"))

    names = ["Power and buffer", "Stages", "Energy in each furnace", "Corridor", "Melt plan", "Energy to buy"]
    names = ["Heats", "Power", *names[1:]] if day.plant.is_jobbing else names
    *heats, power, stages, energy, corridor, plan, buy = st.tabs(
        names, key="schedule tabs", on_change="rerun"
    )
    if heats and heats[0].open:
        with heats[0]:
            timeline(charts.heat_windows_chart(day), "heats")
            timetable(by_heat(day))
    if power.open:
        with power:
            timeline(charts.schedule_chart(day, line), "schedule")
            text.terms("MCT", "Baseline", *([] if day.plant.is_jobbing else ["Buffer"]))
    if stages.open:
        with stages:
            todays = st.toggle("Show today's practice instead", help=exports.GLOSSARY["MCT"])
            timeline(charts.gantt_chart(day, line, todays), "stages")
    if energy.open:
        with energy:
            st.caption(
                "Each line climbs as a melt takes up energy. Where it is flat, the furnace waits."
                + (" In a gap it stands empty." if day.plant.shifts else "")
            )
            timeline(charts.energy_profiles_chart(day, line), "energy")
    if corridor.open:
        with corridor:
            on_line = {furnace.name for furnace in day.plant.furnaces if line in (None, furnace.line)}
            if furnaces := [name for name in charts.corridor_furnaces(day.plant) if name in on_line]:
                text.chart(
                    charts.corridor_chart(day, pick("Furnace", furnaces, "corridor furnace")), "corridor"
                )
            else:
                st.info(
                    "No recipe here has a corridor. You can add one on the Plant page.",
                    icon=":material/info:",
                )
            text.terms("Corridor")
    if plan.open:
        with plan:
            rows = exports.melt_plan(day)
            timetable(rows[rows["line"] == line] if line else rows)
    if buy.open:
        with buy:
            st.caption("For the whole plant: melting and holding.")
            timetable(exports.energy_to_buy(day))

    text.caveats(summary.caveats)
    st.header("How good is it?", anchor=False)
    st.markdown(text.plain(proof_sentence(day)))
    if reserve and day is reserve.day and reserve.readiness_cost_eur >= 0.5:
        st.markdown(
            f"It spends {money.text(reserve.readiness_cost_eur)} on purpose, to be ready for reserve."
        )
    st.caption(f"Found in {day.solve_seconds:.1f} seconds at {text.plain(day.effort)} effort.")

if page.day:
    show_downloads(page.scenario, day, reserve)
