"""The shortest path relaxation of a node, for each kind of graph."""

from functools import singledispatch
from typing import Protocol

import numpy as np

from lcspkit.errors import Refusal
from lcspkit.graph.distances import descend, sweep_back
from lcspkit.graph.heap_search import HeapSearch
from lcspkit.graph.levels import flat
from lcspkit.model.model import Model, Path
from lcspkit.runtime.run import Run
from lcspkit.search.acyclic import Sweeps
from lcspkit.search.cyclic import Walks
from lcspkit.search.guides import Guides
from lcspkit.search.masks import Pools


class Routing(Protocol):
    def shortest(self, alive: np.ndarray, values: np.ndarray, floor: float, cutoff: float) -> Path | None:
        """The best path on these arcs that agrees with the assignment, if it costs from `floor` to below `cutoff`."""


@singledispatch
def routing_for(model: Model, run: Run, search: str | None) -> Routing:
    """A model whose costs are not exact registers its own."""
    if not model.sweepable:
        if search not in (None, "astar"):
            raise Refusal(
                f"search={search} needs a graph without cycles and rules without totals, so that deleting arcs can "
                "enforce every atom; on this instance use search=astar"
            )
        return CyclicRouting(model, run)
    if search not in (None, "sweep"):
        return HeapRouting(HeapSearch(model.graph, flat(model.graph), search), run)
    return Sweep(model, run)


class HeapRouting:
    """A*, or one of the paper's dynamic searches."""

    def __init__(self, search: HeapSearch, run: Run) -> None:
        self._search, self._run = search, run

    def shortest(self, alive: np.ndarray, values: np.ndarray, floor: float, cutoff: float) -> Path | None:
        found = self._search.search(alive, cutoff, self._run.flag)
        self._run.count("relaxations", found.relaxations)
        self._run.check()
        return Path(found.cost, found.arcs, found.levels) if found.cost < cutoff else None


class Sweep:
    """One pass in topological order."""

    def __init__(self, model: Model, run: Run) -> None:
        self._graph, self._run = model.graph, run

    def shortest(self, alive: np.ndarray, values: np.ndarray, floor: float, cutoff: float) -> Path | None:
        remaining = sweep_back(self._graph, alive)
        self._run.count("relaxations", int(np.count_nonzero(alive)))
        return Path(float(remaining[0]), descend(self._graph, alive, remaining)) if remaining[0] < cutoff else None


class LabelRouting:
    """A label search counts each of its passes as a search. To the tree they are one."""

    def __init__(self, model: Model, run: Run) -> None:
        self._model, self._run, self._pools = model, run, Pools(run)

    def _best(self, search: Sweeps | Walks, cutoff: float) -> Path | None:
        searches = self._run.stats["searches"]
        try:
            while found := search.best(cutoff):
                if search.repair(found[0]):
                    return found[0]
            return None
        finally:
            self._run.stats["searches"] = searches


class CyclicRouting(LabelRouting):
    """The best path through the atoms that are true and within the limits that are set, by A* over labels."""

    def __init__(self, model: Model, run: Run) -> None:
        super().__init__(model, run)
        self._guides = Guides(model, run, np.ones(len(model.graph.tails), np.bool_), self._pools)

    def shortest(self, alive: np.ndarray, values: np.ndarray, floor: float, cutoff: float) -> Path | None:
        return self._best(Walks(self._model, self._run, alive, values, self._pools, self._guides), cutoff)
