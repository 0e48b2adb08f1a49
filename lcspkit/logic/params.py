"""The tuning numbers of the encoding and of the search for conflicts."""

from typing import NamedTuple


class EncodingParams(NamedTuple):
    most_distributed: int = 8  # a disjunction that would multiply out to more clauses gets gates instead
    fewest_alike: int = 24  # rules of one shape, from which arrays save more than they cost
    batch: int = 1 << 15  # such rules at a time
    fewest_tallied: int = 16  # atoms in a count from which it is carried as a number; fewer propagate better as a gate
    pairwise: int = 6  # up to so many literals, "at most one" needs no new variable
    small_counter: int = 2000  # cells of a sequential counter, literals times bound; past this a network is smaller
    largest_network: int = (
        3000  # literals; PySAT cannot be stopped while it builds one, so beyond this adders take over
    )


class CoreParams(NamedTuple):
    longest_learned: int = 30  # a longer clause would hardly ever propagate
    shrink_conflicts: int = 200  # for each attempt to drop a literal from a core


ENCODING, CORES = EncodingParams(), CoreParams()
