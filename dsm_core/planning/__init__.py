"""Planning: `plan` takes a `Request` and `Params`, and gives a checked `Plan`."""

from dsm_core.planning.horizon import check_days, look_ahead_days
from dsm_core.planning.margin import Margin
from dsm_core.planning.params import LIGHT, TODAY, Effort, Params, params_for
from dsm_core.planning.request import FLAT_EUR_MWH, Midway, PeakLimit, Request
from dsm_core.planning.result import Plan
from dsm_core.planning.solve import plan, plan_beside_today
from dsm_core.planning.warm import is_cached, warm_up

__all__ = [
    "FLAT_EUR_MWH",
    "LIGHT",
    "TODAY",
    "Effort",
    "Margin",
    "Midway",
    "Params",
    "PeakLimit",
    "Plan",
    "Request",
    "check_days",
    "is_cached",
    "look_ahead_days",
    "params_for",
    "plan",
    "plan_beside_today",
    "warm_up",
]
