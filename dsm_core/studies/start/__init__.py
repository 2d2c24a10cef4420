"""Ways to begin: a scenario from a few answers, or an example."""
