"""A record of the tree in the user's own names, for teaching."""

from __future__ import annotations

import math
from collections.abc import Hashable

import numpy as np

from lcspkit.backends.bnb.chains import Refutation
from lcspkit.backends.bnb.observers import Observer
from lcspkit.backends.bnb.selection import Node
from lcspkit.backends.bnb.subproblems import Subproblems
from lcspkit.logic.cnf import GATE, TRUE
from lcspkit.logic.conflicts import Finding
from lcspkit.logic.rows import root_assignment
from lcspkit.model.enforcement import Enforcement, fixpoint
from lcspkit.model.graph_model import GraphModel
from lcspkit.model.model import Model, Path
from lcspkit.problem.result import Step, Trace
from lcspkit.runtime.run import Run

MOST_STEPS = 500
MOST_LISTED = 300  # implied literals and removed arcs, in one step
MOST_EXPLAINED = 3000  # rows and arcs of a model in which every dead end gets its chain, and not only the root


# Why a node has no children. The incumbent is the best path so far.
OBEYS = "its path obeys the rules"
OBEYS_OR_PAYS = "its path obeys the rules, but for those whose penalty is in its bound"
CONTRADICTION = "propagation found a contradiction"
NO_VALUES = "no values of the free variables fit its decisions"
NO_PATH = "no path is left"
NO_BETTER_PATH = "no path is left that beats the incumbent"
PARENT_TOO_DEAR = "its parent's bound is no better than the incumbent"
ESTIMATE_TOO_DEAR = "the bound that it got when its parent was split is no better than the incumbent"
ROOT_TOO_DEAR = "even the root has no path left that beats the incumbent"


class Recorder(Observer):
    def __init__(self, subproblems: Subproblems, run: Run) -> None:
        self.trace, self._subproblems, self._model, self._run = Trace(), subproblems, subproblems.model, run
        self._states: dict[int | None, tuple[np.ndarray, np.ndarray]] = {}  # packed: what is assigned, what is alive
        self._bounds: dict[int | None, float] = {}  # in the model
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
        arcs = _whole_arcs(model, gone.nonzero()[0], alive)
        ends = (model.names(part[arcs[:MOST_LISTED]]) for part in (model.graph.tails, model.graph.heads))
        step.removed, step.removed_count = [arc for arc in zip(*ends, strict=True) if None not in arc], len(arcs)
        step.removed_arcs = positions_of(model, arcs[:MOST_LISTED])

    def checked(self, node: Node, values: np.ndarray, path: Path, finding: Finding) -> None:
        step, model = self._step, self._model
        if not self.trace.omitted:
            bound = self._bounds[node.number] = path.cost + self._subproblems.propagator.paid(values)
            step.path, step.bound = names_along(model, path), model.total(bound)
            step.arcs, step.violated = positions_of(model, path.arcs), broken_rules(model, finding)
            step.core = [model.describe(literal) for literal in finding.core if literal != TRUE]
            self.choosing(list(dict.fromkeys(np.abs(finding.literals).tolist())))

    def choosing(self, variables: list[int]) -> None:
        if not self.trace.omitted:
            self._step.conflict = [self._model.describe(variable) for variable in variables[:MOST_LISTED]]

    def pruned(self, node: Node) -> None:
        step, cutoff = self._begin(node), self._model.cutoff(self._run)
        if self._bounds.get(node.parent, -math.inf) >= cutoff:
            step.closed = PARENT_TOO_DEAR
        elif node.bound == math.inf:
            self._without_path(node, searched=False)
        else:
            step.closed = ESTIMATE_TOO_DEAR if node.bound >= cutoff else ROOT_TOO_DEAR

    def contradicted(self, node: Node, values: np.ndarray) -> None:
        """Our enforcement also deletes arcs for their cost, at the root too. That is no contradiction of the rules."""
        model, step, decisions = self._model, self._begin(node), np.array(node.decisions, np.int32)
        if self.trace.omitted:
            return
        self._without_path(node, searched=False)
        stated = root_assignment(model.cnf, model.rows)
        if stated is None or fixpoint(self._subproblems.propagator, Enforcement(model), stated, decisions) is None:
            step.closed = CONTRADICTION

    def unreachable(self, node: Node) -> None:
        self._without_path(node, searched=True)

    def settled(self, node: Node, finding: Finding) -> None:
        pays = finding.solution is not None and self._subproblems.propagator.paid(finding.solution)
        self._step.closed = NO_VALUES if not finding.holds else OBEYS_OR_PAYS if pays else OBEYS

    def _without_path(self, node: Node, searched: bool) -> None:
        model, step = self._model, self._step
        step.closed = NO_PATH if step.incumbent is None else NO_BETTER_PATH
        small = len(model.rows.needs) + len(model.graph.tails) <= MOST_EXPLAINED
        if (small or not node.depth) and not self.trace.omitted:
            step.chain = Refutation(model, self._run, node.decisions).chain(searched and step.incumbent is None)

    def _begin(self, node: Node) -> Step:
        model, cost = self._model, self._run.cost
        step = self._step = Step(node.number, node.parent, model.describe(node.decisions[-1]) if node.depth else None)
        step.estimate = model.total(node.bound) if node.depth and node.bound < math.inf else None
        step.incumbent = cost if cost < math.inf else None
        if len(self.trace.steps) < MOST_STEPS:
            self.trace.steps.append(step)
        else:
            self.trace.omitted += 1
        return step


def _whole_arcs(model: Model, gone: np.ndarray, alive: np.ndarray) -> np.ndarray:
    """A model with states has several arcs for one of the instance, which is gone only once all of them are."""
    if not isinstance(model, GraphModel):
        return gone
    steps = model.origins.astype(np.int64) * len(model.problem.graph.vertices) + model.vertices[model.graph.tails]
    gone = gone[(model.origins[gone] >= 0) & ~np.isin(steps[gone], steps[alive])]
    return gone[np.sort(np.unique(steps[gone], return_index=True)[1])]


def broken_rules(model: Model, finding: Finding) -> list[str]:
    numbers = {model.cnf.rule_of_row(row) for row in finding.violated.tolist()}
    return [model.rule_name(number) for number in sorted(n for n in numbers if n is not None)]


def names_along(model: Model, path: Path) -> list[Hashable]:
    return [name for name in model.names(np.append(0, model.graph.heads[path.arcs])) if name is not None]


def positions_of(model: Model, arcs: np.ndarray) -> list[int] | None:
    """In the instance's arcs. A flight's have none."""
    return [arc for arc in model.origins[arcs].tolist() if arc >= 0] if isinstance(model, GraphModel) else None
