"""A library of checked day plans, from which each day of a year or a backtest chooses.

Which plans a plant can run does not depend on prices. So `build.py` searches once, for a few caps on the
furnaces, and `choose.py` then finds a whole year for any prices and any bill without a search.
docs/architecture.md follows a year through these files.
"""
