"""The weights on a state graph, and the distances that follow from them. Queries with other ends share both."""

from __future__ import annotations

import threading
from functools import cached_property

import numpy as np

from lcspkit.errors import Refusal
from lcspkit.graph.digraph import Digraph, digraph
from lcspkit.graph.dijkstra import Ball
from lcspkit.model.preprocessing import Preprocessing
from lcspkit.model.resources import picked
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.runtime.jit import grouped


class Costs:
    """A path costs `constant`, the fee of the place at which it starts, and the weights of its arcs."""

    def __init__(self, structure: Preprocessing, graph: ArcList) -> None:
        self.structure, self.graph, self.lock = structure, graph, threading.RLock()
        self._ball: tuple[bytes, Ball] | None = None

    @classmethod
    def of(cls, problem: GraphProblem) -> Costs:
        structure, work = Preprocessing.of(problem), problem.shared.work if problem.shared else {}
        kept = work.get("costs")
        if kept is None or kept.structure is not structure or kept.graph is not problem.graph:
            kept = work["costs"] = cls(structure, problem.graph)
        return kept

    @property
    def constant(self) -> float:
        return self.structure.fees.constant

    @property
    def weights(self) -> np.ndarray:
        """By arc of the state graph: int64 if all are whole and their sum fits, else float64."""
        return self._tables[0]

    @property
    def fees(self) -> np.ndarray | None:
        """By place, of the same type, with a spare last entry for the virtual one."""
        return self._tables[1]

    @cached_property
    def negative(self) -> bool:
        return bool(self.weights.min(initial=0) < 0 or (self.fees is not None and self.fees.min() < 0))

    @cached_property
    def by_tail(self) -> tuple[Digraph, np.ndarray]:
        """The state graph as one to search, with any vertex as an end; and its arc behind each of this one's."""
        states = self.structure.states
        order = grouped(states.tails, states.size)[1]
        return digraph(states.size, states.tails[order], states.heads[order], self.weights[order].astype(float)), order

    def ball(self, targets: np.ndarray) -> Ball:
        """The last one is kept, since queries often share their target. Hold the lock while using it."""
        if self._ball is None or self._ball[0] != targets.tobytes():
            self._ball = targets.tobytes(), Ball(self.by_tail[0], targets)
        return self._ball[1]

    @cached_property
    def _tables(self) -> tuple[np.ndarray, np.ndarray | None]:
        graph, states, gains = self.graph, self.structure.states, self.structure.surcharges
        weights = step_weights(graph)
        weights = weights if states.is_plain and len(weights) == len(states.steps) else picked(weights, states.steps, 0)
        if self.structure.is_endless:
            _refuse_negative(graph, weights, states.steps)
        time = states.clock.time if states.clock and states.clock.time.price else None
        if gains is None and time is None:
            return weights, None
        added, fees, waits = np.zeros(len(weights)), np.zeros(len(graph.vertices) + 1), np.zeros(0)
        if gains:
            fees = gains.places.dense(len(graph.vertices))
            added += fees[states.places[states.heads]] + gains.steps.dense(2 * len(graph))[states.steps]
            added += gains.arcs.dense(len(weights))[:-1]
        if time:
            added += time.price * time.amounts
            waits = time.price * (time.floors[np.isfinite(time.floors)] - time.start)
        every = np.concatenate([added, fees, waits])
        is_whole = np.abs(every).max() < 2**53 and np.abs(every).sum() < 2**61 and np.array_equal(every, every.round())
        kind = weights.dtype if is_whole else np.float64
        return weights.astype(kind) + added.astype(kind), fees.astype(kind)


def step_weights(graph: ArcList) -> np.ndarray:
    if graph.directed:
        return graph.weights
    return np.concatenate([graph.weights, graph.weights if graph.back_weights is None else graph.back_weights])


def _refuse_negative(graph: ArcList, weights: np.ndarray, steps: np.ndarray) -> None:
    """Where going round in circles can pay, there may be no cheapest walk, and no bound on its length."""
    for arc in np.flatnonzero(weights < 0)[:1].tolist():
        tail, head = graph.ends(steps[arc] % len(graph))[:: -1 if steps[arc] >= len(graph) else 1]
        raise Refusal(
            f"the arc from {tail!r} to {head!r} has the negative weight {weights[arc]}, and the graph has "
            "cycles; a walk needs weights that are not negative there, a simple path does not"
        )
