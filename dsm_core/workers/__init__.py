"""Running, cancelling and keeping work in other processes, for the app and the studies."""
