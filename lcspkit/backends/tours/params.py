"""The tuning numbers of the tours. None of them changes an answer."""

from typing import NamedTuple


class TourParams(NamedTuple):
    most_sites: int = 400  # requirements beyond that are left out, so the tour is a weaker bound
    most_distances: int = 20_000_000  # sites times vertices
    most_cells: int = 9_000_000  # sets times sites, in the dynamic program; each takes 20 bytes
    most_legs: int = 50_000  # in a circuit of CP-SAT
    most_flows: int = 25_000  # variables, where each leg is a flow
    attempts: int = 3  # to untangle the best tour


class AnnealingParams(NamedTuple):
    rounds_per_site: int = 20  # at first; later tours get more
    most_rounds: int = 20_000
    most_ruined: int = 8  # sites that one move takes out
    neighbours: int = 6  # of a site, to which an exchange tries to join it
    exchanges: int = 100  # tried for each ruin; most are refused by the six legs that they change
    noises: tuple[float, ...] = (0, 0.03, 0.1, 0.3)  # on the legs, once a tour was tangled
    toll_shares: tuple[float, ...] = (0.1, 0.3, 0.6, 1.0)  # of the last negotiation's tolls, that the next plan knows


class UntanglingParams(NamedTuple):
    most_rounds: int = 90
    patience: int = 12  # rounds after the best path so far, while there are penalties that another could save
    pressure: tuple[float, float] = (0.02, 0.3)  # the range of the first charge for sharing a vertex, in mean arcs
    growth: tuple[float, float] = (1.08, 1.35)  # and of its factor in each round
    memory: tuple[float, float] = (0.1, 0.6)  # and of the share of it that stays as a toll
    on_amounts: float = 0.1  # of the pressure, for the amounts of a limit that is passed


TOURS, ANNEALING, UNTANGLING = TourParams(), AnnealingParams(), UntanglingParams()
