"""The one generator of small awkward instances, for audits and for our own tests.

Each case takes only some of the features on offer, so that a fault in one is not hidden behind a fault in another.
"""

import math
import random
from collections.abc import Callable, Iterable
from typing import Any

from lcspkit.errors import InputError, suggestion
from lcspkit.logic.rule import parse_rule
from lcspkit.validation.cases import FEATURES, Arc, Case

Draw = Callable[[random.Random], float]

WHOLE: list[Draw] = [
    lambda rng: rng.randint(0, 9),
    lambda rng: rng.randint(1, 4),
    lambda rng: rng.randint(0, 99),
    lambda rng: rng.choice([0, 0, 1]),
]
FLOATS: list[Draw] = [
    lambda rng: rng.uniform(0.01, 10),
    lambda rng: rng.randint(1, 30) / 10,
    lambda rng: rng.randint(1, 20) * 1e-9,
    lambda rng: rng.randint(1, 2) * (1 + rng.randint(0, 5) * 2e-8),  # near ties
    lambda rng: rng.randint(0, 2) * 10**10 + rng.randint(0, 3),
    lambda rng: rng.randint(1, 10**11),
    lambda rng: 10 ** rng.uniform(-3, 18),
    lambda rng: 10 ** rng.uniform(-3, 18) if rng.random() < 0.2 else rng.randint(0, 20),
    lambda rng: 10 ** rng.choice([9, 12, 15, 18]) if rng.random() < 0.2 else rng.uniform(0.001, 9),  # "almost never"
]
NEAR = (1, 1, 1 - 3e-10, 1 + 3e-10, 1 - 1e-7, 1 + 1e-7)  # limits on both sides of where a total counts as equal
KINDS, ROADS = ("fuel", "shop"), ("main", "side")


def checked_features(features: Iterable[str] | None) -> tuple[str, ...]:
    """In the order of `FEATURES`. Text may list several, with commas."""
    if isinstance(features, str):
        features = [word.strip() for word in features.split(",") if word.strip()]
    if not isinstance(features, Iterable | None):
        raise InputError(f"features must be a list of names, not {features!r}")
    asked = FEATURES if features is None else list(features)
    for feature in asked:
        if feature not in FEATURES:
            hint = suggestion(feature, FEATURES) or f"; the features are {', '.join(FEATURES)}"
            raise InputError(f"there is no feature {feature!r}{hint}")
    return tuple(feature for feature in FEATURES if feature in asked)


def awkward(seed: object, features: Iterable[str] | None = None, always: Iterable[str] = ()) -> Case:
    """A case with some of the `features`, and as far as they go together with all of those in `always`."""
    rng, offered = random.Random(f"awkward {seed}"), checked_features(features)
    share = rng.choice([0.15, 0.35, 0.6] if len(offered) > 5 else [0.5, 0.9])
    return _Drawing(rng, {feature for feature in offered if rng.random() < share}, set(always)).case(f"case {seed}")


