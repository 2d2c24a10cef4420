"""What the plant really did: its tonnes, its heats and its meters."""

from dsm_core.history.production import Production, read_production

__all__ = ["Production", "read_production"]
