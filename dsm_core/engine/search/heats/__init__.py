"""The search for a list of heats, and its bound. Both place one heat at a time, by a shortest path."""
