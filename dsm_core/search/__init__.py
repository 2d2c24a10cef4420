"""The compiled search and its lower bound. It proposes; the MILP and the checker decide."""

from dsm_core.search.call import CallBudget, Shed, shed
from dsm_core.search.day import Budget, Found, search_day

__all__ = ["Budget", "CallBudget", "Found", "Shed", "search_day", "shed"]
