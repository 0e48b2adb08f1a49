"""Budgets alone, beside cspy and PathWyse. It needs public data, and `pip install cspy routepricer`.

PathWyse is under the GPL, and neither is a dependency of lcspkit. A peer that is not installed gets no column.
"""

import importlib.util
import itertools
import multiprocessing
import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

from benchmarks.common import public
from benchmarks.common.cases import Case, warm_up
from benchmarks.common.plain_models import BUDGET
from benchmarks.common.timing import agree, figure, parser, print_table

LIMIT, LOADING = 14, 20  # seconds for a search, and for what comes before it
PRICING = [
    "P-n50-k10-24",
    "P-n70-k10-12",
    "A-n54-k7-149",
    "E-n76-k14-102",
    "E-n101-k8-291",
    "B-n45-k6-54",
    "B-n57-k7-20",
]
FILES = {
    public.resource_constrained: [f"rcsp{number}.txt" for number in (1, 5, 8, 14, 16, 17, 21, 23)],
    public.pricing: [f"{name}.sppcc" for name in PRICING],
}

Limits = dict[str, int]
Search = Callable[[], list[int]]  # a peer that has loaded its graph


def cspy(graph: nx.DiGraph, limits: Limits, elementary: bool) -> Search:
    from cspy import BiDirectional

    ends = {0: "Source", len(graph) - 1: "Sink"}
    theirs = nx.DiGraph(n_res=len(limits) + 1)  # it wants two resources at least
    for tail, head, data in graph.edges(data=True):
        amounts = np.array([*(data[name] for name in limits), 0], float)
        theirs.add_edge(ends.get(tail, tail), ends.get(head, head), weight=data["weight"], res_cost=amounts)
    solver = BiDirectional(theirs, [*limits.values(), 1], [0] * (len(limits) + 1), elementary=elementary)

    def search() -> list[int]:
        solver.run()
        return [0, *solver.path[1:-1], len(graph) - 1] if solver.path and solver.path[-1] == "Sink" else []

    return search


def pathwyse(graph: nx.DiGraph, limits: Limits, elementary: bool) -> Search:
    """Where cycles can pay, amounts are loads at the vertices, which is the case that it is made for."""
    kinds, arcs = list(enumerate(limits)), list(graph.edges(data=True))
    sections = {
        "RES_TYPE": [(kind, "CAP" if elementary else "TIME") for kind, _ in kinds],
        "RES_BOUND": [(kind, 0, limits[name]) for kind, name in kinds],
        "EDGE_COST": [(tail, head, data["weight"]) for tail, head, data in arcs],
    }
    amounts = [(kind, tail, head, data[name]) for kind, name in kinds for tail, head, data in arcs]
    if elementary:
        sections["NODE_CONSUMPTION"] = sorted({(kind, head, amount) for kind, _, head, amount in amounts})
    else:
        sections["EDGE_CONSUMPTION"] = amounts
    header = {"NAME": "case", "SIZE": len(graph), "DIRECTED": 1, "CYCLIC": int(elementary), "ORIGIN": 0}
    header |= {"DESTINATION": len(graph) - 1, "RESOURCES": len(kinds), "RES_NAMES": " ".join(str(k) for k, _ in kinds)}
    lines = [f"{key} : {value}" for key, value in header.items()]
    for title, rows in sections.items():
        lines += [title, *(" ".join(map(str, row)) for row in rows), "END"]
    method = "PWAcyclic" if len(kinds) == 1 and not elementary else "PWDefault"
    Path("case.txt").write_text("\n".join([*lines, ""]))
    Path("pathwyse.set").write_text(f"algo_names = {method}\nproblem/decimal_digits = 0\nverbosity = -1\n")
    from routepricer import PWSolver  # which reads its settings from the current folder

    solver = PWSolver()
    solver.readProblem("case.txt")

    def search() -> list[int]:
        solver.setupAlgorithms()
        solver.solve()
        return solver.getSolutionTour(0) if solver.getNumberOfSolutions() else []

    return search


def run_peer(peer: Callable[..., Search], case: Case, folder: str) -> tuple[int | None, float]:
    """The cost, and the seconds of the search alone."""
    os.chdir(folder)
    order = [case.source, *(v for v in case.graph if v not in (case.source, case.target)), case.target]
    graph = nx.relabel_nodes(case.graph, dict(zip(order, itertools.count())))
    graph.remove_edges_from([*graph.in_edges(0), *graph.out_edges(len(order) - 1)])
    limits = {name: int(most) for rule in case.rules for name, most in BUDGET.findall(rule)}
    search, start = peer(graph, limits, nx.is_negatively_weighted(graph)), time.perf_counter()
    path, seconds = search(), time.perf_counter() - start
    return nx.path_weight(graph, path, "weight") if path[-1:] == [len(order) - 1] else None, seconds


def row(case: Case, peers: dict[str, Any]) -> list[str]:
    """Each peer has a process of its own, since neither can be interrupted."""
    result = case.solve(LIMIT)
    answers = [(result.cost, result.seconds if result.status in ("optimal", "infeasible") else np.inf)]
    for peer in peers.values():
        with tempfile.TemporaryDirectory() as folder, multiprocessing.get_context("spawn").Pool(1) as pool:
            try:
                answers.append(pool.apply_async(run_peer, (peer, case, folder)).get(LIMIT + LOADING))
            except multiprocessing.TimeoutError:
                answers.append((None, np.inf))
    agree(case.name, *(cost for cost, seconds in answers if seconds < np.inf))
    return [case.name, *(figure(1000 * seconds) if seconds <= LIMIT else "–" for _, seconds in answers)]


def main() -> None:
    options = parser(__doc__).parse_args()
    if not options.data:
        return print("Left out, as it needs --data.\n")
    known = {"PathWyse": ("routepricer", pathwyse), "cspy": ("cspy", cspy)}
    peers = {name: peer for name, (package, peer) in known.items() if importlib.util.find_spec(package)}
    warm_up()
    few = 1 if options.quick else None
    groups = [public.found(options.data, reader, *names[:few]) for reader, names in FILES.items()]
    cases = itertools.chain(public.road_queries(options.data, *list(public.ROAD_QUERIES)[:few]), *groups)
    return print_table(["Milliseconds", "lcspkit", *peers], (row(case, peers) for case in cases))


if __name__ == "__main__":
    main()
