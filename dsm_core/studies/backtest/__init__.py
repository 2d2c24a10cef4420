"""A scenario run day by day over a range of prices."""

from dsm_core.studies.backtest.study import Backtest

__all__ = ["Backtest"]
