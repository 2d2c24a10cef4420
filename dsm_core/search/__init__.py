"""The compiled search and its lower bound. It proposes; the MILP and the checker decide."""

from dsm_core.search.call import CallBudget, Shed, shed
from dsm_core.search.day import Budget, Found, bound_day, search_day

__all__ = ["Budget", "CallBudget", "Found", "Shed", "bound_day", "search_day", "shed"]
