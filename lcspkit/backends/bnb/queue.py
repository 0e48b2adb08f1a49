"""The paper's Q."""

from collections.abc import Iterator

from lcspkit.backends.bnb.selection import Frontier, Node
from lcspkit.model.model import Model, Path
from lcspkit.runtime.run import Run


class Queue:
    """The open nodes, in the order of a frontier. While it is iterated, it reports their least bound to the run."""

    def __init__(self, frontier: Frontier, model: Model, run: Run, ceiling: float) -> None:
        self._frontier, self._model, self._run, self._ceiling = frontier, model, run, ceiling
        self._new: list[Node] = []
        self._created = 0
        self._current: Node | None = None

    def append_root(self) -> None:
        self._new.append(Node(0, 0.0, 0))

    def append(self, parent: Node, decision: int, bound: float, path: Path, violations: int) -> None:
        self._created += 1
        decisions = *parent.decisions, decision
        self._new.append(Node(self._created, max(bound, parent.bound), violations, decisions, parent.number, path))

    def __iter__(self) -> Iterator[Node]:
        taken = next_report = 0
        self._current = self._new.pop()
        while self._current is not None:
            self._run.check()
            yield self._current
            self._frontier.add(self._new)
            self._new, self._current, taken = [], self._frontier.pop(), taken + 1
            if taken > next_report:  # a report looks at every open node, so they grow rarer
                next_report = taken + taken // 16
                self.report()

    def report(self) -> None:
        if self._current is not None and self._created:
            least = min(self._current.bound, self._frontier.least_bound(), self._ceiling)
            self._run.prove(self._model.total(least))
