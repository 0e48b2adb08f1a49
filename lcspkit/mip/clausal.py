"""The linear model as plain clauses."""

from lcspkit.logic.cardinality import Encoding, as_clauses
from lcspkit.logic.cnf import TRUE, Clause
from lcspkit.mip.costs import Costs
from lcspkit.mip.linear import Constraints, LinearModel
from lcspkit.mip.program import Row, Spelled, in_bits, level_rows, refuse_rounded_levels
from lcspkit.runtime.polling import polled


def clauses_of(linear: Constraints) -> Encoding:
    """Without orders and levels. Of the cycles apart from the path, the clauses exclude those of two links."""
    counters, top = as_clauses(linear.counts, set(linear.units), linear.size, linear.check)
    encoding = Encoding(top, linear.check)
    encoding.clauses += [*[[unit] for unit in linear.units], *linear.clauses, *counters]
    for left, right, _ in polled(linear.balances, linear.check):
        total = left[0] if len(left) == 1 else encoding.variable()
        for side in (right,) if len(left) == 1 else (left, right):
            encoding.clauses += [[-total, *side], *[[-option, total] for option in side]]
            encoding.at_most_one(side)
    for _, _, variables in polled(linear.opposed(), linear.check) if isinstance(linear, LinearModel) else ():
        encoding.at_most_one(variables)
    for row in linear.sums:
        encoding.weighted(*row)
    return encoding


def complete_clauses(linear: Constraints) -> Encoding:
    """They need no cuts: ranks in binary digits exclude all cycles and keep the orders; levels are such too."""
    encoding, (highest, steps) = clauses_of(linear), linear.ranking() if isinstance(linear, LinearModel) else ({}, [])
    bits = {vertex: [encoding.variable() for _ in range(top.bit_length())] for vertex, top in highest.items()}
    for variable, tail, head in steps:
        helpers = [encoding.variable() for _ in bits[tail][1:]]
        encoding.clauses += _less_than(bits[tail], bits[head], [*helpers, variable])
    if isinstance(linear, LinearModel):
        _add_levels(encoding, linear)
    return encoding


def _add_levels(encoding: Encoding, linear: LinearModel) -> None:
    refuse_rounded_levels(linear)
    for level in linear.levels:
        at, spelled = [encoding.variable() for _ in level.lowest], Spelled()
        for variable, lowest, highest in zip(at, level.lowest.tolist(), level.highest.tolist(), strict=True):
            spelled[variable] = lowest, [encoding.variable() for _ in range((highest - lowest).bit_length())]
        within = [
            Row({variable: -1}, ">=", -highest) for variable, highest in zip(at, level.highest.tolist(), strict=True)
        ]
        for terms, _, least in (in_bits(row, spelled) for row in (*within, *level_rows(linear, level, at))):
            literals = [variable if factor > 0 else -variable for variable, factor in terms.items()]
            encoding.weighted(
                -TRUE, literals, list(map(abs, terms.values())), least - sum(min(own, 0) for own in terms.values())
            )


def soft_literals(costs: Costs) -> dict[int, float]:
    """With their weights. Some solvers fail without a soft clause, so there is at least one, which always holds."""
    return {-variable: cost for variable, cost in costs.by_variable.items()} or {TRUE: 1}


def _less_than(low: list[int], high: list[int], guards: list[int]) -> list[Clause]:
    """If `guards[i]` is true, the digits of `low` up to place i make a smaller number than those of `high`."""
    clauses = [[-guards[0], -low[0]], [-guards[0], high[0]]]
    for guard, below, small, large in zip(guards[1:], guards[:-1], low[1:], high[1:], strict=True):
        clauses += [[-guard, -small, large], [-guard, -small, below], [-guard, large, below]]
    return clauses
