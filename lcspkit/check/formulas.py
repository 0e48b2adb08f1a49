"""What the connectives mean, given the atoms that are true."""

from collections.abc import Container, Iterable
from collections.abc import Set as AbstractSet

from lcspkit.logic.formula import AtomKey, Formula
from lcspkit.logic.rule import Rule
from lcspkit.runtime.facade import inner


def failing(rules: Iterable[tuple[int, Rule]], true_atoms: AbstractSet[AtomKey]) -> list[int]:
    """The numbers of the rules that do not hold. Of those with one skeleton and the same truths, one is evaluated."""
    failed, is_true, known = [], true_atoms.__contains__, dict[object, bool]()
    for number, rule in rules:
        anatomy = inner(rule)
        if anatomy.skeleton is None:
            value = holds(rule.formula, true_atoms)
        else:
            keys, shape = anatomy.keys, id(anatomy.skeleton)
            case = shape if true_atoms.isdisjoint(keys) else (shape, *map(is_true, keys))
            if case not in known:
                known[case] = holds(rule.formula, true_atoms)
            value = known[case]
        if not value:
            failed.append(number)
    return failed


def holds(formula: Formula, true_atoms: Container[AtomKey]) -> bool:
    """Whether the formula is true when exactly the atoms with these keys are."""
    op, parts = formula.op, formula.parts
    if op == "not":
        negated = parts[0]
        if negated.op != "and":
            return not (negated.key in true_atoms if negated.key else holds(negated, true_atoms))
        for part in negated.parts:  # noqa: SIM110  (most rules forbid a conjunction, and calls are the main cost)
            if not (part.key in true_atoms if part.key else holds(part, true_atoms)):
                return True
        return False
    if op == "and" or op == "or":
        deciding = op == "or"
        for part in parts:
            if (part.key in true_atoms if part.key else holds(part, true_atoms)) is deciding:
                return deciding
        return not deciding
    if formula.key:
        return formula.key in true_atoms
    if op == "->":
        return not holds(parts[0], true_atoms) or holds(parts[1], true_atoms)
    if op == "<->":
        return holds(parts[0], true_atoms) == holds(parts[1], true_atoms)
    true = sum([holds(part, true_atoms) for part in parts])
    return {"atmost": true <= formula.count, "atleast": true >= formula.count, "exactly": true == formula.count}[op]
