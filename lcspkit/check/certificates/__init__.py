"""Judges a proof of optimality: the integer program of an instance, and a VIPR certificate about that program."""
