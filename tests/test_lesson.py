"""Every number in the lesson's prose, worked out again. Those in its code blocks are checked by `test_docs.py`."""

import re
from functools import partial
from itertools import combinations
from pathlib import Path

import networkx as nx
import pytest

import lcspkit as lk
from lcspkit.report.case import Case
from lcspkit.report.cores import Watcher
from lcspkit.report.rounds import rounds_of
from tests.samples import chain

ROOT = Path(__file__).parent.parent
TEXT = (ROOT / "docs" / "lesson.md").read_text("utf-8")
PROSE = " ".join(re.sub(r"^```.*?^```$|^\d\. ", "", TEXT, flags=re.MULTILINE | re.DOTALL).split())
NO_CLAIM = r"\*\*(Exercise )?\d+\.\*\*|\b[ab]\d\b"  # the numbers of exercises, and names of vertices


def read(name):
    return lk.read(ROOT / "instances" / f"{name}.json")


def on_valley():
    valley, graph = read("valley"), nx.DiGraph()
    graph.add_weighted_edges_from(valley.arcs)
    case, cost = Case([lk.solve(valley)]), lambda path: nx.path_weight(graph, path.split(), "weight")
    for tail in filter(graph.out_degree, graph):
        yield f"| {tail} | {', '.join(f'{head} {weight}' for _, head, weight in graph.out_edges(tail, 'weight'))} |"

    steps = lk.solve(valley, "bnb:preset=paper", trace=True).trace.steps
    node = lambda found: next(taken for taken, step in enumerate(steps, 1) if found(step))  # noqa: E731
    best, shortest = case.best.cost, steps[0].bound
    yield f"Node {(finder := node(lambda step: step.bound == best))} finds the optimal path"
    yield f"Node {node(lambda step: 'contradiction' in (step.closed or ''))} closes without a search"
    assert steps[finder].estimate == shortest and (finder, len(steps) - finder) == (2, 3)
    yield f"Node {finder + 1} is still open, with its parent's bound of {shortest}, so it might hold a path that costs"
    yield "costs {}, {} or {}. Finding the optimum took two nodes, and proving it three more".format(
        *range(shortest, best)
    )

    rounds, bridge, ford = rounds_of(case).stages, cost("home bridge mill"), cost("home ford mill")
    for number, stage in enumerate(rounds, 1):
        yield f"| {number} | {('nothing', 'one toll', 'both')[int(stage.figures[1])]} | by the bridge at {bridge},"
        yield f"| {' '.join(stage.path)} at {stage.figures[0]} | {', '.join(stage.rules) or 'nothing'} |"
    yield from (f"the ford's at {ford}", f"by the ford at {ford}", f"would find the path at {best}")
    yield f"Without `wet boots` the optimum is {lk.solve(valley.with_rules(valley.rules[:1])).cost}"

    way = nx.shortest_path_length(graph, target="hut", weight="weight")
    detours = {f"{u} → {v}": weight + way[v] - way[u] for u, v, weight in valley.arcs if weight + way[v] > way[u]}
    yield f"A path then costs {way['home']} plus its detours"
    yield "{} by {}, {} by {}, and {} by {}.".format(
        *(part for pair in sorted(detours.items(), key=lambda own: own[1]) for part in pair)
    )
    case.run("sat", 60, watcher := Watcher(case))
    first, second = watcher.cores
    yield f"pays at least {first.adds:g}: the bound is {first.bound}."
    yield f"the way to the lake costs {detours['mill → lake'] - first.adds:g}, but taking *both* costs {first.adds:g},"
    yield f"The cheaper of the two arcs costs {second.adds:g}: the bound is {second.bound},"
    yield f"the bound of {best}, though it costs {(dear := cost('home ford mill lake hut'))}."

    by_bridge, by_pass = dear - cost("home bridge mill lake hut"), dear - cost("home ford mill pass hut")
    relaxed = lk.relaxation(valley)
    shares = {head: share for (_, head, _), share in zip(valley.arcs, relaxed.arcs, strict=True)}
    assert by_bridge == 1 and shares["bridge"] == shares["pass"] and not shares["forest"]
    yield f"{dear} − b − {by_pass}p. As inequalities, `one toll` is b + p ≤ 1, and `wet boots` is 1 − b ≤ 1 − p."
    yield f"b = p = {shares['pass']}:"
    assert (shortest + dear) / 2 == relaxed.bound
    yield f"half of the path at {shortest}, which breaks `one toll`, and half of the one at {dear}."

    bounds = {
        "bnb": sorted(step.bound for step in steps if step.bound),
        "labels": [int(stage.figures[0]) for stage in rounds],
        "sat": [watcher.start, first.bound, second.bound],
        "scip": [relaxed.bound, lk.solve(valley, "scip").bound],
    }
    for method, own in bounds.items():
        yield f"| `{method}` | {', '.join(f'{bound:g}' for bound in own)} |"


