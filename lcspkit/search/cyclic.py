"""The best path of a graph with cycles, or with resources, under a growing set of clauses.

The search is a relaxation that tightens only where its best walk goes wrong. A site may repeat until a best walk
repeats it (decremental state-space relaxation), and a limit is not counted until a best walk breaks it.

And a label forgets a clause or a site once it is within some radius of the target, for otherwise labels that differ in
something long past would never merge. A radius shrinks when a best walk abuses it.
"""

import math
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from lcspkit.logic.cnf import Clause
from lcspkit.model.model import Model, Path
from lcspkit.runtime.run import Run
from lcspkit.runtime.tolerances import IMPROVEMENT, SHAVED
from lcspkit.search.estimates import NO_COMPLETIONS, Completions
from lcspkit.search.guides import CLOCK, Guides
from lcspkit.search.labelling import Walk, bytes_per_label, label_search, levels_of
from lcspkit.search.masks import FULL, Pools
from lcspkit.search.params import LABELS
from lcspkit.search.watching import Watchlist


class Prizes(NamedTuple):
    """Other costs for the same simple paths: what a path gets at each vertex is taken from the arcs into it.

    Those costs are negative, so this needs bounds of its own, and sites are remembered as in ng-routes.
    """

    costs: np.ndarray
    completions: Completions
    resource: int  # the literal of the one that they go by, or CLOCK
    neighbours: dict[int, set[int]]  # by site, the vertices that remember it
    once: list[int]  # sites that every vertex remembers
    alive: np.ndarray
    floor: float = 0.0  # no path costs less
    margin: float = math.inf  # the first threshold lies so far above the bound
    most_labels: int = 2**30


