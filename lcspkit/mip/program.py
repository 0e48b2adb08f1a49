"""The linear model as columns and rows, for the MIP solvers and for LP, MPS and OPB."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import compress
from typing import NamedTuple

from lcspkit.errors import Refusal
from lcspkit.logic.cnf import TRUE
from lcspkit.mip.levels import Level
from lcspkit.mip.linear import Constraints, LinearModel, Sum
from lcspkit.runtime.polling import polled
from lcspkit.runtime.scaling import SCALING

Terms = dict[int, int]  # coefficients by variable; only the rows of real levels may have fractions
Spelled = dict[int, tuple[int, Sequence[int]]]  # by variable, its lowest value and the bits that count up from there


class Column(NamedTuple):
    lowest: int = 0
    highest: int = 1
    whole: bool = True


class Row(NamedTuple):
    terms: Terms
    relation: str  # "=" or ">="
    bound: int


class Program:
    """Its first columns are the linear model's variables, by their numbers. Number 0 is idle. No row is empty."""

    def __init__(self, constraints: Constraints) -> None:
        """It starts with the balances, clauses and counts."""
        self.check = constraints.check
        self.columns = [Column(0, 0), *[Column()] * constraints.size]
        self.rows = list[Row]()
        self.purposes: list[tuple[str | int, int]] = []  # for each run of rows: a word or a sum's guard, and its length
        self.at_vertices: dict[int, tuple[str, int]] = {}  # by column: a word for what it measures, and at which vertex
        balances = constraints.balances
        self.add(
            (Row(dict.fromkeys(right, 1) | dict.fromkeys(left, -1), "=", 0) for left, right, _ in balances), "balance"
        )
        self.add(map(count_row, constraints.clauses), "clause")
        self.add((count_row(literals, need, guard) for guard, need, literals in constraints.counts), "count")

    def holds(self, values: list[int]) -> bool:
        slacks = (
            (sum(values[x] * factor for x, factor in terms.items()) - bound, sign) for terms, sign, bound in self.rows
        )
        return all(slack == 0 or (slack > 0 and sign == ">=") for slack, sign in slacks)

    def column(self, lowest: int, highest: int, whole: bool = True) -> int:
        self.columns.append(Column(lowest, highest, whole))
        return len(self.columns) - 1

    def add(self, rows: Iterable[Row], purpose: str | int = "cycles") -> None:
        before = len(self.rows)
        self.rows += map(tidied, polled(rows, self.check))
        self.purposes.append((purpose, len(self.rows) - before))

    def add_levels(self, linear: LinearModel) -> None:
        for level in linear.levels:
            is_time = bool(linear.model.clock) and level is linear.levels[0]
            at = [
                self.column(*ends, whole=False)
                for ends in zip(level.lowest.tolist(), level.highest.tolist(), strict=True)
            ]
            self.at_vertices |= {column: ("time" if is_time else "level", vertex) for vertex, column in enumerate(at)}
            self.add(level_rows(linear, level, at), "time" if is_time else level.guard if level.guard > 0 else "peak")
        for variable in linear.waiting if linear.has_real_levels else ():
            self.columns[variable] = Column(0, linear.levels[0].floors.max(initial=0).item(), whole=False)

    def add_against_cycles(self, linear: LinearModel, cycles: str) -> None:
        """One of `registry.CYCLES`. With "lazy", only the smallest are excluded, and the rest is left to `cuts`."""
        {"lazy": self._add_opposed, "mtz": self._add_ranks, "flow": self._add_flows}[cycles](linear)

    def _add_opposed(self, linear: LinearModel) -> None:
        """Against cycles of two links: if one of them is taken, both its ends are visited."""
        visits = linear.vertex_variables
        self.add(
            count_row([visits[end], *[-variable for variable in variables]], len(variables))
            for *ends, variables in linear.opposed()
            for end in ends
        )

    def _add_ranks(self, linear: LinearModel) -> None:
        """Against all cycles, by Miller, Tucker and Zemlin: a continuous rank rises along each link taken."""
        highest, steps = linear.ranking()
        rank = {vertex: self.column(0, top, whole=False) for vertex, top in highest.items()}
        self.at_vertices |= {column: ("rank", vertex) for vertex, column in rank.items()}
        self.add(
            Row({rank[v]: 1, rank[u]: -1, variable: -highest[u] - 1}, ">=", -highest[u]) for variable, u, v in steps
        )

    def _add_flows(self, linear: LinearModel) -> None:
        """Against all cycles, by Gavish and Graves: a flow on the links taken leaves a unit at each vertex visited.

        It starts anew in each strongly connected component. More of it reaches an earlier vertex than a later one.
        """
        component = linear.skeleton.components().tolist()
        size = {vertex: others + 1 for vertex, others in linear.ranking()[0].items()}  # of its component
        entering, leaving = {vertex: Terms() for vertex in size}, {vertex: Terms() for vertex in size}
        capacities = []
        for variable, tail, head in polled(linear.steps(), linear.check):
            if head in size:
                inner = component[tail] == component[head]
                flow = self.column(0, size[head] - inner, whole=False)
                capacities.append(Row({variable: size[head] - inner, flow: -1}, ">=", 0))
                entering[head][flow] = 1
                if inner:
                    leaving[tail][flow] = -1
        self.add(capacities)
        self.add(Row(entering[v] | leaving[v] | {linear.vertex_variables[v]: -1}, "=", 0) for v in size)
        self.add(
            Row(entering[u] | dict.fromkeys(entering[v], -1) | {variable: -size[u] - 1}, ">=", -size[u])
            for variable, u, v in linear.orders
        )


