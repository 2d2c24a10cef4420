"""Least-cost melt schedules and reserve bids for foundries."""
