"""The loop of the label search."""

import numpy as np

from lcspkit.backends.labels.acyclic import Sweeps, sweeps_for
from lcspkit.backends.labels.cyclic import Walks
from lcspkit.backends.labels.guides import Guides
from lcspkit.backends.labels.masks import Pools
from lcspkit.backends.registry import DEFAULT_MEMORY
from lcspkit.core.enforcement import Enforcement, fixpoint
from lcspkit.core.model import Model
from lcspkit.core.run import Run
from lcspkit.core.task import Task
from lcspkit.logic.rows import root_assignment
from lcspkit.support.stopping import Stopped


def solve(task: Task, run: Run, memory: float = DEFAULT_MEMORY) -> None:
    run.stats.update(searches=0, relaxations=0, tracked=0)
    pools = Pools(run, memory)
    for model, ceiling in task.stages(run):
        if model.graph.size == 1:  # nothing to search: only free variables and penalties are left to choose
            from lcspkit.backends.bnb import backend

            return backend.solve(task, run)
        run.stats.update(model.sizes())
        _exhaust(model, run, ceiling, pools)


def _exhaust(model: Model, run: Run, ceiling: float, pools: Pools) -> None:
    values, checker = root_assignment(model.cnf, model.rows), model.checker(run)
    alive = None if values is None else fixpoint(checker, Enforcement(model), values, np.empty(0, np.int32))
    if values is None or alive is None:
        return
    search: Sweeps | Walks
    if model.acyclic:
        search = sweeps_for(model, run, alive, pools)
    else:
        search = Walks(model, run, alive, values, pools, Guides(model, alive))
    unavoidable = checker.paid(values)
    try:
        while found := search.best(min(model.cutoff(run), ceiling) - unavoidable):
            path, paid = found
            run.prove(model.total(unavoidable + search.floor))
            sound = search.repair(path)
            finding = checker.check(values, np.concatenate([model.true_atoms(path.arcs), paid]))
            if sound and finding.solution is not None:
                run.offer(model.candidate(path, finding.solution, path.cost + checker.paid(finding.solution)))
            cuts = finding.cuts()
            if (sound and not cuts) or not all(cuts):
                return
            search.track(cuts)
            run.count("tracked", len(cuts))
    except Stopped:
        run.prove(model.total(min(unavoidable + search.floor, ceiling)))
        raise
