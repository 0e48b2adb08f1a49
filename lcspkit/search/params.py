"""The tuning numbers of the label search. None of them changes an answer."""

from typing import NamedTuple


class LabelParams(NamedTuple):
    megabytes: float = 640.0  # for labels and tables, unless the user says otherwise
    table_share: float = 0.3  # of that, for tables of distances
    first_pool: int = 1 << 22  # bytes of labels; a search that needs more starts again with four times as many
    fewest_tracked: int = 256  # clauses that one round may add, or as many as are tracked already
    headroom: float = 0.1  # of the gap to the estimate: a sweep this much wider costs little more, a failed one double
    small_graph: int = 128  # vertices; up to so many, a quota makes them all unrepeatable at once
    margins: tuple[int, ...] = (2, 4, 16)  # in mean arcs: how much longer a bit is remembered, each time that it failed
    thresholds: int = 6  # each twice as far above the bound, before a search with prizes goes without one
    most_compared: int = 8  # stops; with more, labels are compared only if they have made the same ones
    stretch_beam: int = 16  # labels that a vertex extends, where a heuristic routes a stretch within its levels
    stretch_megabytes: float = 64  # for those


class BoundParams(NamedTuple):
    free_stops: int = 12  # in any order, in the table of Held and Karp, which has a row for every subset
    ordered_stops: int = 60  # the same, where orders rule most subsets out
    most_sets: int = 1 << 15  # that they may leave
    most_cells: int = 20_000_000  # of all tables of distances together
    first_rate: float = 0.3  # the first multiplier for a tour, as a share of the graph's weight per unit of amount
    tour_rounds: int = 6  # doublings or halvings from there; each is a shortest path search for every stop
    largest_group: int = 8  # of atoms, any of which makes a stop; a tour says little about a larger one
    multiplier_rounds: int = 6  # of the search for a multiplier; each is a shortest path search on the whole graph
    least_rise: float = 0.15  # of the bound's rise so far: a round that could add less is not worth its search
    most_multipliers: int = 3  # for one limit; each costs every label a look at its table


class PricingParams(NamedTuple):
    most_vertices: int = 1024  # each has a bit in every label
    buckets: int = 256  # of the level, in a table of completion bounds
    steps: int = 1 << 30  # into which a level that is not whole is divided
    pulse_steps: int = 40_000_000  # after so many, a budget is left to ng-routes, which do better on clusters
    greedy_rounds: int = 6  # each without something that spoilt the last one's best route
    first_margin: float = 0.2  # of a mean prize: how far the first threshold lies above the bound
    mended: int = 12  # routes of each search whose cycles are ruled out
    first_labels: int = 1 << 16  # that a tour may take before its multipliers are improved
    ascent: int = 25  # subgradient steps between two such attempts
    attempts: int = 4  # each with four times the labels, and twice the steps; the next has no limit
    aim: float = 0.05  # of the bound: how far above it a step aims, without an incumbent
    patience: int = 3  # steps without a better bound, before they get shorter
    slowing: float = 0.6  # by this factor


LABELS, BOUNDS, PRICING = LabelParams(), BoundParams(), PricingParams()
