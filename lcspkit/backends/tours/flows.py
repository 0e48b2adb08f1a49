"""A tour whose legs know of each other: each is a flow through its corridor, and they share vertices and budgets.

A flow of its own for each leg gives a far stronger linear relaxation than one flow for the whole path.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import LinearExpr

from lcspkit.backends.tours.circuit import Circuit
from lcspkit.backends.tours.clusters import TourProblem
from lcspkit.graph.digraph import Digraph
from lcspkit.model.root import Root

Corridors = dict[tuple[int, int], np.ndarray]  # by leg: the arcs that it may take, without that of its site


def best_flows(
    root: Root, problem: TourProblem, corridors: Corridors, cutoff: float, prove: Callable[[float], None]
) -> float:
    """A bound, up to `cutoff`. The path that meets it is offered, if the other rules allow it."""
    graph, usable = root.model.graph, np.zeros((len(problem.clusters),) * 2, np.bool_)
    for leg in corridors:
        usable[leg] = True
    circuit = Circuit(problem, usable, root.run)
    flows: dict[tuple[int, int], list[Any]] = {}
    variables, arcs = list[Any](), list[int]()  # a variable for each passage of an arc
    for site, other, taken in zip(circuit.tails.tolist(), circuit.heads.tolist(), circuit.legs, strict=True):
        if problem.arcs[other] < 0 or problem.arcs[other] != problem.arcs[site]:
            own = corridors[site, other]
            flow = flows[site, other] = circuit.variables(len(own))
            tails, heads = [*graph.tails[own], problem.entries[other]], [*graph.heads[own], problem.exits[site]]
            _conserve(circuit, [*flow, taken], tails, heads)
            variables += [*flow, taken] if problem.arcs[other] >= 0 else flow
            arcs += [*own, problem.arcs[other]] if problem.arcs[other] >= 0 else own.tolist()
    _share(root, circuit, variables, np.array(arcs, np.intp))
    least = circuit.minimise(variables, graph.costs[arcs], cutoff, prove)
    if least is None:
        return cutoff
    path = list[int]()
    for site, other in pairwise(circuit.tour().tolist()):
        if (site, other) in flows:
            own = corridors[site, other][circuit.chosen(flows[site, other])]
            path += _followed(graph, own, problem.exits[site], problem.entries[other])
            path += [problem.arcs[other]] if problem.arcs[other] >= 0 else []
    root.offer(np.array(path, np.int32))
    return least


def _conserve(circuit: Circuit, flow: list[Any], tails: list[int], heads: list[int]) -> None:
    leaving, entering = defaultdict[int, list[Any]](list), defaultdict[int, list[Any]](list)
    for variable, tail, head in zip(flow, tails, heads, strict=True):
        leaving[tail].append(variable)
        entering[head].append(variable)
    for vertex in {*tails, *heads}:
        circuit.model.add(LinearExpr.sum(leaving[vertex]) == LinearExpr.sum(entering[vertex]))


def _share(root: Root, circuit: Circuit, variables: list[Any], arcs: np.ndarray) -> None:
    model, entering = root.model, defaultdict[int, list[Any]](list)
    for variable, head in zip(variables, model.graph.heads[arcs].tolist(), strict=True):
        entering[head].append(variable)
    for rivals in entering.values() if model.simple else ():
        circuit.model.add_at_most_one(rivals)
    for limit in root.budgets:
        amounts = np.zeros(len(root.alive), np.int64)
        amounts[limit.arcs] = limit.amounts
        circuit.at_least(variables, (-amounts[arcs]).tolist(), 1 - limit.need)


def _followed(graph: Digraph, arcs: np.ndarray, vertex: int, goal: int) -> list[int]:
    """A way along these arcs, which are a flow from the vertex to the goal."""
    leaving, way = defaultdict[int, list[int]](list), []
    for arc in arcs.tolist():
        leaving[graph.tails[arc]].append(arc)
    while vertex != goal:
        way.append(leaving[vertex].pop())
        vertex = graph.heads[way[-1]]
    return way
