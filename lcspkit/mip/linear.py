"""The paper's integer program, made compact, in terms that every general solver and every export can take."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from lcspkit.graph.marks import deleted_atoms, enforce
from lcspkit.logic.cnf import TRUE, Clause, Count
from lcspkit.logic.rows import propagate, root_assignment
from lcspkit.mip.levels import WITH_CUTS, Level, LevelParams, level_of
from lcspkit.mip.precedences import Precedences
from lcspkit.mip.skeleton import skeleton_of
from lcspkit.model.graph_model import GraphModel
from lcspkit.model.model import Path
from lcspkit.model.resources import Limit
from lcspkit.model.task import Task
from lcspkit.runtime.polling import polled
from lcspkit.runtime.run import Run
from lcspkit.runtime.tolerances import MULTIPLE


class Balance(NamedTuple):
    """As many variables are true on the left as on the right: one or none."""

    left: list[int]
    right: list[int]
    vertex: int = -1  # of the skeleton, if this conserves the flow there


class Sum(NamedTuple):
    """The guard holds, or the amounts of the true variables add up to at least `least`. All have the same sign."""

    guard: int
    variables: list[int]
    amounts: list[int]
    least: int


class Order(NamedTuple):
    """If the variable is true, the path visits these two vertices of the skeleton in this order."""

    variable: int
    earlier: int
    later: int


@dataclass(eq=False, repr=False)
class Constraints:
    """On binary variables from 1 to `size`, of which the first is `TRUE`. Units are literals that hold."""

    size: int
    units: list[int] = field(default_factory=list)
    balances: list[Balance] = field(default_factory=list)
    clauses: list[Clause] = field(default_factory=list)
    counts: list[Count] = field(default_factory=list)
    sums: list[Sum] = field(default_factory=list)
    check: Callable[[], None] = field(default_factory=lambda: lambda: None)  # called now and then; it may raise


class LinearModel(Constraints):
    """The constraints of a path, with its orders and levels.

    The balances are flow conservation on the skeleton, and tie each atom to its links. On a graph with cycles they
    still allow cycles apart from the path. Each solver excludes those, and keeps the orders, in its own way.
    The objective is `model.offset` plus `costs`.
    """

    def __init__(
        self,
        model: GraphModel,
        check: Callable[[], None] = lambda: None,
        useless: np.ndarray | None = None,
        both_ways: bool = False,
        levels: LevelParams = WITH_CUTS,
    ) -> None:
        """The arcs in `useless` are left out.

        A limit's atom is tied to its sum only in the direction that the rules gain from, unless `both_ways`.
        """
        super().__init__(len(model.cnf.kinds) - 1, check=check)
        self.model, self._both_ways = model, both_ways
        self._known_sums: dict[tuple[int, ...], int] = {}  # the variable that equals the sum of these
        self._reduce(np.ones(len(model.graph.tails), np.bool_) if useless is None else ~useless)
        self.graph, self.acyclic = self.skeleton.graph, self.skeleton.acyclic
        self.link_variables = self._tie_atoms()
        self.vertex_variables = self._conserve_flow()  # without cycles, 0 for a vertex that needs none
        self.sums = [row for limit in model.limits for row in self._sums_of(limit)]
        self.orders = self._open_orders()
        self.levels, self.has_real_levels = self._levels(levels), levels.real
        self.waiting, self.waiting_costs = self._waiting()
        self.costs = np.zeros(self.size + 1)  # by variable; none is negative
        self.costs[self.link_variables] = self.graph.costs
        self.costs[list(model.cnf.penalties)] += list(model.cnf.penalties.values())
        self.costs[list(self.waiting_costs)] = list(self.waiting_costs.values())

    @classmethod
    def of(cls, task: Task, run: Run, both_ways: bool = False, levels: LevelParams = WITH_CUTS) -> LinearModel:
        """It holds every path that could beat the incumbent."""
        model = task.explicit(run)
        useless, worthwhile = model.too_dear(model.cutoff(run)), task.worthwhile(model, run)
        return cls(model, run.check, useless if worthwhile is None else useless | ~worthwhile, both_ways, levels)

    def links(self, solution: np.ndarray) -> list[int]:
        """The links of the path in a solution, which has 1 for each true variable and 0 for the others."""
        return _followed(self.graph.tails, self.graph.heads, solution[self.link_variables].nonzero()[0])

    def path(self, links: list[int]) -> Path:
        graph = self.model.graph
        arcs = _followed(graph.tails, graph.heads, np.isin(self.skeleton.link_of, links).nonzero()[0])
        return self.model.path_of(np.array(arcs, np.int32))

    def opposed(self) -> list[tuple[int, int, list[int]]]:
        """Each two vertices with links both ways, and the variables of those links. A path takes one at most."""
        if self.acyclic:
            return []
        between: dict[tuple[int, int], list[int]] = {}
        for variable, tail, head in polled(self.steps(), self.check):
            between.setdefault((tail, head), []).append(variable)
        pairs = polled(between.items(), self.check)
        return [(u, v, links + between[v, u]) for (u, v), links in pairs if u < v and (v, u) in between]

    def around(self, vertex: int) -> tuple[list[int], list[int]]:
        """The vertices of the skeleton that hard orders put before this one, and those that they put after it."""
        own, number = int(self.skeleton.vertices[vertex]), self._number
        earlier, later = self._precedences.earlier_than(own), self._precedences.later_than(own)
        return [number[v] for v in earlier if v in number], [number[v] for v in later if v in number]

    def steps(self) -> zip[tuple[int, int, int]]:
        """The variable, tail and head of each link."""
        return zip(self.link_variables, self.graph.tails.tolist(), self.graph.heads.tolist(), strict=True)

    def ranking(self) -> tuple[dict[int, int], list[tuple[int, int, int]]]:
        """For a model without cuts: by vertex on a cycle, the highest rank that it may need, from 0.

        And the links and orders among those: a variable, and two vertices of which it gives the second the higher rank.
        """
        components = self.skeleton.components()
        component, others = components.tolist(), (np.bincount(components) - 1)[components].tolist()
        on_cycles = [
            (variable, tail, head) for variable, tail, head in self.steps() if component[tail] == component[head]
        ]
        return {vertex: count for vertex, count in enumerate(others) if count}, [*on_cycles, *self.orders]

    def _reduce(self, usable: np.ndarray) -> None:
        """Drop the arcs that the formula rules out, and then the rows that are settled by the arcs that are gone."""
        model, rows = self.model, self.model.rows
        values = root_assignment(model.cnf, rows)
        hard = [] if values is None else [pair for pair, atom in model.orders.items() if values[atom] > 0]
        self._precedences = Precedences(hard, self.check)
        usable &= values is not None and self._precedences.usable(model.graph)
        if values is not None:
            usable = enforce(model.graph, model.marks, values, usable, False)
        # With cycles, cuts are strongest at a vertex that the rules want, so such a vertex stays.
        named = [] if model.acyclic else [*model.visits, *[earlier for earlier, _ in model.orders]]
        if model.clock or model.peaks:  # each link is then one arc, with that arc's window
            named = list(range(model.graph.size))
        self.skeleton = skeleton_of(model.graph, usable, named)
        self.check()
        left = self.skeleton.link_of >= 0
        if values is None or propagate(rows, values, deleted_atoms(model.marks, values, left)) < 0:
            self._values = np.zeros(self.size + 1, np.int8)
            self.units, self.clauses, self.counts = [TRUE], list[Clause]([[-TRUE]]), []
            return
        true = np.append(0, values[np.abs(rows.literals)] * np.sign(rows.literals) > 0).cumsum()
        settled = (np.diff(true[rows.first]) >= rows.needs) | (values[np.abs(rows.guards)] * np.sign(rows.guards) > 0)
        self._values, fixed = values, values.nonzero()[0]
        self.units = (fixed * values[fixed]).tolist()
        self.clauses = list(compress(model.cnf.clauses, (~settled).tolist()))
        self.counts = list(compress(model.cnf.counts, (~settled[len(model.cnf.clauses) :]).tolist()))

    def _variable(self) -> int:
        self.size += 1
        return self.size

    def _tie_atoms(self) -> list[int]:
        """Returns the variable of each link. An atom that marks a single link serves as that link's variable."""
        marks = self.model.marks
        first, marked = marks.first_arc.tolist(), self.skeleton.link_of[marks.arcs].tolist()
        has_links = np.repeat(self.skeleton.link_of >= 0, np.diff(marks.first_atom))  # other atoms are false by a unit
        atoms = polled(np.unique(marks.on_arc[has_links]).tolist(), self.check)
        named = {atom: sorted(set(marked[first[atom] : first[atom + 1]]) - {-1}) for atom in atoms}
        own = {links[0]: atom for atom, links in named.items() if len(links) == 1}
        variables = [own.get(link) or self._variable() for link in range(len(self.graph.tails))]
        for atom, links in polled(named.items(), self.check):
            options = [variables[link] for link in links]
            if atom in self.model.wide and len(options) > 1:
                self.clauses += [[-atom, *options], *[[-option, atom] for option in options]]
            else:
                self._equate(atom, options)
        return variables

    def _conserve_flow(self) -> list[int]:
        """Returns the variable of each vertex."""
        graph, leaving, variables = self.graph, self.link_variables, []
        entering = [leaving[link] for link in graph.in_arcs.tolist()]
        first_out, first_in = graph.first_out.tolist(), graph.first_in.tolist()
        for vertex, unavoidable in polled(enumerate(self.skeleton.unavoidable().tolist()), self.check):
            into = entering[first_in[vertex] : first_in[vertex + 1]]
            out = leaving[first_out[vertex] : first_out[vertex + 1]]
            variable = TRUE if unavoidable else self._sum_of(into) or self._sum_of(out)
            if variable or not self.acyclic:
                variable = variable or self._variable()
                if vertex > 0:
                    self._equate(variable, into, vertex)
                if vertex < graph.size - 1:
                    self._equate(variable, out, vertex)
            else:
                self.balances.append(Balance(into, out, vertex))
            variables.append(variable)
        return variables

    def _sum_of(self, options: list[int]) -> int:
        """A variable that is known to equal the sum of these, or 0."""
        return options[0] if len(options) == 1 else self._known_sums.get(tuple(options), 0)

    def _equate(self, variable: int, options: list[int], vertex: int = -1) -> None:
        known = self._sum_of(options)
        if not known:
            self._known_sums[tuple(options)] = variable
        if known != variable:
            self.balances.append(Balance([variable], [known] if known else options, vertex))

    def _sums_of(self, limit: Limit) -> list[Sum]:
        """One for each value of the atom that the formula could gain from."""
        self.check()
        atom, by_link = limit.variable, np.minimum(self.skeleton.sums(limit.arcs, limit.amounts), limit.need)
        links = by_link.nonzero()[0]
        amounts = by_link[links].astype(np.int64)
        divisor = int(np.gcd.reduce(amounts)) or 1
        variables, need = [self.link_variables[link] for link in links.tolist()], -(-int(limit.need) // divisor)
        ways = {atom: (amounts // divisor, need), -atom: (-amounts // divisor, 1 - need)}
        return [
            Sum(-TRUE if self._values[atom] else -literal, variables, signed.tolist(), least)
            for literal, (signed, least) in ways.items()
            if self._values[atom] * np.sign(literal) > 0
            or (not self._values[atom] and (self._both_ways or literal in self._wanted))
        ]

    def _levels(self, params: LevelParams) -> list[Level]:
        """The clock's comes first. A peak is kept unless its atom is true, which no rule gains from."""
        model, arcs = self.model, np.argsort(self.skeleton.link_of)[np.count_nonzero(self.skeleton.link_of < 0) :]
        peaks = [(atom, peak) for atom, peak in model.peaks.items() if self._values[atom] <= 0]
        guarded = [(-TRUE if self._values[atom] else atom, peak) for atom, peak in peaks]
        levels = []
        for guard, resource in [(-TRUE, model.clock), *guarded] if model.clock else guarded:
            self.check()
            levels.append(level_of(self.graph, resource.on(arcs), guard, params))
            self.clauses += [
                [-self.link_variables[link], guard][: 1 + (guard > 0)] for link in np.flatnonzero(~levels[-1].usable)
            ]
        return levels

    def _waiting(self) -> tuple[dict[int, int], dict[int, float]]:
        """Where waiting has a price: by variable, how many of the clock's units it stands for, and what those cost.

        They are the binary digits of the time waited, or with real levels one continuous variable.
        """
        if not (self.model.clock and self.model.clock.price and (self.model.clock.floors > -np.inf).any()):
            return {}, {}
        clock, price = self.levels[0], self.model.clock.price * self.levels[0].unit
        digits = 1 if self.has_real_levels else int(clock.floors.max(initial=0)).bit_length()
        units = {self._variable(): 1 << digit for digit in range(digits)}
        is_whole = self.model.integral and not self.has_real_levels
        return units, {
            own: math.floor(price * count * (1 + MULTIPLE)) if is_whole else price * count
            for own, count in units.items()
        }

    @cached_property
    def _wanted(self) -> set[int]:
        """The literals that help to satisfy a row or to save a penalty."""
        rows = self.model.rows
        return {*np.unique(rows.literals).tolist(), *rows.guards.tolist(), *[-p for p in self.model.cnf.penalties]}

    @cached_property
    def _number(self) -> dict[int, int]:
        """By vertex of the model, the skeleton's."""
        return {vertex: number for number, vertex in enumerate(self.skeleton.vertices.tolist())}

    def _open_orders(self) -> list[Order]:
        """Those that neither the graph nor other orders settle. The formula makes one of each opposite pair true."""
        if not self.model.orders:
            return []
        number, component, orders = self._number, self.skeleton.components().tolist(), []
        for (earlier, later), atom in polled(self.model.orders.items(), self.check):
            if self._values[atom] < 0 or self._precedences.is_indirect(earlier, later):
                continue
            if earlier not in number or later not in number or component[number[earlier]] > component[number[later]]:
                self.clauses.append([-atom])
            elif component[number[earlier]] == component[number[later]]:
                orders.append(Order(atom, number[earlier], number[later]))
        return orders


def _followed(tails: np.ndarray, heads: np.ndarray, taken: np.ndarray) -> list[int]:
    """Those of the arcs taken that are met on the way from the source, in that order."""
    leaving = dict(zip(tails[taken].tolist(), taken.tolist(), strict=True))
    arcs, vertex = [], 0
    while vertex in leaving:
        arcs.append(leaving.pop(vertex))
        vertex = int(heads[arcs[-1]])
    return arcs
