"""Plotly figures, as functions of results. They carry no title: the page or the report gives one."""

from dsm_core.charts.compare import compare_chart
from dsm_core.charts.furnaces import corridor_chart, corridor_furnaces, energy_profiles_chart, gantt_chart
from dsm_core.charts.plant import plant_diagram
from dsm_core.charts.prices import day_prices_chart, price_range_chart
from dsm_core.charts.schedule import overview_chart, schedule_chart

__all__ = [
    "compare_chart",
    "corridor_chart",
    "corridor_furnaces",
    "day_prices_chart",
    "energy_profiles_chart",
    "gantt_chart",
    "overview_chart",
    "plant_diagram",
    "price_range_chart",
    "schedule_chart",
]
