"""The parts of the Guided start."""
