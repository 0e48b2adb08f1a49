"""A problem as a user has it, a networkx graph and rules as text, and the ways to make one without public data."""

import gzip
import json
import random
import subprocess
import sys
import tempfile
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from pathlib import Path

import networkx as nx

import lcspkit as lk


@dataclass(frozen=True)
class Case:
    name: str
    graph: nx.DiGraph  # with whole weights
    source: Hashable
    target: Hashable
    rules: list[str] = field(default_factory=list)  # a formula, perhaps after "[penalty 5]: "
    walk: bool = False
    clock: str | None = None

    def under(self, name: str, rules: list[str]) -> "Case":
        return replace(self, name=f"{self.name}-{name}", rules=[*self.rules, *rules])

    def instance(self) -> lk.Instance:
        return lk.Instance(self.graph, self.source, self.target, self.rules, walk=self.walk, clock=self.clock)

    def solve(self, limit: float) -> lk.Result:
        """The whole call."""
        return lk.solve(self.instance(), time_limit=limit)


def lcspkit(*words: object, statuses: tuple[int, ...] = (0,), **options: object) -> str:
    """What the command prints."""
    command = [sys.executable, "-m", "lcspkit", *map(str, words)]
    done = subprocess.run(command, stdout=subprocess.PIPE, encoding="utf-8", **options)
    if done.returncode not in statuses:
        raise SystemExit(f"{done.stdout}lcspkit {words[0]} ended with status {done.returncode}")
    return done.stdout


def warm_up() -> None:
    """Load the kernels and the solvers, which a process does once, so that no single case is charged for it."""
    from lcspkit.bench.drills import run_drills

    run_drills()
    lk.compare(streets(3).under("stop", ["visits(2)"]).instance(), ["auto", "scip", "cpsat"])


def graph_of(arcs: list[tuple[Hashable, Hashable, dict[str, int]]]) -> nx.DiGraph:
    """Without loops, and with the cheapest of parallel arcs, since the baselines take neither."""
    graph = nx.DiGraph()
    for tail, head, data in arcs:
        if tail != head and (not graph.has_edge(tail, head) or data["weight"] < graph[tail][head]["weight"]):
            graph.add_edge(tail, head, **data)
    return graph


def from_instance_file(file: Path) -> Case:
    stated = json.loads(gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes())
    columns = stated.get("arc_data", {})
    arcs = [
        (tail, head, {"weight": weight, **{name: column[row] for name, column in columns.items()}})
        for row, (tail, head, weight, *_) in enumerate(stated["arcs"])
    ]
    rules = [{"formula": rule} if isinstance(rule, str) else rule for rule in stated.get("rules", [])]
    lines = [f"[penalty {rule.get('penalty')}]: " * bool(rule.get("penalty")) + rule["formula"] for rule in rules]
    return Case(stated.get("name", file.stem), graph_of(arcs), stated["source"], stated["target"], lines)


def generated(words: str) -> Case:
    """By `lcspkit generate`."""
    with tempfile.TemporaryDirectory() as folder:
        lcspkit("generate", *words.split(), "-o", file := Path(folder, "case.json"))
        return from_instance_file(file)


def streets(side: int) -> Case:
    """Two-way streets, from corner to corner."""
    rng = random.Random(side)
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side, create_using=nx.DiGraph))
    for *_, data in graph.edges(data=True):
        data["weight"] = rng.randint(10, 100)
    return Case(f"streets{side}", graph, 0, side**2 - 1)
