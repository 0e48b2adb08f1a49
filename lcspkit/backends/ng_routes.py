"""Pricing under a clock with the bounds of ng-routes. `labels` takes the pulse's, and either can be far the faster."""

from lcspkit.model.task import Task
from lcspkit.runtime.run import Ending, Run
from lcspkit.search.masks import Pools
from lcspkit.search.pricing import pricing_for


def solve(task: Task, run: Run) -> Ending:
    pricing = pricing_for(task.model(run), run, Pools(run))
    if pricing is None or not pricing.can_pulse:
        return Ending.GAVE_UP
    pricing.solve(pulse=False)
    return Ending.PROVED
