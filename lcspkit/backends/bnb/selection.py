"""Which open node comes next."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from lcspkit.backends.bnb.params import TREE
from lcspkit.model.model import Path


@dataclass(slots=True, eq=False)
class Node:
    """An open node. A selector of one's own maps it to a key, and the node with the least key is next.

    It may read `number` (in order of creation), `depth`, `bound` (above the plain shortest path) and `violations`
    (how many clauses the parent's path breaks).

    >>> import networkx as nx, lcspkit as lk
    >>> ring = lk.Instance(nx.cycle_graph(5), 0, 2, "closed: not visits(1)")
    >>> lk.solve(ring, "bnb", selection=lambda node: (node.depth, node.bound)).cost
    3
    """

    number: int
    bound: float
    violations: int
    decisions: tuple[int, ...] = ()
    parent: int | None = None
    path: Path | None = None  # the parent's
    taken: bool = False

    @property
    def depth(self) -> int:
        return len(self.decisions)


class Frontier:
    """The open nodes by a key. Of equal keys the newest is first."""

    def __init__(self, key: Callable[[Node], Any]) -> None:
        self._key = key
        self._heap: list[tuple[Any, int, Node]] = []

    def add(self, children: list[Node]) -> None:
        """Called after every node, with its children if it has any."""
        for child in children:
            heapq.heappush(self._heap, (self._key(child), -child.number, child))

    def pop(self) -> Node | None:
        while self._heap:
            node = heapq.heappop(self._heap)[2]
            if not node.taken:
                node.taken = True
                return node
        return None

    def improved(self, gap: float, root_violations: int) -> None:
        """There is a new incumbent, which costs `gap` more than the root's path."""

    def least_bound(self) -> float:
        return min((node.bound for _, _, node in self._heap if not node.taken), default=math.inf)


class Plunging(Frontier):
    """A child of the last node, or else its sibling, or else the best bound."""

    def __init__(self) -> None:
        super().__init__(lambda node: node.bound)
        self._near: list[Node] = []

    def add(self, children: list[Node]) -> None:
        super().add(children)
        self._near = list(children) or self._near

    def pop(self) -> Node | None:
        if not self._near:
            return super().pop()
        self._near[-1].taken = True
        return self._near.pop()


class Diving(Plunging):
    """Best-first, but a share of the nodes goes into plunges, whose incumbents let arcs be removed."""

    def __init__(self) -> None:
        super().__init__()
        self._credit, self._diving = 0.0, True

    def pop(self) -> Node | None:
        self._credit += TREE.diving_share
        if self._diving and self._near:
            self._credit -= 1
        else:
            self._near, self._diving = [], self._credit > 0
        return super().pop()


class Projection(Frontier):
    """The bound, plus what the incumbent suggests that each violated clause will add. Best-first until there is one."""

    def __init__(self, weight: float) -> None:
        super().__init__(lambda node: node.bound + weight * self._price * node.violations)
        self._price = 0.0

    def improved(self, gap: float, root_violations: int) -> None:
        self._price = gap / max(root_violations, 1)
        self._heap = [(self._key(node), order, node) for _, order, node in self._heap]
        heapq.heapify(self._heap)


SELECTIONS: dict[str | None, Callable[[], Frontier]] = {
    "dfs": lambda: Frontier(lambda node: 0),
    "most-feasible": lambda: Frontier(lambda node: node.violations),
    "best-first": lambda: Frontier(lambda node: node.bound),
    "plunging": Plunging,
    "best-projection": lambda: Projection(1),
    "hybrid": lambda: Projection(1 - TREE.hybrid_weight),
    None: Diving,
}
