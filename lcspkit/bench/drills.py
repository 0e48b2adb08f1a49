"""Small problems whose solves call every kernel with every signature. `lcspkit compile` runs them.

A new kernel needs a line in `DRILLS` that leads to it; `tests/bench/test_drills.py` names those that lack one.
"""

from __future__ import annotations

import itertools
import random
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx

from lcspkit.backends.heuristics.backend import heuristics_for
from lcspkit.backends.registry import BACKENDS, helper, parse_spec
from lcspkit.errors import Refusal
from lcspkit.flight import Flight, read_network
from lcspkit.model.root import Root
from lcspkit.model.task import Task, task_for
from lcspkit.problem.instance import Instance
from lcspkit.problem.problem import problem_of
from lcspkit.runtime.run import Run, Standing
from lcspkit.runtime.stopping import Stopped
from lcspkit.solving.paths import best_paths

SIDE = 5  # of the grid, whose vertex 23 is in row 2 and column 3
LAST = 11 * (SIDE - 1)
POLLS = 150  # a run is stopped after so many
STEPS = 2  # of each heuristic

SEARCHES = ("labels", "bnb", "heuristics")
NATIVE = (*SEARCHES, "tours")
TREES = ("bnb:preset=paper", "bnb:preset=baseline", "bnb:branching=moms", "bnb:conflict=core")
GENERAL = ("sat",)  # all general solvers share one model

LOCAL = (
    "not (visits(11) and visits(33))",
    "not (visits(1) and visits(34))",
    "visits(10) -> visits(12) or visits(13)",
    "atmost(1, visits(21), visits(22), visits(32))",
    "not along(2, 3, 13)",
    "fee [penalty 9]: not visits(43)",
    "visits(23) -> var(permit)",
    "permit [penalty 4]: not var(permit)",
)
STOPS = ("visits(4)", "visits(40)", "visits(22)", "before(4, 40)", "wish [penalty 30]: visits(13)")
GROUPS = ("atleast(2, visits(3), visits(30), visits(24), visits(41))", "zone [penalty 5]: not visits(kind=fuel)")
BUDGETS = ("total(toll) <= 30", "total(hops) <= 12")
MEMORY = ("[price 3]: changes(toll)", "[price 2]: count(along(1, 2, 12))", "peak(toll, since kind=fuel) <= 18")
WINDOWS = ("visits(22, at=20..40, stay=2)", "not uses(0, 1, at=0..5)", "total(elapsed) <= 70")
FLIGHT_RULES = (
    "not visits(B1, fl=200..660)",
    "visits(A1) -> not uses(B0, C0, fl=0..300)",
    "not (visits(B0) and visits(C1))",
    "departs(WEST) -> not (visits(A0) and visits(C0))",
    "late [penalty 50]: not before(A2, C2)",
)


def grid(*rules: str, acyclic: bool = False, scale: float = 1, discount: int = 0, **options: Any) -> Instance:
    """From corner to corner. Weights are multiplied by `scale`, and a `discount` makes some negative."""
    rng, graph = random.Random(0), nx.DiGraph()
    for ends in nx.grid_2d_graph(SIDE, SIDE, create_using=nx.DiGraph).edges:
        tail, head = (10 * row + column for row, column in ends)
        if tail < head or not acyclic:
            toll = rng.randint(1, 9)
            graph.add_edge(tail, head, weight=(20 - 2 * toll + rng.randint(0, 3) - discount) * scale, toll=toll)
    nx.set_node_attributes(graph, dict.fromkeys((12, 31), "fuel"), "kind")
    return Instance(graph, options.pop("source", 0), options.pop("target", LAST), rules, **options)


def query(*rules: str, **options: Any) -> Instance:
    """One of many on a graph, which is searched in corridors, as a large one is."""
    return grid(*rules, **options).with_ends(0, 24)


