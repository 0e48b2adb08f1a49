"""Prizes under a resource: the pricing step of vehicle routing, and tours with time windows.

As clauses, the prizes of all vertices would have to be tracked. But a budget or a clock that every cycle draws on keeps
walks finite, so here they are negative costs, and the label search is led by completion bounds. Those come from the
pulse algorithm, or else from ng-routes: their relaxation tightens where its best routes have cycles, and searches
alternate between the two ends, each pruned by the one before (Martinelli, Pecin and Poggi).

A vertex that every path visits once can have any prize without changing a cost. Those are Lagrangian multipliers, and
subgradient steps raise the bound with them (Baldacci, Mingozzi and Roberti). Likewise, vertices that a path visits
all or none of can pass prizes among them.
"""

from __future__ import annotations

import itertools
import math
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from lcspkit.graph.digraph import topological_ranks
from lcspkit.model.graph_model import GraphModel
from lcspkit.model.model import Model
from lcspkit.model.resources import Resource
from lcspkit.model.root import Root
from lcspkit.runtime.jit import grouped
from lcspkit.runtime.run import Run
from lcspkit.runtime.stopping import OutOfRoom
from lcspkit.runtime.tolerances import ROUNDING, SHAVED
from lcspkit.search.companions import companions
from lcspkit.search.cyclic import Prizes
from lcspkit.search.estimates import Completions
from lcspkit.search.guides import CLOCK, Guides
from lcspkit.search.masks import Pools
from lcspkit.search.ng_search import Direction, Routes, bytes_per_label, ng_search
from lcspkit.search.params import BOUNDS, PRICING
from lcspkit.search.pulse import pulse_bounds
from lcspkit.search.refinement import exhaust


class _Steps(NamedTuple):
    """A resource in whole units from 0, rounded so that every path stays possible."""

    literal: int
    start: float
    unit: float
    most: int
    latest: np.ndarray
    floors: np.ndarray
    amounts: np.ndarray


