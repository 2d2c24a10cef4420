"""The parts of the Reserve page."""
