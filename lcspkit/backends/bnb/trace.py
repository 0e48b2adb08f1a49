"""A record of the tree in the user's own names, for teaching."""

from __future__ import annotations

import math

import numpy as np

from lcspkit.backends.bnb.observers import Observer
from lcspkit.backends.bnb.selection import Node
from lcspkit.backends.bnb.subproblems import Subproblems
from lcspkit.logic.cnf import GATE, TRUE
from lcspkit.logic.conflicts import Finding
from lcspkit.model.enforcement import Enforcement, fixpoint
from lcspkit.model.model import Path
from lcspkit.problem.result import Step, Trace

MOST_STEPS = 500
MOST_LISTED = 300  # implied literals and removed arcs, in one step


class Recorder(Observer):
    def __init__(self, subproblems: Subproblems) -> None:
        self.trace, self._subproblems, self._model = Trace(), subproblems, subproblems.model
        self._states: dict[int | None, tuple[np.ndarray, np.ndarray]] = {}  # packed: what is assigned, what is alive
        self._step = Step(-1, None, None)

    def propagated(self, node: Node, values: np.ndarray, alive: np.ndarray) -> None:
        step, model = self._begin(node), self._model
        if self.trace.omitted:
            return
        new, gone = values != 0, ~alive
        self._states[node.number] = np.packbits(new), np.packbits(alive)
        if node.parent in self._states:
            assigned, was_alive = self._states[node.parent]
            new &= np.unpackbits(assigned, count=len(new)) == 0
            gone &= np.unpackbits(was_alive, count=len(gone)) == 1
        new[[TRUE, *map(abs, node.decisions[-1:])]] = False
        implied = (values * np.arange(len(values)))[new].tolist()
        implied.sort(key=lambda literal: (model.cnf.kinds[abs(literal)] == GATE, literal < 0))  # the user's own first
        step.implied, step.implied_count = [model.describe(literal) for literal in implied[:MOST_LISTED]], len(implied)
        arcs = gone.nonzero()[0]
        ends = (model.names(part[arcs[:MOST_LISTED]]) for part in (model.graph.tails, model.graph.heads))
        step.removed, step.removed_count = [arc for arc in zip(*ends, strict=True) if None not in arc], len(arcs)

    def checked(self, node: Node, values: np.ndarray, path: Path, finding: Finding) -> None:
        step, model = self._step, self._model
        if not self.trace.omitted:
            bound = path.cost + self._subproblems.checker.paid(values)
            names = model.names(np.append(0, model.graph.heads[path.arcs]))
            step.path, step.bound = [name for name in names if name is not None], model.total(bound)
            numbers = {model.cnf.rule_of_row(row) for row in finding.violated.tolist()}
            step.violated = [model.rule_name(number) for number in sorted(n for n in numbers if n is not None)]
            self.choosing(list(dict.fromkeys(np.abs(finding.literals).tolist())))

    def choosing(self, variables: list[int]) -> None:
        if not self.trace.omitted:
            self._step.conflict = [self._model.describe(variable) for variable in variables[:MOST_LISTED]]

    def pruned(self, node: Node) -> None:
        self._begin(node).closed = "its parent's bound is no better than the incumbent"

    def contradicted(self, node: Node, values: np.ndarray) -> None:
        """Our enforcement also gives up when every path is too dear, which is no contradiction in the paper's sense."""
        values, decisions = self._subproblems.root_assignment(), np.array(node.decisions, np.int32)
        plain = Enforcement(self._model)
        too_dear = values[TRUE] and fixpoint(self._subproblems.checker, plain, values, decisions) is not None
        self._begin(node).closed = self._no_path() if too_dear else "propagation found a contradiction"

    def unreachable(self, node: Node) -> None:
        self._step.closed = self._no_path()

    def settled(self, node: Node, finding: Finding) -> None:
        hopeless = "no values of the free variables fit its decisions"
        self._step.closed = "its path obeys the rules" if finding.holds else hopeless

    def _no_path(self) -> str:
        return "no path is left" if self._subproblems.cutoff == math.inf else "no path is left that beats the incumbent"

    def _begin(self, node: Node) -> Step:
        self._step = Step(node.number, node.parent, self._model.describe(node.decisions[-1]) if node.depth else None)
        if len(self.trace.steps) < MOST_STEPS:
            self.trace.steps.append(self._step)
        else:
            self.trace.omitted += 1
        return self._step
