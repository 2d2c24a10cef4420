"""A year's bill and savings, and the best peak to hold. `study.py` begins it; backtests share `peaks.py`."""
