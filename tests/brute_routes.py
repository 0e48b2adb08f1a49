"""Random small problems with totals, attributes, stretches, several ends and walks, solved by enumeration."""

import heapq
import itertools
import math
import random
import warnings
from fractions import Fraction

import networkx as nx

import lcspkit as lk
from lcspkit.logic.polarity import polarities
from lcspkit.runtime.facade import inner
from tests.brute import WEIGHTS, least_penalty, random_formula, simple_ways

AMOUNTS = {
    "whole": lambda rng: rng.randint(0, 5),
    "tenths": lambda rng: rng.randint(0, 7) / 10,
    "any": lambda rng: round(10 ** rng.uniform(-3, 3), 4),
}
COMPARE = {"<=": Fraction.__le__, "<": Fraction.__lt__, ">=": Fraction.__ge__, ">": Fraction.__gt__}


def awkward(rng):
    """A way to draw numbers: mostly of one kind, with some from all over the range that is promised."""
    scale = 10 ** rng.uniform(-3, 17)
    usual = rng.choice(
        [
            lambda: rng.randint(0, 20),
            lambda: rng.uniform(1, 30),
            lambda: rng.uniform(1, 10) * scale,
            lambda: rng.randint(1, 10**11),
            lambda: rng.randint(1, 2) * 10**10 + rng.randint(0, 99),
        ]
    )
    share = rng.choice([0, 0.1, 0.3, 1])
    rare = [lambda: 10 ** rng.uniform(-3, 18), lambda: 10 ** rng.randint(6, 18)]
    return lambda rng: (rng.choice(rare) if rng.random() < share else usual)()


