"""The best path of an acyclic graph under a growing set of clauses, by sweeps under a widening threshold."""

import math
from functools import partial, singledispatch

import numpy as np

from lcspkit.graph.distances import sweep_back
from lcspkit.logic.cnf import Clause
from lcspkit.logic.rows import flattened
from lcspkit.model.model import Model, Path
from lcspkit.runtime.run import Run
from lcspkit.runtime.tolerances import IMPROVEMENT
from lcspkit.search import sweep
from lcspkit.search.masks import Payments, Pools
from lcspkit.search.params import LABELS
from lcspkit.search.schedule import Schedule, lay_out, reaches

LARGEST = 1e300  # stands in for an infinite threshold, which would let the unreachable through


class Sweeps:
    def __init__(self, model: Model, run: Run, alive: np.ndarray, pools: Pools) -> None:
        self._model, self._run, self._alive, self._pools = model, run, alive, pools
        self._remaining, self._farthest = sweep_back(model.graph, alive), reaches(model.graph, alive)
        self._starts, self._literals = flattened([])
        self._tracked: list[Clause] = []
        self._margin, self._least_threshold = 0.0, 0.0
        self.floor = float(self._remaining[0])  # no path costs less

    def track(self, cuts: list[Clause]) -> None:
        self._add(cuts[: max(LABELS.fewest_tracked, len(self._starts))])

    def state(self) -> tuple[list[Clause], float]:
        return self._tracked, self._margin

    def resume(self, tracked: list[Clause], margin: float, floor: float) -> None:
        """Go on from the `state` of a search in a smaller model."""
        self._add(tracked)
        self._margin, self.floor = margin, max(self.floor, floor)

    def _add(self, clauses: list[Clause]) -> None:
        self._tracked += clauses
        starts, literals = flattened(clauses)
        self._starts = np.concatenate([self._starts, starts[1:] + self._starts[-1]])
        self._literals = np.concatenate([self._literals, literals])

    def repair(self, path: Path) -> bool:
        """Whether the path is simple and agrees with the root assignment, which enforcement has seen to."""
        return True

    def best(self, cutoff: float) -> tuple[Path, np.ndarray] | None:
        """The path and the penalties that it pays, if together they cost less than `cutoff`. Raises `floor` to that."""
        model = self._model
        self._pools.reserve(self._table_size())
        schedule, payments = lay_out(self._starts, self._literals, model.marks.gaps, model.prices, self._farthest)
        while self.floor < cutoff:
            start = max(self.floor, self._least_threshold)
            step = max(self._margin, LABELS.headroom * (self.floor - self._remaining[0]), 10 * IMPROVEMENT * self.floor)
            cost, found = self._pass(schedule, payments, min(start + step, cutoff, LARGEST))
            self._run.count("searches")
            if found:
                self._margin, self.floor = max(self._margin / 2, cost - start), cost
                return found if cost < cutoff else None
            self._margin, self.floor = 2 * max(step, cost - start), cost
        return None

    def _table_size(self) -> int:
        """At most so many bytes: `Payments` has a row of bits for each penalty."""
        return len(self._starts) // 8 * int(np.count_nonzero(self._model.prices[np.abs(self._literals)]))

    def _pass(self, schedule: Schedule, payments: Payments, threshold: float) -> tuple[float, tuple | None]:
        """The cost of the best path within the threshold, and what `best` returns; or a lower bound, and None."""
        model, width = self._model, payments.words[1]
        graph = model.graph, model.marks, schedule, payments, self._alive, self._remaining
        search = partial(sweep.sweep, *graph, threshold, width, stop=self._run.flag)
        found = self._pools.fit(search, sweep.bytes_per_label(width))
        self._run.count("relaxations", found.relaxations)
        if found.cost == math.inf:
            return found.cut_off, None
        return found.cost, (Path(float(model.graph.costs[found.arcs].sum()), found.arcs), payments.paid(found.mask))


@singledispatch
def sweeps_for(model: Model, run: Run, alive: np.ndarray, pools: Pools) -> Sweeps:
    """A model whose costs are not exact registers its own."""
    return Sweeps(model, run, alive, pools)
