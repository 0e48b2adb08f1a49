"""A simple path from a walk under the same rules. Its order of stops is in time, which a planned tour's may not be."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from random import Random

import numpy as np

from lcspkit.backends.heuristics.attempts import beams
from lcspkit.backends.heuristics.params import HEURISTICS
from lcspkit.backends.tours.clusters import TourProblem
from lcspkit.backends.tours.legs import Legs
from lcspkit.backends.tours.untangling import Untangler
from lcspkit.model.root import Root


def retracings(root: Root, problem: TourProblem, legs: Legs, rng: Random) -> Iterator[None]:
    """Each walk avoids what was in the way of the last one."""
    tolls = np.zeros(len(root.alive))
    while True:
        walks = _as_walks(root, tolls)
        for _ in beams(walks, rng):
            if walks.run.standing.best:
                break
            yield
        if (walk := walks.run.standing.best) is None:
            return
        untangler = Untangler(root, problem, legs, _tour_of(root, problem, walk.in_model), tolls, rng)
        untangler.follow(walk.in_model)
        untangler.untangle()
        tolls = untangler.tolls * rng.choice(HEURISTICS.toll_shares)
        yield


def _as_walks(root: Root, tolls: np.ndarray) -> Root:
    model = copy.copy(root.model)
    model.simple = model.reduced = model.integral = False
    model.graph = model.graph._replace(costs=model.graph.costs + tolls)
    return root._replace(model=model, run=root.run.aside())


def _tour_of(root: Root, problem: TourProblem, walk: np.ndarray) -> np.ndarray:
    """Each cluster at the first site where the walk meets it in its turn."""
    tour, is_met = [0], np.arange(len(problem.required)) == 0
    places = np.where(problem.arcs < 0, problem.entries, -1)
    for arc, head in zip(walk.tolist(), root.model.graph.heads[walk].tolist(), strict=True):
        for site in [*np.flatnonzero(problem.arcs == arc), *np.flatnonzero(places == head)]:
            cluster = problem.clusters[site]
            if not is_met[cluster] and is_met[problem.earlier[:, cluster]].all():
                tour.append(site)
                is_met[cluster] = True
    return np.array(tour, np.int32)
