"""Plotly figures, as functions of results. They carry no title: the page or the report gives one."""

from dsm_core.charts.backtest import calendar_chart, contracts_chart, cumulative_chart
from dsm_core.charts.compare import compare_chart
from dsm_core.charts.corridor import corridor_chart, corridor_furnaces
from dsm_core.charts.floor import margin_chart, replan_chart, stress_chart
from dsm_core.charts.furnaces import energy_profiles_chart, gantt_chart
from dsm_core.charts.heat_list import heat_windows_chart
from dsm_core.charts.heats import heats_chart
from dsm_core.charts.improvements import worth_chart
from dsm_core.charts.metered import bridge_chart, meter_week_chart
from dsm_core.charts.plant import plant_diagram
from dsm_core.charts.prices import day_prices_chart, price_range_chart
from dsm_core.charts.reserve import (
    capacity_chart,
    compare_bids_chart,
    min_price_chart,
    plan_chart,
    solve_time_chart,
)
from dsm_core.charts.schedule import overview_chart, schedule_chart
from dsm_core.charts.site import duration_chart, meter_chart, site_chart
from dsm_core.charts.supply import net_gain_chart, supply_chart
from dsm_core.charts.sweep import heat_map, sweep_chart, tornado_chart
from dsm_core.charts.sweep_reserve import sweep_bids_chart, sweep_min_price_chart
from dsm_core.charts.time_axis import show_day
from dsm_core.charts.week import week_chart
from dsm_core.charts.year import carpet_chart, year_curve_chart, year_saving_chart, year_steps_chart

__all__ = [
    "bridge_chart",
    "calendar_chart",
    "capacity_chart",
    "carpet_chart",
    "compare_bids_chart",
    "compare_chart",
    "contracts_chart",
    "corridor_chart",
    "corridor_furnaces",
    "cumulative_chart",
    "day_prices_chart",
    "duration_chart",
    "energy_profiles_chart",
    "gantt_chart",
    "heat_map",
    "heat_windows_chart",
    "heats_chart",
    "margin_chart",
    "meter_chart",
    "meter_week_chart",
    "min_price_chart",
    "net_gain_chart",
    "overview_chart",
    "plan_chart",
    "plant_diagram",
    "price_range_chart",
    "replan_chart",
    "schedule_chart",
    "show_day",
    "site_chart",
    "solve_time_chart",
    "stress_chart",
    "supply_chart",
    "sweep_bids_chart",
    "sweep_chart",
    "sweep_min_price_chart",
    "tornado_chart",
    "week_chart",
    "worth_chart",
    "year_curve_chart",
    "year_saving_chart",
    "year_steps_chart",
]
