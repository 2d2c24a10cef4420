"""What the report says about a plan of one day or several."""

from __future__ import annotations

from dsm_core import charts
from dsm_core.bill import money_of
from dsm_core.exports.page import Chart, Figures, Notes, Section
from dsm_core.exports.reserve_summary import market_sentence, reserve_figures, reserve_sentence
from dsm_core.exports.reserve_tables import bid_table
from dsm_core.exports.summary import Summary, proof_sentence
from dsm_core.exports.tables import by_day, by_heat, by_line
from dsm_core.figures import KeyFigure, Unit
from dsm_core.planning import Plan
from dsm_core.reserve import ReserveResult

BILL = ("window_peak", "bill", "site_energy", "peak_charges", "co2")
RATES = ("efr", "mean_price", "flat", "time_of_use")


def result_section(day: Plan, summary: Summary) -> Section:
    """The headline figures and the overview chart."""
    caption = "The price, and the load as optimised and as it is today."
    figures = Figures([*summary.known(*summary.headlines), *summary.known(*BILL), *summary.known(*RATES)])
    chart = Chart(charts.overview_chart(day), caption)
    return Section("Result", [summary.sentence, figures, chart, Notes(summary.caveats)])


def schedule_section(day: Plan) -> Section:
    """The schedule's charts, and what is proven of it."""
    tables = [by_heat(day).drop(columns="start") if day.plant.is_jobbing else by_line(day)]
    tables += [by_day(day)] if day.grid.days > 1 else []
    if day.plant.is_jobbing:
        windows = Chart(charts.heat_windows_chart(day), "Each heat moves within its window to cheaper hours.")
        return Section("Schedule", [proof_sentence(day), *tables, windows])
    return Section(
        "Schedule",
        [
            proof_sentence(day),
            *tables,
            Chart(
                charts.schedule_chart(day).update_layout(height=440),
                "Metal in the buffer lets the furnaces wait for cheaper hours.",
            ),
            Chart(
                charts.gantt_chart(day).update_layout(height=130 + 24 * len(day.plant.furnaces)),
                "Each furnace's stages.",
            ),
        ],
    )


def reserve_section(reserve: ReserveResult) -> Section:
    """The market, the bids and the capacity behind them."""
    settings = reserve.settings
    words = (
        f"{reserve_sentence(reserve)} "
        f"{market_sentence(settings.market)} "
        "Each bid rests on checked contingency plans, and holds only if the plant runs the "
        "schedule in this report."
    )
    figures = [
        *reserve_figures(reserve),
        KeyFigure("Net gain", reserve.net_gain_eur, Unit.EUR, "on top of the saving", ""),
    ]
    chart = Chart(
        charts.capacity_chart(reserve), "What the plant can offer, and the bids that follow from it."
    )
    shown = ["block", "bid_mw", "bid_without_daf_mw", "min_price_eur_mw_h", "revenue_eur", "why_no_bid"]
    if reserve.day.plant.shifts:
        shown.remove("bid_without_daf_mw")
    return Section(
        "Reserve",
        [
            words,
            Figures([each.in_money(money_of(reserve.day.bill)) for each in figures]),
            chart,
            bid_table(reserve)[shown],
        ],
    )


def plant_section(day: Plan) -> Section:
    """The plant's shifts and its diagram."""
    shifts = [f"Shifts: {'; '.join(map(str, day.plant.shifts))}."] if day.plant.shifts else []
    return Section("Plant", [*shifts, Chart(charts.plant_diagram(day.plant), day.plant.name)])
