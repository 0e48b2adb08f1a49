"""The values that a node's decisions imply. The row behind one is written only if a contradiction comes to need it."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

from lcspkit.check.certificates.program import EXIT
from lcspkit.solving.proofs.derivations import Derivations, Line, Parts, sum_of

Reason = Callable[[], Parts]


@dataclass(eq=False)
class Fact:
    """Values that one decision or one row has set together. Its line says that all of them hold."""

    position: int
    values: dict[int, bool]
    reason: Reason | None = None
    line: Line | None = None


class Assignment:
    """`propagate` and `decide` return the reason of a conflict, if they meet one."""

    def __init__(self, proof: Derivations) -> None:
        self.proof, self.values, self.trail = proof, dict[int, bool](), list[Fact]()
        self._facts: dict[int, Fact] = {}  # by variable
        flow = set(proof.program.flow_rows.values())  # the shortest path looks after these
        self._rows = [line for row, line in enumerate(proof.given) if row not in flow]
        self._slack = [sum(c for c in line.terms.values() if c > 0) - line.side for line in self._rows]
        self._largest = [max(map(abs, line.terms.values()), default=0) for line in self._rows]
        self._losses = defaultdict[tuple[int, bool], list[tuple[int, int]]](list)  # of slack, by variable and value
        for row, line in enumerate(self._rows):
            for variable, c in line.terms.items():
                self._losses[variable, c < 0].append((row, abs(c)))
        self._cuts = _Cuts(proof)
        self._due_rows, self._due_ones = list(range(len(self._rows))), list[int]()

    def decide(self, variable: int, value: bool, assumption: Line | None = None) -> Reason | None:
        """Without an assumption it is only a trial, from which nothing can be derived."""
        self._set(Fact(len(self.trail), {variable: value}, line=assumption))
        return self.propagate()

    def propagate(self) -> Reason | None:
        values = self.values
        while self._due_rows or self._due_ones:
            if self._due_rows:
                row = self._due_rows.pop()
                line, slack = self._rows[row], self._slack[row]
                reason: Reason = partial(list, [(line, 1)])
                if slack < 0:
                    return reason
                implied = {own: c > 0 for own, c in line.terms.items() if abs(c) > slack and own not in values}
            else:
                rivals, reason = self._cuts.rivals(self._due_ones.pop())
                if any(map(values.get, rivals)):
                    return reason
                implied = {step: False for step in rivals if step not in values}
            if implied:
                self._set(Fact(len(self.trail), implied, reason))
        return None

    def undo(self, size: int) -> None:
        """Go back to when the trail had this size."""
        self._due_rows.clear()
        self._due_ones.clear()
        while len(self.trail) > size:
            for literal in self.trail.pop().values.items():
                del self.values[literal[0]]
                for row, loss in self._losses.get(literal, ()):
                    self._slack[row] += loss

    def contradiction(self, parts: Parts) -> Line:
        """From a sum that the present values cannot satisfy."""
        needed = self._needed(sum_of(parts), len(self.trail))
        self._write(list(needed))
        line = self.proof.derive(parts + _lines(needed), {})
        assert line.side > 0
        return line

    def _set(self, fact: Fact) -> None:
        self.trail.append(fact)
        self.values.update(fact.values)
        slack, largest = self._slack, self._largest
        for literal in fact.values.items():
            self._facts[literal[0]] = fact
            if literal[1]:
                self._due_ones.append(literal[0])
            for row, loss in self._losses.get(literal, ()):
                slack[row] -= loss
                if slack[row] < largest[row]:
                    self._due_rows.append(row)

    def _needed(self, terms: dict[int, int], before: int) -> dict[Fact, int]:
        """The earlier facts that tighten a row, each with a multiplier that is enough for all its variables."""
        needed: dict[Fact, int] = {}
        for variable in terms.keys() & self.values.keys():
            c, fact = terms[variable], self._facts[variable]
            if c and self.values[variable] == (c < 0) and fact.position < before:
                needed[fact] = max(needed.get(fact, 0), abs(c))
        return needed

    def _write(self, wanted: list[Fact]) -> None:
        """Give these facts their lines, after those that they rest on."""
        plans: dict[Fact, tuple[Parts, dict[Fact, int], int]] = {}
        while wanted:
            fact = wanted.pop()
            if fact.line is None and fact not in plans:
                assert fact.reason
                terms = sum_of(parts := fact.reason())
                plans[fact] = parts, self._needed(terms, fact.position), min(abs(terms[own]) for own in fact.values)
                wanted += plans[fact][1]
        for fact in sorted(plans, key=lambda fact: fact.position):
            parts, needed, divisor = plans[fact]
            terms = {variable: 1 if value else -1 for variable, value in fact.values.items()}
            fact.line = self.proof.derive(parts + _lines(needed), terms, divisor)


def _lines(needed: dict[Fact, int]) -> Parts:
    return [(fact.line, multiplier) for fact, multiplier in needed.items() if fact.line]


class _Cuts:
    """Without cycles, a path passes each depth on one step. So asking for a vertex or an arc forbids its rivals."""

    def __init__(self, proof: Derivations) -> None:
        self._proof, self._program = proof, proof.program
        self.rivals, self._crossing, self._once = cache(self._rivals), cache(self._steps_across), cache(self._derived)

    def _depth(self, vertex: int) -> float:
        return math.inf if vertex == EXIT or self._program.depths is None else self._program.depths[vertex]

    def _rivals(self, variable: int) -> tuple[list[int], Reason]:
        """The steps that are 0 when this variable is 1, and why."""
        steps, gate = self._program.steps, self._program.gates.get(variable)
        own = gate.terms if gate else {variable: 1}
        if own.keys() <= steps.keys() and set(own.values()) == {1} and (not gate or gate.threshold == 1):
            depth = min(self._depth(steps[step].head) for step in own)
            if all(self._depth(steps[step].tail) < depth for step in own):
                demand = [(self._proof.given[gate.rows[True]], 1)] if gate else []
                return [step for step in self._crossing(depth) if step not in own], lambda: [
                    *demand,
                    (self._once(depth), 1),
                ]
        return [], list

    def _steps_across(self, depth: float) -> list[int]:
        every = self._program.steps.items()
        return [variable for variable, step in every if self._depth(step.tail) < depth <= self._depth(step.head)]

    def _derived(self, depth: float) -> Line:
        rows = [row for vertex, row in self._program.flow_rows.items() if self._depth(vertex) < depth]
        return self._proof.derive(
            [(self._proof.given[row], -1) for row in rows], dict.fromkeys(self._crossing(depth), -1)
        )
