"""Formulas with doubt in them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from lcspkit.logic.formula import FALSE, TRUE, Formula, joined


@dataclass(frozen=True, slots=True, eq=False)
class Verdict:
    """A statement is true of every flight that satisfies `surely`, and of none that fails `maybe`.

    Enforcing `maybe` therefore never forbids what the statement allows. Without `doubts` the two are one formula.
    """

    surely: Formula
    maybe: Formula
    doubts: tuple[str, ...] = ()

    def __invert__(self) -> Verdict:
        return between(_not(self.maybe), _not(self.surely), self.doubts) if self.doubts else exactly(_not(self.maybe))

    def __and__(self, other: Verdict) -> Verdict:
        return every((self, other))

    def __or__(self, other: Verdict) -> Verdict:
        return some((self, other))

    def implies(self, other: Verdict) -> Verdict:
        surely, maybe = _implies(self.maybe, other.surely), _implies(self.surely, other.maybe)
        return between(surely, maybe, self.doubts + other.doubts)


YES, NO = Verdict(TRUE, TRUE), Verdict(FALSE, FALSE)


def exactly(formula: Formula) -> Verdict:
    return YES if formula is TRUE else NO if formula is FALSE else Verdict(formula, formula)


def unknown(doubt: str) -> Verdict:
    return Verdict(FALSE, TRUE, (doubt,))


def between(surely: Formula, maybe: Formula, doubts: Iterable[str]) -> Verdict:
    doubts = tuple(dict.fromkeys(doubts))
    return Verdict(surely, maybe, doubts) if doubts and surely != maybe else exactly(maybe)


def every(parts: Iterable[Verdict]) -> Verdict:
    return _combined("and", list(parts))


def some(parts: Iterable[Verdict]) -> Verdict:
    return _combined("or", list(parts))


def one_reading_of(readings: list[Verdict]) -> Verdict:
    if all(reading.surely == readings[0].surely and reading.maybe == readings[0].maybe for reading in readings):
        return readings[0]
    doubts = ["wording with two readings", *(doubt for reading in readings for doubt in reading.doubts)]
    return between(every(readings).surely, some(readings).maybe, doubts)


def either(formulas: Iterable[Formula]) -> Formula:
    return _folded("or", formulas)


def _combined(op: str, parts: list[Verdict]) -> Verdict:
    if len(parts) == 1:
        return parts[0]
    maybe = _folded(op, [part.maybe for part in parts])
    doubts = [doubt for part in parts for doubt in part.doubts]
    return between(_folded(op, [part.surely for part in parts]), maybe, doubts) if doubts else exactly(maybe)


def _folded(op: str, formulas: Iterable[Formula]) -> Formula:
    neutral, deciding = (TRUE, FALSE) if op == "and" else (FALSE, TRUE)
    kept: dict[object, Formula] = {}
    for formula in formulas:
        if formula is deciding:
            return deciding
        for part in formula.parts if formula.op == op else (formula,):
            kept[part.key or id(part)] = part
    for key in [part.key for part in kept.values() if part.key] if len(kept) > 1 else ():
        kind, names, band = key
        if op == "and" and band:  # visits(P, fl=...) says visits(P)
            kept.pop((kind, names, None), None)
        elif op == "or" and kind == "uses" and ("before", names[:2], None) in kept:
            del kept[key]
    return joined(op, kept.values()) if kept else neutral


def _not(formula: Formula) -> Formula:
    if formula is TRUE or formula is FALSE:
        return FALSE if formula is TRUE else TRUE
    return formula.parts[0] if formula.op == "not" else ~formula


def _implies(premise: Formula, conclusion: Formula) -> Formula:
    if premise is TRUE or premise is FALSE or conclusion is TRUE or conclusion is FALSE:
        return either((_not(premise), conclusion))
    return premise.implies(conclusion)
