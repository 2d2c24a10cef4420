"""Schedules, their checker and their cost. Nothing here imports a solver."""

from dsm_core.schedule.call import Call, DayAfter
from dsm_core.schedule.check import check_schedule, check_together
from dsm_core.schedule.cost import Costs, costs, imbalance_cost_eur
from dsm_core.schedule.cut import between, state_at
from dsm_core.schedule.fault import Fault
from dsm_core.schedule.impossible import impossibilities
from dsm_core.schedule.measures import baseline_kw, buffer_t, holding_kw, melting_kw
from dsm_core.schedule.plan_rules import check_plan
from dsm_core.schedule.schedule import FurnacePlan, Schedule, StageRun, Stand
from dsm_core.schedule.stage_energy import shifted_kwh
from dsm_core.schedule.state import FurnaceState, Ladle, LineState, State, cold_state
from dsm_core.schedule.stock import stock_kwh
from dsm_core.schedule.stored import furnaces_to_json, schedule_from_json

__all__ = [
    "Call",
    "Costs",
    "DayAfter",
    "Fault",
    "FurnacePlan",
    "FurnaceState",
    "Ladle",
    "LineState",
    "Schedule",
    "StageRun",
    "Stand",
    "State",
    "baseline_kw",
    "between",
    "buffer_t",
    "check_plan",
    "check_schedule",
    "check_together",
    "cold_state",
    "costs",
    "furnaces_to_json",
    "holding_kw",
    "imbalance_cost_eur",
    "impossibilities",
    "melting_kw",
    "schedule_from_json",
    "shifted_kwh",
    "state_at",
    "stock_kwh",
]
