"""Lazy labels: search under no clause, track those that the best path breaks, and search again."""

from lcspkit.backends.bnb import backend as bnb
from lcspkit.model.task import Task
from lcspkit.runtime.run import Ending, Run
from lcspkit.search.masks import Pools
from lcspkit.search.params import LABELS
from lcspkit.search.pricing import pricing_for
from lcspkit.search.refinement import exhaust


def solve(task: Task, run: Run, memory: float = LABELS.megabytes) -> Ending:
    run.stats.update(searches=0, relaxations=0, tracked=0)
    pools = Pools(run, memory)
    for model, ceiling in task.stages(run, lazy=True):
        if model.graph.size == 1:  # nothing to search: only free variables and penalties are left to choose
            return bnb.solve(task, run)
        run.stats.update(model.sizes())
        if pricing := pricing_for(model, run, pools):
            pricing.solve(ceiling)
        else:
            exhaust(model, run, ceiling, pools, task.worthwhile(model, run))
    return Ending.PROVED
