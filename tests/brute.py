"""The package's awkward instances, and their answers by enumeration. None of this uses its own evaluation."""

import itertools
import math
import random
import warnings
from fractions import Fraction
from unittest import mock

import networkx as nx

import lcspkit as lk
from lcspkit.backends.registry import OPTIONS, helper, parse_spec
from lcspkit.logic.formula import Atom, refilled
from lcspkit.runtime.facade import inner
from lcspkit.solving.auto import Auto
from lcspkit.validation.awkward import awkward
from lcspkit.validation.dice import FLOATS, WHOLE

BACKENDS = ["auto", "bnb", "labels", "scip", "highs", "cpsat", "sat", "sat:method=pb"]
RACES = ["auto/tours", *[f"auto/heuristics/{name}" for name in ("labels", "bnb", "cpsat", "scip", "tours/cpsat")]]
WEIGHTS = WHOLE | FLOATS | {"all scales": lambda rng: 10 ** rng.uniform(-9, 10)}


def truth(formula, atom):
    if formula.key:
        return atom(*formula.key)
    values = [truth(part, atom) for part in formula.parts]
    return {
        "not": lambda: not values[0],
        "and": lambda: all(values),
        "or": lambda: any(values),
        "->": lambda: values[0] <= values[1],
        "<->": lambda: values[0] == values[1],
        "atmost": lambda: sum(values) <= formula.count,
        "atleast": lambda: sum(values) >= formula.count,
        "exactly": lambda: sum(values) == formula.count,
    }[formula.op]()


def least_penalty(rules, path_atom):
    """Over all values of the free variables; None if none satisfies the hard rules."""
    names = sorted({atom.names[0] for rule in rules for atom in inner(rule).atoms if atom.op == "var"})
    sums = []
    for values in itertools.product([False, True], repeat=len(names)):
        free = dict(zip(names, values, strict=True))

        def atom(op, names, band, free=free):
            return free[names[0]] if op == "var" else path_atom(op, names, band)

        broken = [rule.penalty for rule in rules if not truth(rule.formula, atom)]
        if None not in broken:
            sums.append(sum(map(Fraction, broken)))
    return min(sums, default=None)


def random_formula(rng, atom, depth):
    if not depth or rng.random() < 0.2:
        return ~atom() if rng.random() < 0.55 else atom()
    parts = [random_formula(rng, atom, depth - 1) for _ in range(rng.randint(2, 4))]
    return rng.choice(
        [
            lambda: lk.any_of(parts),
            lambda: parts[0] | parts[1],
            lambda: ~lk.all_of(parts[:2]),
            lambda: (parts[0] & parts[1]) | lk.all_of(parts[2:] or [atom()]),
            lambda: parts[0].implies(parts[1]),
            lambda: parts[0].iff(parts[1]),
            lambda: rng.choice([lk.atmost, lk.atleast, lk.exactly])(rng.randint(1, 2), [*parts, rng.choice(parts)]),
        ]
    )()


def simple_ways(graph, source, target, behind=()):
    """The edges of each simple path. networkx 3.2 has such a function too, but lets a multigraph's loops in."""
    if source == target:
        yield []
        return
    for edge in graph.edges(source, **({"keys": True} if graph.is_multigraph() else {})):
        if edge[1] != source and edge[1] not in behind:
            for rest in simple_ways(graph, edge[1], target, (*behind, source)):
                yield [edge, *rest]


def drawn(seed, always, perhaps, size, weights=None):
    """An awkward case as a networkx graph whose first source is 0, with its ends, and rules that name its numbers."""
    case = awkward(seed, perhaps, ["parallel", *always], size, weights and WEIGHTS[weights])
    number = {name: i for i, name in enumerate(dict.fromkeys([case.sources[0], *case.vertices]))}
    graph = nx.MultiDiGraph() if case.directed else nx.MultiGraph()
    graph.add_nodes_from(
        (number[name], {"kind": own["kind"], "toll": own["toll"] or 0}) for name, own in case.vertices.items()
    )
    for arc in case.arcs:
        data = {name: arc.data[name] for name in ("km", "toll", "road")}
        graph.add_edge(number[arc.tail], number[arc.head], arc.key, weight=arc.weight, **data)
    if not case.arcs:  # networkx has no attributes without an edge, and a loop is never used
        graph.add_edge(0, 0, weight=0, km=0, toll=0, road="main")

    def numbered(atom):
        return Atom(atom.op, (*map(number.get, atom.vertices), *atom.names[len(atom.vertices) :]))

    rules = [
        lk.Rule(refilled(rule.formula, map(numbered, inner(rule).atoms)), None, rule.penalty) for rule in case.rules
    ]
    return graph, list(map(number.get, case.sources)), list(map(number.get, case.targets)), rules


