"""The linear model as plain clauses."""

from lcspkit.logic.cardinality import Encoding, as_clauses
from lcspkit.mip.linear import LinearModel
from lcspkit.runtime.polling import polled


def clauses_of(linear: LinearModel) -> Encoding:
    """Without the orders. Of the cycles apart from the path, the clauses exclude those of two links."""
    counters, top = as_clauses(linear.counts, set(linear.units), linear.size, linear.check)
    encoding = Encoding(top, linear.check)
    encoding.clauses += [*[[unit] for unit in linear.units], *linear.clauses, *counters]
    for left, right in polled(linear.balances, linear.check):
        total = left[0] if len(left) == 1 else encoding.variable()
        for side in (right,) if len(left) == 1 else (left, right):
            encoding.clauses += [[-total, *side], *[[-option, total] for option in side]]
            encoding.at_most_one(side)
    for _, _, variables in polled(linear.opposed(), linear.check):
        encoding.at_most_one(variables)
    for row in linear.sums:
        encoding.weighted(*row)
    return encoding
