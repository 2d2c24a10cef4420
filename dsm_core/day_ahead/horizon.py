"""Moved to `dsm_core.planning`."""

from dsm_core.planning.horizon import prices_over, stock_price_eur_mwh, with_look_ahead

__all__ = ["prices_over", "stock_price_eur_mwh", "with_look_ahead"]
