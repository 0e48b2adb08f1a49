"""The model of an instance with an explicit graph."""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lcspkit.graph.digraph import digraph, trimmed
from lcspkit.graph.distances import from_source, potentials
from lcspkit.graph.lookup import lookup_of, matches
from lcspkit.graph.marks import Marks, marks_of
from lcspkit.logic.atoms import before, visits
from lcspkit.logic.cnf import PENALTY, TRUE
from lcspkit.model.encoding import Encoding, Scope
from lcspkit.model.limits import Limit
from lcspkit.model.model import Model, Path
from lcspkit.model.roads import Roads, roads_of
from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.runtime.run import Candidate, Run, Standing


class Query(NamedTuple):
    """Between which vertices of the roads a path runs, and under an encoding that is right for any ends."""

    roads: Roads
    starts: np.ndarray
    finishes: np.ndarray
    encode: Callable[[], Encoding]
    simple: bool
    arcs: np.ndarray | None = None  # those of the roads to which it is confined


class GraphModel(Model):
    """It has reduced costs: each is lowered by the progress that its arc makes towards the target.

    That removes negative weights and tightens every solver. With a query, the first and last vertex are virtual, and
    joined to its ends by arcs of no weight. Without one, the problem has a single source and target and is no walk.
    """

    def __init__(
        self, problem: GraphProblem, distribute: bool = True, run: Run | None = None, query: Query | None = None
    ) -> None:
        self.problem, self.rules, run = problem, problem.rules, run or Run("", Standing())
        roads = query.roads if query else roads_of(problem.graph)
        self.simple = query is None or query.simple
        self._build_graph(roads, query, dead_ends=not (distribute and self.simple))
        self.shift: float = 0  # what every path costs beyond `weights` and penalties
        self.prizes = self._reduce_costs(run)
        encoding = query.encode() if query else Encoding(problem, roads, self._scope(), distribute, run.check)
        self.cnf, self.compiled, self.sequences = encoding.cnf, encoding.compiled, encoding.sequences
        self.acyclic &= encoding.scope.acyclic
        self._add_wishes(encoding)
        if query is None and self.graph.size > 1 and not len(self.origins):
            self.cnf.add_clause([])
        self.integral &= all(float(penalty).is_integer() for penalty in self.cnf.penalties.values())
        self.marks, self.limits = self._marks(encoding), self._limits(encoding, run)
        self.wide = set(self.marks.atoms.tolist()) if encoding.repeats else encoding.wide
        self._encoding = encoding

    def candidate(self, path: Path, solution: np.ndarray, cost: float) -> Candidate:
        arcs, places = self.origins[path.arcs], self.vertices[np.append(0, self.graph.heads[path.arcs[:2]])]
        return Candidate(
            arcs[arcs >= 0].tolist(), self.variables(solution), self.total(cost), int(places[places >= 0][0])
        )

    def arcs_of(self, candidate: Candidate) -> np.ndarray:
        return np.isin(self.origins, [-1, *candidate.arcs])

    def too_dear(self, cutoff: float) -> np.ndarray:
        """By arc, whether even the shortest path that takes it reaches the cutoff. From its head on, that is free."""
        graph = self.graph
        if cutoff == np.inf or not len(graph.tails):
            return np.zeros(len(graph.tails), np.bool_)
        reached = from_source(graph, np.ones(len(graph.tails), np.bool_), self.acyclic)
        return (reached[graph.tails] + graph.costs) * (1 if self.exact_sums else 1 - 1e-12) >= cutoff

    @cached_property
    def visits(self) -> dict[int, int]:
        """The atom of a vertex, where it has one to itself."""
        atoms = {} if self._encoding.repeats else self._encoding.visits
        return {vertex: atoms[place] for vertex, place in enumerate(self.vertices.tolist()) if place in atoms}

    @cached_property
    def orders(self) -> dict[tuple[int, int], int]:
        """The atom for "this vertex before that one", for the vertices of `visits`."""
        vertex_of = {atom: vertex for vertex, atom in self.visits.items()}
        pairs = {atom: order.visits for atom, order in self.sequences.items()}
        return {(vertex_of[a], vertex_of[b]): atom for atom, (a, b) in pairs.items() if {a, b} <= vertex_of.keys()}

    @cached_property
    def width(self) -> float:
        """How many arcs cross a gap of the topological order, on average."""
        return float((self.graph.heads - self.graph.tails).sum(dtype=np.int64)) / self.graph.size

    def names(self, vertices: np.ndarray) -> list[Hashable]:
        """A virtual vertex has None."""
        names = self.problem.graph.vertices
        return [None if place < 0 else names[place] for place in self.vertices[vertices].tolist()]

    def atom_texts(self) -> dict[int, str]:
        names, encoding = self.problem.graph.vertices, self._encoding
        texts = {atom: str(visits(names[place])) for place, atom in encoding.visits.items()}
        texts |= {atom: str(before(names[a], names[b])) for (a, b), atom in encoding.orders.items()}
        return super().atom_texts() | texts

    def _build_graph(self, roads: Roads, query: Query | None, dead_ends: bool) -> None:
        """`vertices` gets the place of each vertex, and `origins` the instance's arc behind each arc; -1 for none."""
        arc_count = np.int32(max(len(self.problem.graph), 1))
        arcs = np.arange(len(roads.tails), dtype=np.int32) if query is None or query.arcs is None else query.arcs
        if self.problem.closed:
            arcs = arcs[self.problem.open_steps()[roads.steps[arcs]]]
        whole = len(arcs) == len(roads.tails) and query is None
        tails, heads, places = (
            (roads.tails, roads.heads, roads.places) if whole else (*_ends(roads, arcs), roads.places)
        )
        ends = self.problem.sources[0], self.problem.targets[0]
        if query:
            tails, heads, places = _with_virtual_ends(query, tails, heads)
            arcs, ends = (
                np.pad(arcs, (0, len(tails) - len(arcs)), constant_values=-1),
                (len(places) - 2, len(places) - 1),
            )
        left = trimmed(len(places), tails, heads, np.ones(len(arcs), np.bool_), *ends, simple=not dead_ends)
        self.vertices, self.acyclic, self._number = places[left.vertices], left.acyclic, left.number
        self._roads = arcs[left.arcs]
        self._steps, self.weights = _padded(roads.steps, self._roads, -1), _padded(roads.weights, self._roads, 0)
        self.origins = np.where(self._steps < arc_count, self._steps, self._steps - arc_count)
        costs = np.empty(len(left.arcs))
        self.graph = digraph(len(left.vertices), left.number[tails[left.arcs]], left.number[heads[left.arcs]], costs)

    def _reduce_costs(self, run: Run) -> np.ndarray | None:
        """Negative cycles leave no distances to reduce by. They become a prize for each vertex, which is returned.

        Every arc into v gets dearer by the prize of v, so that none is negative, and a path that misses v pays the
        prize as a penalty. All simple paths then cost the sum of all prizes more than before.
        """
        graph, prizes = self.graph, None
        distances = potentials(graph, self.weights, self.acyclic, run.flag)
        if distances is None:
            run.check()
            prizes = np.zeros(graph.size, self.weights.dtype)
            np.maximum.at(prizes, graph.heads, -self.weights)
            self.weights, self.shift = self.weights + prizes[graph.heads], -prizes.sum().item()
            distances = potentials(graph, self.weights, False, run.flag)
        assert distances is not None
        graph.costs[:] = np.maximum(self.weights + distances[graph.heads] - distances[graph.tails], 0)
        self.potentials, self.integral = distances, self.weights.dtype.kind == "i"
        self.offset = distances[0].item() + self.shift
        self.reduced = self.integral and len(graph.tails) > 0
        return prizes

    def _add_wishes(self, encoding: Encoding) -> None:
        self.wishes = {}
        for vertex in () if self.prizes is None else self.prizes.nonzero()[0].tolist():
            visit = encoding.visit(self.vertices.item(vertex))
            if self.prizes is not None and visit != TRUE:
                missed = self.cnf.variable(PENALTY)
                self.wishes[missed], self.cnf.penalties[missed] = visit, self.prizes.item(vertex)
                self.cnf.clauses.append([visit, missed])

    def _scope(self) -> Scope:
        kept = np.zeros(len(self.problem.graph), np.bool_)
        kept[self.origins] = True
        return Scope(
            self._number.tolist(), self.acyclic, (*self.problem.sources, *self.problem.targets), kept.tobytes()
        )

    def _marks(self, encoding: Encoding) -> Marks:
        keys = self.vertices[self.graph.heads], self.origins, self._steps, self._roads
        found = [matches(table, own) for table, own in zip(encoding.markers, keys, strict=True) if table]
        marked, markers = map(np.concatenate, zip(*found, strict=True)) if found else np.empty((2, 0), np.int32)
        tables = encoding.visits, encoding.at_places, encoding.on_arcs, encoding.on_steps, encoding.on_roads
        atoms = np.array([atom for table in tables for atom in table.values()], np.int32)
        return marks_of(self.graph, len(self.cnf.kinds), atoms, marked, markers)

    def _limits(self, encoding: Encoding, run: Run) -> list[Limit]:
        if not encoding.tallies:
            return []
        given, limits = self.problem.graph, []
        by_step, by_place = (
            lookup_of(self._steps, 2 * len(given)),
            lookup_of(self.vertices[self.graph.heads], len(given.vertices)),
        )
        for tally in encoding.tallies:
            run.check()
            (steps, taking), (places, entering) = matches(by_step, tally.steps), matches(by_place, tally.places)
            gains = np.concatenate([tally.step_amounts[steps], tally.place_amounts[places]])
            arcs, owners = np.unique(np.concatenate([taking, entering]), return_inverse=True)
            amounts = np.minimum(np.bincount(owners, gains, len(arcs)), tally.need).astype(np.int64)
            limits.append(Limit(tally.variable, arcs, amounts, tally.need))
        return limits


def _ends(roads: Roads, arcs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return roads.tails[arcs], roads.heads[arcs]


def _padded(values: np.ndarray, positions: np.ndarray, virtual: int) -> np.ndarray:
    """`values[positions]`, but `virtual` at the position -1."""
    picked = values[positions] if len(values) else np.zeros(len(positions), values.dtype)
    picked[positions < 0] = virtual
    return picked


def _with_virtual_ends(query: Query, tails: np.ndarray, heads: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Tails, heads and places with the two new vertices last. Those without arcs go, so a small part is quick."""
    used, number = np.zeros(query.roads.size, np.bool_), np.empty(query.roads.size, np.int32)
    used[tails] = used[heads] = used[query.starts] = used[query.finishes] = True
    vertices = used.nonzero()[0]
    number[vertices] = np.arange(len(vertices))
    source = np.full(len(query.starts), len(vertices), np.int32)
    target = np.full(len(query.finishes), len(vertices) + 1, np.int32)
    tails = np.concatenate([number[tails], source, number[query.finishes]])
    heads = np.concatenate([number[heads], number[query.starts], target])
    return tails, heads, np.append(query.roads.places[vertices], np.array([-1, -1], np.int32))
