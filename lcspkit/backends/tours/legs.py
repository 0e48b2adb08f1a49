"""The shortest ways between the sites of a tour."""

import numpy as np

from lcspkit.backends.tours.clusters import TourProblem
from lcspkit.graph.digraph import Digraph
from lcspkit.graph.dijkstra import dijkstra, mirrored
from lcspkit.model.root import Root


class Legs:
    """A simple path passes a required vertex once, as a site of its tour. So none of its legs leads through one."""

    def __init__(self, root: Root, problem: TourProblem, lengths: np.ndarray) -> None:
        self._root, self._problem, self._graph = root, problem, root.model.graph._replace(costs=lengths)
        graph, self._barred = self._graph, np.zeros(self._graph.size, np.bool_)
        if root.model.simple:
            alone = problem.required & (np.diff(problem.first_site) == 1)
            self._barred[problem.entries[alone[problem.clusters] & (problem.arcs < 0)]] = True
        self.towards = self._tables(graph, root.alive & ~self._barred[graph.tails], problem.entries)  # by site, vertex
        self._own = np.append(lengths, 0)[problem.arcs]

        self.lengths = np.empty((len(self._own), len(self._own)))  # from each site to the end of each other
        for site, vertex in enumerate(problem.exits.tolist()):
            arcs = np.arange(graph.first_out[vertex], graph.first_out[vertex + 1])
            arcs = arcs[root.alive[arcs]]
            self.lengths[site] = (self.towards[:, graph.heads[arcs]] + lengths[arcs]).min(axis=1, initial=np.inf)
        self.lengths[problem.exits[:, None] == problem.entries] = 0
        self.lengths += self._own
        self.lengths[(problem.arcs[:, None] == problem.arcs) & (problem.arcs >= 0)] = 0  # one arc serves two clusters
        self.lengths[problem.clusters[:, None] == problem.clusters] = self.lengths[:, 0] = self.lengths[-1] = np.inf

    def in_order(self) -> np.ndarray:
        """`lengths` without the legs that run against an order, or skip a cluster that must come between their ends."""
        earlier, clusters = self._problem.earlier.copy(), self._problem.clusters
        earlier[0], earlier[:, -1] = self._problem.required, self._problem.required
        skipping = earlier.astype(np.float32) @ earlier.astype(np.float32) > 0
        return np.where((earlier.T | skipping)[np.ix_(clusters, clusters)], np.inf, self.lengths)

    def floors(self, around: np.ndarray, cutoff: float) -> np.ndarray:
        """By arc, a bound on the tours that take it. `around` bounds, by leg, the rest of a tour with that leg."""
        graph, problem = self._graph, self._problem
        around = np.where(around + self.lengths < cutoff, around, np.inf)
        floors = np.full(len(graph.tails) + 1, np.inf)  # the spare last entry is for sites without an arc
        np.minimum.at(floors, problem.arcs, (around + self.lengths).min(axis=0))
        for site in np.isfinite(around).any(axis=1).nonzero()[0].tolist():
            reached, rest = self._from(site), np.full(graph.size, np.inf)
            for other in np.isfinite(around[site]).nonzero()[0].tolist():
                np.minimum(rest, self.towards[other] + (self._own[other] + around[site, other]), out=rest)
            np.minimum(floors[:-1], reached[graph.tails] + graph.costs + rest[graph.heads], out=floors[:-1])
        return floors[:-1]

    def corridors(self, around: np.ndarray, cutoff: float, most: int) -> dict[tuple[int, int], np.ndarray] | None:
        """By leg of a tour below the cutoff, the arcs that it may take; None if that makes more than `most`."""
        graph, corridors, useful = self._graph, {}, around + self.lengths < cutoff
        for site in np.flatnonzero(useful.any(axis=1)).tolist():
            reached = np.where(self._root.alive, self._from(site)[graph.tails] + graph.costs, np.inf)
            for other in np.flatnonzero(useful[site]).tolist():
                lengths = reached + self.towards[other, graph.heads] + (self._own[other] + around[site, other])
                corridors[site, other] = np.flatnonzero(self._root.shaved(lengths) < cutoff)
                if (most := most - len(corridors[site, other]) - 1) < 0:
                    return None
        return corridors

    def _from(self, site: int) -> np.ndarray:
        onward = self._root.alive & ~self._barred[self._graph.heads]
        return self._tables(mirrored(self._graph), onward, self._problem.exits[[site]])[0]

    def _tables(self, graph: Digraph, alive: np.ndarray, vertices: np.ndarray) -> np.ndarray:
        tables = np.full((len(vertices), graph.size), np.inf)
        for table, vertex in zip(tables, vertices.tolist(), strict=True):
            self._root.run.check()
            table[vertex] = 0
            dijkstra(graph, alive, table)
        return tables
