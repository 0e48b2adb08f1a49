"""The model of an instance with an explicit graph."""

from collections.abc import Hashable
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from lcspkit.graph.digraph import digraph, trimmed
from lcspkit.graph.distances import from_source, potentials
from lcspkit.graph.lookup import Lookup, lookup_of, matches
from lcspkit.graph.marks import Marks, marks_of
from lcspkit.logic.builders import before, visits
from lcspkit.logic.cnf import PENALTY, TRUE
from lcspkit.model.costs import Costs
from lcspkit.model.encoding import Encoding
from lcspkit.model.literals import Level, Scope
from lcspkit.model.model import Model, Path
from lcspkit.model.resources import Limit, Resource, picked
from lcspkit.problem.amounts import amounts_of
from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.runtime.run import Candidate, Run, Standing
from lcspkit.runtime.tolerances import SHAVED


class Query(NamedTuple):
    """Between which vertices of a state graph a path runs, under an encoding that is right for any ends."""

    encoding: Encoding
    weights: np.ndarray  # by arc of the encoding's state graph
    starts: np.ndarray
    finishes: np.ndarray
    simple: bool
    arcs: np.ndarray | None = None  # those to which it is confined


class GraphModel(Model):
    """It has reduced costs: each is lowered by the progress that its arc makes towards the target.

    That removes negative weights and tightens every solver. With a query, the first and last vertex are virtual, and
    joined to its ends. Without one, the problem is plain, has a single source and target, and is no walk.
    """

    def __init__(
        self,
        problem: GraphProblem,
        distribute: bool = True,
        run: Run | None = None,
        query: Query | None = None,
        costs: Costs | None = None,
    ) -> None:
        self.problem = problem
        self.rules = problem.rules
        run = run or Run("", Standing())
        costs = costs or Costs.of(problem)
        states = query.encoding.states if query else costs.structure.states
        self.simple = query is None or query.simple
        self.is_endless = costs.structure.is_endless and not (query and query.simple)
        self._build_graph(query, costs, dead_ends=not (distribute and self.simple))
        self.prizes = self._reduce_costs(run)

        encoding = query.encoding if query else costs.structure.encoded(self._scope(), distribute, run)
        self._markers = encoding.markers
        self._encoding = encoding = encoding if self.prizes is None else encoding.forked()
        self.cnf, self.compiled, self.sequences = encoding.cnf, encoding.compiled, encoding.sequences
        self.acyclic &= encoding.scope.acyclic
        self._add_prizes()
        if query is None and self.graph.size > 1 and not len(self.origins):
            self.cnf.add_clause([])
        self.integral &= all(float(penalty).is_integer() for penalty in self.cnf.penalties.values())
        self.marks, self.limits = self._marks(), self._limits(run)
        self.wide = set(self.marks.atoms.tolist()) if encoding.repeats else encoding.wide
        self.peaks = {level.variable: self._peak(level) for level in encoding.levels}
        self._clock = states.clock and states.clock.on(self._arcs)
        self.clock = self._clock and self._clock.time
        if not states.is_plain and not encoding.repeats:
            self.sites = self._sites()

    def candidate(self, path: Path, solution: np.ndarray, cost: float) -> Candidate:
        arcs, places = self.origins[path.arcs], self.vertices[np.append(0, self.graph.heads[path.arcs[:3]])]
        found = Candidate(
            arcs[arcs >= 0].tolist(), self.variables(solution), self.total(cost), int(places[places >= 0][0])
        )
        found = found._replace(in_model=path.arcs)
        if self._clock is None:
            return found
        return found._replace(
            times=self._clock.timetable(path.arcs, arcs >= 0), is_earliest=self._is_alone[path.arcs].all()
        )

    def arcs_of(self, candidate: Candidate) -> np.ndarray:
        return np.isin(self.origins, [-1, *candidate.arcs])

    def too_dear(self, cutoff: float) -> np.ndarray:
        """By arc, whether even the shortest path that takes it reaches the cutoff. From its head on, that is free."""
        graph = self.graph
        if cutoff == np.inf or not len(graph.tails):
            return np.zeros(len(graph.tails), np.bool_)
        reached = from_source(graph, np.ones(len(graph.tails), np.bool_), self.acyclic)
        return (reached[graph.tails] + graph.costs) * (1 if self.exact_sums else SHAVED) >= cutoff

    @cached_property
    def visits(self) -> dict[int, int]:
        """The atom of a vertex, where it has one to itself."""
        atoms = {} if self._encoding.repeats else self._encoding.visits
        return {vertex: atoms[state] for vertex, state in enumerate(self._states.tolist()) if state in atoms}

    @cached_property
    def orders(self) -> dict[tuple[int, int], int]:
        """The atom for "this vertex before that one", for the vertices of `visits`."""
        vertex_of = {atom: vertex for vertex, atom in self.visits.items()}
        pairs = {atom: order.visits for atom, order in self.sequences.items() if order.opposite}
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
        encoding = self._encoding
        names = [self.problem.graph.vertices[place] for place in encoding.states.places.tolist()]
        texts = {atom: str(visits(names[state])) for state, atom in encoding.visits.items()}
        orders = {(a[0], b[0]): atom for (a, b), atom in encoding.orders.items() if len(a + b) == 2}
        texts |= {atom: str(before(names[a], names[b])) for (a, b), atom in orders.items()}
        return super().atom_texts() | texts

    def _build_graph(self, query: Query | None, costs: Costs, dead_ends: bool) -> None:
        """`vertices` gets the place of each vertex, and `origins` the instance's arc behind each arc; -1 for none."""
        problem, states = self.problem, query.encoding.states if query else costs.structure.states
        arc_count, tails, heads = np.int32(max(len(problem.graph), 1)), states.tails, states.heads
        arcs = np.arange(len(tails), dtype=np.int32) if query is None or query.arcs is None else query.arcs
        if (is_open := problem.open_steps()) is not None:
            arcs = arcs[is_open[states.steps[arcs]]]
        if query and query.encoding.useless is not None:
            arcs = arcs[~query.encoding.useless[arcs]]
        if query or len(arcs) < len(tails):
            tails, heads = tails[arcs], heads[arcs]
        vertices, ends = np.arange(states.size, dtype=np.int32), (problem.sources[0], problem.targets[0])
        if query:
            tails, heads, vertices = _with_virtual_ends(query, tails, heads)
            arcs = np.append(arcs, np.full(len(tails) - len(arcs), -1, np.int32))
            ends = len(vertices) - 2, len(vertices) - 1
        left = trimmed(len(vertices), tails, heads, np.ones(len(arcs), np.bool_), *ends, simple=not dead_ends)
        self._states, self._arcs, self._number = vertices[left.vertices], arcs[left.arcs], left.number
        self.vertices, self.acyclic = picked(states.places, self._states, -1), left.acyclic
        self._steps = picked(states.steps, self._arcs, -1)
        self.origins = np.where(self._steps < arc_count, self._steps, self._steps - arc_count)
        tails, heads = left.number[tails[left.arcs]], left.number[heads[left.arcs]]
        self.graph = digraph(len(left.vertices), tails, heads, np.empty(len(tails)))
        self.weights = picked(query.weights if query else costs.weights, self._arcs, 0)
        self.shift: float = costs.constant  # what every path costs beyond `weights` and penalties
        if costs.fees is not None:
            self.weights[self._arcs < 0] = costs.fees[self.vertices[heads[self._arcs < 0]]]
            self.shift += costs.fees.item(self.vertices[0])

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
            self.weights, self.shift = self.weights + prizes[graph.heads], self.shift - prizes.sum().item()
            distances = potentials(graph, self.weights, False, run.flag)
        assert distances is not None
        reduced = self.weights + distances[graph.heads] - distances[graph.tails]
        if self.weights.dtype.kind == "f" and self.weights.min(initial=0) < 0:
            # Where large weights cancel, distances lose the digits of the small ones. A second pass restores them.
            left = _accurate_sum(self.weights, distances[graph.heads], -distances[graph.tails])
            if (finer := potentials(graph, left, self.acyclic, run.flag)) is not None:
                reduced, distances = left + finer[graph.heads] - finer[graph.tails], distances + finer
        graph.costs[:] = np.maximum(reduced, 0)
        self.potentials, self.integral = distances, self.weights.dtype.kind == "i"
        self.offset = distances[0].item() + self.shift
        self.reduced = self.integral and len(graph.tails) > 0
        return prizes

    def _add_prizes(self) -> None:
        self.forgone = {}
        for vertex in () if self.prizes is None else self.prizes.nonzero()[0].tolist():
            visit = self._encoding.visit(self._states.item(vertex))
            if self.prizes is not None and visit != TRUE:
                missed = self.cnf.variable(PENALTY)
                self.forgone[missed], self.cnf.penalties[missed] = visit, self.prizes.item(vertex)
                self.cnf.clauses.append([visit, missed])

    def _scope(self) -> Scope:
        kept = np.zeros(len(self.problem.graph), np.bool_)
        kept[self.origins] = True
        return Scope(
            self._number.tolist(), self.acyclic, (*self.problem.sources, *self.problem.targets), kept.tobytes()
        )

    def _marks(self) -> Marks:
        encoding, entered = self._encoding, self._states[self.graph.heads]
        keys = zip(self._markers, (entered, self.origins, self._steps, self._arcs), strict=True)
        found = [matches(table, members) for table, members in keys if table] or [(np.empty(0, np.int32),) * 2]
        if encoding.visits:
            own = np.zeros(encoding.states.size + 1, np.int32)
            own[np.fromiter(encoding.visits, np.int32)] = np.fromiter(encoding.visits.values(), np.int32)
            visiting = np.flatnonzero(own[entered] > 0).astype(np.int32)
            found.append((visiting, own[entered[visiting]]))
        tables = encoding.visits, encoding.at_vertices, encoding.on_arcs, encoding.on_steps, encoding.on_states
        atoms = np.array([atom for table in tables for atom in table.values()], np.int32)
        return marks_of(self.graph, len(self.cnf.kinds), atoms, *map(np.concatenate, zip(*found, strict=True)))

    def _limits(self, run: Run) -> list[Limit]:
        given, limits = self.problem.graph, []
        sizes = len(given.vertices), 2 * len(given), len(self._encoding.states.tails)

        @cache
        def table(kind: int) -> Lookup:
            """The arcs of the model by the keys of one of the three kinds of gain."""
            return lookup_of(
                (self._steps, self._arcs)[kind - 1] if kind else self.vertices[self.graph.heads], sizes[kind]
            )

        for tally in self._encoding.tallies:
            run.check()
            amounts = np.zeros(len(self.origins))
            for kind, gains in enumerate(tally.gains):
                if len(gains.keys):
                    entries, arcs = matches(table(kind), gains.keys)
                    amounts += np.bincount(arcs, gains.amounts[entries], len(amounts))
            arcs = np.flatnonzero(amounts > 0).astype(np.int32)
            limits.append(
                Limit(tally.variable, arcs, np.minimum(amounts[arcs], tally.need).astype(np.int64), tally.need)
            )
        return limits

    def _peak(self, level: Level) -> Resource:
        """An arc adds its own amount and then its head's. The level must stay within the ceiling after either."""
        amounts = amounts_of(self.problem.graph, level.attribute, None, signed=True)
        entered = self.vertices[self.graph.heads]
        on_arc = picked(np.concatenate([amounts.forward, amounts.backward]), self._steps, 0)
        at_head, resets = picked(amounts.of_vertices, entered, 0), np.isin(entered, level.resets)
        latest = np.where(at_head > level.ceiling, -np.inf, level.ceiling - on_arc - np.maximum(at_head, 0))
        return Resource(
            0.0, latest, np.where(resets, 0, np.maximum(at_head, 0)), np.where(resets, -np.inf, on_arc + at_head)
        )

    def _sites(self) -> np.ndarray:
        """The virtual vertices, and the two ends of a loop, are sites of their own."""
        sites, places = np.arange(self.graph.size, dtype=np.int32), self.vertices
        shared = sites[(places >= 0) & ~(self.problem.loop & (places == self.problem.sources[0]))]
        first = np.empty(len(self.problem.graph.vertices), np.int32)
        first[places[shared[::-1]]] = shared[::-1]
        sites[shared] = first[places[shared]]
        return sites

    @cached_property
    def _is_alone(self) -> np.ndarray:
        """By arc, whether no other one takes the same step, so that it leaves a timetable no choice."""
        is_real = (self.vertices[self.graph.tails] >= 0) + 2 * (self.vertices[self.graph.heads] >= 0)
        keys = np.where(self._steps >= 0, self._steps + 3, is_real)
        return (np.bincount(keys)[keys] == 1) | (keys == 0)


def _with_virtual_ends(query: Query, tails: np.ndarray, heads: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Tails, heads and states with the two new vertices last. Those without arcs go, so a small part is quick."""
    size = query.encoding.states.size
    used, number = np.zeros(size, np.bool_), np.empty(size, np.int32)
    used[tails] = used[heads] = used[query.starts] = used[query.finishes] = True
    vertices = used.nonzero()[0]
    number[vertices] = np.arange(len(vertices))
    source = np.full(len(query.starts), len(vertices), np.int32)
    target = np.full(len(query.finishes), len(vertices) + 1, np.int32)
    tails = np.concatenate([number[tails], source, number[query.finishes]])
    heads = np.concatenate([number[heads], number[query.starts], target])
    return tails, heads, np.append(vertices, [-1, -1]).astype(np.int32)


def _accurate_sum(total: np.ndarray, *terms: np.ndarray) -> np.ndarray:
    """With the errors of rounding added back, by Knuth's TwoSum."""
    error = np.zeros_like(total)
    for term in terms:
        rounded = total + term
        taken = rounded - total
        total, error = rounded, error + (total - (rounded - taken)) + (term - taken)
    return total + error
