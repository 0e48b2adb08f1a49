"""Random small problems with totals, attributes, stretches, several ends and walks, solved by enumeration."""

import heapq
import itertools
import math
import random
import warnings
from fractions import Fraction

import lcspkit as lk
from lcspkit.runtime.facade import inner
from tests.brute import drawn, holds_on, least_penalty, random_formula, simple_ways

COMPARE = {"<=": Fraction.__le__, "<": Fraction.__lt__, ">=": Fraction.__ge__, ">": Fraction.__gt__}


class RouteCase:
    """`optimum()` enumerates simple paths; for a walk it searches all that rules can tell apart."""

    def __init__(self, seed, cyclic=True, walk=False, totals=True, negative=False, stops=False, wide=False):
        self.rng = rng = random.Random(seed := f"{seed} {cyclic} {walk} {totals} {negative} {stops}")
        self.size, self.walk = (rng.choice([4, 4, 5]) if walk else rng.randint(4, 6)) + 2 * stops, walk
        self.cyclic = cyclic
        asked = {"cycles": cyclic, "undirected": cyclic and rng.random() < 0.4, "walks": cyclic and walk}
        asked |= {"totals": totals, "negative": negative, "floats": wide, "order": True}
        always, perhaps = filter(asked.get, asked), ["keys", "ends", "soft", "variables", "cardinality"]
        weights = None if wide else rng.choice(["small", "small", "zeros", "decimals"])
        self.graph, self.sources, self.targets, self.rules = drawn(seed, always, perhaps, self.size, weights)
        self._atoms = [atom for rule in self.rules for atom in inner(rule).atoms]
        if stops:
            self.rules = self.rules[:1] + [self.errand() for _ in range(rng.randint(2, 4))]
        elif rng.random() < 0.4:
            self.rules.append(lk.Rule(random_formula(rng, self.selector, 1), None, rng.choice([None, 3])))
        with warnings.catch_warnings(action="ignore", category=lk.RuleWarning):
            self.instance = lk.Instance(
                self.graph, self.sources, self.targets, self.rules, name=f"case {seed}", walk=walk
            )

    def errand(self):
        rng, places = self.rng, self.rng.sample(range(self.size), 4)
        visits = list(map(lk.visits, places))
        choices = [visits[0], visits[0], visits[0] | visits[1], lk.atleast(2, visits), lk.before(*places[:2])]
        choices += [lk.via(*places[:3]), lk.visits(kind="fuel"), lk.uses(*rng.choice(list(self.graph.edges())))]
        return lk.Rule(rng.choice(choices), None, rng.choice([None, None, rng.randint(0, 9)]))

    def selector(self):
        return self.rng.choice([lk.visits(kind="fuel"), lk.uses(road="side"), lk.visits(self.rng.randrange(self.size))])

    def atom(self):
        return self.rng.choice([*self._atoms, self.selector()])

    def sum_of(self, name, only, vertices, way):
        edges = [{"hops": 1} | self.graph.edges[edge] for edge in way]
        counted = (
            [edge for edge in edges if edge["road"] == "main"]
            if only
            else edges + [self.graph.nodes[v] for v in vertices]
        )
        return sum((Fraction(str(data.get(name, 0))) for data in counted), Fraction())

    def holds(self, op, names, vertices, way):
        if op == "total":
            name, only, comparison, limit = names
            total, limit = self.sum_of(name, only, vertices, way), Fraction(str(limit))
            return COMPARE[comparison](limit if math.isclose(total, limit, rel_tol=1e-9) else total, limit)
        if op == "uses_with":
            return any(self.graph.edges[edge]["road"] == "side" for edge in way)
        if op == "visits_with":
            return any(self.graph.nodes[vertex]["kind"] == "fuel" for vertex in vertices)
        return holds_on(op, names, vertices, way, self.graph.is_directed())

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

    def optimum(self, most_walks=math.inf):
        """Raises `OverflowError` where more than so many walks would wait."""
        if not (self.walk and self.cyclic):
            return min(self.costs(), default=None)
        keys = {atom.key[:2] for rule in self.rules for atom in inner(rule).atoms if atom.op != "var"}
        waiting, seen, best = [(Fraction(), [source], []) for source in sorted(self.sources)], {}, None
        while waiting and (best is None or waiting[0][0] < best):
            if len(waiting) > most_walks:
                raise OverflowError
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
        facts, sums = [tuple(vertices[-2:] if any(op == "along" for op, _ in keys) else vertices[-1:])], []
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
