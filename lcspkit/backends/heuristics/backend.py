"""The heuristics in turn. Those that have improved the path get more of the time, and all rest when none does."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from random import Random

from lcspkit.backends.heuristics.attempts import beams, dives, neighbourhoods
from lcspkit.backends.heuristics.lengthening import lengthenings, quotas_of
from lcspkit.backends.heuristics.params import HEURISTICS
from lcspkit.backends.heuristics.retracing import retracings
from lcspkit.backends.tours.clusters import tour_problem_of
from lcspkit.backends.tours.legs import Legs
from lcspkit.backends.tours.touring import touring
from lcspkit.model.root import Root
from lcspkit.model.task import Task
from lcspkit.runtime.run import Ending, Run
from lcspkit.search.params import BOUNDS
from lcspkit.search.stretches import kept_levels


@dataclass
class Heuristic:
    steps: Iterator[None]
    share: float  # of the time, beside the others
    charged: float = 0.0


def solve(task: Task, run: Run) -> Ending:
    root = Root.of(task.model(run), run)
    if root is None or root.model.graph.size == 1:
        return Ending.GAVE_UP
    heuristics, watch = heuristics_for(root), run.stopwatch
    started = improved = watch.seconds
    while True:
        heuristic, start, known = min(heuristics, key=lambda own: own.charged), watch.seconds, run.improvements
        if next(heuristic.steps, StopIteration):
            heuristics.remove(heuristic)
        run.check()
        spent = watch.seconds - start
        heuristic.charged += (spent + 1e-4) / heuristic.share
        if run.improvements > known:
            heuristic.share = min(HEURISTICS.reward * heuristic.share, HEURISTICS.largest_share)
            improved = watch.seconds
        stalled = (watch.seconds - improved) / max(improved - started, HEURISTICS.eager) - 1
        run.rest(spent * min(stalled, HEURISTICS.longest_rest if run.standing.best else 1))


def heuristics_for(root: Root) -> list[Heuristic]:
    heuristics = _general(root)
    if root.model.simple and quotas_of(root):
        detours = lengthenings(root, Random(0), lambda relaxed: [own.steps for own in _general(relaxed)])
        heuristics.insert(0, Heuristic(detours, HEURISTICS.largest_share))
    return heuristics


def _general(root: Root) -> list[Heuristic]:
    model, rng = root.model, Random(0)
    heuristics = [Heuristic(neighbourhoods(root, rng), 1), Heuristic(dives(root, rng), 0.5)]
    if not model.exact_costs:
        return heuristics
    problem = tour_problem_of(root)
    is_guided = model.clock or len(problem.needs) <= BOUNDS.free_stops  # the estimates of a beam know of no more
    if is_guided and not model.sweepable:
        heuristics.insert(0, Heuristic(beams(root, rng), 1))
    legs = Legs(root, problem, model.graph.costs)
    may_cross = len(problem.needs) and model.simple and not model.acyclic
    if may_cross and is_guided and kept_levels(root) and not quotas_of(root):
        heuristics.insert(0, Heuristic(retracings(root, problem, legs, rng), HEURISTICS.largest_share))
    tours = touring(root, problem, legs, rng)
    is_apt = len(problem.needs) and not model.clock  # a tour is planned without regard to windows
    return [Heuristic(tours, HEURISTICS.largest_share if is_apt else 1), *heuristics]
