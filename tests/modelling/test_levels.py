"""Clocks, peaks, prices and loops in the linear model. The reference is `verify` on every simple path."""

import itertools
import random
import warnings
from functools import cache

import networkx as nx
import pytest

import lcspkit as lk
from lcspkit.errors import Refusal
from tests.backends.test_brute_force import seeds
from tests.brute import simple_ways
from tests.formats import outside_solvers
from tests.modelling.test_formulate import require, solved

NUMBERS = [
    lambda rng: rng.randint(0, 4),
    lambda rng: rng.randint(0, 40) / 10,
    lambda rng: rng.uniform(0, 4),
    lambda rng: rng.randint(0, 4) * 10**7 + rng.randint(0, 3),  # near misses, which rounding lets through
]
PLAIN = 2  # so many kinds of number come first that are whole in a small unit


class Journey:
    def __init__(self, seed, kinds=None):
        self.rng = rng = random.Random(seed)
        self.number = number = NUMBERS[seed % (kinds or len(NUMBERS))]
        self.graph = graph = nx.MultiGraph() if rng.random() < 0.3 else nx.MultiDiGraph()
        self.timed, self.loop, self.start = rng.random() < 0.65, rng.random() < 0.2, rng.choice([0, 0, 2, 10**6])
        graph.add_nodes_from(
            (v, {"kind": rng.choice("ab"), "load": number(rng) * rng.choice([0, 0, 1, -1])}) for v in range(5)
        )
        for u, v in [
            *itertools.pairwise([*range(5), 0]),
            *[rng.sample(range(5), 2) for _ in range(2 + 3 * graph.is_directed())],
        ]:
            time = (
                number(rng) if rng.random() < 0.8 else [[0, number(rng)], [self.start + 1 + number(rng), number(rng)]]
            )
            graph.add_edge(
                u,
                v,
                weight=rng.randint(0, 9),
                time=time,
                load=number(rng) * rng.choice([1, 1, -1]),
                line=rng.choice("xy"),
            )
        self.rules = [f"[price {rng.randint(1, 3)}]: total(elapsed)"] * (self.timed and rng.random() < 0.5)
        self.rules += [f"[price 2]: {self.quantity()}"] * (rng.random() < 0.3)
        for _ in range(rng.randint(1, 3)):
            formula = " or ".join([self.level(), *[rng.choice([self.level, self.atom])()] * (rng.random() < 0.4)])
            self.rules.append(f"[penalty {rng.randint(1, 9)}]: {formula}" if rng.random() < 0.4 else formula)
        self.instance = self.under(self.rules)

    def under(self, rules):
        clock = {"clock": "time", "start": self.start} if self.timed else {}
        with warnings.catch_warnings(action="ignore", category=lk.RuleWarning):
            return lk.Instance(self.graph, 0, 0 if self.loop else 4, rules, loop=self.loop, **clock)

    def span(self, count):
        return sum(self.number(self.rng) for _ in range(count))

    def level(self):
        rng, opens = self.rng, self.start + self.span(2)
        window = f"at={opens}..{opens + self.span(1)}"
        peak = f"peak(load{rng.choice(['', ', since kind=a'])}) {rng.choice(['<', '<='])} {self.span(2)}"
        times = [
            f"{rng.choice(['', 'not '])}visits({rng.randint(1, 4)}, {window})",
            f"visits({rng.randint(1, 4)}, {window}, stay={self.span(1)})",
            f"not uses(line=x, {window})",
            f"total(elapsed) <= {self.span(3)}",
        ]
        return rng.choice([peak, *times * self.timed])

    def stretch(self):
        tail, middle = self.rng.choice(list(self.graph.edges()))
        return f"along({tail}, {middle}, {self.rng.choice([*self.graph[middle], 'kind=a'])})"

    def quantity(self):
        return self.rng.choice(["changes(line)", f"count({self.stretch()})", "count(visits(kind=a))"])

    def atom(self):
        a, b = self.rng.sample(range(5), 2)
        atoms = [f"visits({a})", f"before({a}, {b})", f"via(kind=a, {b})", self.stretch(), f"{self.quantity()} >= 1"]
        return self.rng.choice(["", "not "]) + self.rng.choice(atoms)

    def costs(self, *more):
        """By its arcs, of each allowed path."""
        instance, position = self.under([*self.rules, *more]), {}
        for number, (u, v, key) in enumerate(self.graph.edges(keys=True)):
            position |= {(u, v, key): number} | ({} if self.graph.is_directed() else {(v, u, key): number})
        ways = simple_ways(self.graph, 0, 4)
        if self.loop:
            ways = (
                [first, *rest]
                for first in self.graph.edges(0, keys=True)
                for rest in simple_ways(self.graph, first[1], 0)
            )
        verdicts = {arcs: lk.verify(instance, arcs=arcs) for arcs in (tuple(map(position.get, way)) for way in ways)}
        return {arcs: verdict.cost for arcs, verdict in verdicts.items() if verdict}


