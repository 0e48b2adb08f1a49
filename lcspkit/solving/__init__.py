"""The functions that solve, compare, explain and verify, for any kind of problem."""
