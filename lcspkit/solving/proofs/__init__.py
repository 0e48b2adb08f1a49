"""Writes certificates: a second branch and bound, in whole numbers, that knows the optimum and notes every step."""
