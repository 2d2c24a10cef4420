"""How to run a day's melts for the least electricity cost."""

from dsm_core.day_ahead.effort import Effort
from dsm_core.day_ahead.horizon import look_ahead_days
from dsm_core.day_ahead.result import DayAheadResult
from dsm_core.day_ahead.solve import schedule_day, usual_day
from dsm_core.day_ahead.warm import is_cached, warm_up

__all__ = ["DayAheadResult", "Effort", "is_cached", "look_ahead_days", "schedule_day", "usual_day", "warm_up"]