def flight(*rules: str, levels: int | None = 6, **options: Any) -> Flight:
    """Across three rows of three points."""
    layers = [["WEST"], *([f"{letter}{row}" for row in range(3)] for letter in "ABC"), ["EAST"]]
    points = [f"{name},{50 + row / 4},{2 * i}" for i, layer in enumerate(layers) for row, name in enumerate(layer)]
    pairs = [pair for step in itertools.pairwise(layers) for pair in itertools.product(*step)]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "points.csv").write_text("\n".join(["name,lat,lon", *points]))
        Path(folder, "segments.csv").write_text("\n".join(["from,to", *map(",".join, pairs)]))
        return Flight(read_network(folder), "WEST", "EAST", rules, levels, **options)


class Drill(NamedTuple):
    make: Callable[[], Instance | Flight]
    specs: Sequence[str] = NATIVE


DRILLS = [
    Drill(partial(grid, *LOCAL, acyclic=True), (*NATIVE, *TREES, *GENERAL, "bnb:search=lpa")),
    Drill(partial(grid, *LOCAL, acyclic=True, scale=0.1, discount=9), SEARCHES),
    Drill(partial(grid, *LOCAL, *BUDGETS, acyclic=True, discount=9), SEARCHES),
    Drill(partial(grid, *LOCAL), NATIVE + TREES + GENERAL),
    Drill(partial(grid, *STOPS), NATIVE + GENERAL),
    Drill(partial(grid, *STOPS, *GROUPS, walk=True)),
    Drill(partial(grid, *LOCAL, *BUDGETS, scale=0.1)),
    Drill(partial(grid, *BUDGETS, discount=9), SEARCHES),
    Drill(partial(grid, *BUDGETS, discount=9, scale=0.1), SEARCHES),
    Drill(partial(grid, "total(toll) <= 45", *(f"[penalty 40]: visits({v})" for v in (3, 12, 30, 24, 41, 22)))),
    Drill(partial(grid, "total(toll, toll>8) >= 18", target=0, loop=True), SEARCHES),
    Drill(partial(grid, *MEMORY), (*NATIVE, *GENERAL)),
    Drill(partial(grid, *MEMORY, *WINDOWS, clock="toll", walk=True), SEARCHES),
    Drill(partial(grid, *WINDOWS, clock="toll", discount=9), ("labels", "scip")),
    Drill(partial(query, *LOCAL)),
    Drill(partial(query, *LOCAL, scale=0.1)),
    Drill(partial(flight, *FLIGHT_RULES), SEARCHES + TREES + GENERAL),
    Drill(partial(flight, *FLIGHT_RULES, stretch=2), SEARCHES),
    Drill(partial(flight, *FLIGHT_RULES, route="A1 B1 C1"), SEARCHES),
    Drill(partial(flight, *FLIGHT_RULES, levels=None, semicircular=True), (*SEARCHES, "bnb:search=lpa", "scip")),
]


class _ShortRun(Run):
    """It ends by a count and not by a clock, so that a drill goes equally far on any machine."""

    polls = 0

    def check(self) -> None:
        self.polls += 1
        if self.polls > POLLS:
            self.stop()
        super().check()


def run_drills() -> None:
    for drill in DRILLS:
        for text in drill.specs:
            spec = helper(text) if text in BACKENDS and BACKENDS[text].helper else parse_spec(text)
            solve = _each_heuristic if text == "heuristics" else spec.load()
            with suppress(Stopped, Refusal):
                solve(task_for(problem_of(drill.make())), _ShortRun(spec.name, Standing()), **spec.options)
    list(itertools.islice(best_paths(grid(*LOCAL), "labels"), 3))


def _each_heuristic(task: Task, run: Run) -> None:
    """Left to themselves, they take turns by the clock."""
    root = Root.of(task.model(run), run)
    heuristics = heuristics_for(root) if root else []
    for _ in itertools.islice(itertools.zip_longest(*[own.steps for own in heuristics]), STEPS):
        pass
