"""The forms of the Prices page, and the reading of a table file."""
