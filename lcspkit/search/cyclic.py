"""The best path of a graph with cycles, or with limits, under a growing set of clauses.

The search is a relaxation that tightens only where its best walk goes wrong. A vertex may repeat until a best walk
repeats it (decremental state-space relaxation), and a limit is not counted until a best walk breaks it.

And a label forgets a clause or a vertex once it is nearer to the target than that one's horizon, for
otherwise labels that differ in something long past would never merge. A horizon moves when a best walk abuses it.
"""

import math
from collections import Counter

import numpy as np

from lcspkit.logic.cnf import Clause
from lcspkit.model.model import Model, Path
from lcspkit.runtime.run import Run
from lcspkit.search.counters import stacked
from lcspkit.search.guides import Guides
from lcspkit.search.masks import FEWEST_TRACKED, Pools
from lcspkit.search.walk_search import Walk, bytes_per_label, walk_search
from lcspkit.search.watching import Watchlist

SMALL = 128  # vertices
MARGINS = (2, 4, 16)  # in mean arcs of the walk, by how often a horizon was set before; after that there is none


class Walks:
    """`beam` makes a heuristic of it; see `walk_search`."""

    def __init__(
        self, model: Model, run: Run, alive: np.ndarray, values: np.ndarray, pools: Pools, guides: Guides, beam: int = 0
    ) -> None:
        self._model, self._run, self._alive, self._values, self.beam = model, run, alive, values, beam
        self._pools, self._guides, self._list = pools, guides, Watchlist(model)
        self._lapses = Counter[tuple[int, ...] | int]()
        self._limits: list[int] = []  # the literals of those that labels count
        self._counters = stacked([], len(alive))
        self._step_of: dict[int, int] = {}  # the true atoms of the last walk, and the arc at which each became so
        self._to_go: list[float] = []  # by arc of the last walk, the least that had seemed to remain up to there
        self._mean_arc = self.floor = 0.0

    def best(self, cutoff: float) -> tuple[Path, np.ndarray] | None:
        """The walk and the penalties that it pays, if together they cost less than `cutoff`. Raises `floor` to that."""
        self._pools.reserve(self._list.size)
        model, (watch, payments) = self._model, self._list.arrays()
        guide = self._guides.guide(self._list.duties, self._list.stops, self._limits, self._values)
        tables, width = (model.graph, model.marks, watch, guide, payments, self._counters), payments.words[1]

        def search(capacity: int) -> Walk:
            walk = walk_search(*tables, self._alive, cutoff, self.beam, width, capacity, self._run.flag)
            self.floor = max(self.floor, walk.floor * (1 if walk.cost >= 0 else 1 - 1e-12))
            return walk

        walk = self._pools.fit(search, bytes_per_label(width, len(self._limits)))
        self._run.count("relaxations", walk.relaxations)
        self._run.count("searches")
        if walk.cost == math.inf:
            return None
        self._note(walk.arcs, walk.to_go, walk.cost)
        return Path(float(model.graph.costs[walk.arcs].sum()), walk.arcs), payments.paid(walk.mask)

    def repair(self, walk: Path) -> bool:
        """Whether the last walk is simple and agrees with the assignment. If not, the next will not fail likewise."""
        model, values, seen, sound = self._model, self._values, set(), True
        for step, vertex in enumerate(model.graph.heads[walk.arcs].tolist() if model.simple else ()):
            if vertex in seen:
                if vertex not in self._list.memories:
                    self._list.add_vertex(vertex)
                self._remember(vertex, step)
                sound = False
            seen.add(vertex)
        atoms = model.marks.atoms
        missed = [[atom] for atom in atoms[values[atoms] > 0].tolist() if atom not in self._step_of]
        for atom, order in model.sequences.items():
            if values[atom] == (-1 if atom in self._step_of else 1) and (values[atom] < 0 or not order.opposite):
                missed.append([int(values[atom]) * atom])
        self.track(missed)
        passed = [literal for literal in model.demands(values) if (abs(literal) in self._step_of) != (literal > 0)]
        if passed:
            self._count(passed)
        return sound and not missed and not passed

    def track(self, cuts: list[Clause]) -> None:
        for cut in cuts[: max(FEWEST_TRACKED, len(self._list.memories))]:
            clause = tuple(sorted({self._without_positive_before(literal) for literal in cut}))
            if clause not in self._list.memories:
                self._list.add_clause(clause)
            self._remember(clause, max([self._step_of.get(-literal, 0) for literal in clause]))

    def _count(self, literals: list[int]) -> None:
        self._limits += literals
        self._counters = stacked([self._guides.counter(literal) for literal in self._limits], len(self._alive))
        size = self._model.graph.size
        if max(literals) > 0 and size <= SMALL:  # else a quota is met by circling, perhaps a billion times
            for vertex in range(size):
                if vertex not in self._list.memories:
                    self._list.add_vertex(vertex)
                self._list.horizons.pop(vertex, None)

    def _without_positive_before(self, literal: int) -> int:
        """A `before` implies three literals. This is one that the last walk broke."""
        order = self._model.sequences.get(literal)
        if order is None or not order.opposite:
            return literal
        return next((atom for atom in order.visits if atom not in self._step_of), -order.opposite)

    def _remember(self, subject: tuple[int, ...] | int, step: int) -> None:
        """Move a horizon beyond this step of the last walk."""
        lapses, horizons = self._lapses[subject], self._list.horizons
        self._lapses[subject] += 1
        if lapses < len(MARGINS):
            horizons[subject] = min(
                horizons.get(subject, math.inf), self._to_go[step] - MARGINS[lapses] * self._mean_arc
            )
        else:
            horizons.pop(subject, None)

    def _note(self, arcs: np.ndarray, seemed: np.ndarray, cost: float) -> None:
        model, marks = self._model, self._model.marks
        self._to_go, self._mean_arc = np.minimum.accumulate(seemed).tolist(), (model.offset + cost) / (len(arcs) or 1)
        steps = np.repeat(np.arange(len(arcs)), marks.first_atom[arcs + 1] - marks.first_atom[arcs]).tolist()
        atoms = model.true_atoms(arcs).tolist()
        self._step_of = dict(zip(reversed(atoms[: len(steps)]), reversed(steps), strict=True))
        for atom in atoms[len(steps) :]:
            order = model.sequences.get(atom)
            self._step_of[atom] = self._step_of[order.visits[1]] if order and order.opposite else len(arcs) - 1
