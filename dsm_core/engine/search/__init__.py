"""The compiled search and its lower bound. It proposes; the MILP and the checker decide."""

from dsm_core.engine.search.budget import Budget, SearchResult
from dsm_core.engine.search.call import CallBudget, CallSearch
from dsm_core.engine.search.day import bound_day, search_day
from dsm_core.engine.search.heats.search import least_late

__all__ = ["Budget", "CallBudget", "CallSearch", "SearchResult", "bound_day", "least_late", "search_day"]
