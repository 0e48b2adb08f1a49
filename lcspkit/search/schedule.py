"""Tracked clauses laid out along the topological order.

A clause has a bit that is set when the path reaches its first atom and cleared by a literal that holds. At its last
atom the clause is due: a label that still has the bit pays a penalty or dies. Then the bit passes to a later clause,
so masks stay short however many clauses are tracked.
"""

from typing import NamedTuple

import numpy as np

from lcspkit.graph.digraph import Digraph
from lcspkit.graph.marks import Marks
from lcspkit.runtime.jit import grouped, inlined, kernel
from lcspkit.search.masks import Payments, bit

OPENS, POSITIVE, NEGATIVE, DUE = range(4)
SETS, CLEARS, CHECKS = range(3)  # the rows of an arc's effect


class Schedule(NamedTuple):
    first: np.ndarray  # by gap, into `events`
    events: np.ndarray  # rows of kind, bit, and the atom or the clause


@kernel
def reaches(graph: Digraph, alive: np.ndarray) -> np.ndarray:
    """For each gap, the farthest head of the arcs that start before it."""
    farthest, head = np.empty(len(graph.first_out) - 1, np.int32), 0
    for vertex in range(len(farthest)):
        head = max(head, vertex + 1)
        for arc in range(graph.first_out[vertex], graph.first_out[vertex + 1]):
            if alive[arc]:
                head = max(head, graph.heads[arc])
        farthest[vertex] = head
    return farthest


@kernel
def _colouring(opens: np.ndarray, ends: np.ndarray, size: int) -> tuple[np.ndarray, int]:
    """A bit for each interval of gaps, so that none overlaps another with the same bit; and how many are needed."""
    bits, spare = np.empty(len(opens), np.int32), np.empty(len(opens), np.int32)
    by_end, ended, spares, used = grouped(ends, size + 1)[1], 0, 0, 0
    for clause in grouped(opens, size)[1]:
        while ends[by_end[ended]] <= opens[clause]:
            spare[spares], spares, ended = bits[by_end[ended]], spares + 1, ended + 1
        if spares:
            spares -= 1
            bits[clause] = spare[spares]
        else:
            bits[clause], used = used, used + 1
    return bits, used


@kernel
def lay_out(
    starts: np.ndarray, literals: np.ndarray, gaps: np.ndarray, prices: np.ndarray, farthest: np.ndarray
) -> tuple[Schedule, Payments]:
    """`prices` is by variable, and positive for penalties alone."""
    count, size = len(starts) - 1, len(farthest)
    opens, dues = np.full(count, size, np.int32), np.zeros(count, np.int32)
    number, variables, penalties = np.full(len(prices), -1, np.int32), np.empty(len(literals), np.int32), 0
    first_relaxer, relaxers = np.zeros(count + 1, np.int32), np.empty(len(literals), np.int32)
    earliest, latest = np.full(len(literals), size, np.int32), np.zeros(len(literals), np.int32)
    for clause in range(count):
        end = first_relaxer[clause]
        for literal in literals[starts[clause] : starts[clause + 1]]:
            if prices[abs(literal)] > 0:
                if number[literal] < 0:
                    number[literal], variables[penalties] = penalties, literal
                    penalties += 1
                relaxers[end] = number[literal]
                end += 1
            else:
                opens[clause] = min(opens[clause], gaps[abs(literal)])
                dues[clause] = max(dues[clause], gaps[abs(literal)])
        first_relaxer[clause + 1] = end
        for relaxer in relaxers[first_relaxer[clause] : end]:
            earliest[relaxer] = min(earliest[relaxer], dues[clause])
            latest[relaxer] = max(latest[relaxer], dues[clause])
    # One payment clears all the clauses of a penalty, so each holds its bit for as long as any of them can fall due.
    ends = dues.copy()
    for clause in range(count):
        for relaxer in relaxers[first_relaxer[clause] : first_relaxer[clause + 1]]:
            opens[clause], ends[clause] = min(opens[clause], earliest[relaxer]), max(ends[clause], latest[relaxer])
    for clause in range(count):
        ends[clause] = farthest[ends[clause]]
    bits, used = _colouring(opens, ends, size)

    clears, own_prices = np.zeros((penalties, (used + 63) // 64), np.int64), np.empty(penalties)
    events, at = np.empty((2 * count + len(literals), 3), np.int32), np.full(2 * count + len(literals), -1, np.int32)
    for clause in range(count):
        for i, kind, gap in ((2 * clause, OPENS, opens[clause]), (2 * clause + 1, DUE, dues[clause])):
            events[i, 0], events[i, 1], events[i, 2], at[i] = kind, bits[clause], clause, gap
        for i in range(starts[clause], starts[clause + 1]):
            variable, row = abs(literals[i]), 2 * count + i
            if number[variable] >= 0:
                clears[number[variable], bits[clause] >> 6] |= bit(bits[clause])
                own_prices[number[variable]] = prices[variable]
            else:
                events[row, 0], events[row, 1] = POSITIVE if literals[i] > 0 else NEGATIVE, bits[clause]
                events[row, 2], at[row] = variable, gaps[variable]
    first, order = grouped(at, size)
    ordered = np.empty((len(order), 3), np.int32)
    for i in range(len(order)):
        for column in range(3):
            ordered[i, column] = events[order[i], column]
    return Schedule(first, ordered), Payments(first_relaxer, relaxers, own_prices, clears, variables[:penalties])


@inlined
def effect_of(
    schedule: Schedule,
    marks: Marks,
    arc: int,
    tail: int,
    head: int,
    effect: np.ndarray,
    owners: np.ndarray,
    stamps: np.ndarray,
) -> None:
    """What taking an arc does to a mask. `owners` gets the clause of each bit that falls due."""
    for word in range(effect.shape[1]):
        effect[SETS, word] = effect[CLEARS, word] = effect[CHECKS, word] = 0
    for i in range(marks.first_atom[arc], marks.first_atom[arc + 1]):
        stamps[marks.on_arc[i]] = arc
    for i in range(schedule.first[tail], schedule.first[head]):
        kind, place, subject = schedule.events[i, 0], schedule.events[i, 1], schedule.events[i, 2]
        if kind == OPENS:
            effect[SETS, place >> 6] |= bit(place)
        elif kind == DUE:
            effect[CHECKS, place >> 6] |= bit(place)
            owners[place] = subject
        elif (stamps[subject] == arc) == (kind == POSITIVE):
            effect[CLEARS, place >> 6] |= bit(place)


@inlined
def carry(masks: np.ndarray, label: int, effect: np.ndarray, mask: np.ndarray) -> bool:
    """Write a label's mask after the arc to `mask`. True if it has a bit that is due."""
    overdue = 0
    for word in range(effect.shape[1]):
        mask[word] = (masks[label, word] | effect[SETS, word]) & ~effect[CLEARS, word]
        overdue |= mask[word] & effect[CHECKS, word]
    for word in range(effect.shape[1], len(mask)):
        mask[word] = masks[label, word]
    return overdue != 0
