"""A library of checked day plans, from which each day of a year or a backtest chooses.

Which plans a plant can run does not depend on prices. So `build.py` searches once, for a few caps on the
furnaces, and `choose.py` then finds a whole year for any prices and any bill without a search.
A year goes through these files in this order:

- `span.py` and `calendar.py` hold the scenario's days. Days with the same rules are of one *kind*, and a plan
  *fits* one if the buffers stay within their limits.
- `roll.py` makes a *run* through the days under one cap: each takes a plan that fits, or else searches. A day
  with none sends the days before it back to their next choice, and then raises the cap. Where furnaces are
  warm at midnight, plans end with the same last melts (`planning/hand_over.py`), so that any can follow any.
- `caps.py`, `patterns.py` and `build.py` decide which runs are made. Each is a piece of work that is kept.
- `graph.py` has the states that the plant can be in at each midnight, and the plans that lead between them.
- `choose.py` is a dynamic program over those states, for all peaks at once, and `best.py` bills its choice.
  The checker then passes each chosen day as it is to be run.
"""