def holds_on(op, names, vertices, way, directed):
    """An atom that needs no data."""
    if op == "uses":
        taken = way if directed else way + [(head, tail, key) for tail, head, key in way]
        return any(edge[: len(names)] == names for edge in taken)
    if op == "along":
        return any(tuple(vertices[at : at + len(names)]) == names for at in range(len(vertices)))
    if op == "via":
        rest = iter(vertices)
        return all(name in rest for name in names)
    return set(names) <= set(vertices) and (op == "visits" or vertices.index(names[0]) < vertices.index(names[1]))


class Case:
    """A random instance with one source and one target. `paths()` lists every allowed path with its cost."""

    def __init__(self, seed, cyclic=False, soft=False, weights=None, size=None, negative=False):
        rng = random.Random(seed := f"{seed} {cyclic} {soft} {weights}")
        weights, size = weights or rng.choice(list(WEIGHTS)), size or rng.randint(4, 7 if cyclic else 9)
        always = ["cycles"] * bool(cyclic) + ["undirected"] * (bool(cyclic) and rng.random() < 0.35)
        always += ["soft"] * bool(soft) + ["negative"] * bool(negative)
        perhaps = ["keys", "variables", "cardinality", "order"]
        self.graph, (self.source,), (target,), self.rules = drawn(seed, always, perhaps, size, weights)
        self.target = self.source if rng.random() < 0.03 else target
        with warnings.catch_warnings(action="ignore", category=lk.RuleWarning):
            self.instance = lk.Instance(self.graph, self.source, self.target, self.rules, name=f"case {seed}")

    def paths(self, rules=None):
        found = []
        for way in simple_ways(self.graph, self.source, self.target):
            vertices = [self.source, *[head for _, head, _ in way]]

            def atom(op, names, _, vertices=vertices, way=way):
                return holds_on(op, names, vertices, way, self.graph.is_directed())

            penalty = least_penalty(self.rules if rules is None else rules, atom)
            if penalty is not None:
                found.append((penalty + sum(Fraction(self.graph.edges[edge]["weight"]) for edge in way), way))
        return sorted(found)

    def optimum(self, rules=None):
        return min((cost for cost, _ in self.paths(rules)), default=None)


def same_cost(cost, exact):
    if cost is None or exact is None:
        return cost is exact
    return (
        cost == exact
        if isinstance(cost, int) and exact == int(exact) and abs(exact) < 2**49
        else math.isclose(cost, exact, rel_tol=1e-9, abs_tol=1e-15)
    )


def solved_by(problem, backend, time_limit=None):
    """In one of `RACES`, the racers of `auto` take turns in that order, each with what the others have found."""
    if "/" not in backend or ":" in backend:
        return lk.solve(problem, backend, time_limit=time_limit)
    order = [*backend.split("/")[1:], "labels"]

    def steer(_, race):
        heuristics = race.runs.get("heuristics")
        if heuristics and (race.standing.best or race.seconds > heuristics.started + 0.02):
            heuristics.stop()  # they never end by themselves
        if (tours := race.runs.get("tours")) and race.seconds > tours.started + 1:
            tours.stop()
        if not race.running and (waiting := [name for name in order if name not in race.runs]):
            race.enter(parse_spec(waiting[0]) if waiting[0] in OPTIONS else helper(waiting[0]))

    with mock.patch.object(Auto, "__call__", steer):
        return lk.solve(problem, time_limit=time_limit)


def assert_solves(problem, backend, optimum):
    result = solved_by(problem, backend)
    assert result.status == ("infeasible" if optimum is None else "optimal"), (problem, backend, result.status)
    assert same_cost(result.cost, optimum), (problem, backend, result.cost, float(optimum))
    return result
