"""The tabs of the Shop floor page."""
