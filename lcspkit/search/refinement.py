"""One round after another of: search, check the path, and track the clauses that it breaks."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Sequence

import numpy as np

from lcspkit.logic.cnf import Clause
from lcspkit.logic.conflicts import Propagator
from lcspkit.logic.rows import root_assignment
from lcspkit.model.enforcement import Enforcement, fixpoint
from lcspkit.model.graph_model import GraphModel
from lcspkit.model.model import Model
from lcspkit.runtime.run import Run
from lcspkit.runtime.stopping import Stopped
from lcspkit.search.acyclic import Sweeps, sweeps_for
from lcspkit.search.cyclic import Prizes, Walks
from lcspkit.search.guides import Guides
from lcspkit.search.lagrangian import quota_bound
from lcspkit.search.masks import Pools


class Refinement:
    """Of the paths that agree with some decisions. It offers those that are allowed, and proves nothing itself."""

    search: Sweeps | Walks

    def __init__(
        self, model: Model, run: Run, pools: Pools, beam: int = 0, pricing: tuple[Guides, Prizes] | None = None
    ) -> None:
        self._model, self._run, self._pools, self._beam = model, run, pools, beam
        self._pricing = pricing
        self.undecided = 0  # the literal of a limit on which it came to depend; labels cannot track that in a clause
        self.cuts: list[Clause] = []  # the clauses that the last path broke

    def start(
        self, propagator: Propagator, values: np.ndarray, decisions: Sequence[int], within: np.ndarray | None
    ) -> bool:
        """False on a contradiction. `within` are the arcs that it may use; `values` is extended."""
        model, run, pools, enforcement = self._model, self._run, self._pools, Enforcement(self._model)
        if within is not None:
            enforcement.base = within
        alive = fixpoint(propagator, enforcement, values, np.array(decisions, np.int32))
        if alive is None:
            return False
        self._propagator = propagator
        self._values = values
        self._alive = alive
        self._unavoidable = propagator.paid(values)
        if model.sweepable:
            self.search = sweeps_for(model, run, alive, pools)
        else:
            guides, prizes = self._pricing or (Guides(model, run, alive, pools), None)
            self.search = Walks(model, run, alive, values, pools, guides, self._beam, prizes)
            if prizes:  # these are a part of its costs
                self._unavoidable -= sum(model.cnf.penalties[own] for own in model.forgone if values[own] > 0)
        return True

    @property
    def floor(self) -> float:
        return self._unavoidable + self.search.floor

    def step(self, ceiling: float) -> bool:
        """One round. False if no other can find a better path below the ceiling, or if a limit is `undecided`."""
        run, found = self._run, self.search.best(min(self._model.cutoff(self._run), ceiling) - self._unavoidable)
        if not found:
            return False
        path, paid = found
        if grown := self._model.grown_for(path):
            if not self._move_to(grown[0]):
                return False
            path = grown[1]
            if not self._alive[path.arcs].all():
                return True
        model, propagator, sound = self._model, self._propagator, self.search.repair(path)
        finding = propagator.check(self._values, np.concatenate([model.true_atoms(path.arcs), paid]))
        run.observer(model, path, finding, self.floor, run)
        if sound and finding.solution is not None and not grown:
            run.offer(model.candidate(path, finding.solution, path.cost + propagator.paid(finding.solution)))
        self.cuts = cuts = finding.cuts()
        if (sound and not cuts and not grown) or not all(cuts):
            return False
        if model.numeric:
            self.undecided = next((literal for cut in cuts for literal in cut if abs(literal) in model.numeric), 0)
            if self.undecided:
                return False
        self.search.track(cuts)
        run.count("tracked", len(cuts))
        return True

    def _move_to(self, larger: Model) -> bool:
        """Keep the tracked clauses and the floor, which more rules leave true. False on a contradiction."""
        assert isinstance(self.search, Sweeps)
        (tracked, margin), floor, self._model = self.search.state(), self.floor, larger
        self._run.stats.update(larger.sizes())
        values = root_assignment(larger.cnf, larger.rows)
        if values is None or not self.start(larger.propagator(self._run), values, (), None):
            return False
        still_open = [cut for cut in tracked if all(values.item(abs(literal)) * literal <= 0 for literal in cut)]
        self.search.resume(still_open, margin, floor - self._unavoidable)
        return True


def exhaust(
    model: Model,
    run: Run,
    ceiling: float,
    pools: Pools,
    within: np.ndarray | None,
    pricing: tuple[Guides, Prizes] | None = None,
) -> None:
    """Search all the paths below the ceiling, and prove bounds on the way.

    There is one case, unless a rule leaves it open whether a limit holds. That makes two, cheapest first.
    """
    root, propagator, tickets = root_assignment(model.cnf, model.rows), model.propagator(run), itertools.count()
    floor = (
        max(quota_bound(model, root) - model.offset, 0.0)
        if root is not None and isinstance(model, GraphModel) and model.limits
        else 0.0
    )
    cases: list[tuple[float, int, tuple[int, ...]]] = [(floor, next(tickets), ())]
    if floor:
        run.prove(model.total(min(floor, ceiling)))
    while root is not None and cases and cases[0][0] < min(model.cutoff(run), ceiling):
        least, _, decisions = heapq.heappop(cases)
        refinement = Refinement(model, run, pools, pricing=pricing)
        if not refinement.start(propagator, root.copy(), decisions, within):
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
