"""Rules as clauses and counting rows over numbered variables."""

import itertools
from bisect import bisect_right
from collections.abc import Callable, Iterable
from operator import itemgetter
from typing import NamedTuple

from lcspkit.logic.formula import COUNTS, AtomKey, Formula
from lcspkit.logic.params import ENCODING

TRUE = 1  # the variable that always holds, so that constants are literals too
CONSTANT, ATOM, FREE, GATE, PENALTY = range(5)
Clause = list[int]


class Count(NamedTuple):
    """The guard holds, or at least `need` of the literals do."""

    guard: int
    need: int
    literals: list[int]


class Gate(NamedTuple):
    """A variable that is true exactly if at least `need` of its inputs are. Inputs have lower numbers."""

    variable: int
    need: int
    inputs: list[int]


class _Literals(dict[AtomKey, int]):
    def __init__(self, ground: Callable[[AtomKey], int]) -> None:
        self._ground = ground

    def __missing__(self, key: AtomKey) -> int:
        literal = self[key] = self._ground(key)
        return literal


class Cnf:
    """A formula in the making. Literals are signed variable numbers, as in DIMACS.

    `ground` gives the literal of an atom. Without `distribute`, every inner conjunction gets a gate, which is the
    Tseitin transformation of the paper. `tally` may give a literal for "at least so many of these formulas hold", if
    it knows a better way than a gate.
    """

    def __init__(
        self,
        ground: Callable[[AtomKey], int],
        distribute: bool = True,
        tally: Callable[[int, tuple[Formula, ...]], int | None] = lambda need, formulas: None,
    ) -> None:
        self._tally = tally
        self.kinds = [CONSTANT, CONSTANT]  # by variable; there is no variable 0
        self.clauses: list[Clause] = []
        self.counts: list[Count] = []
        self.gates: list[Gate] = []
        self.penalties: dict[int, float] = {}
        self.free: dict[str, int] = {}
        self.literals = _Literals(ground)
        self._marks: list[tuple[int, int, int]] = []  # a rule's number, and the clauses and variables up to its end
        self._known_gates: dict[tuple[int, ...], int] = {}
        self.distributes = distribute
        self._most_clauses = ENCODING.most_distributed if distribute else 1

    def variable(self, kind: int) -> int:
        self.kinds.append(kind)
        return len(self.kinds) - 1

    def free_variable(self, name: str) -> int:
        if name not in self.free:
            self.free[name] = self.variable(FREE)
        return self.free[name]

    def add_rule(self, number: int, formula: Formula, penalty: float | None) -> None:
        """A soft rule gets a variable that satisfies its clauses at the price of the penalty."""
        if penalty == 0:
            return
        clauses = self._rule_clauses(formula)
        if penalty is not None and clauses:
            relaxer = self.variable(PENALTY)
            self.penalties[relaxer] = penalty
            clauses = [[*clause, relaxer] for clause in clauses]
        for clause in clauses:
            if len(clause) == 2 and abs(clause[0]) != abs(clause[1]):  # the commonest by far
                self.clauses.append(clause)
            else:
                self.add_clause(clause)
        self.end_rule(number)

    def end_rule(self, number: int) -> None:
        """All that was added since the last call comes from this rule."""
        self._marks.append((number, len(self.clauses), len(self.kinds)))

    def add_plain_clauses(self, numbers: list[int], clauses: list[Clause]) -> None:
        """Clauses without a constant or a repeated variable, and the rule of each."""
        self._marks += zip(numbers, itertools.count(len(self.clauses) + 1), itertools.repeat(len(self.kinds)))
        self.clauses += clauses

    def add_clause(self, clause: Iterable[int]) -> None:
        distinct = dict.fromkeys(clause)
        distinct.pop(-TRUE, None)
        if TRUE not in distinct and len(set(map(abs, distinct))) == len(distinct):
            self.clauses.append(list(distinct))

    def rule_of_row(self, row: int) -> int | None:
        """The number of the rule that gave rise to a row; the counting rows follow the clauses."""
        if row < len(self.clauses):
            return self._rule_past(row, 1)
        row -= len(self.clauses)
        return self.rule_of_variable(abs(self.counts[row].guard)) if row < len(self.counts) else None

    def rule_of_variable(self, variable: int) -> int | None:
        return self._rule_past(variable, 2)

    def _rule_past(self, position: int, column: int) -> int | None:
        index = bisect_right(self._marks, position, key=itemgetter(column))
        return self._marks[index][0] if index < len(self._marks) else None

    def any_of(self, literals: list[int]) -> int:
        return self.at_least(1, literals)

    def all_of(self, literals: list[int]) -> int:
        return self.at_least(len(literals), literals)

    def at_least(self, need: int, literals: list[int]) -> int:
        """A literal that is true exactly if `need` of these are."""
        inputs = [literal for literal in literals if abs(literal) != TRUE]
        need -= literals.count(TRUE)
        if not 0 < need <= len(inputs):
            return TRUE if need <= 0 else -TRUE
        if len(inputs) == 1:
            return inputs[0]
        if need == 1:
            return -self.all_of([-literal for literal in inputs])
        key = (need, *sorted(inputs))
        if key not in self._known_gates:
            self._known_gates[key] = self._new_gate(need, inputs)
        return self._known_gates[key]

    def _new_gate(self, need: int, inputs: list[int]) -> int:
        gate, negated = self.variable(GATE), [-literal for literal in inputs]
        self.gates.append(Gate(gate, need, inputs))
        if need == len(inputs):
            self.clauses += [[-gate, literal] for literal in inputs]
            self.add_clause([*negated, gate])
        else:
            self.counts += [Count(-gate, need, inputs), Count(gate, len(inputs) - need + 1, negated)]
        return gate

    def _rule_clauses(self, formula: Formula) -> list[Clause]:
        return self._clauses(formula, 1)

    def _clauses(self, formula: Formula, sign: int) -> list[Clause]:
        """Clauses that are equivalent to the formula, or with `sign` -1 to its negation."""
        while formula.op == "not":
            formula, sign = formula.parts[0], -sign
        op, parts = formula.op, formula.parts
        if op == "<->":
            left, right = self._literal(parts[0]), sign * self._literal(parts[1])
            both = [[-left, right], [left, -right]]
            return [[literal for literal in clause if literal != -TRUE] for clause in both if TRUE not in clause]
        if formula.key or op in COUNTS:
            literal = sign * (self.literals[formula.key] if formula.key else self._literal(formula))
            return [] if literal == TRUE else [[]] if literal == -TRUE else [[literal]]
        part_sign = -sign if op == "->" else sign  # of the first part
        if (op == "and") == (sign > 0):
            clauses = []
            for part in parts:
                clauses += self._clauses(part, part_sign)
                if clauses and not clauses[-1]:
                    return [[]]
                part_sign = sign
            return clauses
        common, conjunctions = [], []
        for part in parts:
            if part.op == "not":
                part, part_sign = part.parts[0], -part_sign
            if part.key:
                literal = part_sign * self.literals[part.key]
                if literal == TRUE:
                    return []
                if literal != -TRUE:
                    common.append(literal)
            else:
                clauses = self._clauses(part, part_sign)
                if not clauses:
                    return []
                if len(clauses) == 1:
                    common += clauses[0]
                else:
                    conjunctions.append(clauses)
            part_sign = sign
        return self._disjunction(common, conjunctions) if conjunctions else [common]

    def _disjunction(self, common: Clause, conjunctions: list[list[Clause]]) -> list[Clause]:
        if not common and len(conjunctions) == 1:
            return conjunctions[0]
        product = [common]
        for clauses in conjunctions:
            # One conjunction beside a short clause multiplies out at no more than its own size.
            alone = self._most_clauses > 1 and len(conjunctions) == 1 and len(common) <= 2
            if alone or len(product) * len(clauses) <= self._most_clauses:
                product = [left + right for left in product for right in clauses]
            else:
                gate = self.all_of([self.any_of(clause) for clause in clauses])
                product = [[*clause, gate] for clause in product]
        return product

    def _literal(self, formula: Formula) -> int:
        if formula.key:
            return self.literals[formula.key]
        if formula.op not in COUNTS:
            return _CONNECTIVES[formula.op](self, [self._literal(part) for part in formula.parts])
        inputs: list[int] = []

        def reaches(need: int) -> int:
            if (literal := self._tally(need, formula.parts)) is not None:
                return literal
            inputs[:] = inputs or [self._literal(part) for part in formula.parts]
            return self.at_least(need, inputs)

        enough = TRUE if formula.op == "atmost" else reaches(formula.count)
        too_many = -TRUE if formula.op == "atleast" else reaches(formula.count + 1)
        return self.all_of([enough, -too_many])


_CONNECTIVES: dict[str, Callable[[Cnf, list[int]], int]] = {
    "not": lambda cnf, inputs: -inputs[0],
    "and": lambda cnf, inputs: cnf.all_of(inputs),
    "or": lambda cnf, inputs: cnf.any_of(inputs),
    "->": lambda cnf, inputs: cnf.any_of([-inputs[0], inputs[1]]),
    "<->": lambda cnf, inputs: cnf.any_of([cnf.all_of(inputs), -cnf.any_of(inputs)]),
}