@cache
def journey(seed, kinds=None):
    case = Journey(seed, kinds)
    return case, case.costs()


def optimum(costs):
    return pytest.approx(min(costs.values()), rel=1e-9, abs=1e-5) if costs else None


@pytest.mark.parametrize("spec", ["scip", "highs", "cpsat", "sat", "scip:cycles=flow"])
def test_the_backends(spec):
    for seed in seeds(spec, 24):
        case, costs = journey(seed)
        try:
            result = lk.solve(case.instance, spec)
        except Refusal:
            assert spec == "sat"
            assert "total(elapsed)" in case.rules[0]
            continue
        assert (result.status, result.cost) == ("optimal" if costs else "infeasible", optimum(costs)), (
            seed,
            case.rules,
        )


def test_the_relaxation_is_a_bound():
    for seed in seeds("", 24):
        case, costs = journey(seed)
        assert not costs or lk.relaxation(case.instance).bound <= min(costs.values()) * (1 + 1e-8) + 1e-5, seed


def paths(f):
    """By the set of its arcs, the least cost of each solution."""
    found = {}
    while answer := solved(f):
        result = f.result(answer[0])
        assert f.cost is None or answer[1](f.cost) / f.scale == pytest.approx(result.cost, abs=1e-4)
        assert sum(result.paid.values()) + sum(f._problem.graph.weights[result.arcs]) == pytest.approx(result.cost)
        found[taken := frozenset(result.arcs)] = result.cost
        require(f, [x for i, x in enumerate(f.arcs) if i not in taken], [f.arcs[i] for i in taken])
    return found


def by_set(costs):
    """The two ways round an undirected loop have the same arcs."""
    return {
        frozenset(arcs): pytest.approx(cost, abs=1e-5)
        for arcs, cost in sorted(costs.items(), key=lambda item: -item[1])
    }


@pytest.mark.parametrize("solver", ["scip", "highs", "cpsat", "sat"])
def test_the_solutions_of_a_formulation_are_the_allowed_paths(solver):
    for seed in seeds(solver, 8):
        case, costs = journey(seed, PLAIN + (solver in ("scip", "highs")))
        if solver != "sat" or "total(elapsed)" not in case.rules[0] or seed % PLAIN == 0:  # RC2 is slow on long sums
            assert paths(lk.formulate(case.instance, solver)) == by_set(costs), (seed, case.rules)


@pytest.mark.filterwarnings("ignore::lcspkit.RuleWarning")
@pytest.mark.parametrize("solver", ["scip", "cpsat"])
def test_a_literal_that_needs_states_of_its_own(solver):
    for seed in seeds(solver, 8):
        case = Journey(seed, 1)
        f, atom, value = lk.formulate(case.instance, solver), case.atom(), seed % 2
        require(f, *[[f.literal(atom)], []][:: 1 if value else -1])
        assert paths(f) == by_set(case.costs(f"{'not ' * (not value)}({atom})")), (seed, atom)


@pytest.mark.parametrize("name", ["a.lp", "a.mps", "a.opb", "a.wcnf"])
@pytest.mark.parametrize("full", [False, True])
def test_the_exports(name, full, tmp_path):
    for seed in seeds(name, 6):
        case, costs = journey(seed, 3 if name in ("a.lp", "a.mps") else 1)
        lk.write(case.instance, tmp_path / name, full=full)
        answer = outside_solvers.solved(tmp_path / name)
        assert (answer and answer.cost) == optimum(costs), (seed, case.rules)
        assert "u0000" not in (tmp_path / name).read_text()


def test_what_cannot_be_exact_is_refused_or_announced(tmp_path):
    graph = nx.DiGraph([(0, 1, {"time": 2**0.5, "load": 1}), (1, 2, {"time": 3**0.5, "load": 1})])
    instance = lk.Instance(graph, 0, 2, "total(elapsed) <= 3.2", None, clock="time")
    for attempt in (lambda: lk.formulate(instance, "sat"), lambda: lk.write(instance, tmp_path / "a.opb")):
        with pytest.raises(Refusal, match="too many digits"):
            attempt()
    with pytest.warns(UserWarning, match="rounded to multiples of"):
        f = lk.formulate(instance, "cpsat")
    assert f.result(solved(f)[0]).times[-1][1] == pytest.approx(2**0.5 + 3**0.5)
    for formula in ("total(elapsed) <= 3.2", "visits(1, at=1..2)", "peak(load) <= 1"):
        with pytest.raises(Refusal, match="cannot be tied in both directions"):
            f.literal(formula)
