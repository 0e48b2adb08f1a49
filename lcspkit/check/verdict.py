"""What the checker says of a path."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from lcspkit.logic.rule import Rule, label


class NoPath(Exception):
    """What was given is no path from a source to a target. The message says why."""


@dataclass(frozen=True)
class Verdict:
    """What the rules as written say about a path. It is true if the path is allowed.

    >>> import networkx as nx, lcspkit as lk
    >>> ring = lk.Instance(nx.cycle_graph(5), 0, 2, "closed: not visits(1)")
    >>> lk.verify(ring, [0, 1, 2])
    Verdict(allowed=False, cost=2, violated=['closed'], broken=[], fault=None)
    """

    allowed: bool
    cost: float | None  # with penalties; None if it is no path
    violated: list[str]  # hard rules
    broken: list[str]  # soft rules
    fault: str | None = None  # why it is no simple path from the source to the target

    def __bool__(self) -> bool:
        return self.allowed


def verdict_of(rules: Sequence[Rule], failed: list[int], weights: list[float]) -> Verdict:
    penalties = {number: price for number in failed if (price := rules[number].penalty) is not None}
    violated = [label(rules[number], number) for number in failed if number not in penalties]
    parts = [*weights, *penalties.values()]
    cost = sum(map(int, parts)) if all(part == int(part) for part in parts) else math.fsum(parts)
    return Verdict(not violated, cost, violated, [label(rules[number], number) for number in penalties])
