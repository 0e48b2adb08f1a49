"""The work on an instance that does not depend on its ends, done once for all the queries that share it."""

from __future__ import annotations

import threading
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from lcspkit.errors import InputError
from lcspkit.graph.dijkstra import Ball
from lcspkit.logic.formula import Atom
from lcspkit.logic.polarity import polarities
from lcspkit.logic.rule import whereabouts
from lcspkit.model.encoding import Encoding, any_ends
from lcspkit.model.roads import Roads, roads_of, with_memory
from lcspkit.runtime.run import Run

if TYPE_CHECKING:
    from lcspkit.problem.graph_problem import GraphProblem


class Groundwork:
    """Each part is made when it is first needed, on the clock of the solve that needs it."""

    def __init__(self, problem: GraphProblem) -> None:
        self.problem, self.lock = problem, threading.RLock()
        self._encodings: dict[bool, Encoding] = {}
        self._ball: tuple[tuple[int, ...], Ball] | None = None

    @classmethod
    def of(cls, problem: GraphProblem) -> Groundwork:
        queries = problem.shared
        return queries.work.setdefault("groundwork", cls(queries.problem)) if queries else cls(problem)

    @cached_property
    def roads(self) -> Roads:
        problem, roads = self.problem, roads_of(self.problem.graph)
        if not problem.walk or roads.ranks is not None:
            return roads
        _refuse_endless_walks(problem, roads)
        stretches = {meaning[1:]: None for meaning in problem.meanings.values() if meaning[0] == "along"}
        return with_memory(roads, stretches) if stretches else roads

    @cached_property
    def repeats(self) -> bool:
        """Whether a path may pass a place twice, and can."""
        return self.problem.walk and self.roads.ranks is None

    @cached_property
    def negative(self) -> bool:
        return bool(self.roads.weights.min(initial=0) < 0)

    def encoding(self, distribute: bool, run: Run) -> Encoding:
        with self.lock:
            encoding = self._encodings.get(distribute)
            if encoding is None:
                encoding = Encoding(self.problem, self.roads, any_ends(self.roads), distribute, run.check)
                if not self.negative or encoding.scope.acyclic:  # else the model may add wishes of its own
                    self._encodings[distribute] = encoding
            return encoding

    def ball(self, targets: tuple[int, ...]) -> Ball:
        """The last one is kept, since queries often share their target. Hold the lock while using it."""
        if self._ball is None or self._ball[0] != targets:
            self._ball = targets, Ball(self.roads.by_tail[0], self.roads.at(targets))
        return self._ball[1]


def _refuse_endless_walks(problem: GraphProblem, roads: Roads) -> None:
    """Where going round in circles can pay, there may be no cheapest walk, and no bound on its length."""
    for arc in np.flatnonzero((roads.weights < 0) & (roads.tails != roads.heads))[:1].tolist():
        tail, head = (problem.graph.vertices[ends[arc]] for ends in (roads.tails, roads.heads))
        raise InputError(
            f"the arc from {tail!r} to {head!r} has the negative weight {roads.weights[arc]}, and the graph has "
            "cycles; a walk needs weights that are not negative there, a simple path does not"
        )
    for number, rule in enumerate(problem.rules if problem.sums else ()):
        for key, wanted in polarities(rule.formula):
            if key[0] == "total" and wanted == (">" in key[1][2]):
                raise InputError(
                    f"{whereabouts(rule, number)}: {Atom(*key)}: a larger total could satisfy this rule, so a walk "
                    "could do that by going round in circles; ask for a simple path, or limit the total from above"
                )