class RouteCase:
    """`optimum()` enumerates simple paths; for a walk it searches all that rules can tell apart."""

    def __init__(self, seed, cyclic=True, walk=False, totals=True, negative=False, stops=False, wide=False):
        self.rng = rng = random.Random(f"{seed} {cyclic} {walk} {totals} {negative} {stops}")
        draw, self.amount = (
            WEIGHTS[rng.choice(["small", "small", "zeros", "decimals"])],
            rng.choice([*AMOUNTS.values()]),
        )
        penalty, self.wide = draw, wide
        if wide:
            draw, self.amount, penalty = awkward(rng), awkward(rng), awkward(rng)
        self.size, self.walk, self.totals = (size := rng.randint(4, 5 if walk else 7) + 2 * stops), walk, totals
        self.graph = graph = nx.MultiGraph() if cyclic and rng.random() < 0.4 else nx.MultiDiGraph()
        for vertex in rng.sample(range(size), size):
            graph.add_node(vertex, kind=rng.choice("ab"), time=self.amount(rng) * (rng.random() < 0.3))
        for _ in range(int(size * rng.uniform(2, 3.2) * (1 if graph.is_directed() else 0.7))):
            ends = rng.randrange(size), rng.randrange(size)
            weight = draw(rng) * (rng.choice([1, -1]) if negative else 1)
            graph.add_edge(
                *(ends if cyclic else sorted(ends)), weight=weight, time=self.amount(rng), road=rng.choice("xxy")
            )
        self.sources = [0, *rng.sample(range(1, size), rng.choice([0, 0, 0, 1]))]
        self.targets = [0] if (walk or wide) and rng.random() < (0.25 if walk else 0.05) else [size - 1]
        self.targets += rng.sample(range(1, size - 1), rng.choice([0, 0, 0, 1]))
        self.rules = []
        for _ in range(rng.randint(1, 3) + 2 * stops):
            formula = (
                self.errand() if stops and rng.random() < 0.8 else random_formula(rng, self.atom, rng.choice([0, 1, 1]))
            )
            if wide and totals and rng.random() < 0.5:
                formula = rng.choice([formula, self.limit(), ~lk.visits(rng.randrange(size)), lk.FALSE]) | self.limit()
            if not (walk and any(key[0] == "total" and up == (">" in key[1][2]) for key, up in polarities(formula))):
                self.rules.append(lk.Rule(formula, None, penalty(rng) if rng.random() < 0.35 else None))
        with warnings.catch_warnings(action="ignore", category=lk.RuleWarning):
            self.instance = lk.Instance(graph, self.sources, self.targets, self.rules, name=f"case {seed}", walk=walk)

    def errand(self):
        rng, places = self.rng, self.rng.sample(range(self.size), 4)
        visits = list(map(lk.visits, places))
        choices = [visits[0], visits[0], visits[0] | visits[1], lk.atleast(2, visits), lk.before(*places[:2])]
        return rng.choice(
            [*choices, lk.via(*places[:3]), lk.uses(*rng.choice(list(self.graph.edges()))), lk.visits(kind="a")]
        )

    def atom(self):
        rng, kind = self.rng, self.rng.randrange(9 if self.totals else 6)
        places = [rng.randrange(self.size) for _ in range(rng.randint(2, 3))]
        if kind == 0:
            return lk.visits(places[0]) if rng.random() < 0.8 else lk.var("x")
        if kind == 1:
            return lk.uses(*rng.choice(list(self.graph.edges(keys=True)))[: rng.choice([2, 3])])
        if kind == 2:
            return rng.choice([lk.uses(road="y"), lk.visits(kind="a")])
        if kind == 3:
            return lk.before(*places[:2])
        if kind == 4:
            return lk.via(*places)
        if kind == 5:
            stretch = list(rng.choice(list(self.graph.edges())))
            while rng.random() < 0.6 and len(stretch) < 4 and self.graph[stretch[-1]]:
                stretch.append(rng.choice(list(self.graph[stretch[-1]])))
            return lk.along(*stretch)
        return self.limit()

    def limit(self):
        rng = self.rng
        total = rng.choice([lk.total("time"), lk.total("time"), lk.total("time", road="x"), lk.total("hops")])
        # A sum of the graph's own amounts, so that paths land exactly on it.
        amounts = [Fraction(str(amount)) for *_, amount in self.graph.edges(data="time")]
        limit = float(sum(rng.sample(amounts, rng.randint(1, 3)))) if rng.random() < 0.8 else rng.randint(0, 4)
        if self.wide and rng.random() < 0.5:
            limit *= rng.choice([rng.uniform(0.5, 2), 1 - 1e-7, 1 + 1e-7])
        return rng.choice([total <= limit, total <= limit, total < limit, total >= limit, total > limit])

    def sum_of(self, name, only, vertices, way):
        if name == "hops":
            return Fraction(len(way))
        edges = [self.graph.edges[edge] for edge in way]
        counted = (
            [edge for edge in edges if edge["road"] == "x"] if only else edges + [self.graph.nodes[v] for v in vertices]
        )
        return sum((Fraction(str(data[name])) for data in counted), Fraction())

    def holds(self, op, names, vertices, way):
        if op == "total":
            name, only, comparison, limit = names
            total, limit = self.sum_of(name, only, vertices, way), Fraction(str(limit))
            return COMPARE[comparison](limit if math.isclose(total, limit, rel_tol=1e-9) else total, limit)
        if op == "uses_with":
            return any(self.graph.edges[edge]["road"] == "y" for edge in way)
        if op == "visits_with":
            return any(self.graph.nodes[vertex]["kind"] == "a" for vertex in vertices)
        if op == "uses":
            taken = way if self.graph.is_directed() else way + [(head, tail, key) for tail, head, key in way]
            return any(edge[: len(names)] == names for edge in taken)
        if op == "along":
            return any(tuple(vertices[at : at + len(names)]) == names for at in range(len(vertices)))
        if op == "via":
            rest = iter(vertices)
            return all(name in rest for name in names)
        return set(names) <= set(vertices) and (op == "visits" or vertices.index(names[0]) < vertices.index(names[1]))

    def cost(self, vertices, way):
        penalty = least_penalty(self.rules, lambda op, names, _: self.holds(op, names, vertices, way))
        return None if penalty is None else penalty + sum(Fraction(self.graph.edges[edge]["weight"]) for edge in way)

    def costs(self):
        """Of all allowed simple paths, in order."""
        found = []
        for source, target in itertools.product(self.sources, self.targets):
            for way in simple_ways(self.graph, source, target):
                found.append(self.cost([source, *[head for _, head, _ in way]], way))
        return sorted(cost for cost in found if cost is not None)

    def optimum(self):
        if not self.walk:
            return min(self.costs(), default=None)
        keys = {atom.key[:2] for rule in self.rules for atom in inner(rule).atoms if atom.op != "var"}
        waiting, seen, best = [(Fraction(), [source], []) for source in sorted(self.sources)], {}, None
        while waiting and (best is None or waiting[0][0] < best):
            weight, vertices, way = heapq.heappop(waiting)
            state, sums = self._state(keys, vertices, way)
            if any(all(map(Fraction.__le__, old, sums)) for old in seen.setdefault(state, [])):
                continue
            seen[state].append(sums)
            if vertices[-1] in self.targets and (cost := self.cost(vertices, way)) is not None:
                best = cost if best is None else min(best, cost)
            for tail, head, key, step in self.graph.edges(vertices[-1], keys=True, data="weight"):
                if tail != head:
                    heapq.heappush(waiting, (weight + Fraction(step), [*vertices, head], [*way, (tail, head, key)]))
        return best

    def _state(self, keys, vertices, way):
        """All of a walk's past that a rule can ask about later. Of its totals, smaller ones are never worse."""
        facts, sums = [tuple(vertices[-3:] if any(op == "along" for op, _ in keys) else vertices[-1:])], []
        for op, names in keys:
            if op == "total":
                sums.append(self.sum_of(*names[:2], vertices, way))
                continue
            facts.append(self.holds(op, names, vertices, way))
            if op == "via":
                facts += [self.holds(op, names[:end], vertices, way) for end in range(1, len(names))]
            if op == "before":
                facts += [name in vertices for name in names]
        return tuple(facts), sums
