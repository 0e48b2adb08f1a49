"""Many soft rules on one vertex or arc each are weights."""

import random
import warnings

import networkx as nx
import pytest

import lcspkit as lk
from lcspkit.model import gains
from tests.brute import Case, assert_solves


@pytest.mark.parametrize("backend", ["labels", "bnb", "cpsat"])
@pytest.mark.parametrize("cyclic", [False, True], ids=["acyclic", "cyclic"])
def test_fees_and_rewards_equal_enumeration(backend, cyclic, monkeypatch):
    monkeypatch.setattr(gains, "FEES", gains.FeeParams(fewest_rules=1))
    for seed in range(25):
        rng, case = random.Random(seed), Case(seed, cyclic, soft=True, weights=("small", "decimals")[seed % 3 == 0])
        singles = [*map(lk.visits, case.graph), *[lk.uses(*edge) for edge in case.graph.edges(keys=True)]]
        rules = [
            lk.Rule(~own if rng.random() < 0.6 else own, None, rng.randint(1, 9)) for own in rng.sample(singles, 6)
        ]
        rules += case.rules[:1]
        with warnings.catch_warnings(action="ignore", category=lk.RuleWarning):
            assert_solves(case.instance.with_rules(rules), backend, case.optimum(rules))


def test_thousands_of_fees_need_one_search():
    rng, graph = random.Random(0), nx.convert_node_labels_to_integers(nx.grid_2d_graph(40, 40, create_using=nx.DiGraph))
    fees = {vertex: rng.randint(1, 30) for vertex in graph}
    result = lk.solve(
        lk.Instance(graph, 0, 1599, [lk.Rule(~lk.visits(v), None, fee) for v, fee in fees.items()]), "labels"
    )
    assert result.cost == fees[0] + nx.dijkstra_path_length(graph, 0, 1599, lambda tail, head, _: 1 + fees[head])
    assert (result.stats["searches"], result.stats["constraints"], len(result.broken)) == (1, 0, len(result.path))
