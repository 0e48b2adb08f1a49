"""The wind, and the files that it comes from."""
