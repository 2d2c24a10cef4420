"""What would help most: changes to the plant, ranked by their worth in a year."""
