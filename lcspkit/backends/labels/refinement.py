"""One round after another of: search, check the path, and track the clauses that it breaks."""

from __future__ import annotations

import numpy as np

from lcspkit.backends.labels.acyclic import Sweeps, sweeps_for
from lcspkit.backends.labels.cyclic import Walks
from lcspkit.backends.labels.guides import Guides
from lcspkit.backends.labels.masks import Pools
from lcspkit.core.enforcement import Enforcement, fixpoint
from lcspkit.core.model import Model
from lcspkit.core.run import Run
from lcspkit.logic.checker import Checker
from lcspkit.logic.cnf import Clause


class Refinement:
    """Of the paths that agree with an assignment. It offers those that are allowed, and proves nothing itself."""

    def __init__(self, model: Model, run: Run, checker: Checker, values: np.ndarray, search: Sweeps | Walks) -> None:
        self._model, self._run, self._checker, self._values, self.search = model, run, checker, values, search
        self._unavoidable = checker.paid(values)
        self.undecided = 0  # the literal of a limit on which it came to depend; labels cannot track that in a clause
        self.cuts: list[Clause] = []  # the clauses that the last path broke

    @classmethod
    def of(
        cls,
        model: Model,
        run: Run,
        checker: Checker,
        values: np.ndarray,
        decisions: np.ndarray,
        pools: Pools,
        within: np.ndarray | None = None,
        beam: int = 0,
    ) -> Refinement | None:
        """None on a contradiction. `within` are the arcs that it may use; `values` is extended."""
        enforcement = Enforcement(model)
        if within is not None:
            enforcement.base = within
        alive = fixpoint(checker, enforcement, values, decisions)
        if alive is None:
            return None
        if model.sweepable:
            return cls(model, run, checker, values, sweeps_for(model, run, alive, pools))
        return cls(
            model, run, checker, values, Walks(model, run, alive, values, pools, Guides(model, run, alive, pools), beam)
        )

    @property
    def floor(self) -> float:
        return self._unavoidable + self.search.floor

    def step(self, ceiling: float) -> bool:
        """One round. False if no other can find a better path below the ceiling, or if a limit is `undecided`."""
        model, run, checker = self._model, self._run, self._checker
        found = self.search.best(min(model.cutoff(run), ceiling) - self._unavoidable)
        if not found:
            return False
        path, paid = found
        sound = self.search.repair(path)
        finding = checker.check(self._values, np.concatenate([model.true_atoms(path.arcs), paid]))
        if sound and finding.solution is not None:
            run.offer(model.candidate(path, finding.solution, path.cost + checker.paid(finding.solution)))
        self.cuts = cuts = finding.cuts()
        if (sound and not cuts) or not all(cuts):
            return False
        if model.limits:
            self.undecided = next((literal for cut in cuts for literal in cut if abs(literal) in model.limit_of), 0)
            if self.undecided:
                return False
        self.search.track(cuts)
        run.count("tracked", len(cuts))
        return True
