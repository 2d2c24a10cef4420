"""What only a table of prices needs: its column, zone, auction and unit."""
