"""Tables that lead the label search to the atoms that it owes, within its limits and in time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lcspkit.graph.dijkstra import dijkstra
from lcspkit.graph.distances import to_target
from lcspkit.model.model import Model
from lcspkit.model.resources import Resource
from lcspkit.model.windows import latest_levels, tightened
from lcspkit.runtime.run import Run
from lcspkit.runtime.tolerances import ROUNDING
from lcspkit.search.estimates import NO_COMPLETIONS, NO_DEADLINES, Completions, Deadlines, Guide
from lcspkit.search.held_karp import BITS, NO_STOPS, StopSets, held_karp, stop_sets
from lcspkit.search.lagrangian import COST, Measure, cap_of, multipliers, resource_of, tour_multipliers
from lcspkit.search.masks import Pools
from lcspkit.search.params import BOUNDS

CLOCK = 0  # stands for it among the literals of resources


class Obligation(NamedTuple):
    """A clause that a label may owe. A *stop* is one that is owed from the start, has one atom and has no penalty."""

    bit: int  # which says so
    atoms: tuple[int, ...]  # any of which settles it
    price: float  # of its cheapest penalty
    after: int = -1  # the bit of a stop that must come first


class Owed(NamedTuple):
    clauses: tuple[Obligation, ...]
    stops: tuple[Obligation, ...]  # with the stages of an order apart
    wishes: tuple[Obligation, ...]  # others that are owed from the start, and share no penalty with any clause


class Tour(NamedTuple):
    stops: Sequence[Obligation]
    sets: StopSets
    known: dict[Measure, np.ndarray]  # its tables of Held and Karp


NO_TOUR = Tour((), NO_STOPS, {})


class Guides:
    """The tables are for the arcs in `alive`, and stay lower bounds when more are deleted."""

    def __init__(self, model: Model, run: Run, alive: np.ndarray, pools: Pools) -> None:
        self._model, self._run, self._alive = model, run, alive
        self._most_tables = int(min(BOUNDS.most_cells, pools.table_bytes / 24) // model.graph.size)
        self._resources: dict[int, tuple[Resource, np.ndarray]] = {}
        self._chances: dict[int, np.ndarray] = {}
        self._potentials = model.potentials.astype(float)
        self._measured: dict[Measure, tuple[np.ndarray, np.ndarray]] = {}
        self._multipliers: dict[tuple[object, ...], list[Measure]] = {}
        self._tables: dict[tuple[Measure, tuple[int, ...], bool], np.ndarray] = {}
        self._last_tour: tuple[object, Tour] = None, NO_TOUR
        self._last: tuple[object, Guide] | None = None
        if model.clock:
            self._alive = self.resource(CLOCK)[1]

    def guide(self, owed: Owed, carried: list[int], values: np.ndarray, completions: Completions) -> Guide:
        """`carried` are the literals of the resources. Completion bounds take the place of all bounds on the cost."""
        wanted = owed, self._orders(owed.stops, values), list(carried), bool(len(completions.bounds))
        if self._last is None or self._last[0] != wanted:
            self._last = None  # its memory is needed for the next
            self._last = wanted, self._guide(*wanted)
        return self._last[1]._replace(completions=completions)

    def arcs(self, atoms: Sequence[int]) -> np.ndarray:
        arcs = np.concatenate([self._model.marks.arcs_of(atom) for atom in atoms])
        return arcs[self._alive[arcs]]

    def _guide(self, owed: Owed, orders: set[tuple[int, int]], carried: list[int], has_prizes: bool) -> Guide:
        model, size = self._model, self._model.graph.size
        limits = [] if has_prizes else [own for own in carried if abs(own) in model.limit_of]
        most_stops = self._most_tables // (1 + len(limits) * (1 + BOUNDS.most_multipliers))
        wanted = owed.stops, owed.wishes, orders, most_stops
        if self._last_tour[0] != wanted and not model.acyclic and not has_prizes:
            self._last_tour = wanted, self._tour(owed, orders, most_stops)
        tour = NO_TOUR if has_prizes else self._last_tour[1]
        measures = [] if has_prizes else [COST, *[own for limit in limits for own in self._measures(limit, tour)]]
        toured = {stop.atoms for stop in tour.stops if len(stop.atoms) == 1}
        covered = {own for own in (*owed.stops, *tour.stops) if own.atoms in toured}
        obligations = [] if has_prizes else [own for own in owed.clauses if own not in covered][: self._most_tables]

        count, sets, stops = len(measures), len(tour.sets.members), len(tour.stops)
        guide = Guide(
            remaining=np.empty((count, size)),
            to_stops=np.empty((count, size, stops)),
            tours=np.empty((count, sets, stops + 2)),
            sets=tour.sets,
            stop_bits=np.array([stop.bit for stop in tour.stops], np.int64),
            costed=np.array([measure.costed for measure in measures], np.bool_),
            rates=np.zeros((count, len(carried))),
            allowances=np.zeros(count),
            obligations=np.empty((size, len(obligations))),
            obligation_bits=np.array([own.bit for own in obligations], np.int64),
            potentials=self._potentials,
            deadlines=self._deadlines(owed.stops),
            completions=NO_COMPLETIONS,
        )
        for number, measure in enumerate(measures):
            guide.remaining[number] = self._lengths(measure)[1]
            guide.tours[number] = self._tours(measure, tour)
            for column, stop in enumerate(tour.stops):
                guide.to_stops[number, :, column] = self._table(measure, stop.atoms, onwards=False)
            if measure.literal:
                cap, start = cap_of(model, measure.literal), self.resource(measure.literal)[0].start
                guide.rates[number, carried.index(measure.literal)] = measure.rate
                guide.allowances[number] = measure.rate * (cap + ROUNDING * (cap + start) * measure.costed)
        for column, own in enumerate(obligations):
            by_paying = guide.remaining[0] + own.price
            guide.obligations[:, column] = np.minimum(self._table(COST, own.atoms, onwards=True), by_paying)
        return guide

    def _tour(self, owed: Owed, orders: set[tuple[int, int]], most_stops: int) -> Tour:
        """As many of the stops as a table has room for, and then the dearest wishes."""
        ordered = {bit for pair in orders for bit in pair}
        staged = {stop.atoms for stop in owed.stops if stop.bit in ordered}  # a stage also makes its own stop
        useful = [stop for stop in owed.stops if stop.bit in ordered or stop.atoms not in staged]
        useful += sorted(owed.wishes, key=lambda wish: -wish.price)[: max(BOUNDS.free_stops - len(useful), 0)]
        for most in (BOUNDS.ordered_stops, BOUNDS.free_stops) if useful else ():
            stops = useful[: min(most, most_stops)]
            number = {stop.bit: own for own, stop in enumerate(stops)}
            meets = np.eye(len(stops) + 2, len(stops), -1, np.bool_)
            awaits = np.zeros_like(meets)
            for earlier, later in orders:
                if earlier in number and later in number:
                    awaits[number[later] + 1, number[earlier]] = True
            is_free = sum(stop.bit not in ordered for stop in stops) > BOUNDS.free_stops
            if not is_free and (sets := stop_sets(meets, awaits, BOUNDS.most_sets, self._run.flag)):
                return Tour(stops, sets, {})
            self._run.check()
        return NO_TOUR

    def _tours(self, measure: Measure, tour: Tour) -> np.ndarray:
        """By one measure, a `Guide`'s table of that name."""
        (stops, sets, known), remaining = tour, self._lengths(measure)[1]
        if not stops:
            return np.zeros((1, 2))
        if measure not in known:
            unpaid = np.zeros(len(sets.members))
            for column, stop in enumerate(stops):
                if measure.costed or stop.price == math.inf:
                    unpaid[sets.members[:, column // BITS] >> column % BITS & 1 == 0] += stop.price
            onward = [*[self._table(measure, stop.atoms, onwards=False) for stop in stops], remaining]
            sites = np.arange(len(stops) + 2, dtype=np.int32)
            rest = held_karp(sets, sites, self._legs(stops, onward), unpaid, self._run.flag).rest
            self._run.check()
            rest[:, -1], known[measure] = unpaid, rest
        return known[measure]

    def _orders(self, stops: Sequence[Obligation], values: np.ndarray) -> set[tuple[int, int]]:
        """The bits of each two stops of which the first must come before the second."""
        orders = {(stop.after, stop.bit) for stop in stops if stop.after >= 0}
        firsts = {stop.atoms[0]: stop.bit for stop in stops if stop.after < 0}
        for atom, (visits, opposite) in self._model.sequences.items() if firsts else ():
            if opposite and values[atom] > 0 and visits[0] in firsts and visits[1] in firsts:
                orders.add((firsts[visits[0]], firsts[visits[1]]))
        if self._model.clock and len(firsts) <= BOUNDS.ordered_stops:
            time, heads = self.resource(CLOCK)[0], self._model.graph.heads
            for atom, later in firsts.items():
                arcs = self.arcs([atom])
                for other, earlier in firsts.items():
                    is_too_late = (time.floors[arcs] > self.last_chances(other)[heads[arcs]]).all()
                    if is_too_late and set(arcs.tolist()).isdisjoint(self.arcs([other]).tolist()):
                        orders.add((earlier, later))
        return orders

    def resource(self, literal: int) -> tuple[Resource, np.ndarray]:
        """With the arcs that it leaves. The measures of a limit tell as much as tighter windows would."""
        if literal not in self._resources:
            model = self._model
            resource = resource_of(model, literal) if literal != CLOCK else model.clock
            assert resource is not None
            is_limit = abs(literal) in model.limit_of
            self._resources[literal] = (
                (resource, self._alive) if is_limit else tightened(model.graph, self._alive, resource)
            )
        return self._resources[literal]

    def last_chances(self, atom: int) -> np.ndarray:
        """By vertex, the latest time from which a path can still meet the atom."""
        if atom not in self._chances:
            self._run.check()
            graph, time, arcs = self._model.graph, self.resource(CLOCK)[0], self.arcs([atom])
            self._chances[atom] = latest_levels(graph, self._alive, time, graph.tails[arcs], time.latest[arcs])
        return self._chances[atom]

    def _deadlines(self, stops: Sequence[Obligation]) -> Deadlines:
        if not self._model.clock or not stops:
            return NO_DEADLINES
        words = max(stop.bit for stop in stops) // 64 + 1
        stops = stops[: self._most_tables // (1 + words)]
        times, bits = np.empty((self._model.graph.size, len(stops))), np.zeros((len(stops) + 1, words), np.uint64)
        for number, stop in enumerate(stops):
            times[:, number], bits[number, stop.bit >> 6] = self.last_chances(stop.atoms[0]), 1 << stop.bit % 64
        order = times.argsort(axis=1)
        missed = np.bitwise_or.accumulate(bits[np.pad(order, ((0, 0), (1, 0)), constant_values=-1)], axis=1)
        return Deadlines(np.take_along_axis(times, order, axis=1), missed.view(np.int64))

    def _measures(self, literal: int, tour: Tour) -> list[Measure]:
        """A quota has negative lengths, and so has distances only where there is no cycle."""
        model, resource, key = self._model, self.resource(literal)[0], (literal, *tour.stops)
        if literal > 0 and not model.acyclic:
            return []
        if key not in self._multipliers:
            self._multipliers[key] = (
                tour_multipliers(model, literal, resource, lambda measure: self._tours(measure, tour)[0, 0])
                if tour.stops
                else multipliers(model, self._alive, literal, resource, self._lengths)
            )
        return [Measure(literal, 1.0, False), *self._multipliers[key]]

    def _lengths(self, measure: Measure) -> tuple[np.ndarray, np.ndarray]:
        """Of each arc, and from each vertex to the target."""
        if measure not in self._measured:
            self._run.check()
            graph, lengths = self._model.graph, self._model.graph.costs
            if measure.literal:
                amounts = self.resource(measure.literal)[0].amounts
                lengths = lengths + measure.rate * amounts if measure.costed else amounts
            if measure == COST and self._model.reduced and self._alive.all():
                remaining = np.zeros(graph.size)
            else:
                remaining = to_target(graph._replace(costs=lengths), self._alive, self._model.acyclic)
            self._measured[measure] = lengths, remaining
        return self._measured[measure]

    def _table(self, measure: Measure, atoms: tuple[int, ...], onwards: bool) -> np.ndarray:
        """From each vertex through an arc of one of the atoms, and with `onwards` from there to the target."""
        key = measure, atoms, onwards
        if key not in self._tables:
            self._run.check()
            (lengths, remaining), graph, arcs = self._lengths(measure), self._model.graph, self.arcs(atoms)
            if len(self._tables) > self._most_tables:
                self._tables.clear()
            distances = np.full(graph.size, np.inf)
            np.minimum.at(
                distances, graph.tails[arcs], lengths[arcs] + (remaining[graph.heads[arcs]] if onwards else 0)
            )
            self._tables[key] = dijkstra(graph._replace(costs=lengths), self._alive, distances).distances
        return self._tables[key]

    def _legs(self, stops: Sequence[Obligation], onward: list[np.ndarray]) -> np.ndarray:
        """Between the sites of a tour: the source, the stops and the target. `onward` has the distances to each."""
        arcs, legs = [self.arcs(stop.atoms) for stop in stops], np.full((len(stops) + 2, len(stops) + 2), np.inf)
        shared, table = [set(own.tolist()) for own in arcs], np.array(onward)
        legs[0, 1:] = table[:, 0]
        for site, own in enumerate(arcs, 1):
            legs[site, 1:] = table[:, self._model.graph.heads[own]].min(axis=1, initial=np.inf)
            legs[site, 1:-1][[not shared[site - 1].isdisjoint(other) for other in shared]] = 0  # one arc serves both
        return legs
