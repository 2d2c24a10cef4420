"""The Plant page's words for the keys of the plant file."""

import datetime as dt
import re

# Problems name the keys of the plant file; the page shows these words for them.
LABELS = {
    "buffer_max_t": "Most it holds",
    "buffer_min_t": "Least it must hold",
    "buffer_start_t": "Level at midnight",
    "changeover_t": "Most at a change of recipe",
    "capacity_t": "Holds",
    "extra_kwh": "More when cold",
    "pour_from": "Pour from",
    "pour_by": "Pour by",
    "holding_kw": "Holding power",
    "holding_kw_per_t": "More for each tonne",
    "hold_minutes": "Hold time",
    "safety_minutes": "Safety margin",
    "safety_kw": "Safety margin under the peak",
    "holiday_country": "Public holidays",
    "closed_weeks": "Closed every year in weeks",
    "ladle_travel_minutes": "Way to the buffer",
    "ladle_round_trip_minutes": "Round trip",
    "t_per_hour": "t/h",
    "min_minutes": "Shortest",
    "max_minutes": "Longest",
    "energy_kwh": "Energy",
    "min_kw": "Least power",
    "max_kw": "Most power",
    "loss_kw": "Heat loss",
    "power_unit": "Power unit",
    "start_stage": "Stage at midnight",
    "step_minutes": "Planning step",
    "baseline_minutes": "Settlement interval",
}
# Each calendar week with the month of its Thursday in a usual year.
WEEKS = {week: f"{week} ({dt.date.fromisocalendar(2026, week, 4):%b})" for week in range(1, 54)}


def in_the_pages_words(message: str) -> str:
    """A message with the page's label in place of each key of the plant file."""
    return re.sub(r"\w+", lambda key: f"“{LABELS[key[0]]}”" if key[0] in LABELS else key[0], message)
