"""The constraints that are too many to state at the start: each is a clause, added when a solution breaks it.

Cycles and orders both come down to a commodity: a unit of flow from one vertex to another. Any set of vertices that
holds the second and not the first must then be entered. For orders these are the precedence cuts of Balas, Fischetti
and Pulleyblank.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from lcspkit.logic.cnf import Clause
from lcspkit.mip.linear import LinearModel, Order


class CutParams(NamedTuple):
    flow_units: int = 10_000  # to a flow of 1, since scipy's maximum flow takes whole capacities
    least_violation: float = 0.05  # of a cut that is worth adding
    most_cuts: int = 30  # against cycles, in one round or for one cycle
    thorough: bool = False  # whether a round goes on until it has found cuts, or else only makes so many tries


CUTS = CutParams()


class Commodity(NamedTuple):
    """If the variable is true, the path leads from `start` to `end` and on that stretch avoids certain vertices."""

    variable: int
    start: int
    end: int
    avoided: Sequence[int] = ()


def broken(linear: LinearModel, solution: np.ndarray) -> Iterator[Clause]:
    """Clauses that every allowed path keeps and this whole-number solution does not. None if it is allowed."""
    if not linear.acyclic:
        links = linear.links(solution)
        yield from _against_cycles(linear, solution, links)
        yield from _against_disorder(linear, solution, links)
    yield from _against_near_misses(linear, solution)
    yield from against_overruns(linear, solution)


def against_overruns(linear: LinearModel, solution: np.ndarray) -> Iterator[Clause]:
    """A stretch of the path that is too late, or too high, however it is reached: its level starts at a floor."""
    links = np.array(linear.links(solution) if linear.levels else [], np.intp)
    for guard, resource, *_ in linear.levels:
        levels = np.array(resource.levels(links))
        late = np.flatnonzero(levels[:-1] > resource.latest[links])
        if len(late) and not (guard > 0 and solution[guard]):
            since = np.flatnonzero(levels[1:] == resource.floors[links])
            stretch = links[since[since < late[0]].max(initial=0) : late[0] + 1]
            yield [guard, *[-linear.link_variables[link] for link in stretch.tolist()]]


def separated(linear: LinearModel, values: np.ndarray, params: CutParams = CUTS) -> Iterator[Clause]:
    """The same for a fractional solution, by minimum cuts."""
    flows = np.rint(values[linear.link_variables] * params.flow_units).astype(np.int32)
    graph, visited = linear.graph, values[linear.vertex_variables]
    visited[0] = visited[-1] = 0
    reached = breadth_first_order(_capacities(linear, flows, ()), 0, return_predecessors=False)
    links_in = np.bincount(graph.heads[flows > 0], minlength=graph.size)
    visited[reached[links_in[reached] == 1]] = 0  # such a vertex inherits the cut of the one before it
    tries = params.most_cuts
    while tries:
        vertex = int(visited.argmax())
        if visited[vertex] <= params.least_violation:
            break
        commodity = Commodity(linear.vertex_variables[vertex], 0, vertex)
        if inside := _behind_a_cut(linear, flows, commodity, visited[vertex], params):
            yield _entered(linear, commodity, inside)
        visited[inside or vertex] = 0
        tries -= bool(inside) or not params.thorough
    for order in linear.orders:
        for commodity in _commodities(linear, order) if values[order.variable] > params.least_violation else ():
            if inside := _behind_a_cut(linear, flows, commodity, values[order.variable], params):
                yield _entered(linear, commodity, inside)


def _against_cycles(linear: LinearModel, solution: np.ndarray, links: list[int]) -> Iterator[Clause]:
    graph, taken = linear.graph, solution[linear.link_variables] > 0
    taken[links] = False
    following = dict(zip(graph.tails[taken].tolist(), graph.heads[taken].tolist(), strict=True))
    while following:
        _, vertex = following.popitem()
        cycle = [vertex]
        while (vertex := following.pop(vertex, -1)) >= 0:
            cycle.append(vertex)
        # A cycle is there for the vertices that rules name, whose variables come first.
        wanted = [vertex for vertex in cycle if linear.vertex_variables[vertex] < len(linear.model.cnf.kinds)]
        _, *entering = _entered(linear, Commodity(0, 0, cycle[0]), cycle)
        for vertex in (wanted or cycle)[: CUTS.most_cuts]:
            yield [-linear.vertex_variables[vertex], *entering]


def _against_disorder(linear: LinearModel, solution: np.ndarray, links: list[int]) -> Iterator[Clause]:
    path = [0, *linear.graph.heads[links].tolist()]
    step = {vertex: number for number, vertex in enumerate(path)}
    for order in linear.orders:
        if solution[order.variable] and step.get(order.later, len(path)) < step.get(order.earlier, -1):
            lead, middle, rest = _commodities(linear, order)
            yield _entered(linear, lead, path[step[order.later] + 1 : step[order.earlier] + 1])
            yield _entered(linear, middle, path[1 : step[order.later] + 1])
            yield _entered(linear, rest, path[step[order.earlier] + 1 :])


def _against_near_misses(linear: LinearModel, solution: np.ndarray) -> Iterator[Clause]:
    """A sum that is short by less than a solver can see. Some variable must change in the direction that helps."""
    for guard, variables, amounts, least in linear.sums:
        terms = list(zip(variables, amounts, (solution[variables] > 0).tolist(), strict=True))
        if (solution[abs(guard)] > 0) != (guard > 0) and sum(amount for _, amount, true in terms if true) < least:
            yield [
                guard,
                *[-variable if true else variable for variable, amount, true in terms if true == (amount < 0)],
            ]


def _commodities(linear: LinearModel, order: Order) -> tuple[Commodity, Commodity, Commodity]:
    """The stretches up to the earlier vertex, between the two, and from the later one on."""
    variable, earlier, later = order
    (before_first, after_first), (before_second, after_second) = linear.around(earlier), linear.around(later)
    return (
        Commodity(variable, 0, earlier, [later, *after_first, *after_second]),
        Commodity(variable, earlier, later, [0, *before_first, *after_second]),
        Commodity(variable, later, linear.graph.size - 1, [earlier, *before_first, *before_second]),
    )


def _entered(linear: LinearModel, commodity: Commodity, inside: Iterable[int]) -> Clause:
    """The commodity's variable is false, or a link enters the set, which holds its end and not its start."""
    graph, barred = linear.graph, {*inside, *commodity.avoided}
    members = barred.difference(commodity.avoided) | {commodity.end}
    links = np.concatenate([graph.in_arcs[graph.first_in[v] : graph.first_in[v + 1]] for v in members])
    tails = zip(links.tolist(), graph.tails[links].tolist(), strict=True)
    return [-commodity.variable, *[linear.link_variables[link] for link, tail in tails if tail not in barred]]


def _behind_a_cut(
    linear: LinearModel, flows: np.ndarray, commodity: Commodity, amount: float, params: CutParams
) -> list[int]:
    """The vertices behind a minimum cut, if clearly less than `amount` of the commodity can flow."""
    linear.check()
    capacities = _capacities(linear, flows, commodity.avoided)
    flow = maximum_flow(capacities, commodity.start, commodity.end)
    if flow.flow_value >= (amount - params.least_violation) * params.flow_units:
        return []
    return breadth_first_order(((capacities - flow.flow) > 0).T, commodity.end, return_predecessors=False).tolist()


def _capacities(linear: LinearModel, flows: np.ndarray, avoided: Sequence[int]) -> csr_array:
    graph = linear.graph
    used = (flows > 0) & ~np.isin(graph.tails, avoided) & ~np.isin(graph.heads, avoided)
    return csr_array((flows[used], (graph.tails[used], graph.heads[used])), (graph.size, graph.size))
