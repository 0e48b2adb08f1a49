"""How the native backends search a flight's model, whose arcs are boxes of moves between levels."""

from functools import partial

import numpy as np

from lcspkit.backends.bnb.routing import HeapRouting, LabelRouting, Routing, routing_for
from lcspkit.flight.model.level_sweep import bytes_per_label, level_sweep
from lcspkit.flight.model.model import FlightModel
from lcspkit.graph.heap_search import HeapSearch
from lcspkit.model.model import Path
from lcspkit.runtime.run import Run
from lcspkit.search.acyclic import Sweeps, sweeps_for
from lcspkit.search.masks import Payments, Pools
from lcspkit.search.schedule import Schedule


class LevelSweeps(Sweeps):
    """Labels with a vector of costs by level."""

    def __init__(self, model: FlightModel, run: Run, alive: np.ndarray, pools: Pools) -> None:
        super().__init__(model, run, alive, pools)
        self._levels, costs = model.levels, model.costs
        # A pass with little more room than the estimate has left out fails.
        self._margin, self._least_threshold = costs.unforeseen / 2, self.floor + 1.3 * costs.unforeseen
        # No flight costs this much. A pass cannot tell that its threshold has cut nothing off, so this ends them.
        move = model.levels.lengths.max(initial=0) * costs.dearest_metre
        self._dearest = 2 * float(model.graph.size * move + model.prices.sum()) + 1

    def best(self, cutoff: float) -> tuple[Path, np.ndarray] | None:
        return super().best(min(cutoff, self._dearest))

    def _pass(self, schedule: Schedule, payments: Payments, threshold: float) -> tuple[float, tuple | None]:
        model, levels, width = self._model, self._levels, payments.words[1]
        graph = model.graph, levels, model.marks, schedule, payments, self._alive, self._remaining
        search = partial(level_sweep, *graph, threshold, width, stop=self._run.flag)
        size = bytes_per_label(width, len(levels.rates))
        found = self._pools.fit(search, size)
        self._run.count("relaxations", found.relaxations)
        if found.cost == np.inf:
            return threshold, None
        path = Path(levels.cost_of(found.arcs, found.levels), found.arcs, found.levels)
        return found.cost, (path, payments.paid(found.mask))


class LevelRouting(LabelRouting):
    """Vectors of levels in topological order, under a threshold that widens until a flight appears."""

    def shortest(self, alive: np.ndarray, values: np.ndarray, floor: float, cutoff: float) -> Path | None:
        search = sweeps_for(self._model, self._run, alive, self._pools)
        search.floor = max(search.floor, floor)
        return self._best(search, cutoff)


class _FirstTimed:
    """The paper reports the first search apart, since the dynamic searches differ only in the later ones."""

    def __init__(self, routing: Routing, run: Run) -> None:
        self._routing, self._run = routing, run

    def shortest(self, alive: np.ndarray, values: np.ndarray, floor: float, cutoff: float) -> Path | None:
        start = self._run.stopwatch.seconds
        path = self._routing.shortest(alive, values, floor, cutoff)
        self._run.stats.setdefault("first_search_seconds", self._run.stopwatch.seconds - start)
        return path


def _routing(model: FlightModel, run: Run, search: str | None) -> Routing:
    if search is None or search == "sweep":
        return _FirstTimed(LevelRouting(model, run), run)
    levels = model.levels._replace(estimates=model.costs.estimates(model.space))
    return _FirstTimed(HeapRouting(HeapSearch(model.graph, levels, search), run), run)


def register() -> None:
    sweeps_for.register(FlightModel, LevelSweeps)
    routing_for.register(FlightModel, _routing)
