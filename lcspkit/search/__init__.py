"""The label search, and the bounds that lead it."""
