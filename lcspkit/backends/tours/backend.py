"""The best tour as a bound. For a walk it is mostly the answer, and for a simple path it rules out most arcs."""

from __future__ import annotations

import math
from collections.abc import Callable
from random import Random
from typing import NamedTuple

import numpy as np

from lcspkit.backends.tours.errands import Errands, errands_of
from lcspkit.backends.tours.legs import Legs
from lcspkit.backends.tours.touring import touring
from lcspkit.backends.tours.untangling import Untangler
from lcspkit.model.root import Root
from lcspkit.model.task import Task
from lcspkit.runtime import clock
from lcspkit.runtime.run import Ending, Run
from lcspkit.runtime.stopping import Stopped
from lcspkit.search.held_karp import BITS, best_tour, held_karp, stop_sets

ATTEMPTS = 3  # to untangle the best tour
MOST_LEGS = 50_000  # in a circuit
MOST_FLOWS = 25_000  # variables
MOST_CELLS = 9_000_000  # sets times sites; each takes 20 bytes


class Solution(NamedTuple):
    cost: float
    tour: np.ndarray  # empty if there is none
    around: np.ndarray  # by leg, the least that the rest of a tour with that leg costs


def solve(task: Task, run: Run) -> Ending:
    model = task.model(run)
    root = Root.of(model, run)
    if root is None:
        return Ending.PROVED
    errands = None if model.acyclic else errands_of(root)
    if errands is None or not len(errands.needs):
        return Ending.GAVE_UP
    legs, paid = Legs(root, errands, model.graph.costs), root.checker.paid(root.values)
    run.stats.update(model.sizes(), sites=len(errands.wants) - 2)

    def prove(bound: float) -> None:
        root.prove(paid + bound)

    bound, tour, around = _best_tour(root, errands, legs, paid, prove)
    prove(bound)
    for seed in range(ATTEMPTS):
        if len(tour) and not root.reaches(paid + bound):
            Untangler(root, errands, legs, tour, np.zeros(len(root.alive)), Random(seed)).untangle()
    if root.reaches(paid + bound):
        return Ending.PROVED
    cutoff = model.cutoff(run)
    task.floors = root.shaved(paid + legs.floors(around, cutoff - paid))
    if cutoff < math.inf and (corridors := legs.corridors(around, cutoff - paid, MOST_FLOWS)):
        with clock.paused():
            from lcspkit.backends.tours.flows import best_flows
        prove(bound := best_flows(root, errands, corridors, cutoff - paid, prove))
        if root.reaches(paid + bound):
            return Ending.PROVED
    return Ending.GAVE_UP


def _best_tour(root: Root, errands: Errands, legs: Legs, paid: float, prove: Callable[[float], None]) -> Solution:
    run, lengths = root.run, legs.in_order()
    counts = bool(((errands.gains > 0) & (errands.gains < errands.needs)).any())
    if not counts and (solution := _by_sets(errands, lengths, run)):
        return solution
    if np.isfinite(lengths).sum() > MOST_LEGS:
        raise Stopped
    if run.cost == math.inf:
        next(touring(root, errands, legs, Random(0)))
    with clock.paused():
        from lcspkit.backends.tours.circuit import Circuit
    cutoff = root.model.cutoff(run) - paid
    circuit = Circuit(errands, usable := lengths < cutoff, run)
    least = circuit.minimise(circuit.legs, lengths[usable], cutoff, prove)
    bound, tour = (cutoff, np.empty(0, np.int32)) if least is None else (least, circuit.tour())
    return Solution(bound, tour, np.where(usable, bound - np.where(usable, lengths, 0), np.inf))


def _by_sets(errands: Errands, lengths: np.ndarray, run: Run) -> Solution | None:
    """None if there are too many sets. A demand that needs several wants counts as met by any one of them."""
    meets, most = errands.gains > 0, MOST_CELLS // len(lengths)
    ordered = errands.earlier.any(axis=0) | errands.earlier.any(axis=1)
    if 2 ** int(meets[(meets.sum(axis=1) == 1) & ~ordered].any(axis=0).sum()) > most:
        return None
    own = meets & (meets.sum(axis=0) == 1) & (errands.excuses == 0)  # the demands that make a want required
    sets = stop_sets(meets, errands.earlier.T.astype(np.float32) @ own.astype(np.float32) > 0, most, run.flag)
    run.check()
    if sets is None:
        return None
    unpaid = np.zeros(len(sets.members))
    for penalty, price in enumerate(errands.prices.tolist()):
        needed = np.zeros(sets.members.shape[1], np.int64)
        demands = np.flatnonzero(errands.excuses == penalty)
        np.bitwise_or.at(needed, demands // BITS, 1 << demands % BITS)
        unpaid[(needed & ~sets.members).any(axis=1)] += price
    tours = held_karp(sets, errands.wants, lengths, unpaid, run.flag)
    run.check()
    return Solution(tours.rest.item(0, 0), best_tour(sets, errands.wants, lengths, unpaid, tours), tours.around)
