"""The tuning numbers of the heuristics."""

from typing import NamedTuple


class HeuristicParams(NamedTuple):
    eager: float = 0.3  # seconds without a better path before the first rest
    longest_rest: float = 8  # times the work before it
    reward: float = 1.5  # by which a heuristic's share of the time grows when it improves the path
    largest_share: float = 10  # beside 1 for a heuristic that has not
    narrowest: int = 2  # labels that a vertex extends in a beam search
    widest: int = 64
    megabytes: tuple[float, float] = (4, 256)  # of a search; little room keeps it short, and the others waiting less
    bytes_per_vertex: int = 5000  # for each label of a beam's width
    first_area: float = 20  # vertices around which the incumbent is solved again
    least_area: float = 6
    growth: tuple[float, float] = (0.7, 1.1)  # of that area, after a search that was too hard and one that was not
    rounds: int = 40  # of such a search, before it fixes literals
    mending: tuple[int, int, int] = (8, 2, 1)  # the odds of mending a clause by avoiding, by paying, and by visiting
    toll_shares: tuple[float, ...] = (0.03, 0.1, 0.3, 1.0)  # of the tolls that untangled a walk, for the next walk
    fines: tuple[float, float] = (1.5, 4)  # for missing a quota, in what it usually costs to gain as much
    patient_detours: int = 15  # without progress, before the fines are doubled
    stalled_detours: int = 60  # without progress, before it starts again


HEURISTICS = HeuristicParams()
