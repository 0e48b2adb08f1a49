"""The loop of the label search."""

from __future__ import annotations

import heapq
import itertools
import math

import numpy as np

from lcspkit.backends.bnb import backend as bnb
from lcspkit.logic.rows import root_assignment
from lcspkit.model.model import Model
from lcspkit.model.task import Task
from lcspkit.runtime.run import Ending, Run
from lcspkit.runtime.stopping import Stopped
from lcspkit.search import pricing
from lcspkit.search.masks import DEFAULT_MEMORY, Pools
from lcspkit.search.refinement import Refinement


def solve(task: Task, run: Run, memory: float = DEFAULT_MEMORY) -> Ending:
    run.stats.update(searches=0, relaxations=0, tracked=0)
    pools = Pools(run, memory)
    for model, ceiling in task.stages(run, lazy=True):
        if model.graph.size == 1:  # nothing to search: only free variables and penalties are left to choose
            return bnb.solve(task, run)
        run.stats.update(model.sizes())
        if not pricing.settles(model, run, pools):
            _exhaust(model, run, ceiling, pools, task.worthwhile(model, run))
    return Ending.PROVED


def _exhaust(model: Model, run: Run, ceiling: float, pools: Pools, within: np.ndarray | None) -> None:
    """There is one case, unless a rule leaves it open whether a limit holds. That makes two, cheapest first."""
    root, checker, tickets = root_assignment(model.cnf, model.rows), model.checker(run), itertools.count()
    cases: list[tuple[float, int, tuple[int, ...]]] = [(0.0, next(tickets), ())]
    while root is not None and cases and cases[0][0] < min(model.cutoff(run), ceiling):
        least, _, decisions = heapq.heappop(cases)
        refinement = Refinement(model, run, pools)
        if not refinement.start(checker, root.copy(), decisions, within):
            continue
        others = min(cases[0][0] if cases else math.inf, ceiling)
        try:
            while refinement.step(ceiling):
                run.prove(model.total(min(max(least, refinement.floor), others)))
        except Stopped:
            run.prove(model.total(min(max(least, refinement.floor), others)))
            raise
        for literal in (refinement.undecided, -refinement.undecided) if refinement.undecided else ():
            heapq.heappush(cases, (max(least, refinement.floor), next(tickets), (*decisions, literal)))