class Walks:
    """`beam` makes a heuristic of it; see `label_search`."""

    def __init__(
        self,
        model: Model,
        run: Run,
        alive: np.ndarray,
        values: np.ndarray,
        pools: Pools,
        guides: Guides,
        beam: int = 0,
        prizes: Prizes | None = None,
    ) -> None:
        self._model, self._run, self._alive, self._values, self.beam = model, run, alive, values, beam
        self._pools, self._guides, self._list, self._prizes = pools, guides, Watchlist(model), prizes
        self._lapses = Counter[tuple[int, ...] | int]()
        self._carried: list[int] = []  # the literals of the resources that labels carry
        self._step_of: dict[int, int] = {}  # the true atoms of the last walk, and the arc at which each became so
        self._to_go: list[float] = []  # by arc of the last walk, the least that had seemed to remain up to there
        self._mean_arc = self.floor = 0.0
        self._carry([CLOCK] if model.clock else [])
        if prizes:
            self._carry([own for own in {prizes.resource, *model.binding_limits(values)} if own < CLOCK])
            self._alive, self._list.neighbours = self._alive & prizes.alive, prizes.neighbours
            self._list.once, self.floor = prizes.once, prizes.floor
            for site in [*prizes.once, *prizes.neighbours]:
                self._list.add_site(site)
            self._track([[atom] for atom in self._required()])

    def best(self, cutoff: float) -> tuple[Path, np.ndarray] | None:
        """The walk and the penalties that it pays, if together they cost less than `cutoff`. Raises `floor` to that."""
        self._pools.reserve(self._list.size)
        model, prizes, (watch, payments) = self._model, self._prizes, self._list.arrays()
        completions = (
            prizes.completions._replace(resource=self._carried.index(prizes.resource)) if prizes else NO_COMPLETIONS
        )
        guide = self._guides.guide(self._list.owed, self._carried, self._values, completions)
        graph, width = model.graph._replace(costs=prizes.costs) if prizes else model.graph, payments.words[1]
        tables = graph, model.marks, watch, guide, payments, self._levels, self._alive, (0, graph.size - 1)

        def search(threshold: float, capacity: int) -> Walk:
            walk = label_search(*tables, threshold, self.beam, width, capacity, self._run.flag)
            self.floor = max(self.floor, walk.floor * (1 if walk.cost != FULL or model.exact_sums else SHAVED))
            self._run.count("relaxations", walk.relaxations)
            return walk

        for threshold in self._thresholds(cutoff):
            size, most = bytes_per_label(width, len(self._carried)), prizes.most_labels if prizes else 2**30
            walk = self._pools.fit(partial(search, threshold), size, most)
            self._run.count("searches")
            if walk.cost < math.inf:
                break
        if walk.cost == math.inf:
            return None
        self._note(walk.arcs, walk.to_go, walk.cost)
        forgone = [own for own, visit in model.forgone.items() if visit not in self._step_of] if prizes else []
        return model.path_of(walk.arcs), np.concatenate([payments.paid(walk.mask), np.array(forgone, np.int32)])

    def repair(self, walk: Path) -> bool:
        """Whether the last walk is simple and agrees with the assignment. If not, the next will not fail likewise."""
        model, values, seen, sound = self._model, self._values, dict[int, int](), True
        vertices = model.graph.heads[walk.arcs]
        for step, site in enumerate(model.sites[vertices].tolist() if model.simple else ()):
            if site in seen:
                self._list.add_site(site)
                if self._prizes:
                    self._list.neighbours.setdefault(site, set()).update(vertices[seen[site] : step + 1].tolist())
                self._remember(site, step)
                sound = False
            seen[site] = step
        missed = [[atom] for atom in self._required() if atom not in self._step_of]
        for atom, order in model.sequences.items():
            if values[atom] == (-1 if atom in self._step_of else 1) and (values[atom] < 0 or not order.opposite):
                missed.append([int(values[atom]) * atom])
        self.track(missed)
        passed = [own for own in model.binding_limits(values) if (abs(own) in self._step_of) != (own > 0)]
        if passed:
            self._carry(passed)
        return sound and not missed and not passed

    def track(self, cuts: list[Clause]) -> None:
        cuts = cuts[: max(LABELS.fewest_tracked, len(self._list.memories))]
        for clause in self._track([[self._without_positive_before(literal) for literal in cut] for cut in cuts]):
            self._remember(clause, max([self._step_of.get(-literal, 0) for literal in clause]))

    def _thresholds(self, cutoff: float) -> Iterator[float]:
        """With completion bounds, most labels of A* are far too dear. A threshold keeps them from being made."""
        margin = self._prizes.margin if self._prizes else math.inf
        for _ in range(LABELS.thresholds):
            if self.floor + margin < cutoff:
                yield self.floor + margin
            margin *= 2
        yield cutoff

    def _track(self, cuts: list[Clause]) -> list[tuple[int, ...]]:
        clauses = [tuple(sorted(set(cut))) for cut in cuts]
        for clause in clauses:
            if clause not in self._list.memories:
                self._list.add_clause(clause)
        return clauses

    def _required(self) -> list[int]:
        atoms = self._model.marks.atoms
        return atoms[self._values[atoms] > 0].tolist()

    def _carry(self, literals: list[int]) -> None:
        model, size = self._model, self._model.graph.size
        self._carried += literals
        resources = [self._guides.resource(literal) for literal in self._carried]
        levels = levels_of([resource for resource, _ in resources], len(self._alive))
        for _, alive in resources:
            self._alive = self._alive if alive is self._alive else self._alive & alive
        price = model.clock.price if model.clock else 0.0
        noise = IMPROVEMENT * abs(model.offset) if price and not model.exact_sums else 0.0
        last_wait = float(resources[0][0].floors.max(initial=levels.start[0])) if price else 0.0
        self._levels = levels._replace(price=price, noise=noise, last_wait=last_wait)
        if max(literals, default=0) > 0 and size <= LABELS.small_graph and model.simple:
            for site in model.sites.tolist():  # else a quota is met by circling, perhaps a billion times
                self._list.add_site(site)
                self._list.radii.pop(site, None)
                self._list.neighbours.pop(site, None)

    def _without_positive_before(self, literal: int) -> int:
        """A `before` implies three literals. This is one that the last walk broke."""
        order = self._model.sequences.get(literal)
        if order is None or not order.opposite:
            return literal
        return next((atom for atom in order.visits if atom not in self._step_of), -order.opposite)

    def _remember(self, subject: tuple[int, ...] | int, step: int) -> None:
        """Move the radius within which it is forgotten beyond this step of the last walk."""
        lapses, radii = self._lapses[subject], self._list.radii
        self._lapses[subject] += 1
        if lapses < len(LABELS.margins) and not self._prizes:
            radius = self._to_go[step] - LABELS.margins[lapses] * self._mean_arc
            radii[subject] = min(radii.get(subject, math.inf), radius)
        else:
            radii.pop(subject, None)

    def _note(self, arcs: np.ndarray, seemed: np.ndarray, cost: float) -> None:
        model = self._model
        self._to_go, self._mean_arc = np.minimum.accumulate(seemed).tolist(), (model.offset + cost) / (len(arcs) or 1)
        steps, atoms = model.steps_of_atoms(arcs), model.true_atoms(arcs).tolist()
        self._step_of = dict(zip(reversed(atoms[: len(steps)]), reversed(steps), strict=True))
        for atom in atoms[len(steps) :]:
            order = model.sequences.get(atom)
            self._step_of[atom] = self._step_of[order.visits[1]] if order and order.opposite else len(arcs) - 1
