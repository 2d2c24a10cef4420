"""The stress test, and the choice of a safety margin."""

import streamlit as st

from dsm_core import charts
from dsm_core.exports.floor import SPREADS, margin_table, stress_sentence, stress_table
from dsm_core.floor import Disturbances, Margin, margin_trade, stress_test
from dsm_core.floor.margins import with_margin
from dsm_core.floor.stress import MOST_RUNS, USUAL_RUNS, USUAL_RUNS_WITH_REPLANS
from dsm_core.floor.tasks import MOST_DELAY_MINUTES, MOST_ENERGY_PERCENT
from dsm_core.planning import Plan
from pages.widgets import session, text
from pages.widgets.fields import Form
from pages.widgets.frame import Page
from pages.widgets.plant import plant_draft
from pages.widgets.tasks import on_request

FORM = Form("stress")


def _disturbances() -> Disturbances:
    entered = session.entered()
    usual = Disturbances.of(entered.plant, entered.bill)
    delay, error, seed = (
        session.choice(key, getattr(usual, key)) for key in ("delay_minutes", "energy_percent", "seed")
    )
    FORM.number(
        "Mean delay of a melt, min", *delay, min_value=0.0, max_value=float(MOST_DELAY_MINUTES), width=190
    )
    FORM.number("Energy error, %", *error, min_value=0.0, max_value=float(MOST_ENERGY_PERCENT), width=150)
    FORM.count("Seed", *seed, min_value=0, max_value=10**6, width=130)
    return Disturbances.of(entered.plant, entered.bill, delay[0], error[0], seed[0])


def show_stress(day: Plan) -> None:
    replans, set_replans = session.choice("replans", False)
    replans = replans and bool(day.plant.shifts)
    runs, set_runs = session.choice(f"runs {replans}", USUAL_RUNS_WITH_REPLANS if replans else USUAL_RUNS)
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            disturbances = _disturbances()
            FORM.count("Runs", runs, set_runs, min_value=1, max_value=MOST_RUNS, width=130)
            if day.plant.shifts:
                FORM.switch(
                    "Plan again when behind", replans, set_replans, help="It takes seconds for each run."
                )
        test = on_request(
            "Replay the plan", "study", stress_test, day, disturbances, runs=runs, replans=replans
        )
    if test is None:
        text.notes([str(disturbances)])
        return
    text.sentence(stress_sentence(test))
    text.table(stress_table(test), (1, 2))
    text.notes([SPREADS, *test.notes])
    text.chart(charts.stress_chart(test), "stress")


def show_margins(page: Page, day: Plan) -> None:
    plant = session.entered().plant
    margin = Margin(plant.safety_minutes, plant.safety_kw)

    def keep(**new: float) -> None:
        plant_draft.use_plant(with_margin(plant, margin._replace(**new)))

    with st.container(border=True):
        with st.container(horizontal=True):
            FORM.number(
                "Plans keep, minutes of casting",
                margin.minutes,
                lambda m: keep(minutes=m),
                min_value=0.0,
                width=230,
            )
            if day.bill:
                FORM.number(
                    "and kW under the paid peak",
                    margin.kw,
                    lambda kw: keep(kw=kw),
                    min_value=0.0,
                    width=230,
                )
        st.caption("The margin is part of the plant, so it holds on every page and in every study.")
        text.show_refusal(FORM.place)
    with st.container(border=True):
        with st.container(horizontal=True):
            disturbances = _disturbances()
        ahead = page.scenario.prices_ahead()
        trade = on_request("Compare margins", "study", margin_trade, day, None, disturbances, ahead=ahead)
    if trade is None:
        text.notes([str(disturbances)])
        return
    text.chart(charts.margin_chart(trade), "margins")
    table = margin_table(trade)
    text.table(table, range(1, table.shape[1]))
    text.notes([SPREADS, *trade.notes])
