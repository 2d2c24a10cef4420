"""A plan on the shop floor: the shift sheet, re-planning and the stress test."""