class _Drawing:
    def __init__(self, rng: random.Random, features: set[str], always: set[str]) -> None:
        self.rng, self.has = rng, features | always
        if {"walks", "loops"} <= self.has:
            self.has.remove(rng.choice(sorted({"walks", "loops"} - always or {"walks", "loops"})))
        self.has -= {"negative"} if "walks" in self.has else set()
        self.has |= {"parallel"} if "keys" in self.has else set()
        self.has |= {"cycles"} if self.has & {"undirected", "walks", "loops"} else set()
        self.weight, self.amount = self._numbers(), self._numbers()
        self.penalty = self.weight if rng.random() < 0.6 else self._numbers()
        most = 5 if self.has & {"walks", "time"} else 6 if "cycles" in self.has else 8
        size = 1 if "ends" in self.has and rng.random() < 0.05 else rng.choice([2, 3, *[4, 5, most - 1, most] * 4])
        self.names = ["s", *rng.sample("abcdef"[: size - 2], max(size - 2, 0)), "t"][:size]  # in topological order
        self.vertices = {name: self._vertex_data() for name in rng.sample(self.names, size)}
        self.arcs = self._arcs()
        self.sources, self.targets = self._ends()

    def case(self, name: str) -> Case:
        count = self.rng.choice([0, 1, 1, 2, 2, 2, 3, 3, 4]) + ("soft" in self.has) * self.rng.randint(0, 3)
        rules = tuple(parse_rule(self._rule()) for _ in range(count))
        options: dict[str, Any] = {"walk": True} if "walks" in self.has else {}
        on_vertices = ("kind", "toll") if self.rng.random() < 0.5 else ("kind",)
        ends, on_arcs = (self.sources, self.targets), ("km", "toll", "road")
        return Case(
            name, self.vertices, self.arcs, *ends, rules, "undirected" not in self.has, options, on_arcs, on_vertices
        )

    def _chance(self, feature: str, chance: float) -> bool:
        return feature in self.has and self.rng.random() < chance

    def _numbers(self) -> Callable[[], float]:
        draw = self.rng.choice(FLOATS if self._chance("floats", 0.85) else WHOLE)
        return lambda: draw(self.rng)

    def _vertex_data(self) -> dict[str, Any]:
        return {"kind": self.rng.choice([*KINDS, None]), "toll": self.rng.choice([self.amount(), None])}

    def _arcs(self) -> tuple[Arc, ...]:
        rng, names, ends = self.rng, self.names, list[tuple[str, str]]()
        density = 0 if rng.random() < 0.02 else rng.uniform(0.6, 0.95)
        for i, tail in enumerate(names):
            for j, head in enumerate(names):
                if j > i:
                    chance = density ** (0.3 if j == i + 1 else 1) * (1 if j - i < 4 else 0.4)
                else:
                    chance = (
                        density * ("cycles" in self.has) * (0.08 if i == j else 0.45 * ("undirected" not in self.has))
                    )
                ends += [(tail, head)] * (rng.random() < chance) * (1 + self._chance("parallel", 0.25))
        rng.shuffle(ends)
        return tuple(
            self._arc(*(pair[::-1] if self._chance("undirected", 0.5) else pair), i) for i, pair in enumerate(ends)
        )

    def _arc(self, tail: str, head: str, position: int) -> Arc:
        def weight() -> float:
            return (
                math.inf
                if self._chance("closed", 0.15)
                else self.weight() * (-1 if self._chance("negative", 0.3) else 1)
            )

        data = {"km": self.amount(), "toll": self.rng.choice([0, self.amount()]), "road": self.rng.choice(ROADS)}
        back = weight() if "undirected" in self.has and self._chance("closed", 0.3) else None
        return Arc(tail, head, weight(), f"k{position}" if "keys" in self.has else None, back, data)

    def _ends(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        rng, names = self.rng, self.names
        if "loops" in self.has or self._chance("ends", 0.25):
            return ((rng.choice(names),),) * 2
        # Mostly the first and the last; but arcs may also enter a source, and leave a target.
        source, target = (
            names[end if len(names) < 4 or rng.random() < 0.9 else near] for end, near in ((0, 1), (-1, -2))
        )
        sources, targets = ([end, *rng.sample(names, self._chance("ends", 0.6))] for end in (source, target))
        return tuple(dict.fromkeys(sources)), tuple(dict.fromkeys(targets))

    def _rule(self) -> str:
        formula = self._formula(self.rng.choice([0, 1, 1, 1, 2, 2]), True, whole=self.rng.random() < 0.8)
        return f"[penalty {self.penalty()!r}]: {formula}" if self._chance("soft", 0.65) else formula

    def _formula(self, depth: int, wanted: bool | None, whole: bool = False) -> str:
        """`wanted` is the value of it that helps the rule to hold, or None if both may.

        A `whole` rule is seldom a conjunction, or too few cases would have a path.
        """
        rng, opposite = self.rng, None if wanted is None else not wanted

        def parts(count: int, wanted: bool | None) -> list[str]:
            return [self._formula(rng.randrange(depth), wanted) for _ in range(count)]

        if not depth:
            return f"not {self._atom(opposite)}" if rng.random() < 0.5 else self._atom(wanted)
        counting = ["atmost", "atleast", "exactly", "->", "<->"] if self._chance("cardinality", 0.6) else []
        match op := rng.choice(counting or ["or", "or", "or", "not and", "not and", *["and"] * (not whole)]):
            case "or" | "and":
                return f"({f' {op} '.join(parts(rng.randint(2, 3), wanted))})"
            case "not and":
                return f"not ({' and '.join(parts(2, opposite))})"
            case "->":
                return f"({parts(1, opposite)[0]} -> {parts(1, wanted)[0]})"
            case "<->":
                return f"({' <-> '.join(parts(2, None))})"
        counted = parts(rng.randint(2, 4), {"atmost": opposite, "atleast": wanted, "exactly": None}[op])
        counted += rng.sample(counted, rng.random() < 0.3)  # one that is listed twice counts twice
        return f"{op}({rng.choice([0, 1, 1, 1, 2, 2, 3])}, {', '.join(counted)})"

    def _atom(self, wanted: bool | None) -> str:
        rng = self.rng
        if self._chance("totals", 0.4) and not ("walks" in self.has and wanted is None):
            return self._total(wanted)
        if self._chance("variables", 0.3):
            return f"var({rng.choice('xxyz')})"
        if self._chance("order", 0.45):
            op = rng.choice(["before", "along", "via"])
            size, walk = 2 if op == "before" else rng.randint(2, 3), self._stroll()
            first = rng.randrange(len(walk))
            places = walk[first : first + size] if op == "along" or rng.random() < 0.5 else []
            return f"{op}({', '.join(places + [self._place() for _ in range(size - len(places))])})"
        if self.arcs and rng.random() < 0.45:
            arc = rng.choice(self.arcs)
            ends = arc[1::-1] if self._chance("undirected", 0.5) else arc[:2]
            return f"uses({', '.join(ends)}{f', {arc.key}' if self._chance('keys', 0.6) else ''})"
        return f"visits({self._place()})"

    def _place(self) -> str:
        inner = self.names[1:-1]
        return self.rng.choice(inner if inner and self.rng.random() < 0.85 else self.names)

    def _some_path(self) -> list[Arc]:
        """From a source until a target or a dead end, whatever the rules say. Each arc is turned as it is taken."""
        ways = [
            *self.arcs,
            *(arc._replace(tail=arc.head, head=arc.tail) for arc in self.arcs if "undirected" in self.has),
        ]
        path, seen = list[Arc](), [self.sources[0]]
        while (not path or seen[-1] not in self.targets) and (
            onward := [arc for arc in ways if arc.tail == seen[-1] and arc.head not in seen]
        ):
            path.append(self.rng.choice(onward))
            seen.append(path[-1].head)
        return path

    def _stroll(self) -> list[str]:
        return [self.sources[0], *(arc.head for arc in self._some_path())]

    def _total(self, wanted: bool | None) -> str:
        """Its limit is at or near what some path has, since that is where solvers go wrong."""
        rng, path = self.rng, self._some_path()
        name = rng.choice(["km", "km", "toll", "hops", *["weight"] * ("negative" not in self.has)])
        road = rng.choice(ROADS) if rng.random() < 0.15 else None
        counted = [{"hops": 1, "weight": arc.weight, **arc.data} for arc in path if road in (None, arc.data["road"])]
        return self._compared(
            f"total({name}{f', road={road}' if road else ''})",
            sum(own[name] for own in counted if own[name] < math.inf),
            wanted,
        )

    def _compared(self, quantity: str, limit: float, wanted: bool | None) -> str:
        limit *= self.rng.choice(NEAR) if "floats" in self.has else 1
        # A walk refuses a rule that going round in circles could satisfy.
        above = not wanted if "walks" in self.has else self.rng.random() < 0.4
        comparison = (">" if above else "<") + self.rng.choice(["=", "=", ""])
        return f"{quantity} {comparison} {int(limit) if limit % 1 == 0 else limit}"
