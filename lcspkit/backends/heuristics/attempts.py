"""Three heuristics from one label search: a dive, a beam search, and a search of the incumbent's neighbourhood."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from itertools import count
from random import Random

import numpy as np

from lcspkit.backends.heuristics.params import HEURISTICS
from lcspkit.graph.digraph import Digraph
from lcspkit.logic.cnf import PENALTY
from lcspkit.model.root import Root
from lcspkit.runtime.jit import kernel
from lcspkit.runtime.stopping import OutOfRoom
from lcspkit.search.masks import Pools
from lcspkit.search.refinement import Refinement


def dives(root: Root, rng: Random) -> Iterator[None]:
    """Mend what the best path breaks by fixing a literal of each such clause, and never take that back."""
    while True:
        yield from _attempt(root, rng, root.alive, HEURISTICS.narrowest, 1)
        yield


def beams(root: Root, rng: Random) -> Iterator[None]:
    """Track every clause that a path breaks, but keep few labels, and more each time."""
    beam = HEURISTICS.narrowest
    while beam <= HEURISTICS.widest:
        yield from _attempt(root, rng, root.alive, beam, math.inf)
        beam *= 2


def neighbourhoods(root: Root, rng: Random) -> Iterator[None]:
    """Solve again with the incumbent's arcs and those around one or two of its vertices. That area grows while easy."""
    graph, size = root.model.graph, HEURISTICS.first_area
    while True:
        if best := root.run.standing.best:
            within = root.model.arcs_of(best)
            on_path = graph.heads[within].tolist()
            centres = np.array(rng.choices(on_path, k=rng.choice([1, 1, 2])), np.int32)
            near = _around(graph, root.alive, centres, int(size * rng.uniform(0.5, 1.5)))
            within = root.alive & (within | (near[graph.tails] & near[graph.heads]))
            finished = yield from _attempt(root, rng, within, 0, HEURISTICS.rounds)
            size = min(max(size * HEURISTICS.growth[finished], HEURISTICS.least_area), graph.size)
        yield


def _attempt(root: Root, rng: Random, within: np.ndarray, beam: int, patience: float) -> Generator[None, None, bool]:
    """Refine for `patience` rounds, then fix literals, and so on. Returns whether it got by without fixing any."""
    label_size = 1 if root.model.exact_costs else 20  # a flight's label has a cost for every level
    per_vertex = HEURISTICS.bytes_per_vertex * (beam or 0.04) * label_size
    megabytes = float(np.clip(root.model.graph.size * per_vertex / 2**20, *HEURISTICS.megabytes))
    values, decisions, pools = root.values, list[int](), Pools(root.run, megabytes)
    for fixed in count():
        while True:  # on a contradiction, go on with half of the decisions
            trial, refinement = values.copy(), Refinement(root.model, root.run, pools, beam)
            if refinement.start(root.propagator, trial, decisions, within):
                break
            if not (decisions := decisions[: len(decisions) // 2]):
                return not fixed
        values, rounds, going = trial, 0, True
        while going and (rounds < patience or not refinement.cuts):
            try:
                going, rounds = refinement.step(math.inf), rounds + 1
            except OutOfRoom:
                return False
            yield
        if not going and not refinement.undecided:
            break
        decisions = (
            [refinement.undecided] if refinement.undecided else [_mend(root, own, rng) for own in refinement.cuts]
        )
        rng.shuffle(decisions)
    return not fixed


def _mend(root: Root, clause: list[int], rng: Random) -> int:
    """Mostly by avoiding an atom, which leaves far more paths than requiring one."""
    kinds = root.model.cnf.kinds
    weights = [HEURISTICS.mending[0 if literal < 0 else 1 if kinds[literal] == PENALTY else 2] for literal in clause]
    return rng.choices(clause, weights)[0]


@kernel
def _around(graph: Digraph, alive: np.ndarray, centres: np.ndarray, size: int) -> np.ndarray:
    """By vertex, whether it is among the first `size` of a breadth-first search along and against the arcs."""
    near, queue = np.zeros(len(graph.first_out) - 1, np.bool_), np.empty(size + len(centres), np.int32)
    done, found = 0, len(centres)
    for i in range(found):
        queue[i], near[centres[i]] = centres[i], True
    while done < found < size:
        vertex, done = queue[done], done + 1
        leaving = graph.first_out[vertex + 1] - graph.first_out[vertex]
        for i in range(leaving + graph.first_in[vertex + 1] - graph.first_in[vertex]):
            arc = graph.first_out[vertex] + i if i < leaving else graph.in_arcs[graph.first_in[vertex] + i - leaving]
            other = graph.heads[arc] if i < leaving else graph.tails[arc]
            if alive[arc] and not near[other] and found < size:
                queue[found], near[other], found = other, True, found + 1
    return near
