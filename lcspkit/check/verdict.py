"""What the checker says of a path."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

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
    paid: dict[str, float] = field(default_factory=dict, repr=False, compare=False)  # by soft or priced rule
    times: list[tuple[float, float]] | None = field(default=None, repr=False, compare=False)  # with a clock

    def __bool__(self) -> bool:
        return self.allowed


def verdict_of(
    rules: Sequence[Rule], failed: list[int], weights: list[float], charges: Mapping[int, float] | None = None
) -> Verdict:
    """`failed` and `charges`, which are what prices come to, go by the positions of the rules."""
    penalties = {number: penalty for number in failed if (penalty := rules[number].penalty) is not None}
    violated = [label(rules[number], number) for number in failed if number not in penalties]
    due, paid = sorted([*penalties.items(), *(charges or {}).items()]), dict[str, float]()
    for number, amount in due:
        if amount:
            paid[label(rules[number], number)] = paid.get(label(rules[number], number), 0) + amount
    parts = [*weights, *[amount for _, amount in due]]
    cost = sum(map(int, parts)) if all(part == int(part) for part in parts) else math.fsum(parts)
    return Verdict(not violated, cost, violated, [label(rules[number], number) for number in penalties], paid=paid)
