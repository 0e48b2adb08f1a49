"""The heuristic: plan a tour, untangle it, and let what was in the way change the next plan."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from random import Random

import numpy as np

from lcspkit.backends.tours.annealing import annealed
from lcspkit.backends.tours.clusters import TourProblem
from lcspkit.backends.tours.legs import Legs
from lcspkit.backends.tours.params import ANNEALING
from lcspkit.backends.tours.untangling import Untangler
from lcspkit.model.root import Root
from lcspkit.runtime.tolerances import EQUAL


def touring(root: Root, problem: TourProblem, plain: Legs, rng: Random) -> Iterator[None]:
    """Each step tries one tour."""
    graph, sites = root.model.graph, len(problem.clusters)
    fees, no_tolls = _fees(root), np.zeros(len(graph.tails))
    lessons = no_tolls
    legs, tolls, best, least, tangled = plain, no_tolls, None, math.inf, False
    for step in count():
        if step % 4 == 3 and lessons.any():
            tolls = lessons * rng.choice(ANNEALING.toll_shares)
            legs = Legs(root, problem, graph.costs + tolls)
        elif step % 4 != 3 and fees.any():
            tolls = fees * (rng.uniform(0.3, 1.4) if step else 0.8)
            legs = Legs(root, problem, graph.costs + tolls)
        elif step % 4 == 1:
            legs, tolls = plain, no_tolls
        # Noise on the legs gives the tours that are nearly as short, of which one may be easier to untangle.
        noise = np.random.default_rng(step).random((sites, sites)) * rng.choice(ANNEALING.noises if tangled else [0])
        lengths = _unreduced(root, problem, legs.lengths) * (1 + noise)
        start, heat = rng.choice([None, best, best]), 0.05 * 50 ** rng.random() if step else 0.2
        rounds = min(
            ANNEALING.rounds_per_site * sites * (1 + step // (8 if tangled else 2)) // (1 if step else 5),
            2**sites,
            ANNEALING.most_rounds,
        )
        tour = annealed(problem, lengths, start, rounds, heat, rng.getrandbits(30), root.run.flag)
        root.run.check()
        untangler = Untangler(root, problem, legs, tour, tolls, rng)
        if (cost := untangler.untangle()) < least:
            best, least = tour, cost
        lessons, tangled = untangler.tolls, tangled or bool(untangler.tolls.any())
        yield


def _fees(root: Root) -> np.ndarray:
    """By arc, a guess at its share of the penalties for entering a zone: a path meets about √n of n places in it."""
    model, zones = root.model, defaultdict[int, list[int]](list)
    for clause in model.cnf.clauses if model.cnf.penalties else ():
        if len(clause) == 2 and clause[0] < 0 and clause[1] in model.cnf.penalties and not root.values[clause[1]]:
            zones[clause[1]].append(-clause[0])
    by_atom = np.zeros(len(root.values))
    for penalty, atoms in zones.items():
        by_atom[atoms] += model.cnf.penalties[penalty] / math.sqrt(len(atoms))
    marks = model.marks
    return np.bincount(marks.arcs, np.repeat(by_atom, np.diff(marks.first_arc)), len(root.alive)).astype(np.float64)


def _unreduced(root: Root, problem: TourProblem, lengths: np.ndarray) -> np.ndarray:
    """As true weights, in which a way back is about as long as the way there. Negative ones stay reduced."""
    potentials = root.model.potentials[problem.exits].astype(np.float64)
    true = lengths + potentials[:, None] - potentials
    return true if true.min() >= -EQUAL * np.abs(potentials).max() else lengths
