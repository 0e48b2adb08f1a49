"""The optima and the claims in instances/README.md."""

import itertools
import re
from functools import cache
from pathlib import Path

import networkx as nx
import pytest

import lcspkit as lk
from tests.brute import simple_ways

FOLDER = Path(__file__).parent.parent / "instances"
ROWS = re.findall(r"^\| \[([\w-]+)\]\(\1\.json\) \| (\S+) \|(.*)", (FOLDER / "README.md").read_text("utf-8"), re.M)
OPTIMA = {name: None if optimum == "infeasible" else int(optimum) for name, optimum, _ in ROWS}
BY_HAND = ["valley", "dominoes", "ferries", "tide", "downhill", "roundabout", "stalemate"]
TOO_HARD = {("cover", "labels"), ("switches", "labels")}


def read(name):
    return lk.read(FOLDER / f"{name}.json")


@cache
def solved(name, backend):
    return lk.solve(read(name), backend)


def test_the_table_lists_every_instance():
    assert sorted(OPTIMA) == sorted(file.stem for file in FOLDER.glob("*.json"))


@pytest.mark.parametrize(
    ("name", "backend"),
    sorted(set(itertools.product(OPTIMA, ["auto", "bnb", "labels", "scip", "cpsat", "sat"])) - TOO_HARD),
)
def test_a_backend_proves_the_optimum(name, backend):
    result = solved(name, backend)
    assert (result.status, result.cost) == ("infeasible" if OPTIMA[name] is None else "optimal", OPTIMA[name])


@pytest.mark.parametrize("name", BY_HAND)
def test_no_path_is_better(name):
    instance = read(name)
    graph = nx.MultiDiGraph((tail, head, position) for position, (tail, head, _) in enumerate(instance.arcs))
    paths = simple_ways(graph, instance.source, instance.target)
    verdicts = [lk.verify(instance, arcs=[position for *_, position in path]) for path in paths]
    assert min((verdict.cost for verdict in verdicts if verdict), default=None) == OPTIMA[name]


@pytest.mark.parametrize("name", OPTIMA)
def test_the_rules_matter(name):
    free = lk.solve(read(name).with_rules([]), "bnb")
    assert free.status == "optimal"
    assert free.cost != OPTIMA[name]


@pytest.mark.parametrize(
    ("name", "count", "backends"),
    [
        ("errands", "relaxations", ["labels"]),
        ("necklace", "relaxations", ["labels", "bnb"]),
        ("necklace", "nodes", ["bnb"]),
        ("long-memory", "relaxations", ["labels", "bnb"]),
        ("long-memory", "nodes", ["bnb"]),
        ("cover", "nodes", ["bnb"]),
        ("pigeons", "nodes", ["bnb"]),
    ],
)
def test_the_counts_of_our_own_backends_are_as_listed(name, count, backends):
    evidence = next(rest for row, _, rest in ROWS if row == name)
    for backend in backends:
        assert f"{solved(name, backend).stats[count]:,}" in re.findall(r"\d+(?:,\d{3})*", evidence)


@pytest.mark.parametrize("name", ["cover", "pigeons"])
def test_the_mip_hardly_branches(name):
    assert 50 * solved(name, "scip").stats["nodes"] < solved(name, "bnb").stats["nodes"]


def test_dominoes_need_no_branching():
    assert solved("dominoes", "bnb:preset=baseline").stats["nodes"] == 1


def test_the_best_ferries_pay_a_penalty():
    assert solved("ferries", "bnb").broken


def test_three_rules_make_the_stalemate():
    assert len(lk.explain(read("stalemate")).rules) == 3
