"""The costs of moves that depend on more than their length: on the wind, the mass, or the direction.

Mass would make a move's cost depend on the way there. So each point gets a *planning mass*: that at take-off, less the
least fuel with which any flight gets there. No flight is heavier, so each keeps within its planned limits.

Two sweeps over the whole search space, without restrictions, give those masses and the least fuel from each point and
level to the destination. The searches see reduced costs, which are 0 along the best unrestricted flight.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lcspkit.check.flights.fuel import LONGEST_PIECE
from lcspkit.flight.model.boxes import NO_ROWS, Atoms, boxes_of
from lcspkit.flight.model.problem import FlightProblem
from lcspkit.flight.model.space import Space
from lcspkit.flight.network.network import EARTH_RADIUS_M, degrees_of, headings
from lcspkit.flight.weather.wind import WindGrid
from lcspkit.graph.levels import (
    BARS,
    CHANGE,
    CRUISE,
    FROM_HIGH,
    FROM_LOW,
    HEAD,
    TAIL,
    Levels,
    Tables,
    destinations,
    reduced,
    tabled,
)
from lcspkit.runtime.facade import inner
from lcspkit.runtime.jit import kernel
from lcspkit.runtime.stopping import Stoppable


class PlanningParams(NamedTuple):
    masses: int = 200  # from that at take-off down to the empty aircraft's, in equal steps
    most_cells: int = 2_000_000  # in a table by mass and two levels; with many levels there are fewer masses
    surely_burnt: float = 0.95  # of the least planned fuel, since a flight that is lighter than planned burns less
    unforeseen: float = 0.002  # of the fuel: the first guess at what the restrictions add
    pairs_at_once: int = 1000  # for which the wind is looked up


PLANNING = PlanningParams()


class Tabled:
    """`Costs`. `space` is the one given, with the least fuel of a flight along each segment as its `through`."""

    def __init__(self, flight: FlightProblem, space: Space, run: Stoppable) -> None:
        aircraft, altitudes, graph, height = flight.performance, flight.altitudes, space.graph, len(flight.altitudes)
        count = max(min(PLANNING.masses, PLANNING.most_cells // height**2), 2) if flight.mass else 1
        self._masses = np.linspace(flight.mass, aircraft.empty, count)
        masses, starts, ends = self._masses[:, None, None], altitudes[None, :, None], altitudes[None, None, :]
        fuel, distances, _ = aircraft.change(masses, starts, ends)
        changes = np.where(aircraft.holds(masses, starts) & aircraft.holds(masses, ends), fuel, np.inf)
        rates = aircraft.burn(masses[:, 0], altitudes[None, :])
        gains = _gains(space, flight.wind, altitudes, aircraft.speed(altitudes), run)
        bars, pairs = np.zeros((3, height)), np.zeros((len(graph.tails), 5), np.int32)
        bars[1, 1::2] = bars[2, 2::2] = np.inf
        pairs[:, TAIL], pairs[:, HEAD] = graph.tails, graph.heads
        pairs[:, BARS] = 1 + _is_eastbound(space) if flight.semicircular else 0
        shares = np.array([0.5, aircraft.descent_share])
        to_go = np.full((graph.size, height), np.inf)
        arrays = graph.costs, gains, rates, changes, distances, shares, bars, to_go
        self._tables = tables = Tables(pairs, *map(np.ascontiguousarray, arrays))
        self._pair_of = np.zeros(len(space.network.tails), np.int32)  # by row of the network
        for offset in range(int(np.diff(space.rows).max(initial=0))):
            self._pair_of[np.minimum(space.rows[:, 0] + offset, space.rows[:, 1] - 1)] = np.arange(len(pairs))

        slowest, flying = gains[gains > 0].min(initial=1), distances > 0
        self.step_length = max(float(distances[flying].min() * slowest), 1e-3)
        self.rate = float(rates.min())
        self.dearest_metre = float(max(rates.max(), (fuel[flying] / distances[flying]).max()) / slowest)
        visits, uses = (Atoms(np.zeros(places + 1, np.int32), NO_ROWS) for places in (graph.size, len(pairs)))
        found = boxes_of(space, visits, uses, altitudes, self.step_length)
        step = (flight.mass - aircraft.empty) / (count - 1) / PLANNING.surely_burnt if flight.mass else math.inf
        burnt = _sweep_forward(tables, found.boxes, found.pairs, step, run.flag)
        through = _sweep_back(tables, found.boxes, found.pairs, burnt, run.flag)
        run.check()
        self.space = space._replace(through=through / self.rate)
        self.offset = to_go.item(0) if to_go.item(0) < math.inf else 0.0
        self.unforeseen = max(PLANNING.unforeseen * self.offset, 1e-3)

    def masses(self, rows: np.ndarray) -> np.ndarray:
        """The planning masses of these rows of the network: for their changes of level, and for their cruise."""
        return self._masses[self._tables.pairs[self._pair_of[rows]][:, [CHANGE, CRUISE]].T]

    def fuel(self, space: Space, pair: int, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        return _fuel(self._tables, int(self._pair_of[space.rows[pair, 0]]), starts, ends)

    def estimates(self, space: Space) -> np.ndarray:
        return np.zeros(space.graph.size)  # reduced costs hold them already

    def levels(self, space: Space, boxes: np.ndarray, pairs: np.ndarray) -> tuple[Levels, np.ndarray]:
        own, lengths, unused = self._pair_of[space.rows[pairs, 0]], space.graph.costs[pairs], np.zeros(0)
        levels = Levels(boxes, lengths, self._tables.rates[0], np.zeros((0, 0)), unused, unused)
        floors = np.minimum(_floors(self._tables, boxes, own), self.offset)  # finite, even if no move can be flown
        return levels._replace(pairs=own, tables=self._tables), floors


def _is_eastbound(space: Space) -> np.ndarray:
    """By pair, whether the true track is from 0° up to 180°. That does not change along a great circle."""
    tails, heads = space.points[space.graph.tails], space.points[space.graph.heads]
    lat, turn = space.network.lat, (space.network.lon[heads] - space.network.lon[tails]) % 360
    return np.where(
        turn % 180 == 0, np.where(turn == 0, lat[heads] >= lat[tails], lat[heads] >= -lat[tails]), turn < 180
    )


def _gains(
    space: Space, wind: WindGrid | None, altitudes: np.ndarray, speeds: np.ndarray, run: Stoppable
) -> np.ndarray:
    """By pair and level, the metres of ground for a metre of air; 0 where the wind is too strong.

    Where the wind is unknown it is the best that the file has anywhere, so that no gap can hide the best flight.
    """
    graph, vectors = space.graph, inner(space.network).unit_vectors[space.points]
    gains = np.ones((len(graph.tails), len(altitudes)))
    if wind is None:
        return gains
    for first in range(0, len(gains), PLANNING.pairs_at_once):
        run.check()
        batch = slice(first, first + PLANNING.pairs_at_once)
        counts = np.maximum(np.ceil(graph.costs[batch] / LONGEST_PIECE).astype(np.intp), 1)
        firsts, own = counts.cumsum() - counts, np.arange(len(counts)).repeat(counts)
        starts = vectors[graph.tails[batch]]
        starts, ahead = starts[own], headings(starts, vectors[graph.heads[batch]])[own]
        angles = (np.arange(len(own)) - firsts[own] + 0.5) * (graph.costs[batch] / counts)[own] / EARTH_RADIUS_M
        cos, sin = np.cos(angles)[:, None], np.sin(angles)[:, None]
        middles, (dx, dy, dz) = starts * cos + ahead * sin, (ahead * cos - starts * sin).T
        track = np.exp(1j * np.arctan2(dz, middles[:, 0] * dy - middles[:, 1] * dx))  # as east + i north
        winds = wind.sample(*degrees_of(middles), altitudes)
        winds = np.where(np.isnan(winds), wind.strongest, winds * track.conj()[:, None]) / speeds
        ground = (winds.real + np.sqrt(np.maximum(1 - winds.imag**2, 0))) * (np.abs(winds.imag) < 1)
        with np.errstate(divide="ignore"):
            gains[batch] = counts[:, None] / np.add.reduceat(1 / np.where(ground > 0, ground, 0), firsts)
    return gains


@kernel
def _sweep_forward(tables: Tables, boxes: np.ndarray, pairs: np.ndarray, step: float, stop: np.ndarray) -> np.ndarray:
    """The least fuel to each vertex and level. On the way each pair gets its masses, one for every `step` of fuel."""
    burnt, lightest = np.full(tables.to_go.shape, np.inf), len(tables.rates) - 1
    burnt[0, 0] = 0
    for box in range(len(pairs)):
        pair = pairs[box]
        tail, head, least, rate = tables.pairs[pair, TAIL], tables.pairs[pair, HEAD], np.inf, np.inf
        for level in range(len(burnt[0])):
            least = min(least, burnt[tail, level])
        if least == np.inf or stop[0]:
            continue
        tables.pairs[pair, CHANGE] = mass = int(min(least / step, lightest))
        for level in range(len(burnt[0])):
            rate = min(rate, tables.rates[mass, level] / max(tables.gains[pair, level], 1e-9))
        tables.pairs[pair, CRUISE] = int(min((least + rate * tables.lengths[pair] / 2) / step, lightest))
        for start in range(boxes[box, FROM_LOW], boxes[box, FROM_HIGH] + 1):
            low, high = destinations(boxes, box, start)
            for end in range(low, high if burnt[tail, start] < np.inf else low):
                burnt[head, end] = min(burnt[head, end], burnt[tail, start] + tabled(tables, pair, start, end))
    return burnt


@kernel
def _sweep_back(
    tables: Tables, boxes: np.ndarray, pairs: np.ndarray, burnt: np.ndarray, stop: np.ndarray
) -> np.ndarray:
    """Fill in `to_go`, as far as a flight can get there. Returns by pair the least fuel of a flight along it."""
    to_go, through = tables.to_go, np.full(len(tables.pairs), np.inf)
    to_go[len(to_go) - 1, 0] = 0
    for box in range(len(pairs) - 1, -1, -1):
        pair = pairs[box]
        tail, head = tables.pairs[pair, TAIL], tables.pairs[pair, HEAD]
        for start in range(boxes[box, FROM_LOW], boxes[box, FROM_HIGH] + 1):
            if burnt[tail, start] < np.inf and not stop[0]:
                (low, high), least = destinations(boxes, box, start), np.inf
                for end in range(low, high):
                    least = min(least, tabled(tables, pair, start, end) + to_go[head, end])
                to_go[tail, start] = min(to_go[tail, start], least)
                through[pair] = min(through[pair], burnt[tail, start] + least)
    return through


@kernel
def _floors(tables: Tables, boxes: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    floors = np.full(len(pairs), np.inf)
    for box in range(len(pairs)):
        for start in range(boxes[box, FROM_LOW], boxes[box, FROM_HIGH] + 1):
            low, high = destinations(boxes, box, start)
            for end in range(low, high):
                floors[box] = min(floors[box], reduced(tables, pairs[box], start, end))
    return floors


@kernel
def _fuel(tables: Tables, pair: int, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    fuel = np.empty(len(starts))
    for move in range(len(starts)):
        fuel[move] = tabled(tables, pair, starts[move], ends[move])
    return fuel