def on_short_cuts():
    def saved(solve, *rules):
        return 9 - solve(chain([[(1, name), (3,)] for name in "abc"], rules))

    def necklace(pairs):
        cuts = [[(1, f"{side}{i}"), (3,)] for i in range(pairs) for side in "ab"]
        return chain(cuts, [f"not (visits(a{i}) and visits(b{i}))" for i in range(pairs)])

    exactly, relaxed = (
        partial(saved, lambda own: lk.solve(own).cost),
        partial(saved, lambda own: lk.relaxation(own).bound),
    )
    pairs = [f"not (visits({one}) and visits({other}))" for one, other in combinations("abc", 2)]
    clique, each = "atmost(1, visits(a), visits(b), visits(c))", exactly() // 3
    yield from (f"Each short cut saves {each},", f"three short cuts that each save {each},")
    yield f"A path saves {exactly(*pairs)}."
    yield f"satisfies every pair and saves {relaxed(*pairs):g}."
    yield f"`{clique}` is the one inequality y(a) + y(b) + y(c) ≤ 1, and saves {relaxed(clique):g}."
    assert lk.relaxation(necklace(3)).bound == lk.solve(necklace(3)).cost
    yield "a pair is y(a) + y(b) ≤ 1. The relaxation holds all of them at once, so it finds the necklace's optimum"
    trees = {k: lk.solve(necklace(k), "bnb:preset=paper", trace=True).trace.steps for k in (1, 2, 3)}
    assert all(len(steps) == 2 ** (k + 1) - 1 for k, steps in trees.items())
    yield "2^(k+1) − 1, a full binary tree"
    yield f"Settling a pair raises the bound by {trees[3][1].bound - trees[3][0].bound} in either child"
    taken = [(-each * len(cuts), set(cuts)) for count in range(4) for cuts in combinations(range(3), count)]
    assert (
        sum(all(one is other or other[0] > one[0] or not other[1] <= one[1] for other in taken) for one in taken)
        == 2**3
    )
    yield "none of the 2^k labels dominates another"


def on_other_instances():
    yield f"One path remains, and it costs {lk.solve(read('dominoes')).cost}."
    yield f"whose shortest path costs {lk.solve(read('cover').with_rules([])).cost}:"
    roundabout = read("roundabout")
    weights = {(tail, head): weight for tail, head, weight in roundabout.arcs}
    path, cycle = weights["s", "a"] + weights["a", "t"], weights["x", "y"] + weights["y", "z"] + weights["z", "x"]
    yield f"find arcs of total weight {path + cycle} that"
    yield f"The path s, a, t costs {path}, and the separate cycle x, y, z costs {cycle}."
    yield f"With that inequality the optimum is {lk.relaxation(roundabout).bound:g}."
    pigeons = read("pigeons")
    holes, birds = len(pigeons.rules), (len(lk.solve(pigeons.with_rules([])).path) - 1) // 2
    assert lk.relaxation(pigeons).bound == float("inf") and (birds, holes) == (6, 5)
    assert 200 <= lk.solve(pigeons, "bnb").stats["nodes"] < 1000  # "hundreds of nodes"
    yield f"the six pigeons' variables sum to {birds}, and the five holes' rules that they sum to at most {holes}."


@pytest.mark.filterwarnings("ignore::lcspkit.RuleWarning")
def test_every_number_in_the_prose_is_one_that_the_package_finds():
    claims = [*on_valley(), *on_short_cuts(), *on_other_instances()]
    assert [claim for claim in claims if claim not in PROSE] == []
    spans = [found.span() for pattern in (NO_CLAIM, *map(re.escape, claims)) for found in re.finditer(pattern, PROSE)]
    digits = [found.start() for found in re.finditer(r"\d", PROSE)]
    assert [PROSE[at - 30 : at + 10] for at in digits if not any(start <= at < end for start, end in spans)] == []
