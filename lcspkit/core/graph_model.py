"""The model of an instance with an explicit graph."""

from collections.abc import Hashable
from functools import cached_property
from itertools import chain

import numpy as np

from lcspkit.core.binding import Meaning
from lcspkit.core.graph_problem import GraphProblem
from lcspkit.core.model import Model, Path
from lcspkit.core.run import Candidate, Run
from lcspkit.graph.digraph import digraph, trimmed
from lcspkit.graph.distances import potentials
from lcspkit.graph.marks import Marks, marks_of
from lcspkit.logic.cnf import ATOM, TRUE, Cnf
from lcspkit.logic.formula import AtomKey
from lcspkit.logic.templates import add_rules


class GraphModel(Model):
    """Costs are reduced by the distance to the target, which removes negative weights and tightens every solver."""

    def __init__(self, problem: GraphProblem, distribute: bool = True, run: Run | None = None) -> None:
        self.problem, self.rules = problem, problem.rules
        self._build_graph()
        self.orders, self.visits = {}, {}
        self.uses: dict[Meaning, int] = {}
        self.wide: set[int] = set()  # the atoms of which one path may take several arcs
        self.cnf = Cnf(self._ground, distribute)
        add_rules(self.cnf, problem.rules, run.check if run else lambda: None)
        if self.graph.size > 1 and not len(self.origins):
            self.cnf.add_clause([])
        self.integral &= all(float(penalty).is_integer() for penalty in self.cnf.penalties.values())
        self.marks = self._marks()

    def candidate(self, path: Path, solution: np.ndarray, cost: float) -> Candidate:
        return Candidate(self.origins[path.arcs].tolist(), self.variables(solution), self.total(cost))

    @cached_property
    def width(self) -> float:
        """How many arcs cross a gap of the topological order, on average."""
        return float((self.graph.heads - self.graph.tails).sum(dtype=np.int64)) / self.graph.size

    def names(self, vertices: np.ndarray) -> list[Hashable]:
        return [self.problem.graph.vertices[vertex] for vertex in self.vertices[vertices].tolist()]

    def _build_graph(self) -> None:
        given = self.problem.graph
        tails, heads, usable = given.tails, given.heads, np.ones(len(given), np.bool_)
        usable[list(self.problem.closed)] = False
        if not given.directed:
            tails, heads, usable = np.concatenate([tails, heads]), np.concatenate([heads, tails]), np.tile(usable, 2)
        ends = self.problem.source, self.problem.target
        self.vertices, arcs, number, self.acyclic = trimmed(len(given.vertices), tails, heads, usable, *ends)
        self.origins = arcs if given.directed else arcs % np.int32(max(len(given), 1))  # by arc, the instance's arc
        weights, costs = given.weights[self.origins], np.empty(len(arcs))
        self.graph = digraph(len(self.vertices), number[tails[arcs]], number[heads[arcs]], costs)
        self.weights = weights
        self.potentials = potentials(self.graph, weights, self.acyclic)
        costs[:] = np.maximum(weights + self.potentials[self.graph.heads] - self.potentials[self.graph.tails], 0)
        self.offset, self.integral = self.potentials[0].item(), weights.dtype.kind == "i"
        self._number: list[int] = number.tolist()
        self._arcs_of = np.full((2, len(given)), -1, np.int32)  # an arc of the problem, forwards and backwards
        self._arcs_of.reshape(-1)[arcs] = np.arange(len(arcs))
        self._kept = (np.maximum(*self._arcs_of) >= 0).tobytes()  # quicker to index than an array

    def _ground(self, key: AtomKey) -> int:
        meaning = self.problem.meanings[key]
        if meaning[0] == "visits":
            return self._visit(self._number[meaning[1]])
        if meaning[0] == "uses":
            atom = self.uses.get(meaning)
            if atom is None:
                if not (self._kept[meaning[1]] or any(self._kept[arc] for arc in meaning[2:])):
                    return -TRUE
                atom = self.uses[meaning] = self.cnf.variable(ATOM)
            return atom
        if meaning[0] == "before":
            return self._order(self._number[meaning[1]], self._number[meaning[2]])
        return self.cnf.free_variable(meaning[1])

    def _visit(self, vertex: int) -> int:
        if not 0 < vertex < len(self.vertices) - 1:
            return -TRUE if vertex < 0 else TRUE
        if vertex not in self.visits:
            self.visits[vertex] = self.cnf.variable(ATOM)
        return self.visits[vertex]

    def _order(self, first: int, second: int) -> int:
        if min(first, second) < 0 or first == second:
            return -TRUE
        if self.acyclic or {first, second} & {0, len(self.vertices) - 1}:
            return self.cnf.all_of([self._visit(first), self._visit(second)]) if first < second else -TRUE
        if (first, second) not in self.orders:
            a, b = self._visit(first), self._visit(second)
            ab = self.orders[first, second] = self.cnf.variable(ATOM)
            ba = self.orders[second, first] = self.cnf.variable(ATOM)
            self.cnf.clauses += [[-ab, a], [-ab, b], [-ba, a], [-ba, b], [-ab, -ba], [-a, -b, ab, ba]]
        return self.orders[first, second]

    def _marks(self) -> Marks:
        atom_of = np.zeros(self.graph.size, np.int32)
        atom_of[list(self.visits)] = list(self.visits.values())
        entering = atom_of[self.graph.heads].nonzero()[0].astype(np.int32)
        use_atoms = np.fromiter(self.uses.values(), np.int32, len(self.uses))
        named = np.fromiter(chain.from_iterable([meaning[1:] for meaning in self.uses]), np.intp)
        taken = self._arcs_of[:, named].reshape(-1)
        takers = np.tile(np.repeat(use_atoms, [len(meaning) - 1 for meaning in self.uses]), 2)
        marked = np.concatenate([entering, taken[taken >= 0]])
        markers = np.concatenate([atom_of[self.graph.heads[entering]], takers[taken >= 0]])
        return marks_of(
            self.graph, len(self.cnf.kinds), np.concatenate([atom_of[atom_of > 0], use_atoms]), marked, markers
        )
