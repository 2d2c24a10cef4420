"""The forms of the Bill page."""
