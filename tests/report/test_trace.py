"""What a traced tree says of its nodes, held to the numbers beside it and to enumeration."""

import math
from collections import Counter

import networkx as nx
import pytest

import lcspkit as lk
from lcspkit.backends.bnb import trace
from tests.brute import Case
from tests.samples import diamond, grid


def no_better(bound, incumbent):
    return bound >= incumbent or math.isclose(bound, incumbent, rel_tol=1e-9)


def solves(instance, *rules):
    return lk.solve(instance.with_rules([*instance.rules, *rules]), "labels").cost


def decisions(steps, step):
    return [] if step.parent is None else [*decisions(steps, steps[step.parent]), step.decision]


@pytest.mark.filterwarnings("ignore::lcspkit.RuleWarning")
def test_each_reason_for_closing_a_node_agrees_with_its_numbers():
    seen = Counter()
    instances = [Case(seed, cyclic=seed % 3 == 0, soft=seed % 2 == 0, weights="small").instance for seed in range(60)]
    instances += [grid(seed, 6, 40, soft=seed % 3 == 0) for seed in range(16)]
    for instance in instances:
        for spec in ("bnb", "bnb:preset=baseline", "bnb:selection=dfs"):
            steps = {step.number: step for step in lk.solve(instance, spec, trace=True).trace.steps}
            for step in steps.values():
                parent, why, assumed = steps.get(step.parent), step.closed, decisions(steps, step)
                seen[why] += 1
                if why == trace.PARENT_TOO_DEAR:
                    assert no_better(parent.bound, step.incumbent)
                elif why == trace.ESTIMATE_TOO_DEAR:
                    assert parent.bound < step.incumbent and no_better(step.estimate, step.incumbent)
                elif why in (trace.OBEYS, trace.OBEYS_OR_PAYS):
                    verdict = lk.verify(instance, step.path, arcs=step.arcs)
                    assert verdict and verdict.cost <= step.bound < (step.incumbent or math.inf)
                    assert why == trace.OBEYS_OR_PAYS or verdict.cost == sum(instance.arcs[arc][2] for arc in step.arcs)
                elif why == trace.ROOT_TOO_DEAR:
                    assert solves(instance) == step.incumbent
                elif why and not any(word in text for text in assumed for word in ("part", "keep", "break", "var")):
                    best = solves(instance, *assumed)
                    assert best is None or (why == trace.NO_BETTER_PATH and no_better(best, step.incumbent))
    reasons = [trace.OBEYS, trace.OBEYS_OR_PAYS, trace.CONTRADICTION, trace.NO_PATH, trace.NO_BETTER_PATH]
    assert {*reasons, trace.PARENT_TOO_DEAR, trace.ESTIMATE_TOO_DEAR} <= set(seen)


@pytest.mark.filterwarnings("ignore::lcspkit.RuleWarning")
def test_every_link_of_a_chain_follows_from_its_rules_and_from_earlier_links():
    links = 0
    for seed in range(200):
        case = Case(seed, weights="small")
        rules = {f"r{number}": lk.Rule(rule.formula, f"r{number}") for number, rule in enumerate(case.rules)}
        root, *others = lk.solve(case.instance.with_rules(rules.values()), "bnb", trace=True).trace.steps
        assert not root.chain or (not others and root.chain[-1].gives is None)
        known = set()
        for names, given, gives in root.chain:
            assert set(given) <= known
            known.add(gives)
            denial = [f"not ({gives})"] if gives else []
            if not any("part" in text for text in (*given, *denial)):
                texts = case.instance.with_rules([*given, *denial]).rules
                assert lk.solve(case.instance.with_rules([*map(rules.get, names), *texts]), "labels").cost is None
                links += 1
    assert links > 40


def test_a_chain_leaves_out_what_it_does_not_need():
    rules = ["one: visits(a)", "two: visits(a) -> not uses(a, t) and not visits(b)"]
    [root] = lk.solve(diamond("other: var(x) and var(x)", *rules), "bnb", trace=True).trace.steps
    assert [tuple(link) for link in root.chain] == [
        (["one"], [], "visits(a)"),
        (["two"], ["visits(a)"], "not uses(a, t)"),
        (["two"], ["visits(a)"], "not visits(b)"),
        ([], ["not uses(a, t)", "not visits(b)"], None),
    ]


def test_a_node_names_the_core_that_gave_its_conflict():
    root = lk.solve(diamond("visits(a) -> var(z)", "var(z) -> visits(b)"), "bnb:conflict=core", trace=True).trace.steps[
        0
    ]
    assert sorted(root.core) == ["not visits(b)", "visits(a)"]
    assert sorted(root.conflict) == ["visits(a)", "visits(b)"]


def test_an_arc_is_not_called_removed_while_the_path_can_take_it():
    street = nx.path_graph(4, nx.DiGraph)
    instance = lk.Instance(street, 0, 3, "not uses(1, 2, at=..5)", weight=None, clock="weight")
    root = lk.solve(instance, "bnb", trace=True).trace.steps[0]
    assert (root.path, root.removed) == ([0, 1, 2, 3], [])
