"""The label search for one stretch of a walk, within the levels that the parts before and after it leave."""

import math

import numpy as np

from lcspkit.model.root import Root
from lcspkit.model.windows import bound_for
from lcspkit.runtime.stopping import OutOfRoom
from lcspkit.search.estimates import NO_COMPLETIONS
from lcspkit.search.guides import CLOCK, Guides
from lcspkit.search.labelling import Walk, bytes_per_label, label_search, levels_of
from lcspkit.search.masks import Pools
from lcspkit.search.params import LABELS
from lcspkit.search.watching import Watchlist


def kept_levels(root: Root) -> list[int]:
    """The literals of the clock and the peaks that every allowed path keeps."""
    model = root.model
    return [CLOCK] * bool(model.clock) + [own for own in model.binding_limits(root.values) if -own in model.peaks]


class Stretches:
    """It knows no clause and no price of waiting, so it is for heuristics."""

    def __init__(self, root: Root) -> None:
        self._root, self._pools = root, Pools(root.run, LABELS.stretch_megabytes)
        guides, nothing = Guides(root.model, root.run, root.alive, self._pools), Watchlist(root.model)
        self._resources = [guides.resource(literal)[0] for literal in kept_levels(root)]
        self._watch, self._payments = nothing.arrays()
        guide = guides.guide(nothing.owed, [], root.values, NO_COMPLETIONS)
        self._guide = guide._replace(rates=np.zeros((1, len(self._resources))))
        self.resets = np.any([own.amounts == -np.inf for own in self._resources], axis=0)  # by arc

    def allows(self, arcs: np.ndarray) -> bool:
        return all(resource.allows(arcs) for resource in self._resources)

    def best(
        self, before: np.ndarray, goal: int, after: np.ndarray, costs: np.ndarray, estimates: np.ndarray
    ) -> np.ndarray | None:
        """From the end of `before` to the goal, where `after` goes on. Estimates are by vertex, of the way there."""
        model, run = self._root.model, self._root.run
        graph, start = model.graph._replace(costs=costs), int(model.graph.heads[before[-1]]) if len(before) else 0
        alive = self._root.alive & (costs < np.inf) & (graph.tails != goal)
        resources = []
        for own in self._resources:
            resource, alive = bound_for(graph, alive, own, goal, own.room_for(after))
            resources.append(resource._replace(start=own.levels(before)[-1]))
        guide, width = self._guide._replace(remaining=estimates[None]), self._payments.words[1]
        tables = graph, model.marks, self._watch, guide, self._payments, levels_of(resources, len(alive)), alive

        def search(capacity: int) -> Walk:
            return label_search(*tables, (start, goal), math.inf, LABELS.stretch_beam, width, capacity, run.flag)

        try:
            walk = self._pools.fit(search, bytes_per_label(width, len(resources)))
        except OutOfRoom:
            return None
        return walk.arcs if walk.cost < math.inf else None
