"""The options of the branch and bound, and the parts that they hand to Algorithm 1."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from lcspkit.backends.bnb.branching import BRANCHINGS, Branching, ByRule, Conflict
from lcspkit.backends.bnb.detours import ByDetours, Detours
from lcspkit.backends.bnb.observers import CoreLearner, NodeCounter, Observer, Projector, RootTightener, together
from lcspkit.backends.bnb.queue import Queue
from lcspkit.backends.bnb.routing import routing_for
from lcspkit.backends.bnb.selection import SELECTIONS, Frontier, Node
from lcspkit.backends.bnb.subproblems import Incumbent, Subproblems
from lcspkit.backends.bnb.trace import Recorder
from lcspkit.backends.bnb.tree import branch_and_bound
from lcspkit.model.enforcement import Enforcement
from lcspkit.model.model import Model
from lcspkit.model.task import Task
from lcspkit.runtime.run import Ending, Run
from lcspkit.runtime.stopping import Stopped

PRESETS = {
    "baseline": {"selection": "dfs", "branching": "clause", "conflict": "regular", "search": "astar"},
    "paper": {"selection": "best-first", "branching": "sup", "conflict": "graph", "search": "lpa-n"},
}


@dataclass(frozen=True)
class Settings:
    """None leaves the choice to us. `published` turns off everything that the paper does not have."""

    selection: str | Callable[[Node], Any] | None = None
    branching: str | Callable[[Conflict], int] | None = None
    conflict: str | None = None
    search: str | None = None
    published: bool = False
    trace: bool = False


def solve(task: Task, run: Run, preset: str | None = None, trace: bool = False, **choices: Any) -> Ending:
    run.stats.update(nodes=0, searches=0, relaxations=0)
    # Only the default grows the search space in stages. Whoever picks a rule wants to see one tree.
    whole = preset or trace or choices
    for model, ceiling in [(task.model(run, distribute=not preset), math.inf)] if whole else task.stages(run):
        run.stats.update(model.sizes())
        given = (PRESETS[preset] if preset else {}) | ({} if model.sweepable else {"search": "astar"})
        exhaust(model, run, Settings(**given | choices, published=preset is not None, trace=trace), ceiling)
    return Ending.PROVED


def exhaust(model: Model, run: Run, settings: Settings, ceiling: float) -> None:
    """Search all the paths of the model below the ceiling."""
    sweeping = model.sweepable and model.exact_costs and settings.search in (None, "sweep")
    detours = Detours(model, run) if sweeping and not settings.published else None
    routing = detours or routing_for(model, run, settings.search)
    subproblems = Subproblems(model, run, detours or Enforcement(model), routing, settings.conflict)
    frontier = Frontier(settings.selection) if callable(settings.selection) else SELECTIONS[settings.selection]()
    rule = settings.branching if callable(settings.branching) else BRANCHINGS[settings.branching](model.rows)

    observers = [NodeCounter(run), Projector(frontier, subproblems, run)]
    if isinstance(rule, Observer):
        observers.append(rule)
    if model.cnf.free or settings.conflict == "core":  # else there are no cores
        observers += [] if settings.published else [CoreLearner(subproblems.propagator)]
    if detours:
        observers.append(RootTightener(subproblems))
    if settings.trace:
        observers.append(recorder := Recorder(subproblems, run))
        run.trace = recorder.trace
    observer = together(observers)

    regular = settings.conflict == "regular"
    branching: Branching = ByRule(subproblems, rule, regular, observer)
    if detours and settings.branching is None and not regular:
        branching = ByDetours(subproblems, detours)
    queue, incumbent = Queue(frontier, model, run, ceiling), Incumbent(subproblems, run, ceiling, observer.improved)
    try:
        branch_and_bound(subproblems, queue, incumbent, branching, observer)
    except Stopped:
        queue.report()
        raise
