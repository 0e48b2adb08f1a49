"""The tree of a proof. Each leaf is a contradiction, and two children's are joined into their parent's."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Generator, Iterable
from functools import cache, partial
from typing import Any, NamedTuple

from lcspkit.check.certificates.program import AT_LEAST, AT_MOST, EXIT, Program
from lcspkit.solving.proofs.budgets import Budget, mixed
from lcspkit.solving.proofs.derivations import Derivations, Line
from lcspkit.solving.proofs.propagation import Assignment


class BranchingParams(NamedTuple):
    trials: int = 16  # candidates whose two children are searched before one is chosen
    least_gain: float = 0.01  # of the room: what a child counts as gaining at least, so that its sibling still matters


BRANCHING = BranchingParams()


class Circuit:
    """Works out the gates from the steps and the free variables, by what differs from the point where those are 0."""

    def __init__(self, program: Program) -> None:
        self._gates, self._readers = program.gates, defaultdict[int, list[tuple[int, int]]](list)
        self._ones, self._sums = set[int](), dict[int, int]()
        for variable, gate in program.gates.items():
            self._sums[variable] = sum(c for own, c in gate.terms.items() if own in self._ones)
            if self._sums[variable] >= gate.threshold:
                self._ones.add(variable)
            for own, c in gate.terms.items():
                self._readers[own].append((variable, c))

    def point(self, inputs: Iterable[int]) -> set[int]:
        """All the variables that are 1 when these inputs are."""
        ones, sums, due = set(self._ones), dict[int, int](), sorted(inputs)
        while due:
            variable = heapq.heappop(due)
            value = variable not in sums or sums[variable] >= self._gates[variable].threshold
            if value != (variable in ones):
                ones ^= {variable}
                for reader, c in self._readers.get(variable, ()):
                    sums[reader] = sums.get(reader, self._sums[reader]) + (c if value else -c)
                    heapq.heappush(due, reader)
        return ones


class _Beaten(Exception):
    """With a solution that is better than the one to be proved."""


def certificate(
    program: Program, inputs: Iterable[int] | None, check: Callable[[], Any]
) -> tuple[str, set[int] | None]:
    """The text, and the solution that it proves optimal: the one with these inputs, unless exact sums find a better."""
    circuit = Circuit(program)
    best = None if inputs is None else circuit.point(inputs)
    while True:
        proof = Derivations(program, best)
        try:
            return proof.certificate(_Tree(proof, circuit, check).contradiction()), best
        except _Beaten as beaten:
            best = beaten.args[0]


class _Tree:
    def __init__(self, proof: Derivations, circuit: Circuit, check: Callable[[], Any]) -> None:
        self._proof, self._program, self._circuit, self._check = proof, proof.program, circuit, check
        self._assignment = Assignment(proof)
        self._values = self._assignment.values
        self._cutoff = Budget.reduced(proof, proof.cutoff)
        self._budget_of = cache(lambda row: Budget.reduced(proof, proof.given[row]))
        self._limits: list[tuple[int, bool]] = []  # the sums over steps that a path has got wrong: gates, with values

    def contradiction(self) -> Line:
        """Nodes are generators on a stack of our own, since a tree can be deeper than Python's."""
        if conflict := self._assignment.propagate():
            return self._assignment.contradiction(conflict())
        stack, line = [self._node(self._cutoff)], None
        while stack:
            try:
                stack.append(self._node(stack[-1].send(line)))  # type: ignore[arg-type]
                line = None
            except StopIteration as closed:
                stack.pop()
                line = closed.value
        assert line
        return line

    def _node(self, budget: Budget) -> Generator[Budget, Line, Line]:
        """Yields the budget of each child, and is sent its contradiction."""
        self._check()
        assignment, reach = self._assignment, budget.reach(self._values, everywhere=True)
        if reach.path is None:
            return assignment.contradiction(budget.exceeded(reach))
        budget, candidates = budget.narrowed(reach.distances), self._conflict(reach.path)
        if limits := [(gate, value) for gate, value in self._limits if self._values.get(gate) == value]:
            found = self._weigh(limits, reach.path)
            if isinstance(found, Line):
                return found
            candidates += found
        variable, first = self._strongest(candidates, budget, reach.room - reach.distances[EXIT])
        size, closed = len(assignment.trail), list[Line]()
        for value in (first, not first):
            case = self._proof.assume({variable: 1}, AT_LEAST if value else AT_MOST, int(value))
            conflict = assignment.decide(variable, value, case)
            line = assignment.contradiction(conflict()) if conflict else (yield budget)
            assignment.undo(size)
            if case.number not in line.assumed:  # so it holds for the other child too
                return line
            closed += [line, case]
        return self._proof.join(*closed)

    def _conflict(self, path: list[int]) -> list[int]:
        """The open variables to blame for the rules that the path breaks. Broken sums over steps join `_limits`."""
        program, values, cutoff = self._program, self._values, self._proof.cutoff
        ones = self._circuit.point([*path, *filter(values.get, program.free.values())])
        wrong = [
            max(literal, ~literal) for literal in program.required if (max(literal, ~literal) in ones) != (literal >= 0)
        ]
        if sum(cutoff.terms.get(one, 0) for one in ones) < cutoff.side:
            wrong += sorted(one for one in ones if one in cutoff.terms and one in program.gates and not values.get(one))
        elif not wrong:
            raise _Beaten(ones)
        seen = set(wrong)
        for variable in wrong:  # it grows, down to the atoms
            if variable in values:
                value, terms = values[variable], program.gates[variable].terms
                if terms.keys() <= program.steps.keys():
                    self._limits += [(variable, value)] * ((variable, value) not in self._limits)
                    continue
                for own, c in terms.items():
                    if ((own in ones) == (c > 0)) != value and values.get(own) != (own in ones) and own not in seen:
                        seen.add(own)
                        wrong.append(own)
        return [variable for variable in wrong if variable not in values]

    def _weigh(self, limits: list[tuple[int, bool]], path: list[int]) -> Line | list[int]:
        """A contradiction from these sums, alone or mixed with the cutoff; or else steps at which their paths part."""
        budgets, paths = [self._budget_of(self._program.gates[gate].rows[value]) for gate, value in limits], [path]
        for budget in budgets:
            if sum(budget.costs.get(step, 0) for step in path) > budget.room(self._values):
                reach = budget.reach(self._values)
                if reach.path is None:
                    return self._assignment.contradiction(budget.exceeded(reach))
                paths.append(reach.path)
        if len(paths) == 1:
            return []
        if parts := mixed(self._proof, [self._cutoff, *budgets], paths, self._values):
            return self._assignment.contradiction(parts)
        last = paths[-1]
        other = next(other for other in reversed(paths) if other != last)
        return [next(step for step, rival in zip(last, other, strict=False) if step != rival)]

    def _strongest(self, candidates: list[int], budget: Budget, spare: int) -> tuple[int, bool]:
        """Strong branching: the variable whose children use up most of what is spare, and the harder child's value."""
        best = (-1.0, candidates[0], False)
        for variable in candidates[: BRANCHING.trials] if len(candidates) > 1 else ():
            gains = list(map(partial(self._gain, budget, spare, variable), (False, True)))
            if max(gains) > 1:
                return variable, gains[True] < gains[False]
            best = max(best, (gains[False] * gains[True], variable, gains[True] < gains[False]))
        return best[1:]

    def _gain(self, budget: Budget, spare: int, variable: int, value: bool) -> float:
        """A share of what is spare; above 1 if the child closes."""
        size = len(self._assignment.trail)
        reach = None if self._assignment.decide(variable, value) else budget.reach(self._values)
        self._assignment.undo(size)
        if reach is None or reach.path is None:
            return 2
        return max(BRANCHING.least_gain, (spare - reach.room + reach.distances[EXIT]) / (spare + 1))
