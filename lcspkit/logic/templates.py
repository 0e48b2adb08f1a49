"""Encoding many rules of one shape at once. Real rule sets have thousands of rules, and a handful of shapes."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterator, Sequence
from itertools import chain, count

import numpy as np

from lcspkit.logic.cnf import ATOM, TRUE, Clause, Cnf
from lcspkit.logic.formula import Atom, Formula
from lcspkit.logic.params import ENCODING
from lcspkit.logic.rule import Rule
from lcspkit.runtime.facade import inner


def add_rules(cnf: Cnf, rules: Sequence[Rule], check: Callable[[], None], skipped: Container[int] = ()) -> None:
    """As `Cnf.add_rule` for each, but not in order, and without the `skipped` soft ones. `check` may stop it."""
    by_shape, singles = defaultdict[str, list[int]](list), []
    for number, rule in enumerate(rules):
        if rule.penalty is rule.price:  # both are None
            by_shape[inner(rule).shape].append(number)
        elif number not in skipped:
            singles.append(number)
    for shape, numbers in by_shape.items():
        alike = "@" not in shape and len(numbers) >= ENCODING.fewest_alike  # an order brings clauses of its own
        template = _template(rules[numbers[0]], cnf.distributes) if alike else None
        if template is None:
            singles += numbers
            continue
        for start in range(0, len(numbers), ENCODING.batch):
            check()
            _add_alike(cnf, template, rules, numbers[start : start + ENCODING.batch])
    for done, number in enumerate(sorted(singles)):
        if not done & 1023:
            check()
        cnf.add_rule(number, rules[number].formula, rules[number].penalty)


def _template(rule: Rule, distribute: bool) -> list[Clause] | None:
    """The rule's clauses with the variable i + 2 for its atom i. None if they need gates."""
    scratch = Cnf(lambda key: key[1][0], distribute)
    for _ in inner(rule).keys:
        scratch.variable(ATOM)
    scratch.add_rule(0, _numbered(rule.formula, count(TRUE + 1)), None)
    return None if scratch.gates or not all(scratch.clauses) else scratch.clauses


def _numbered(formula: Formula, numbers: Iterator[int]) -> Formula:
    if formula.key:
        return Atom("var", (next(numbers),))
    return Formula(formula.op, tuple([_numbered(part, numbers) for part in formula.parts]), formula.count)


def _add_alike(cnf: Cnf, template: list[Clause], rules: Sequence[Rule], numbers: list[int]) -> None:
    literals, owners = cnf.literals, np.array(numbers)
    keys = chain.from_iterable([inner(rules[number]).keys for number in numbers])
    table = np.array(list(map(literals.__getitem__, keys)), np.int32).reshape(len(numbers), -1)
    for clause in map(np.array, template):
        clauses = table[:, np.abs(clause) - (TRUE + 1)] * np.sign(clause)
        variables = np.sort(np.abs(clauses), axis=1)
        plain = (variables[:, 0] != TRUE) & (variables[:, 1:] != variables[:, :-1]).all(axis=1)
        cnf.add_plain_clauses(owners[plain].tolist(), clauses[plain].tolist())
        rest = ~plain & ~(clauses == TRUE).any(axis=1)
        for number, irregular in zip(owners[rest].tolist(), clauses[rest].tolist(), strict=True):
            cnf.add_clause(irregular)
            cnf.end_rule(number)
