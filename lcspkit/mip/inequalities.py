"""The linear model as rows, and two ways to keep large coefficients away from a solver that has tolerances."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from lcspkit.logic.cnf import TRUE
from lcspkit.mip.linear import LinearModel, Sum

Terms = dict[int, int]  # coefficients by variable

DIGIT = 2**10
PLAIN = 2**14  # up to this size, a relative tolerance of 1e-5 is still far less than one unit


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


def digit_rows(row: Row, new_integer: Callable[[int, int], int]) -> Iterator[Row]:
    """An inequality over binary variables as in long addition: a row for each digit, with a carry to the next.

    `new_integer` makes a variable with the given lowest and highest value.
    """
    terms, least = row.terms, row.bound
    carried: Terms = {}
    lowest = highest = 0  # of the carry
    while max(map(abs, [least, *terms.values()])) > PLAIN:
        digits, bound = {variable: _last_digit(factor) for variable, factor in terms.items()}, _last_digit(least)
        lowest = (lowest + sum(digit for digit in digits.values() if digit < 0) - bound) // DIGIT
        highest = (highest + sum(digit for digit in digits.values() if digit > 0) - bound) // DIGIT
        carry = new_integer(lowest, highest)
        yield Row(digits | carried | {carry: -DIGIT}, ">=", bound)
        terms = {variable: (factor - digits[variable]) // DIGIT for variable, factor in terms.items()}
        least, carried = (least - bound) // DIGIT, {carry: 1}
    yield Row(terms | carried, ">=", least)


def _last_digit(number: int) -> int:
    return number % DIGIT if number >= 0 else -(-number % DIGIT)


def _guarded(terms: Terms, least: int, guard: int, relief: int) -> Row:
    """A true guard adds `relief` to the terms."""
    if guard != -TRUE:
        terms[abs(guard)] = terms.get(abs(guard), 0) + (relief if guard > 0 else -relief)
        least -= relief * (guard < 0)
    return Row(terms, ">=", least)
