"""Where a flight can go: airways, airports and airspaces, and the files that they come from."""