def pricing_for(model: Model, run: Run, pools: Pools) -> Pricing | None:
    """None unless the model has prizes, or a clock and stops at most of its vertices; and a resource to go by."""
    is_small = isinstance(model, GraphModel) and model.simple and model.graph.size <= PRICING.most_vertices
    if not (is_small and (model.clock or (model.forgone and model.limits))) or not (root := Root.of(model, run)):
        return None
    assert isinstance(model, GraphModel)
    guides, graph = Guides(model, run, root.alive, pools), model.graph
    alive = guides.resource(CLOCK)[1] if model.clock else root.alive
    stops = _stops(root, guides)
    stops = stops if len(stops) > max(BOUNDS.free_stops, graph.size // 2) else {}
    if not model.forgone and not stops:
        return None
    literals = [*[CLOCK] * bool(model.clock), *[-limit.variable for limit in root.budgets]]
    candidates = [_in_steps(own, guides.resource(own)[0], alive, model) for own in literals]
    for steps in sorted(candidates, key=lambda own: -own.amounts[alive].sum(dtype=float) / (own.most + 1)):
        free = alive & (steps.amounts == 0)
        if free.sum() <= graph.size or topological_ranks(graph.size, graph.tails, graph.heads, free) is not None:
            return Pricing(root, guides, pools, steps, alive, stops)
    return None


class Pricing:
    def __init__(
        self, root: Root, guides: Guides, pools: Pools, steps: _Steps, alive: np.ndarray, stops: dict[int, int]
    ) -> None:
        self._root, self._guides, self._pools, self._steps, self._alive = root, guides, pools, steps, alive
        model, self._stops, self._sites = root.model, stops, np.array(list(stops), np.intp)
        assert isinstance(model, GraphModel)
        self._graph = graph = model.graph
        self._origins = model.origins
        self._prizes = np.zeros(graph.size) if model.prizes is None else np.append(model.prizes[:-1], 0).astype(float)
        self._multipliers = np.zeros(graph.size)  # by site
        self._bucket = steps.most // PRICING.buckets + 1
        self._neighbours = np.zeros((graph.size, graph.size // 64 + 1), np.int64)
        free = alive & (steps.amounts == 0)
        if topological_ranks(graph.size, graph.tails, graph.heads, free) is None:  # no route may circle on those
            for vertex in (ends := np.union1d(graph.tails[free], graph.heads[free])).tolist():
                self._remember(vertex, ends)
        self._unbounded = np.full((graph.size, steps.most // self._bucket + 1), -np.inf)
        others = [own for own in root.budgets if -own.variable != steps.literal]
        self._extras = np.zeros(len(alive))
        if tightest := max(others, key=lambda own: own.amounts.sum(dtype=float) / own.need, default=None):
            self._extras[tightest.arcs] = tightest.amounts / (tightest.need - 0.5) * SHAVED
        self._once = list(stops)  # the sites that a label always remembers
        self._pace = 1.0  # of the subgradient steps

    @property
    def can_pulse(self) -> bool:
        """A tour is bounded by ng-routes anyway."""
        return not self._stops

    def solve(self, ceiling: float = math.inf, pulse: bool = True) -> None:
        """Search all the paths below the ceiling."""
        if self.can_pulse:
            self._share_prizes()
            completions = self._pulse() if pulse else None
            completions = self._alternate() if completions is None else completions
            return None if completions is None else self._exhaust(ceiling, completions)
        self._drop_skipping_arcs()
        cheapest, graph = np.full(self._graph.size, np.inf), self._graph
        np.minimum.at(cheapest, self._root.model.sites[graph.heads[self._alive]], graph.costs[self._alive])
        self._multipliers[self._sites] = np.nan_to_num(cheapest[self._sites], posinf=0)
        completions = None if self._prizes.any() else np.zeros_like(self._unbounded)
        for attempt in range(PRICING.attempts):
            if completions is not None:
                with suppress(OutOfRoom):
                    return self._exhaust(ceiling, completions, PRICING.first_labels << 2 * attempt)
            if (completions := self._ascend(PRICING.ascent << attempt)) is None:
                return None
        assert completions is not None
        return self._exhaust(ceiling, completions)

    def _share_prizes(self) -> None:
        """Among sites that a path visits all or none of. Else the bounds would count on the best of them alone."""
        model, graph = self._root.model, self._graph
        assert isinstance(model, GraphModel)
        if not (groups := companions(self._root)):
            return
        weights = (model.weights - self._prizes[graph.heads])[self._alive]
        ends = [model.sites[own[self._alive]] for own in (graph.tails, graph.heads)]
        for group in groups:
            if all((own == site).any() for own in ends for site in group):
                detours = np.array([sum(np.median(weights[own == site]) for own in ends) for site in group])
                shifts = np.round(detours - detours.mean())
                shifts[0] -= shifts.sum()
                if np.abs(shifts).max() <= self._prizes.sum():  # larger ones would round small weights away
                    self._multipliers[group] = shifts

    def _alternate(self) -> np.ndarray | None:
        """The completion bounds, unless it has proved the answer."""
        ways, completions = self._ways(), self._unbounded
        for way in itertools.cycle(ways):
            self._offer(way, self._search(way, completions, greedy=True))
            routes = self._search(way, completions)
            has_cycle = self._offer(way, routes)
            if self._settles(routes):
                break
            completions = np.minimum.accumulate(routes.reached, axis=1)
            if not has_cycle[0] and way is ways[1]:
                return completions
        return None

    def _pulse(self) -> np.ndarray | None:
        """The completion bounds, unless that takes too long."""
        run, way, steps = self._root.run, self._ways()[0], self._steps
        self._be_greedy(way)
        run.check()
        # It would pass every copy of a site in every order. Up to four vertices at the two ends are virtual.
        has_copies = len(np.unique(self._root.model.sites)) + 4 < self._graph.size
        most_steps = 2**62 if steps.literal == CLOCK and not has_copies else PRICING.pulse_steps
        bounds = pulse_bounds(way, steps.most, self._bucket, most_steps, run.flag)
        run.check()
        if not len(bounds):
            return None
        self._once = self._root.model.sites[1:-1].tolist()
        return bounds

    def _be_greedy(self, way: Direction) -> None:
        """Offer good routes, one for each last stop. While the rules allow none, avoid what spoils the best one."""
        root, graph, marks, latest = self._root, self._graph, self._root.model.marks, way.latest.copy()
        endings: dict[int, list[int]] = {way.goal: []}  # the vertices after which there are only virtual arcs
        for vertex in (queue := [way.goal]):
            for arc in graph.in_arcs[graph.first_in[vertex] : graph.first_in[vertex + 1]].tolist():
                tail = graph.tails.item(arc)
                if (
                    self._origins[arc] < 0
                    and tail
                    and way.arcs[way.first[tail] : way.first[tail + 1]].tolist() == [arc]
                ):
                    endings[tail] = [arc, *endings[vertex]]
                    queue.append(tail)
        way = way._replace(heads=np.where(np.isin(way.heads, queue), np.int32(way.goal), way.heads), latest=latest)
        for _ in range(PRICING.greedy_rounds):
            routes, unwanted = self._search(way, self._unbounded, greedy=True), list[list[list[int]]]()
            for vertex in self._best_ends(routes):
                arcs = way.arcs[self._steps_to(routes, vertex)[::-1]]
                appraisal = root.offer(np.append(arcs, endings[graph.heads.item(arcs[-1])]).astype(np.int32))
                unwanted.append(appraisal.unwanted if appraisal.cost == math.inf else [])
            if not unwanted or not all(unwanted):
                return
            for atom in [atoms[-1] for atoms in unwanted[0] if atoms]:
                latest[np.isin(way.arcs, marks.arcs_of(atom))] = -1

    def _ascend(self, rounds: int) -> np.ndarray | None:
        """Improve the multipliers. Returns the completion bounds for the best, unless it has proved the answer."""
        model, run, best, stalled = self._root.model, self._root.run, None, 0
        for _ in range(rounds):
            way = self._ways()[1]
            routes = self._search(way, self._unbounded, cutoff=math.inf)
            self._offer(way, routes, 1)
            if self._settles(routes):
                return None
            bound = float(routes.costs.min()) + self._all_prizes()
            if best is None or bound > best[0]:
                best, stalled = (bound, self._multipliers.copy(), routes.reached), 0
            elif (stalled := stalled + 1) % PRICING.patience == 0:
                self._pace *= PRICING.slowing
            passed = model.sites[way.heads[self._steps_to(routes, int(routes.costs.argmin()))]]
            missing = 1.0 - np.bincount(passed, minlength=self._graph.size)[self._sites]
            if not missing.any():
                break
            aim = min(model.cutoff(run), best[0] + PRICING.aim * abs(model.offset + best[0]))
            self._multipliers[self._sites] += self._pace * (aim - bound) / (missing @ missing) * missing
        assert best is not None
        self._multipliers = best[1]
        return np.minimum.accumulate(best[2], axis=1)

    def _exhaust(self, ceiling: float, bounds: np.ndarray, most_labels: int = 2**30) -> None:
        root, steps, sites = self._root, self._steps, self._root.model.sites
        bounds[-1] = 0
        completions = Completions(bounds, 0, steps.start, steps.unit, steps.most, self._bucket, self._all_prizes())
        remembered = np.unpackbits(self._neighbours.astype("<i8").view(np.uint8), axis=1, bitorder="little")
        neighbours, once = dict[int, set[int]](), set(self._once)
        for vertex, other in np.argwhere(remembered).tolist():
            if sites.item(other) not in once:
                neighbours.setdefault(sites.item(other), {other}).add(vertex)
        costs, first = self._costs(), np.flatnonzero(self._alive & (self._graph.tails == 0))
        floor = float((costs[first] + bounds[self._graph.heads[first], -1]).min(initial=np.inf)) + completions.prizes
        margin = PRICING.first_margin * float(np.abs(self._prizes + self._multipliers).mean()) or math.inf
        tables = costs, completions, steps.literal, neighbours, self._once, self._alive
        prizes = Prizes(*tables, root.shaved(max(floor, 0.0)), margin, most_labels)
        exhaust(root.model, root.run, ceiling, self._pools, None, (self._guides, prizes))

    def _drop_skipping_arcs(self) -> None:
        """An arc is of no use if some stop can be made neither before it, nor on it, nor after it."""
        graph = self._graph
        time = self._guides.resource(CLOCK)[0]
        arcs = self._alive.nonzero()[0]
        sites = self._root.model.sites
        chances = np.column_stack([self._guides.last_chances(atom) for atom in self._stops.values()])
        earliest = np.full(graph.size, np.inf)
        np.minimum.at(earliest, graph.heads[arcs], time.floors[arcs])
        precedes = np.ones((graph.size, len(self._stops)), np.bool_)  # by site and stop: whether that can come first
        for stop, site in enumerate(self._stops):
            copies = sites == site
            precedes[self._sites, stop] = (earliest[copies, None] <= chances[copies]).any(axis=0)
        precedes[self._sites, np.arange(len(self._stops))] = True
        tails, heads = sites[graph.tails[arcs]], graph.heads[arcs]
        fits = precedes[tails] | (time.floors[arcs, None] <= chances[heads]) | (sites[heads, None] == self._sites)
        self._alive = np.bincount(arcs[fits.all(axis=1)], minlength=len(self._alive)) > 0

    def _costs(self) -> np.ndarray:
        graph = self._graph
        return graph.costs - (self._prizes + self._multipliers[self._root.model.sites])[graph.heads]

    def _all_prizes(self) -> float:
        """Less what rounding could add to a path's cost, where multipliers are not whole."""
        noise = ROUNDING * float(np.abs(self._multipliers).sum()) if (self._multipliers % 1).any() else 0.0
        return float(self._prizes.sum() + self._multipliers.sum()) - noise

    def _ways(self) -> list[Direction]:
        """Forwards and backwards. Backwards, the level is what the rest of the path takes from the most there is."""
        graph, steps, costs, ways = self._graph, self._steps, self._costs(), []
        for tails, heads, latest, floors, start in (
            (graph.tails, graph.heads, steps.latest, steps.floors, 0),
            (graph.heads, graph.tails, steps.most - steps.floors, steps.most - steps.latest, graph.size - 1),
        ):
            first, arcs = grouped(np.where(self._alive, tails, np.int32(-1)), graph.size)
            columns = heads[arcs], costs[arcs], latest[arcs], floors[arcs], steps.amounts[arcs], self._extras[arcs]
            ways.append(
                Direction(first, arcs, *columns, start, graph.size - 1 - start, float(np.abs(costs).max()) or 1.0)
            )
        return ways

    def _search(
        self, way: Direction, completions: np.ndarray, greedy: bool = False, cutoff: float | None = None
    ) -> Routes:
        run, neighbours = self._root.run, np.full_like(self._neighbours, -1) if greedy else self._neighbours
        cutoff = self._root.model.cutoff(run) - self._all_prizes() if cutoff is None else cutoff
        search = partial(ng_search, way, neighbours, self._steps.most, self._bucket, completions, cutoff, greedy)
        routes = self._pools.fit(partial(search, stop=run.flag), bytes_per_label(neighbours.shape[1]))
        run.count("searches")
        run.count("relaxations", routes.relaxations)
        return routes

    def _settles(self, routes: Routes) -> bool:
        bound = max(float(routes.costs.min()) + self._all_prizes(), 0.0)
        self._root.prove(bound)
        return self._root.reaches(math.ceil(bound) if self._root.model.exact_sums and bound < math.inf else bound)

    def _offer(self, way: Direction, routes: Routes, most: int = 0) -> list[bool]:
        """Offer the best routes, or rule out their cycles. Returns for each whether it had one."""
        cyclic = []
        for vertex in self._best_ends(routes)[: most or None]:
            steps = self._steps_to(routes, vertex)
            cyclic.append(self._forbid_cycles(way.heads[steps].tolist()))
            if not cyclic[-1]:
                self._root.offer(way.arcs[steps if way.start else steps[::-1]])
        return cyclic

    def _best_ends(self, routes: Routes) -> list[int]:
        most = max(PRICING.mended, self._root.run.standing.wanted)
        return np.argsort(routes.costs)[: min(most, np.isfinite(routes.costs).sum())].tolist()

    def _steps_to(self, routes: Routes, vertex: int) -> list[int]:
        """Of the best route that ends with an arc from this vertex, last first."""
        label, steps = routes.ends.item(vertex), []
        while label:
            label, step = routes.links[label].tolist()
            steps.append(step)
        return steps

    def _remember(self, vertex: int, at: list[int] | np.ndarray) -> None:
        self._neighbours.view(np.uint64)[at, vertex >> 6] |= np.uint64(1 << vertex % 64)

    def _forbid_cycles(self, vertices: list[int]) -> bool:
        last_seen: dict[int, int] = {}
        for at, vertex in enumerate(vertices):
            if vertex in last_seen:
                self._remember(vertex, vertices[last_seen[vertex] : at])
            last_seen[vertex] = at
        return len(last_seen) < len(vertices)


def _stops(root: Root, guides: Guides) -> dict[int, int]:
    """The sites that every path visits, if there is a clock, and an atom that says so of each."""
    model, atoms, stops = root.model, root.model.marks.atoms, {}
    for atom in atoms[root.values[atoms] > 0].tolist() if model.clock else ():
        sites = model.sites[model.graph.heads[guides.arcs([atom])]]
        if len(sites) and sites.min() == sites.max():
            stops[sites.item(0)] = atom
    return stops


def _in_steps(literal: int, resource: Resource, alive: np.ndarray, model: GraphModel) -> _Steps:
    size = model.graph.size
    is_real = (model.vertices[model.graph.tails] >= 0) | (model.vertices[model.graph.heads] >= 0)
    latest, floors, amounts = (
        np.where(alive, own, 0)
        for own in (resource.latest - resource.start, resource.floors - resource.start, resource.amounts)
    )
    floors = np.maximum(floors, 0)
    most = float(
        min(
            np.maximum(latest + amounts, floors)[is_real].max(initial=0),
            floors.max(initial=0) + size * amounts.max(initial=0),
        )
    )
    is_whole = most < 2**52 and not (amounts % 1).any() and not (floors % 1).any()
    unit = 1.0 if is_whole else max(most / PRICING.steps, math.ulp(resource.start) * 4 * size)
    latest, floors, amounts = (
        np.floor(np.minimum(own, most) / unit).astype(np.int64) for own in (latest, floors, amounts)
    )
    spare = 0 if is_whole else 2
    return _Steps(literal, resource.start, unit, int(most / unit) + spare, latest + spare, floors, amounts)
