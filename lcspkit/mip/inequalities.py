"""The linear model as rows, and two ways to keep large coefficients away from a solver that has tolerances."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from lcspkit.logic.cnf import TRUE
from lcspkit.mip.linear import LinearModel, Sum
from lcspkit.runtime.scaling import SCALING

Terms = dict[int, int]  # coefficients by variable


class Row(NamedTuple):
    terms: Terms
    relation: str  # "=" or ">="
    bound: int


def plain_rows(linear: LinearModel) -> Iterator[Row]:
    """The balances, clauses and counts."""
    for left, right in linear.balances:
        yield Row(dict.fromkeys(right, 1) | dict.fromkeys(left, -1), "=", 0)
    for clause in linear.clauses:
        yield count_row(clause)
    for guard, need, literals in linear.counts:
        yield count_row(literals, need, guard)


def opposed_rows(linear: LinearModel) -> Iterator[Row]:
    """Against cycles of two links: if one of them is taken, both its ends are visited."""
    for first, second, variables in linear.opposed():
        for end in (first, second):
            yield count_row([linear.vertex_variables[end], *[-variable for variable in variables]], len(variables))


def count_row(literals: list[int], need: int = 1, guard: int = -TRUE) -> Row:
    """The guard holds, or at least `need` of the literals do."""
    terms: Terms = {}
    least = need
    for literal in literals:
        terms[abs(literal)] = terms.get(abs(literal), 0) + (1 if literal > 0 else -1)
        least -= literal < 0
    return _guarded(terms, least, guard, need)


def sum_row(row: Sum) -> Row:
    shortfall = row.least - sum(amount for amount in row.amounts if amount < 0)  # at its worst
    return _guarded(dict(zip(row.variables, row.amounts, strict=True)), row.least, row.guard, max(shortfall, 0))


def digit_rows(row: Row, new_integer: Callable[[int, int], int], bits: int = SCALING.digit_bits) -> Iterator[Row]:
    """An inequality over binary variables as in long addition: a row for each digit, with a carry to the next.

    `new_integer` makes a variable with the given lowest and highest value. No number in the rows has over `bits`.
    """
    terms, least, base = row.terms, row.bound, 2 ** max(bits - 4, 1)
    carried: Terms = {}
    lowest = highest = 0  # of the carry
    while max(map(abs, [least, *terms.values()])) > 2**bits:
        digits = {variable: _last_digit(factor, base) for variable, factor in terms.items()}
        bound = _last_digit(least, base)
        lowest = (lowest + sum(digit for digit in digits.values() if digit < 0) - bound) // base
        highest = (highest + sum(digit for digit in digits.values() if digit > 0) - bound) // base
        carry = new_integer(lowest, highest)
        yield Row(digits | carried | {carry: -base}, ">=", bound)
        terms = {variable: (factor - digits[variable]) // base for variable, factor in terms.items()}
        least, carried = (least - bound) // base, {carry: 1}
    yield Row(terms | carried, ">=", least)


def _last_digit(number: int, base: int) -> int:
    return number % base if number >= 0 else -(-number % base)


def _guarded(terms: Terms, least: int, guard: int, relief: int) -> Row:
    """A true guard adds `relief` to the terms."""
    if guard != -TRUE:
        terms[abs(guard)] = terms.get(abs(guard), 0) + (relief if guard > 0 else -relief)
        least -= relief * (guard < 0)
    return Row(terms, ">=", least)
