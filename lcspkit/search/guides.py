"""Tables that lead the label search to the atoms that it owes, within its limits and in time."""

from __future__ import annotations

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
from lcspkit.search.estimates import NO_DEADLINES, Completions, Deadlines, Guide
from lcspkit.search.held_karp import NO_STOPS, StopSets, held_karp, stop_sets
from lcspkit.search.lagrangian import COST, Measure, cap_of, multipliers, resource_of
from lcspkit.search.masks import Pools
from lcspkit.search.params import BOUNDS

CLOCK = 0  # stands for it among the literals of resources


class Obligation(NamedTuple):
    """A clause that a label may owe. A *stop* is one that is owed from the start, has one atom and has no penalty."""

    bit: int  # which says so
    atoms: tuple[int, ...]  # any of which settles it
    price: float  # of its cheapest penalty
    after: int = -1  # the bit of a stop that must come first


class Guides:
    """The tables are for the arcs in `alive`, and stay lower bounds when more are deleted."""

    def __init__(self, model: Model, run: Run, alive: np.ndarray, pools: Pools) -> None:
        self._model, self._run, self._alive = model, run, alive
        self._most_tables = int(min(BOUNDS.most_cells, pools.table_bytes / 24) // model.graph.size)
        self._resources: dict[int, tuple[Resource, np.ndarray]] = {}
        self._chances: dict[int, np.ndarray] = {}
        self._potentials = model.potentials.astype(float)
        self._measured: dict[Measure, tuple[np.ndarray, np.ndarray]] = {}
        self._multipliers: dict[int, list[Measure]] = {}
        self._tables: dict[tuple[Measure, tuple[int, ...], bool], np.ndarray] = {}
        self._last: tuple[object, Guide] | None = None
        if model.clock:
            self._alive = self.resource(CLOCK)[1]

    def guide(
        self,
        obligations: list[Obligation],
        stops: list[Obligation],
        carried: list[int],
        values: np.ndarray,
        completions: Completions,
    ) -> Guide:
        """`carried` are the literals of the resources. Completion bounds take the place of all bounds on the cost."""
        wanted = (
            list(obligations),
            list(stops),
            self._orders(stops, values),
            list(carried),
            bool(len(completions.bounds)),
        )
        if self._last is None or self._last[0] != wanted:
            self._last = None  # its memory is needed for the next
            self._last = wanted, self._guide(*wanted, completions)
        return self._last[1]._replace(completions=completions)

    def arcs(self, atoms: Sequence[int]) -> np.ndarray:
        marks = self._model.marks
        arcs = np.concatenate([marks.arcs[marks.first_arc[atom] : marks.first_arc[atom + 1]] for atom in atoms])
        return arcs[self._alive[arcs]]

    def _guide(
        self,
        obligations: list[Obligation],
        owed: list[Obligation],
        orders: set[tuple[int, int]],
        carried: list[int],
        has_prizes: bool,
        completions: Completions,
    ) -> Guide:
        model, limits = self._model, [] if has_prizes else [own for own in carried if abs(own) in self._model.limit_of]
        measures = (
            [] if has_prizes else [COST, *[own for literal in limits for own in self._measures(literal, bool(owed))]]
        )
        stops, sets = self._tour([] if model.acyclic or has_prizes else owed, orders, len(measures))
        covered, is_stop = {stop.atoms for stop in stops}, set(owed).__contains__
        obligations = [own for own in obligations if not (is_stop(own) and own.atoms in covered)][
            : 0 if has_prizes else self._most_tables
        ]

        size, count = model.graph.size, len(measures)
        remaining, to_stops = np.empty((count, size)), np.empty((count, size, len(stops)))
        tours, rates = np.empty((count, len(sets.members), len(stops) + 2)), np.zeros((count, len(carried)))
        allowances, to_obligations = np.zeros(count), np.empty((size, len(obligations)))
        for number, measure in enumerate(measures):
            remaining[number] = self._lengths(measure)[1]
            for column, stop in enumerate(stops):
                to_stops[number, :, column] = self._table(measure, stop.atoms, onwards=False)
            if stops:
                unpaid = np.where(np.bitwise_count(sets.members).sum(axis=1) == len(stops), 0.0, np.inf)
                legs, sites = (
                    self._legs(stops, to_stops[number], remaining[number]),
                    np.arange(len(stops) + 2, dtype=np.int32),
                )
                tours[number] = held_karp(sets, sites, legs, unpaid, self._run.flag).rest
                self._run.check()
            if measure.literal:
                cap, start = cap_of(model, measure.literal), self.resource(measure.literal)[0].start
                rates[number, carried.index(measure.literal)] = measure.rate
                allowances[number] = measure.rate * (cap + ROUNDING * (cap + start) * measure.costed)
        for column, obligation in enumerate(obligations):
            to_obligations[:, column] = np.minimum(
                self._table(COST, obligation.atoms, onwards=True), remaining[0] + obligation.price
            )
        stop_bits, obligation_bits = (
            np.array([obligation.bit for obligation in own], np.int64) for own in (stops, obligations)
        )
        costed = np.array([measure.costed for measure in measures], np.bool_)
        distances = (
            remaining,
            to_stops,
            tours,
            sets,
            stop_bits,
            costed,
            rates,
            allowances,
            to_obligations,
            obligation_bits,
        )
        return Guide(*distances, self._potentials, self._deadlines(owed), completions)

    def _tour(
        self, owed: list[Obligation], orders: set[tuple[int, int]], measures: int
    ) -> tuple[list[Obligation], StopSets]:
        """As many of the stops as a table of tours has room for. A stage of an order also makes its own stop."""
        if not owed:
            return [], NO_STOPS
        ordered = {bit for pair in orders for bit in pair}
        staged = {stop.atoms for stop in owed if stop.bit in ordered}
        useful = [stop for stop in owed if stop.bit in ordered or stop.atoms not in staged]
        for most in (BOUNDS.ordered_stops, BOUNDS.free_stops):
            stops = useful[: min(most, self._most_tables // max(measures, 1))]
            number, meets = (
                {stop.bit: own for own, stop in enumerate(stops)},
                np.eye(len(stops) + 2, len(stops), -1, np.bool_),
            )
            awaits = np.zeros_like(meets)
            for earlier, later in orders:
                if earlier in number and later in number:
                    awaits[number[later] + 1, number[earlier]] = True
            is_free = sum(stop.bit not in ordered for stop in stops) > BOUNDS.free_stops
            if not is_free and (sets := stop_sets(meets, awaits, BOUNDS.most_sets, self._run.flag)):
                return stops, sets
            self._run.check()
        raise AssertionError("the subsets of the free stops always fit")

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
            self._chances[atom] = latest_levels(
                self._model.graph, self._alive, self.resource(CLOCK)[0], self.arcs([atom])
            )
        return self._chances[atom]

    def _deadlines(self, stops: list[Obligation]) -> Deadlines:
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

    def _measures(self, literal: int, with_stops: bool) -> list[Measure]:
        """A quota has negative lengths, and so has distances only where there is no cycle."""
        model, resource = self._model, self.resource(literal)[0]
        if literal > 0 and not model.acyclic:
            return []
        if with_stops and literal < 0:  # the plain shortest path then says nothing of how tight the limit is
            weight = (
                model.graph.costs + model.potentials[model.graph.tails] - model.potentials[model.graph.heads]
            ).sum()
            rates = [share * max(weight, 0) / max(resource.amounts.sum(), 1) for share in BOUNDS.rates_with_stops]
            return [Measure(literal, 1.0, False), *[Measure(literal, rate) for rate in rates]]
        if literal not in self._multipliers:
            self._multipliers[literal] = multipliers(model, self._alive, literal, resource, self._lengths)
        return [Measure(literal, 1.0, False), *self._multipliers[literal]]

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

    def _legs(self, stops: Sequence[Obligation], to_stops: np.ndarray, remaining: np.ndarray) -> np.ndarray:
        """Between the sites of a tour: the source, the stops and the target."""
        arcs, legs = [self.arcs(stop.atoms) for stop in stops], np.full((len(stops) + 2, len(stops) + 2), np.inf)
        shared, onward = [set(own.tolist()) for own in arcs], np.column_stack([to_stops, remaining])
        legs[0, 1:] = onward[0]
        for site, own in enumerate(arcs, 1):
            legs[site, 1:] = onward[self._model.graph.heads[own]].min(axis=0, initial=np.inf)
            legs[site, 1:-1][[not shared[site - 1].isdisjoint(other) for other in shared]] = 0  # one arc serves both
        return legs
