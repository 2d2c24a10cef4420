"""The compiled search and its lower bound. It proposes; the MILP and the checker decide."""

from dsm_core.engine.search.call import CallBudget, CallSearch
from dsm_core.engine.search.day import Budget, Found, bound_day, search_day

__all__ = ["Budget", "CallBudget", "CallSearch", "Found", "bound_day", "search_day"]
