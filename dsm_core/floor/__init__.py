"""A plan on the shop floor: the shift sheet, re-planning, the stress test and the safety margin."""

from dsm_core.floor.events import Casting, Events, Found
from dsm_core.floor.folder import PlanFolder
from dsm_core.floor.margins import Margin, MarginTrade, margin_trade
from dsm_core.floor.replan import plan_from, replan
from dsm_core.floor.result import Replan
from dsm_core.floor.running import RunningPlan
from dsm_core.floor.sheet import shift_sheet
from dsm_core.floor.stress import StressTest, stress_test
from dsm_core.floor.tasks import Disturbances
from dsm_core.floor.verification import Verification, verify

__all__ = [
    "Casting",
    "Disturbances",
    "Events",
    "Found",
    "Margin",
    "MarginTrade",
    "PlanFolder",
    "Replan",
    "RunningPlan",
    "StressTest",
    "Verification",
    "margin_trade",
    "plan_from",
    "replan",
    "shift_sheet",
    "stress_test",
    "verify",
]
