"""Choosing the peaks that a range of days holds under a bill, for a backtest and for a year."""
