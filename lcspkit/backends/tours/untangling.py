"""From a tour to an allowed path, by negotiated congestion as in the routing of circuits (McMurchie and Ebeling).

Each leg is routed by itself. Whatever spoils the whole gets dearer, a little more each round, and the legs are routed
again: a vertex that two legs share, an atom of a broken clause, the amounts of a budget that is passed.
"""

from __future__ import annotations

import math
from random import Random

import numpy as np

from lcspkit.backends.tours.clusters import TourProblem
from lcspkit.backends.tours.legs import Legs
from lcspkit.backends.tours.params import UNTANGLING
from lcspkit.graph.dijkstra import dijkstra, mirrored, starting_at
from lcspkit.model.root import Appraisal, Root
from lcspkit.search.stretches import Stretches, kept_levels

_NO_ARCS = np.empty(0, np.int32)


class Untangler:
    """For one tour. `tolls` are by arc: what the negotiation has added to its cost for good."""

    def __init__(self, root: Root, problem: TourProblem, legs: Legs, tour: np.ndarray, tolls: np.ndarray, rng: Random):
        self._root, self._rng, self._graph, self.tolls = root, rng, root.model.graph, tolls.copy()
        self._towards, self._problem, self._mirror = legs.towards, problem, mirrored(self._graph)
        on_arcs = problem.arcs[tour]
        self._sites = tour[np.append(True, (on_arcs[1:] != on_arcs[:-1]) | (on_arcs[1:] < 0))].tolist()
        self._ways = [_NO_ARCS] * (len(self._sites) - 1)  # each without the arc of its site
        self._users = np.zeros(self._graph.size, np.int32)  # how many ways pass each place
        self._opens = np.zeros(self._graph.size, np.int32)  # the first leg that may pass it
        self._laid = 0  # how many legs have had a way
        # A single leg is the whole problem, which a beam search does better.
        self._stretches = Stretches(root) if len(self._ways) > 1 and kept_levels(root) else None
        for leg, site in enumerate(self._sites):
            if root.model.simple:
                self._opens[root.model.sites[[problem.entries[site], problem.exits[site]]]] = len(self._sites)
            elif problem.earlier[:, problem.clusters[site]].any() and root.model.first_visits_count:
                vertex = problem.exits[site]
                self._opens[vertex] = self._opens[vertex] or leg

    def follow(self, walk: np.ndarray) -> None:
        """Start from a walk that makes the tour, so that each leg leaves the next ones their time and charge."""
        problem, first, vertices = self._problem, 0, np.append(0, self._graph.heads[walk])
        for leg, site in enumerate(self._sites[1:]):
            on_arc = problem.arcs[site] >= 0
            is_there = walk == problem.arcs[site] if on_arc else vertices == problem.entries[site]
            end = first + int(is_there[first:].argmax())
            self._lay(leg, walk[first:end])
            first = end + on_arc
        self._laid = len(self._ways)

    def untangle(self) -> float:
        """Offer the allowed paths on the way, and return the least of their costs."""
        rng, every = self._rng, list(range(len(self._ways)))
        if not all(self._route(leg, self.tolls, 0.0) for leg in every):
            return math.inf
        model, arcs = self._root.model, self._arcs()
        unit = abs(model.offset + self._graph.costs[arcs].sum()) / len(arcs) or 1.0
        pressure = unit * rng.uniform(*UNTANGLING.pressure)
        growth = rng.uniform(*UNTANGLING.growth)
        memory = rng.uniform(*UNTANGLING.memory)
        least, best, last_round = math.inf, self._ways, UNTANGLING.most_rounds
        for done in range(UNTANGLING.most_rounds):
            self._root.run.check()
            arcs, shared = self._arcs(), self._users[model.sites] > 1 if model.simple else self._users < 0
            appraisal = self._root.offer(arcs) if not shared.any() or done % 4 == 3 else Appraisal(math.inf, [])
            if appraisal.cost < least:
                least, best, last_round = appraisal.cost, self._ways.copy(), done + UNTANGLING.patience
            blamed = self._blame(appraisal.unwanted, arcs, pressure)
            if done >= last_round or not (blamed or shared.any()):
                break
            self.tolls += memory * pressure * shared[self._graph.heads]
            for leg in rng.sample(every, len(every)):
                if blamed or done % 4 == 3 or shared[self._graph.heads[self._ways[leg]]].any():
                    self._route(leg, self.tolls, pressure if model.simple else 0.0)
            pressure *= growth
        return least if least == math.inf else self._shorten(best, least)

    def _blame(self, unwanted: list[list[int]], arcs: np.ndarray, pressure: float) -> bool:
        """Raise the toll of one atom of each broken clause. False if there is nothing to raise."""
        model, blamed = self._root.model, False
        for atom in {self._rng.choice(atoms) for atoms in unwanted if atoms}:
            if limit := model.limit_of.get(atom):
                self.tolls[limit.arcs] += limit.amounts * (UNTANGLING.on_amounts * pressure * len(arcs) / limit.need)
            elif peak := model.peaks.get(atom):
                self.tolls += np.clip(peak.amounts, 0, None) * (
                    UNTANGLING.on_amounts * pressure / max(peak.amounts[arcs].max(), 1e-300)
                )
            elif atom not in model.sequences:
                self.tolls[model.marks.arcs_of(atom)] += pressure
            blamed |= atom not in model.sequences
        return blamed

    def _shorten(self, ways: list[np.ndarray], cost: float) -> float:
        """Route each leg again around the others, with less of the tolls."""
        for leg, way in enumerate(ways):
            self._lay(leg, way)
        for share in (0.0, 0.5, 0.25, 0.0):
            tolls = share * self.tolls
            for leg in self._rng.sample(range(len(ways)), len(ways)):
                self._root.run.check()
                old = self._ways[leg]
                self._route(leg, tolls, math.inf if self._root.model.simple else 0.0)
                shorter = self._graph.costs[self._ways[leg]].sum() < self._graph.costs[old].sum()
                if shorter and (new := self._root.offer(self._arcs()).cost) < cost:
                    cost = new
                else:
                    self._lay(leg, old)
        return cost

    def _route(self, leg: int, tolls: np.ndarray, pressure: float) -> bool:
        """False if there is no way. The leg then keeps its old one."""
        problem, (site, following), old = self._problem, self._sites[leg : leg + 2], self._ways[leg]
        self._lay(leg, _NO_ARCS)
        start, goal = problem.exits[site], problem.entries[following : following + 1]
        fees = np.where(self._users > 0, pressure, 0.0) * np.maximum(self._users, 1)
        fees[self._opens > leg] = np.inf
        fees = fees[self._root.model.sites]
        fees[goal] = 0
        graph = self._mirror._replace(costs=self._graph.costs + tolls)
        estimates = self._towards[following]
        tree = dijkstra(graph, self._root.alive, starting_at(start, graph), goals=goal, estimates=estimates, fees=fees)
        way = tree.way_to(int(goal[0]), graph) if tree.distances[goal[0]] < np.inf else None
        self._laid = max(self._laid, leg + 1)
        if way is not None and self._stretches:
            way = self._within_levels(self._stretches, leg, way, graph.costs + fees[self._graph.heads], pressure)
        self._lay(leg, old if way is None else way)
        return way is not None

    def _within_levels(
        self, stretches: Stretches, leg: int, way: np.ndarray, costs: np.ndarray, pressure: float
    ) -> np.ndarray | None:
        """This way, or else one with which the whole is in time and keeps its peaks. The leg must be without one."""
        cut, following = len(self._arcs(leg)), self._sites[leg + 1]
        before, after = np.split(self._arcs(self._laid), [cut])
        if stretches.allows(np.concatenate([before, way, after])):
            return way
        entered, goal = self._root.model.sites[self._graph.heads], int(self._problem.entries[following])
        while (rest := stretches.best(before, goal, after, costs, self._towards[following])) is not None:
            # A way to a charger tends to come back as it went, so what follows the charger negotiates with it.
            ends = np.flatnonzero(stretches.resets[rest]) + 1 if self._root.model.simple else ()
            end = next((end for end in ends if np.isin(entered[rest[:end]], entered[rest[end:]]).any()), len(rest))
            before = np.concatenate([before, rest[:end]])
            if end == len(rest):
                return before[cut:]
            costs = np.where(np.isin(entered, entered[rest[:end]]), costs + pressure, costs)
        return None

    def _lay(self, leg: int, way: np.ndarray) -> None:
        sites, tails = self._root.model.sites, self._graph.tails
        np.subtract.at(self._users, sites[tails[self._ways[leg][1:]]], 1)
        np.add.at(self._users, sites[tails[way[1:]]], 1)
        self._ways[leg] = way

    def _arcs(self, legs: int | None = None) -> np.ndarray:
        """Of all legs, or of the first ones."""
        own = self._problem.arcs[self._sites[1:], None][:legs]
        arcs = np.concatenate([_NO_ARCS, *[part for both in zip(self._ways, own, strict=False) for part in both]])
        return arcs[arcs >= 0]
