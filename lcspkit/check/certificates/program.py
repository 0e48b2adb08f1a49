"""The 0-1 program that a certificate argues about. Every allowed path is a solution of it, at its exact cost.

It is one unit of flow, and a gate for each atom and connective: a variable that is 1 exactly when a sum reaches a
threshold. Nothing is trimmed or rounded. Stored certificates repeat it row for row, so it must never change.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Container, Iterable
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from lcspkit.check.atoms import compares, has_key
from lcspkit.errors import Refusal
from lcspkit.logic import atoms
from lcspkit.logic.formula import Atom, AtomKey, Formula
from lcspkit.logic.rule import Rule, whereabouts
from lcspkit.problem.amounts import amounts_of
from lcspkit.problem.selection import arcs_with, vertices_with
from lcspkit.problem.statement import Statement

Number = int | Fraction
Terms = dict[int, Number]  # by variable, with no zeros
Literal = int  # a variable v, or ~v for its negation

AT_LEAST, EQUAL, AT_MOST = 1, 0, -1
ENTRY, EXIT = -1, -2  # the vertices before every source and after every target
BOTH = frozenset((True, False))


class Row(NamedTuple):
    terms: Terms
    sense: int
    side: Number


class Step(NamedTuple):
    """A way to take an arc; or, without an arc, to start at a source or to end at a target."""

    tail: int
    head: int
    arc: int | None = None
    backwards: bool = False


class Gate(NamedTuple):
    """It is 1 exactly when its terms add up to `threshold` or more. `rows` hold it to that when it is 0, and 1."""

    terms: dict[int, int]
    threshold: int
    rows: tuple[int, int]


class Program:
    """Raises `Refusal` for an instance that has no such program."""

    def __init__(self, problem: Statement) -> None:
        self.problem = problem
        self.names = [f"arc{arc}" for arc in range(len(problem.graph))]
        self.objective: Terms = {}
        self.rows: list[tuple[str, Row]] = []  # with their names
        self.steps: dict[int, Step] = {}  # by variable; those that no path may take are left out
        self.gates: dict[int, Gate] = {}  # by variable
        self.free: dict[str, int] = {}  # the variables of the user's own
        self.flow_rows: dict[int, int] = {}  # by vertex
        self.required: list[Literal] = []  # one for each hard rule
        self.entering, self.leaving = defaultdict[int, list[int]](list), defaultdict[int, list[int]](list)
        self._on_arc = defaultdict[int, list[int]](list)
        self._known_gates: dict[tuple[frozenset, int], int] = {}
        self._literals: dict[AtomKey, Literal] = {}
        if problem.loop or problem.clock is not None:
            raise Refusal(f"there is no certificate for {'a loop' if problem.loop else 'an instance with a clock'}")
        self._add_steps()
        self.depths = _depths(self.steps.values())  # None if there are cycles
        self._add_flow()
        self._add_weights()
        for index, rule in enumerate(problem.rules):
            try:
                self._add_rule(rule, index)
            except Refusal as cause:
                raise Refusal(f"there is no certificate for {whereabouts(rule, index)}: {cause}") from None

    def all_rows(self) -> list[tuple[str, Row]]:
        """As a certificate lists them: the two bounds of each variable, and then `rows`."""
        bounds = (("low", AT_LEAST, 0), ("high", AT_MOST, 1))
        every = enumerate(self.names)
        return [(f"{end}_{name}", Row({v: 1}, *bound)) for v, name in every for end, *bound in bounds] + self.rows

    def path_in(self, ones: Container[int]) -> list[Step]:
        """The steps from the entry to the exit in a solution, which is given by the variables that are 1."""
        path, vertex = [], ENTRY
        while vertex != EXIT:
            path.append(next(self.steps[step] for step in self.leaving[vertex] if step in ones))
            vertex = path[-1].head
        return path

    def _add_steps(self) -> None:
        problem, graph = self.problem, self.problem.graph
        for arc, (tail, head) in enumerate(zip(graph.tails.tolist(), graph.heads.tolist(), strict=True)):
            ways = {"along": Step(tail, head, arc), "against": Step(head, tail, arc, True)}
            for name, step in list(ways.items())[: 1 if graph.directed else 2]:
                if tail != head and not (graph.shut is not None and graph.shut[int(step.backwards), arc]):
                    self._add_step(arc if graph.directed else self._variable(f"{name}{arc}"), step)
            if not (graph.directed and self._on_arc[arc]):
                self._add_gate(arc, dict.fromkeys(self._on_arc[arc], 1), 1)
        for source in problem.sources:
            self._add_step(self._variable(f"start{source}"), Step(ENTRY, source))
        for target in problem.targets:
            self._add_step(self._variable(f"end{target}"), Step(target, EXIT))

    def _add_step(self, variable: int, step: Step) -> None:
        self.steps[variable] = step
        self.leaving[step.tail].append(variable)
        self.entering[step.head].append(variable)
        if step.arc is not None:
            self._on_arc[step.arc].append(variable)

    def _add_flow(self) -> None:
        for vertex in (ENTRY, *range(len(self.problem.graph.vertices))):
            name, leaving = "_entry" if vertex == ENTRY else vertex, dict.fromkeys(self.leaving[vertex], 1)
            balance = leaving | dict.fromkeys(self.entering[vertex], -1)
            self.flow_rows[vertex] = self._add_row(f"flow{name}", balance, EQUAL, int(vertex == ENTRY))
            self._add_row(f"once{name}", leaving, AT_MOST, 1)

    def _add_weights(self) -> None:
        graph = self.problem.graph
        weights = graph.given_weights(), graph.given_weights(against=True)
        for variable, step in self.steps.items():
            if step.arc is not None:
                if weights[step.backwards][step.arc] < 0 and self.depths is None:
                    cause = f"{graph.describe(step.arc)} has a negative weight"
                    raise Refusal(f"there is no certificate for a graph with cycles in which {cause}")
                self._charge(variable, weights[step.backwards][step.arc])

    def _add_rule(self, rule: Rule, index: int) -> None:
        if isinstance(priced := rule.formula, atoms.Priced):
            if priced.measure.word != atoms.Total.word:
                raise Refusal(f"the program has no rows for a price on {priced}")
            for step, amount in self._amounts(priced.measure).items():
                self._charge(step, amount * exact(rule.price or 0))
            return
        holds = self._literal(rule.formula, frozenset([True]))
        if rule.penalty is None:
            self.required.append(holds)
            self._add_row(f"rule{index + 1}", *(({holds: 1}, AT_LEAST, 1) if holds >= 0 else ({~holds: 1}, AT_MOST, 0)))
        else:
            self._charge(self._at_least("broken", 1, [~holds]), rule.penalty)

    def _literal(self, formula: Formula, wanted: frozenset[bool]) -> Literal:
        """`wanted` has the values of this part that could help its rule to hold."""
        if isinstance(formula, Atom):
            return self._atom(formula, wanted)
        op, count, opposite = formula.op, formula.count, frozenset(not value for value in wanted)
        if op == "->":
            first, second = formula.parts
            return self._at_least("implies", 1, [~self._literal(first, opposite), self._literal(second, wanted)])
        passed = BOTH if op in ("<->", "exactly") else opposite if op in ("not", "atmost") else wanted
        parts = [self._literal(part, passed) for part in formula.parts]
        match op:
            case "not":
                return ~parts[0]
            case "and" | "or":
                return self._at_least(op, len(parts) if op == "and" else 1, parts)
            case "atleast":
                return self._at_least(op, count, parts)
            case "atmost":
                return ~self._at_least("atleast", count + 1, parts)
            case "exactly":
                return self._exactly(count, parts)
            case "<->":
                return ~self._exactly(1, parts)
        raise Refusal(f"the program has no rows for {op!r}")

    def _atom(self, atom: Atom, wanted: frozenset[bool]) -> Literal:
        if isinstance(atom, atoms.Var):
            name = str(atom.names[0])
            if name not in self.free:
                self.free[name] = self._variable(f"free{len(self.free)}")
            return self.free[name]
        if atom.key not in self._literals:
            self._literals[atom.key] = self._on_path(atom)
        holds = self._literals[atom.key]
        # A cycle beside the path could make a gate 1, and a walk might need one for it.
        if self.depths is None and (holds >= 0) in wanted:
            raise Refusal(f"on a graph with cycles a rule may only forbid, but this one may ask for more of {atom}")
        return holds

    def _on_path(self, atom: Atom) -> Literal:
        graph, depths = self.problem.graph, self.depths
        named = [graph.find(name) for name in atom.vertices]
        is_plain = len(named) == len(atom.names)  # it has no selector
        match atom:
            case atoms.Visits():
                return self._visits(named)
            case atoms.VisitsWith():
                return self._visits(vertices_with(graph, atom.names[0]))
            case atoms.Uses():
                key = atom.names[2:]
                return self._uses(arc for arc in graph.between(*named) if not key or has_key(graph, arc, *key))
            case atoms.UsesWith():
                return self._uses(arcs_with(graph, atom.names[0]))
            case atoms.Total():
                return self._total(atom)
            case atoms.Along() if is_plain and not (self.problem.walk and depths is None):
                moves = [[step for step in self.leaving[u] if self.steps[step].head == v] for u, v in pairwise(named)]
                return self._at_least("and", len(moves), [self._at_least("uses", 1, move) for move in moves])
            case atoms.Before() | atoms.Via() if is_plain and depths is not None:
                in_order = all(depths[u] < depths[v] for u, v in pairwise(named))
                return self._at_least("and", len(named), [self._visits([vertex]) for vertex in named if in_order])
        raise Refusal(f"the program has no rows for {atom}" + " on a graph with cycles" * (is_plain and depths is None))

    def _uses(self, arcs: Iterable[int]) -> Literal:
        return self._at_least("uses", 1, [step for arc in arcs for step in self._on_arc[arc]])

    def _visits(self, vertices: Iterable[int]) -> Literal:
        return self._at_least("visits", 1, [step for vertex in vertices for step in self.entering[vertex]])

    def _amounts(self, total: atoms.Measure) -> Terms:
        """What each step adds to a total: its arc, and the vertex that it enters."""
        forward, backward, of_vertices = (own.tolist() for own in amounts_of(self.problem.graph, *total[1:])[:3])
        amounts: Terms = {}
        for variable, (_, head, arc, backwards) in self.steps.items():
            of_arc = 0 if arc is None else exact((backward if backwards else forward)[arc])
            amounts[variable] = of_arc + (0 if head == EXIT else exact(of_vertices[head]))
        return amounts

    def _total(self, atom: atoms.Total) -> Literal:
        """Amounts are whole in some unit. Bisection finds the sum at which the checker's own comparison turns."""
        amounts, (comparison, limit) = self._amounts(atom.measure), atom.names[2:]
        scale = math.lcm(*[amount.denominator for amount in amounts.values()])
        terms = {variable: int(amount * scale) for variable, amount in amounts.items() if amount}
        low, high, is_floor = 0, sum(terms.values()) + 1, ">" in comparison
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if compares(middle / scale, comparison, limit) == is_floor else (middle + 1, high)
        reached = self._gate("total", terms, low)
        return reached if is_floor else ~reached

    def _exactly(self, count: int, literals: list[Literal]) -> Literal:
        enough, too_many = (self._at_least("atleast", least, literals) for least in (count, count + 1))
        return self._at_least("and", 2, [enough, ~too_many])

    def _at_least(self, kind: str, count: int, literals: list[Literal]) -> int:
        terms = Counter(literal for literal in literals if literal >= 0)
        negated = [~literal for literal in literals if literal < 0]
        terms.subtract(negated)  # not v is 1 - v
        return self._gate(kind, {variable: times for variable, times in terms.items() if times}, count - len(negated))

    def _gate(self, kind: str, terms: dict[int, int], threshold: int) -> int:
        key = frozenset(terms.items()), threshold
        if key not in self._known_gates:
            self._known_gates[key] = self._variable(f"{kind}{len(self.names)}")
            self._add_gate(self._known_gates[key], terms, threshold)
        return self._known_gates[key]

    def _add_gate(self, gate: int, terms: dict[int, int], threshold: int) -> None:
        least, most = sum(c for c in terms.values() if c < 0), sum(c for c in terms.values() if c > 0)
        threshold, name = max(least, min(threshold, most + 1)), self.names[gate]
        off = self._add_row(f"off_{name}", terms | {gate: threshold - 1 - most}, AT_MOST, threshold - 1)
        on = self._add_row(f"on_{name}", terms | {gate: least - threshold}, AT_LEAST, least)
        self.gates[gate] = Gate(terms, threshold, (off, on))

    def _variable(self, name: str) -> int:
        self.names.append(name)
        return len(self.names) - 1

    def _add_row(self, name: str, terms: dict[int, int], sense: int, side: int) -> int:
        self.rows.append((name, Row({variable: c for variable, c in terms.items() if c}, sense, side)))
        return len(self.rows) - 1

    def _charge(self, variable: int, cost: float | Fraction) -> None:
        if cost:
            self.objective[variable] = self.objective.get(variable, 0) + exact(cost)


def exact(number: float | Fraction) -> Number:
    """The very number that a float holds, so 0.1 is 3602879701896397/36028797018963968."""
    return int(number) if number == int(number) else Fraction(number)


def _depths(steps: Iterable[Step]) -> Counter[int] | None:
    """For each vertex, the most steps that lead to it. They rise along every path."""
    earlier, depths = defaultdict[int, list[int]](list), Counter[int]()
    for step in steps:
        earlier[step.head].append(step.tail)
    try:
        for vertex in TopologicalSorter(earlier).static_order():
            depths[vertex] = max((depths[tail] + 1 for tail in earlier.get(vertex, ())), default=0)
    except CycleError:
        return None
    return depths
