"""The solvers and their one input: `problem` holds arrays, `search` proposes plans, and `milp` decides."""
