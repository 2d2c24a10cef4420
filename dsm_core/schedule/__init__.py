"""Schedules, their checker and their cost. Nothing here imports a solver."""