def complete_program(linear: Constraints, *cycles: str) -> Program:
    """One whose sums are exact. By default it has ranks, and the rows against cycles of two that they imply weakly."""
    program = Program(linear)
    program.add([Row({abs(unit): 1}, "=", int(unit > 0)) for unit in linear.units], "fixed")
    for total in linear.sums:
        program.add(digit_rows(sum_row(total), program.column), total.guard)
    if isinstance(linear, LinearModel):
        program.add_levels(linear)
        for kind in cycles or ("lazy", "mtz"):
            program.add_against_cycles(linear, kind)
    return program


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


def level_rows(linear: LinearModel, level: Level, at: list[int]) -> Iterator[Row]:
    """Over the variables `at` each vertex, which are within the level's bounds. They may be above the true levels."""
    lowest, highest, usable = level.lowest.tolist(), level.highest.tolist(), level.usable.tolist()
    lifts, caps = [Terms() for _ in at], [Terms() for _ in at]
    links = zip(linear.steps(), level.latest.tolist(), level.floors.tolist(), level.amounts.tolist(), strict=True)
    for (taken, u, v), latest, floor, amount in compress(links, usable):
        if (relief := highest[u] + amount - lowest[v]) > level.noise:
            yield _guarded({at[v]: 1, at[u]: -1, taken: -relief}, amount - relief, level.guard, relief)
        if floor > lowest[v] + level.noise:
            lifts[v][taken] = lowest[v] - floor
        if latest < highest[u] - level.noise:
            caps[u][taken] = latest - highest[u]
    for vertex, own in enumerate(at):  # a path enters and leaves by one link at most, so one row serves for all
        for terms, sign, bound in ((lifts[vertex], 1, lowest[vertex]), (caps[vertex], -1, -highest[vertex])):
            if terms:
                yield _guarded({own: sign} | terms, bound, level.guard, -min(terms.values()))
    if linear.waiting and level is linear.levels[0]:  # the time at the target is spent on the links, or waited
        spent = zip(linear.link_variables, (level.amounts + (not level.exact)).tolist(), strict=True)
        yield Row(linear.waiting | dict(compress(spent, usable)) | {at[-1]: -1}, ">=", 0)


def in_bits(row: Row, spelled: Spelled) -> Row:
    terms, bound = Terms(), row.bound
    for variable, factor in row.terms.items():
        lowest, bits = spelled.get(variable, (0, [variable]))
        terms |= {bit: factor << place for place, bit in enumerate(bits)}
        bound -= factor * lowest
    return tidied(Row(terms, row.relation, bound))


def refuse_rounded_levels(linear: LinearModel) -> None:
    if not all(level.exact for level in linear.levels):
        raise Refusal(
            f"{linear.model.problem.name}: its times or levels have too many digits for a model of 0-1 variables; "
            "round them, or take the model for SCIP or HiGHS, or as .lp or .mps"
        )


def tidied(row: Row) -> Row:
    if row.terms and all(row.terms.values()):
        return row
    if kept := {variable: factor for variable, factor in row.terms.items() if factor}:
        return row._replace(terms=kept)
    return row._replace(terms={TRUE: 1}, bound=row.bound + 1)  # no format takes a row without a variable


def _last_digit(number: int, base: int) -> int:
    return number % base if number >= 0 else -(-number % base)


def _guarded(terms: Terms, least: int, guard: int, relief: int) -> Row:
    """A true guard adds `relief` to the terms."""
    if guard != -TRUE:
        terms[abs(guard)] = terms.get(abs(guard), 0) + (relief if guard > 0 else -relief)
        least -= relief * (guard < 0)
    return Row(terms, ">=", least)
