"""What watches Algorithm 1 from outside: counters, and our additions to the paper."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from lcspkit.backends.bnb.selection import Frontier, Node
from lcspkit.backends.bnb.subproblems import Subproblems
from lcspkit.logic.conflicts import Finding, Propagator
from lcspkit.model.model import Path
from lcspkit.runtime.run import Run


class Observer:
    """It does nothing. A subclass overrides the events that it cares for."""

    def improved(self) -> None:
        """The cutoff has fallen."""

    def pruned(self, node: Node) -> None:
        """The bound that the node got from its parent is no better than the incumbent."""

    def selected(self, node: Node) -> None:
        """Work on the node begins."""

    def contradicted(self, node: Node, values: np.ndarray) -> None:
        """Propagation or enforcement has failed, at this assignment."""

    def propagated(self, node: Node, values: np.ndarray, alive: np.ndarray) -> None:
        """They have reached a fixpoint."""

    def unreachable(self, node: Node) -> None:
        """No path is left that beats the incumbent."""

    def checked(self, node: Node, values: np.ndarray, path: Path, finding: Finding) -> None:
        """The node's shortest path has been held against the formula."""

    def settled(self, node: Node, finding: Finding) -> None:
        """That has left nothing to branch on."""

    def choosing(self, variables: list[int]) -> None:
        """A branching rule is about to choose among these."""


def together(observers: Sequence[Observer]) -> Observer:
    """One observer that passes each event on to those that care for it, in order."""

    def passing_on(listeners: list[Callable[..., None]]) -> Callable[..., None]:
        def tell(*details: object) -> None:
            for listener in listeners:
                listener(*details)

        return listeners[0] if len(listeners) == 1 else tell

    whole = Observer()
    for event, nothing in vars(Observer).items():
        if not event.startswith("_"):
            caring = [getattr(each, event) for each in observers if getattr(type(each), event) is not nothing]
            setattr(whole, event, passing_on(caring))
    return whole


class NodeCounter(Observer):
    def __init__(self, run: Run) -> None:
        self._stats = run.stats

    def selected(self, node: Node) -> None:
        self._stats["nodes"] += 1


class Projector(Observer):
    """Tells the frontier how far the incumbent is above the root's bound, which best-projection rests on."""

    def __init__(self, frontier: Frontier, subproblems: Subproblems, run: Run) -> None:
        self._frontier, self._subproblems, self._run = frontier, subproblems, run
        self._root: tuple[float, int] | None = None  # its bound, and how many clauses its path violates

    def checked(self, node: Node, values: np.ndarray, path: Path, finding: Finding) -> None:
        self._root = self._root or (path.cost + self._subproblems.propagator.paid(values), len(finding.violated))

    def improved(self) -> None:
        if self._root and self._run.cost < math.inf:
            self._frontier.improved(self._subproblems.model.cutoff(self._run) - self._root[0], self._root[1])


class CoreLearner(Observer):
    """Ours: the negation of a SAT core holds at every node, so it is propagated from then on."""

    def __init__(self, propagator: Propagator) -> None:
        self._propagator = propagator

    def checked(self, node: Node, values: np.ndarray, path: Path, finding: Finding) -> None:
        if not finding.holds and not finding.is_hopeless:
            self._propagator.learn()


class RootTightener(Observer):
    """Ours: reduced-cost fixing. A better incumbent rules out more arcs, for all the nodes to come."""

    def __init__(self, subproblems: Subproblems) -> None:
        self._subproblems, self._started = subproblems, False

    def selected(self, node: Node) -> None:
        self._started = True

    def improved(self) -> None:
        subproblems = self._subproblems
        if self._started and subproblems.propagate_and_enforce(subproblems.root_assignment(), ()) is None:
            subproblems.cutoff = -math.inf
