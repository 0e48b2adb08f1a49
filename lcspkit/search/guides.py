"""Distance tables that lead a search on a graph with cycles to the atoms that it owes, within its limits."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from lcspkit.graph.dijkstra import dijkstra
from lcspkit.graph.distances import to_target
from lcspkit.model.model import Model
from lcspkit.runtime.jit import kernel
from lcspkit.runtime.run import Run
from lcspkit.search.counters import COST, Measure, blends, counter_of
from lcspkit.search.estimates import Guide
from lcspkit.search.masks import Pools

MOST_STOPS = 12  # the table of tours has a row for every subset of them
MOST_TABLE_CELLS = 20_000_000
RATES_WITH_STOPS = (0.15, 0.5)  # as shares of the graph's weight for each unit of the amount
SHAVED = 1 - 1e-12  # so that rounding never lifts a Lagrangian bound above the cost


class Duty(NamedTuple):
    """A clause that a label may owe."""

    bit: int  # which says so
    atoms: tuple[int, ...]  # any of which settles it
    price: float  # of its cheapest penalty
    after: int = -1  # the bit of a stop that must come first


class Guides:
    """The tables are for the arcs in `alive`, and stay lower bounds when more are deleted."""

    def __init__(self, model: Model, run: Run, alive: np.ndarray, pools: Pools) -> None:
        self._model, self._run, self._alive = model, run, alive
        self._most_tables = int(min(MOST_TABLE_CELLS, pools.table_bytes / 24) // model.graph.size)
        self.counter = cache(partial(counter_of, model))
        self._measured: dict[Measure, tuple[np.ndarray, np.ndarray]] = {}
        self._blends: dict[int, list[Measure]] = {}
        self._tables: dict[tuple[Measure, tuple[int, ...], bool], np.ndarray] = {}
        self._last: tuple[object, Guide] | None = None

    def guide(self, duties: Sequence[Duty], stops: Sequence[Duty], limits: Sequence[int], values: np.ndarray) -> Guide:
        """`stops` are owed from the start, have one atom and cannot be paid for. `limits` are literals."""
        measures = [COST, *[measure for literal in limits for measure in self._measures(literal, bool(stops))]]
        stops = [] if self._model.acyclic else stops[: min(MOST_STOPS, self._most_tables // len(measures))]
        duties = [duty for duty in duties if duty not in stops][: self._most_tables]
        wanted = duties, stops, self._predecessors(stops, values), list(limits), measures
        if self._last is None or self._last[0] != wanted:
            self._last = None  # its memory is needed for the next
            self._last = wanted, self._guide(*wanted)
        return self._last[1]

    def _guide(
        self, duties: list[Duty], stops: Sequence[Duty], earlier: list[int], limits: list[int], measures: list[Measure]
    ) -> Guide:
        size, count = self._model.graph.size, len(measures)
        remaining, to_stops = np.empty((count, size)), np.empty((count, size, len(stops)))
        tours, rates = np.empty((count, 1 << len(stops), len(stops))), np.zeros((count, len(limits)))
        allowances, to_duties = np.zeros(count), np.empty((size, len(duties)))
        for number, measure in enumerate(measures):
            remaining[number] = self._lengths(measure)[1]
            for column, stop in enumerate(stops):
                to_stops[number, :, column] = self._table(measure, stop.atoms, onwards=False)
            if stops:
                legs = self._legs(stops, to_stops[number], remaining[number])
                tours[number] = _tours(legs, np.array(earlier, np.int64))
            if measure.literal:
                counter = self.counter(measure.literal)
                rates[number, limits.index(measure.literal)] = measure.rate
                allowances[number] = measure.rate * counter.cap
                if measure.costed:
                    allowances[number] += (1 - SHAVED) * measure.rate * (counter.cap + counter.start)
        for column, duty in enumerate(duties):
            to_duties[:, column] = np.minimum(self._table(COST, duty.atoms, onwards=True), remaining[0] + duty.price)
        stop_bits, duty_bits = (np.array([duty.bit for duty in own], np.int64) for own in (stops, duties))
        costed, potentials = np.array([measure.costed for measure in measures]), self._model.potentials.astype(float)
        return Guide(remaining, to_stops, tours, stop_bits, costed, rates, allowances, to_duties, duty_bits, potentials)

    def _measures(self, literal: int, with_stops: bool) -> list[Measure]:
        """A quota has negative lengths, and so has distances only where there is no cycle."""
        model, counter = self._model, self.counter(literal)
        if literal > 0 and not model.acyclic:
            return []
        if with_stops and literal < 0:  # the plain shortest path then says nothing of how tight the limit is
            weight = (
                model.graph.costs + model.potentials[model.graph.tails] - model.potentials[model.graph.heads]
            ).sum()
            rates = [share * max(weight, 0) / max(counter.amounts.sum(), 1) for share in RATES_WITH_STOPS]
            return [Measure(literal, 1.0, False), *[Measure(literal, rate) for rate in rates]]
        if literal not in self._blends:
            self._blends[literal] = blends(model, self._alive, literal, counter, self._lengths)
        return [Measure(literal, 1.0, False), *self._blends[literal]]

    def _lengths(self, measure: Measure) -> tuple[np.ndarray, np.ndarray]:
        """Of each arc, and from each vertex to the target."""
        if measure not in self._measured:
            self._run.check()
            graph, lengths = self._model.graph, self._model.graph.costs
            if measure.literal:
                amounts = self.counter(measure.literal).amounts
                lengths = lengths + measure.rate * amounts if measure.costed else amounts
            if measure == COST and self._model.reduced and self._alive.all():
                remaining = np.zeros(graph.size)
            else:
                remaining = to_target(graph._replace(costs=lengths), self._alive, self._model.acyclic)
            self._measured[measure] = lengths, remaining
        return self._measured[measure]

    def _arcs(self, atoms: Sequence[int]) -> np.ndarray:
        marks = self._model.marks
        arcs = np.concatenate([marks.arcs[marks.first_arc[atom] : marks.first_arc[atom + 1]] for atom in atoms])
        return arcs[self._alive[arcs]]

    def _table(self, measure: Measure, atoms: tuple[int, ...], onwards: bool) -> np.ndarray:
        """From each vertex through an arc of one of the atoms, and with `onwards` from there to the target."""
        key = measure, atoms, onwards
        if key not in self._tables:
            self._run.check()
            (lengths, remaining), graph, arcs = self._lengths(measure), self._model.graph, self._arcs(atoms)
            if len(self._tables) > self._most_tables:
                self._tables.clear()
            distances = np.full(graph.size, np.inf)
            np.minimum.at(
                distances, graph.tails[arcs], lengths[arcs] + (remaining[graph.heads[arcs]] if onwards else 0)
            )
            self._tables[key] = dijkstra(graph._replace(costs=lengths), self._alive, distances).distances
        return self._tables[key]

    def _legs(self, stops: Sequence[Duty], to_stops: np.ndarray, remaining: np.ndarray) -> np.ndarray:
        """From each stop to each other one, and in the last column to the target."""
        arcs = [self._arcs(stop.atoms) for stop in stops]
        shared, legs = [set(own.tolist()) for own in arcs], np.zeros((len(stops), len(stops) + 1))
        for i, own in enumerate(arcs):
            heads = self._model.graph.heads[own]
            for j, table in enumerate([*to_stops.T, remaining]):
                if j == len(stops) or shared[i].isdisjoint(shared[j]):  # else one arc can serve both stops
                    legs[i, j] = table[heads].min(initial=np.inf)
        return legs

    def _predecessors(self, stops: Sequence[Duty], values: np.ndarray) -> list[int]:
        """For each stop, as bits, those that must come before it."""
        by_bit = {stop.bit: 1 << number for number, stop in enumerate(stops)}
        earlier = [by_bit.get(stop.after, 0) for stop in stops]
        firsts = {stop.atoms[0]: number for number, stop in enumerate(stops) if stop.after < 0}
        for atom, (visits, opposite) in self._model.sequences.items() if firsts else ():
            if opposite and values[atom] > 0 and visits[0] in firsts and visits[1] in firsts:
                earlier[firsts[visits[1]]] |= 1 << firsts[visits[0]]
        return earlier


@kernel
def _tours(legs: np.ndarray, earlier: np.ndarray) -> np.ndarray:
    """The dynamic program of Held and Karp: by set of stops and the first of them, the shortest way to the target."""
    count = len(earlier)
    tours = np.full((1 << count, count), np.inf)
    for stops in range(1, 1 << count):
        for first in range(count):
            rest = stops & ~(1 << first)
            if rest != stops and not earlier[first] & stops:
                least = np.inf if rest else legs[first, count]
                for second in range(count):
                    least = min(least, legs[first, second] + tours[rest, second])
                tours[stops, first] = least
    return tours
