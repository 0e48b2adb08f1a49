"""What the distances from both ends of an acyclic graph tell a node, beyond its shortest path.

Together they price the best path through every arc. That removes the arcs which cannot improve on the incumbent, and
gives the exact cost of flipping any one atom, which is most of strong branching for the price of two sweeps.
"""

import math

import numpy as np

from lcspkit.backends.bnb.params import TREE
from lcspkit.backends.bnb.subproblems import Subproblems
from lcspkit.graph.digraph import Digraph
from lcspkit.graph.distances import BLOCKED, descend, sweep_back, sweep_forward
from lcspkit.graph.marks import Marks
from lcspkit.logic.conflicts import Finding
from lcspkit.model.enforcement import Enforcement
from lcspkit.model.model import Model, Path
from lcspkit.runtime.jit import kernel
from lcspkit.runtime.run import Run
from lcspkit.runtime.tolerances import IMPROVEMENT


class Detours(Enforcement):
    """Both the enforcement and the routing of a tree. The other methods are about the last call of `arcs`."""

    def __init__(self, model: Model, run: Run) -> None:
        super().__init__(model)
        graph, self._run = model.graph, run
        self._first_across = np.maximum.accumulate(graph.heads).searchsorted(np.arange(graph.size), "right")
        self._remaining = self._through = np.empty(0)

    def arcs(self, values: np.ndarray, cutoff: float) -> np.ndarray | None:
        alive = super().arcs(values, cutoff)
        self._remaining, self._through, relaxations = _narrow(self.model.graph, alive, cutoff)
        self._run.stats["relaxations"] += relaxations
        return alive if self._remaining[0] < cutoff else None

    def shortest(self, alive: np.ndarray, values: np.ndarray, floor: float, cutoff: float) -> Path | None:
        cost = self._remaining.item(0)
        return Path(cost, descend(self.model.graph, alive, self._remaining)) if cost < cutoff else None

    def cheapest_flip(self, finding: Finding, cost: float, cutoff: float) -> tuple[int, float, float]:
        """A literal to branch on, and lower bounds on the path's cost with it and with its negation."""
        tables = self.model.graph, self.model.marks, self._first_across, self._through, self.model.prices
        return _split(*tables, finding.starts, finding.literals, cost, cutoff)


class ByDetours:
    """Ours: branch on the literal whose two children raise the bound most, by the product score."""

    def __init__(self, subproblems: Subproblems, detours: Detours) -> None:
        self._subproblems, self._detours = subproblems, detours

    def split(self, values: np.ndarray, path: Path, finding: Finding) -> list[tuple[int, float]]:
        paid = self._subproblems.propagator.paid(values)
        literal, with_it, without_it = self._detours.cheapest_flip(finding, path.cost, self._subproblems.cutoff - paid)
        return [(-literal, without_it + paid), (literal, with_it + paid)]


@kernel
def _narrow(graph: Digraph, alive: np.ndarray, cutoff: float) -> tuple[np.ndarray, np.ndarray, int]:
    remaining, through, relaxations = sweep_back(graph, alive), np.empty(len(alive)), 0
    if remaining[0] < cutoff:
        reached, tails, heads, costs = sweep_forward(graph, alive), graph.tails, graph.heads, graph.costs
        # The sums differ from `remaining[0]` by rounding, which must not cost the shortest path an arc.
        most = max(np.nextafter(cutoff, 0.0), remaining[0] * (1 + IMPROVEMENT))
        for arc in range(len(alive)):
            relaxations += 2 * alive[arc]
            cost = reached[np.uint32(tails[arc])] + costs[arc] + remaining[np.uint32(heads[arc])]
            kept = alive[arc] & (cost <= most)
            alive[arc], through[arc] = kept, cost + BLOCKED[np.uint8(kept)]
    return remaining, through, relaxations


@kernel
def _split(
    graph: Digraph,
    marks: Marks,
    first_across: np.ndarray,
    through: np.ndarray,
    prices: np.ndarray,
    starts: np.ndarray,
    literals: np.ndarray,
    cost: float,
    cutoff: float,
) -> tuple[int, float, float]:
    """Of each cut, try the literal that is cheapest to satisfy; without it the next cheapest must hold."""
    first_arc, arcs, heads = marks.first_arc, marks.arcs, graph.heads
    flips, stamps = np.full(len(prices), -1.0), np.zeros(len(through), np.int32)
    best, best_score, with_it, without_it, floor = 0, -1.0, cost, cost, cost
    for cut in range(len(starts) - 1):
        cheapest, least, second = 0, np.inf, np.inf
        for literal in literals[starts[cut] : starts[cut + 1]]:
            variable = abs(literal)
            if flips[variable] < 0:
                flip = cost + prices[variable] if prices[variable] > 0 else np.inf
                for arc in arcs[first_arc[variable] : first_arc[variable + 1]]:
                    stamps[arc] = variable
                    if literal > 0:
                        flip = min(flip, through[arc])
                if literal < 0:
                    gap = marks.gaps[variable]
                    for arc in range(first_across[gap], graph.first_out[gap + 1]):
                        if through[arc] < flip and heads[arc] > gap and stamps[arc] != variable:
                            flip = through[arc]
                flips[variable] = max(flip, cost)
            if flips[variable] < least or not cheapest:
                cheapest, least, second = literal, flips[variable], least
            else:
                second = min(second, flips[variable])
        floor = max(floor, least)
        nudge = TREE.least_gain * cost + 1e-100
        score = (min(least, cutoff, 1e150) - cost + nudge) * (min(second, cutoff, 1e150) - cost + nudge)
        score = math.inf if second >= cutoff else score
        if score > best_score:
            best, best_score, with_it, without_it = cheapest, score, least, second
    return best, max(with_it, floor), max(without_it, floor)
