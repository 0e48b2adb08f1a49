"""A formula in flat arrays, and unit propagation on it.

An assignment is an int8 array by variable: 1 true, -1 false, 0 open.
"""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from lcspkit.logic.cnf import FREE, TRUE, Clause, Cnf
from lcspkit.runtime.jit import grouped, inlined, kernel


class Rows(NamedTuple):
    """A row holds if its guard does, or `needs[row]` of its literals. A clause needs one, and its guard is false."""

    first: np.ndarray
    literals: np.ndarray
    needs: np.ndarray
    guards: np.ndarray
    first_use: np.ndarray  # by `slot(literal)`, into `uses`
    uses: np.ndarray  # the rows in which a literal stands


def flattened(lists: Sequence[Sequence[int]]) -> tuple[np.ndarray, np.ndarray]:
    """Where each list starts, and all their items."""
    first = np.zeros(len(lists) + 1, np.int32)
    np.cumsum(np.fromiter(map(len, lists), np.int32, len(lists)), out=first[1:])
    return first, np.fromiter(chain.from_iterable(lists), np.int32, first[-1])


def rows_of(cnf: Cnf, learned: Sequence[Clause] = ()) -> Rows:
    first, literals = flattened([*cnf.clauses, *[count.literals for count in cnf.counts], *learned])
    size, counting = len(first) - 1, np.arange(len(cnf.counts), dtype=np.int32) + len(cnf.clauses)
    needs, guards = np.ones(size, np.int32), np.full(size, -TRUE, np.int32)
    needs[counting], guards[counting] = [count.need for count in cnf.counts], [count.guard for count in cnf.counts]
    standing = np.concatenate([literals, guards[counting]])
    owners = np.concatenate([np.repeat(np.arange(size, dtype=np.int32), first[1:] - first[:-1]), counting])
    first_use, order = grouped(2 * np.abs(standing) + (standing < 0), 2 * len(cnf.kinds))
    return Rows(first, literals, needs, guards, first_use, owners[order])


def root_assignment(cnf: Cnf, rows: Rows) -> np.ndarray | None:
    """What the rows imply by themselves, or None if that is a contradiction."""
    values = np.zeros(len(cnf.kinds), np.int8)
    values[TRUE] = 1
    sizes = rows.first[1:] - rows.first[:-1]
    if not sizes.all():
        return None
    return values if propagate(rows, values, rows.literals[rows.first[:-1][sizes == 1]]) >= 0 else None


@inlined
def slot(literal: int) -> int:
    return 2 * literal if literal > 0 else 1 - 2 * literal


@inlined
def value_of(values: np.ndarray, literal: int) -> int:
    return values[literal] if literal > 0 else -values[-literal]


@kernel
def propagate(rows: Rows, values: np.ndarray, literals: np.ndarray) -> int:
    """Assign the literals and all that follows from them. Returns how many variables got a value, or -1 on conflict."""
    first, members, needs, guards, first_use, uses = rows
    trail, size, done = np.empty(len(values), np.int32), 0, 0
    for literal in literals:
        if value_of(values, literal) < 0:
            return -1
        if not values[abs(literal)]:
            values[abs(literal)], trail[size] = 1 if literal > 0 else -1, literal
            size += 1
    while done < size:
        falsified = slot(-trail[done])
        done += 1
        for use in range(first_use[falsified], first_use[falsified + 1]):
            row = uses[use]
            guard, spare = guards[row], -needs[row]
            if value_of(values, guard) > 0:
                continue
            for i in range(first[row], first[row + 1]):
                spare += value_of(values, members[i]) >= 0
                if spare > 0:
                    break
            if spare < 0:
                if values[abs(guard)]:
                    return -1
                values[abs(guard)], trail[size] = 1 if guard > 0 else -1, guard
                size += 1
            elif spare == 0 and values[abs(guard)]:
                for i in range(first[row], first[row + 1]):
                    if not values[abs(members[i])]:
                        values[abs(members[i])], trail[size] = 1 if members[i] > 0 else -1, members[i]
                        size += 1
    return size


@kernel
def open_size(rows: Rows, values: np.ndarray, row: int) -> int:
    """How many open literals the row has, or 0 if it holds."""
    true, size = 0, 0
    for i in range(rows.first[row], rows.first[row + 1]):
        true += value_of(values, rows.literals[i]) > 0
        size += values[abs(rows.literals[i])] == 0
    guard = value_of(values, rows.guards[row])
    return 0 if true >= rows.needs[row] or guard > 0 else size + (guard == 0)


@kernel
def pure_literals(rows: Rows, values: np.ndarray, kinds: np.ndarray) -> np.ndarray:
    """Open free literals whose negation stands in no row that is still open.

    Fixing an atom would change the graph, and fixing a penalty would cost, so neither is ever pure.
    """
    pure, count = np.empty(len(values), np.int32), 0
    for variable in range(len(values)):
        if kinds[variable] == FREE and not values[variable]:
            for sign in (-1, 1):
                use, end = rows.first_use[slot(-sign * variable)], rows.first_use[slot(-sign * variable) + 1]
                while use < end and not open_size(rows, values, np.int64(rows.uses[use])):
                    use += 1
                if use == end:
                    pure[count] = sign * variable
                    count += 1
                    break
    return pure[:count]
