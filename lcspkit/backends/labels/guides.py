"""Distance tables that lead a search on a graph with cycles to the atoms that it owes."""

from collections.abc import Sequence

import numpy as np

from lcspkit.backends.labels.walk_search import Guide
from lcspkit.core.model import Model
from lcspkit.graph.distances import spread_back, to_target
from lcspkit.support.jit import kernel

MOST_STOPS = 12  # the table of tours has a row for every subset of them
MOST_TABLE_CELLS = 20_000_000

Duty = tuple[int, tuple[int, ...], float]  # the bit that says a clause is owed, its positive atoms, its least penalty


class Guides:
    """The tables are for the arcs in `alive`, and stay lower bounds when more are deleted."""

    def __init__(self, model: Model, alive: np.ndarray) -> None:
        self._model, self._alive = model, alive
        self._remaining = to_target(model.graph, alive, False)
        self._tables: dict[tuple[tuple[int, ...], bool], np.ndarray] = {}
        self._last: tuple[object, Guide] | None = None

    def guide(self, duties: Sequence[Duty], stops: Sequence[Duty], values: np.ndarray) -> Guide:
        """`stops` are the duties that are owed from the start, have one atom and cannot be paid for."""
        stops = stops[:MOST_STOPS]
        duties = [duty for duty in duties if duty not in stops][: MOST_TABLE_CELLS // self._model.graph.size]
        atoms = [atom for _, (atom,), _ in stops]
        earlier = self._predecessors(atoms, values)
        wanted = duties, stops, earlier
        if self._last is None or self._last[0] != wanted:
            to_stops = [self._table((atom,), onwards=False) for atom in atoms]
            tables = [np.minimum(self._table(own, onwards=True), self._remaining + price) for _, own, price in duties]
            guide = Guide(
                self._remaining,
                self._model.potentials.astype(np.float64),
                np.array([place for place, _, _ in stops], np.int64),
                self._columns(to_stops),
                _tours(self._legs(atoms, to_stops), np.array(earlier, np.int64)),
                np.array([place for place, _, _ in duties], np.int64),
                self._columns(tables),
            )
            self._last = wanted, guide
        return self._last[1]

    def _columns(self, tables: list[np.ndarray]) -> np.ndarray:
        return np.stack(tables, axis=1) if tables else np.empty((self._model.graph.size, 0))

    def _arcs(self, atoms: Sequence[int]) -> np.ndarray:
        marks = self._model.marks
        arcs = np.concatenate([marks.arcs[marks.first_arc[atom] : marks.first_arc[atom + 1]] for atom in atoms])
        return arcs[self._alive[arcs]]

    def _table(self, atoms: tuple[int, ...], onwards: bool) -> np.ndarray:
        """From each vertex through an arc of one of the atoms, and with `onwards` from there to the target."""
        if (atoms, onwards) not in self._tables:
            graph, arcs = self._model.graph, self._arcs(atoms)
            if len(self._tables) * graph.size > MOST_TABLE_CELLS:
                self._tables.clear()
            distances = np.full(graph.size, np.inf)
            beyond = self._remaining[graph.heads[arcs]] if onwards else 0
            np.minimum.at(distances, graph.tails[arcs], graph.costs[arcs] + beyond)
            self._tables[atoms, onwards] = spread_back(graph, self._alive, distances)
        return self._tables[atoms, onwards]

    def _legs(self, atoms: list[int], to_stops: list[np.ndarray]) -> np.ndarray:
        """From each stop to each other one, and in the last column to the target."""
        arcs = [self._arcs([atom]) for atom in atoms]
        shared, legs = [set(own.tolist()) for own in arcs], np.zeros((len(atoms), len(atoms) + 1))
        for i, own in enumerate(arcs):
            heads = self._model.graph.heads[own]
            for j, table in enumerate([*to_stops, self._remaining]):
                if j == len(atoms) or shared[i].isdisjoint(shared[j]):  # else one arc can serve both stops
                    legs[i, j] = table[heads].min(initial=np.inf)
        return legs

    def _predecessors(self, atoms: list[int], values: np.ndarray) -> list[int]:
        """For each stop, as bits, those that must come before it."""
        earlier, visits = [0] * len(atoms), self._model.visits
        for (first, second), order in self._model.orders.items():
            if values[order] > 0 and visits[first] in atoms and visits[second] in atoms:
                earlier[atoms.index(visits[second])] |= 1 << atoms.index(visits[first])
        return earlier


@kernel
def _tours(legs: np.ndarray, earlier: np.ndarray) -> np.ndarray:
    """The table of Held and Karp."""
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
