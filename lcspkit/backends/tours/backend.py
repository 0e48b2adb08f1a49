"""The best tour as a bound. For a walk it is mostly the answer, and for a simple path it rules out most arcs."""

from __future__ import annotations

import math
from collections.abc import Callable
from random import Random
from typing import NamedTuple

import numpy as np

from lcspkit.backends.tours.clusters import TourProblem, tour_problem_of
from lcspkit.backends.tours.legs import Legs
from lcspkit.backends.tours.params import TOURS
from lcspkit.backends.tours.touring import touring
from lcspkit.backends.tours.untangling import Untangler
from lcspkit.model.root import Root
from lcspkit.model.task import Task
from lcspkit.runtime import clock
from lcspkit.runtime.run import Ending, Run
from lcspkit.runtime.stopping import Stopped
from lcspkit.search.held_karp import BITS, best_tour, held_karp, stop_sets


class Solution(NamedTuple):
    cost: float
    tour: np.ndarray  # empty if there is none
    around: np.ndarray  # by leg, the least that the rest of a tour with that leg costs


def solve(task: Task, run: Run) -> Ending:
    model = task.model(run)
    root = Root.of(model, run)
    if root is None:
        return Ending.PROVED
    problem = None if model.acyclic else tour_problem_of(root)
    if problem is None or not len(problem.needs):
        return Ending.GAVE_UP
    legs, paid = Legs(root, problem, model.graph.costs), root.propagator.paid(root.values)
    run.stats.update(model.sizes(), sites=len(problem.clusters) - 2)

    def prove(bound: float) -> None:
        root.prove(paid + bound)

    bound, tour, around = _best_tour(root, problem, legs, paid, prove)
    prove(bound)
    for seed in range(TOURS.attempts):
        if len(tour) and not root.reaches(paid + bound):
            Untangler(root, problem, legs, tour, np.zeros(len(root.alive)), Random(seed)).untangle()
    if root.reaches(paid + bound):
        return Ending.PROVED
    cutoff = model.cutoff(run)
    task.floors = root.shaved(paid + legs.floors(around, cutoff - paid))
    if cutoff < math.inf and (corridors := legs.corridors(around, cutoff - paid, TOURS.most_flows)):
        with clock.paused():
            from lcspkit.backends.tours.flows import best_flows
        prove(bound := best_flows(root, problem, corridors, cutoff - paid, prove))
        if root.reaches(paid + bound):
            return Ending.PROVED
    return Ending.GAVE_UP


def _best_tour(root: Root, problem: TourProblem, legs: Legs, paid: float, prove: Callable[[float], None]) -> Solution:
    run, lengths = root.run, legs.in_order()
    counts = bool(((problem.gains > 0) & (problem.gains < problem.needs)).any())
    if not counts and (solution := _by_sets(problem, lengths, run)):
        return solution
    if np.isfinite(lengths).sum() > TOURS.most_legs:
        raise Stopped
    if run.cost == math.inf:
        next(touring(root, problem, legs, Random(0)))
    with clock.paused():
        from lcspkit.backends.tours.circuit import Circuit
    cutoff = root.model.cutoff(run) - paid
    circuit = Circuit(problem, usable := lengths < cutoff, run)
    least = circuit.minimise(circuit.legs, lengths[usable], cutoff, prove)
    bound, tour = (cutoff, np.empty(0, np.int32)) if least is None else (least, circuit.tour())
    return Solution(bound, tour, np.where(usable, bound - np.where(usable, lengths, 0), np.inf))


def _by_sets(problem: TourProblem, lengths: np.ndarray, run: Run) -> Solution | None:
    """None if there are too many sets. A requirement that needs several clusters counts as met by any one of them."""
    meets, most = problem.gains > 0, TOURS.most_cells // len(lengths)
    ordered = problem.earlier.any(axis=0) | problem.earlier.any(axis=1)
    if 2 ** int(meets[(meets.sum(axis=1) == 1) & ~ordered].any(axis=0).sum()) > most:
        return None
    own = meets & (meets.sum(axis=0) == 1) & (problem.penalty_of == 0)  # the requirements that make a cluster required
    sets = stop_sets(meets, problem.earlier.T.astype(np.float32) @ own.astype(np.float32) > 0, most, run.flag)
    run.check()
    if sets is None:
        return None
    unpaid = np.zeros(len(sets.members))
    for penalty, price in enumerate(problem.prices.tolist()):
        needed = np.zeros(sets.members.shape[1], np.int64)
        requirements = np.flatnonzero(problem.penalty_of == penalty)
        np.bitwise_or.at(needed, requirements // BITS, 1 << requirements % BITS)
        unpaid[(needed & ~sets.members).any(axis=1)] += price
    tours = held_karp(sets, problem.clusters, lengths, unpaid, run.flag)
    run.check()
    return Solution(tours.rest.item(0, 0), best_tour(sets, problem.clusters, lengths, unpaid, tours), tours.around)
