"""The rules of an awkward case. Limits and windows lie at or near what some path has, where solvers go wrong.

`wanted` is the value of a formula that helps its rule to hold, or None if both may. It keeps most cases clear of what a
backend may refuse.
"""

import math
from itertools import accumulate

from lcspkit.logic.rule import Rule, parse_rule
from lcspkit.validation.cases import Arc, Case
from lcspkit.validation.dice import KINDS, ROADS, Dice

NEAR = (1, 1, 1 - 3e-10, 1 + 3e-10, 1 - 1e-7, 1 + 1e-7)  # on both sides of where a total counts as equal


class RuleDrawing:
    def __init__(self, dice: Dice, case: Case, inner_vertices: list[str]) -> None:
        self._dice, self._rng, self._chance, self._case, self._inner = dice, dice.rng, dice.chance, case, inner_vertices
        self._is_walk = "walks" in dice.features
        self._windows_left = 2 if self._is_walk else 4  # each multiplies the timetables that enumeration must try
        turned = [] if case.directed else [arc._replace(tail=arc.head, head=arc.tail) for arc in case.arcs]
        self._ways = [*case.arcs, *turned]

    def rules(self) -> tuple[Rule, ...]:
        rng, dice = self._rng, self._dice
        count = rng.choice([0, 1, 1, 2, 2, 2, 3, 3, 4]) + ("soft" in dice.features) * rng.randint(0, 3)
        count = min(count, 3) if self._is_walk and dice.features & {"time", "memory"} else count
        lines = [self._rule() for _ in range(count + max(len(self._inner) - 6, 0))]
        priced = [self._quantity(rng.choice(["count", "count", "changes", "total"]))[0] for _ in range(3)]
        priced = [own for own in priced if self._chance("memory", 0.2)] + ["total(elapsed)"] * self._chance("time", 0.4)
        return tuple(map(parse_rule, lines + [f"[price {dice.penalty()!r}]: {quantity}" for quantity in priced]))

    def _rule(self) -> str:
        formula = self._formula(self._rng.choice([0, 1, 1, 1, 2, 2]), True, is_mild=self._rng.random() < 0.8)
        return f"[penalty {self._dice.penalty()!r}]: {formula}" if self._chance("soft", 0.65) else formula

    def _formula(self, depth: int, wanted: bool | None, is_mild: bool = False) -> str:
        """A mild one is no conjunction. Most rules are, or too few cases would have a path."""
        rng, opposite = self._rng, None if wanted is None else not wanted

        def parts(count: int, wanted: bool | None) -> list[str]:
            return [self._formula(rng.randrange(depth), wanted) for _ in range(count)]

        if not depth:
            return f"not {self._atom(opposite)}" if rng.random() < 0.5 else self._atom(wanted)
        counting = ["atmost", "atleast", "exactly", "->", "<->"] if self._chance("cardinality", 0.6) else []
        match op := rng.choice(counting or ["or", "or", "or", "not and", "not and", *["and"] * (not is_mild)]):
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
        rng, kinds = self._rng, ["total"] * self._chance("totals", 0.4)
        kinds += [rng.choice(["count", "changes", "peak"])] * self._chance("memory", 0.35)
        kinds += ["elapsed"] * self._chance("time", 0.1)
        if kinds and (comparison := self._comparison(rng.choice(kinds), wanted)):
            return comparison
        if self._windows_left and self._chance("time", 0.65):
            self._windows_left -= 1
            return self._window(wanted)
        if self._chance("variables", 0.3):
            return f"var({rng.choice('xxyz')})"
        return self._sequence(rng.choice(["before", "along", "via"])) if self._chance("order", 0.45) else self._event()

    def _event(self) -> str:
        rng = self._rng
        if not self._case.arcs or rng.random() < 0.55:
            return f"visits({self._or_selector(self._vertex())})"
        if self._chance("memory", 0.3):
            return f"uses({self._arc_selector()})"
        arc = rng.choice(self._ways)
        return f"uses({arc.tail}, {arc.head}{f', {arc.key}' if self._chance('keys', 0.6) else ''})"

    def _sequence(self, op: str) -> str:
        rng, stroll = self._rng, [self._case.sources[0], *(arc.head for arc in self._some_path())]
        size, first = 2 if op == "before" else rng.randint(2, 3), rng.randrange(max(len(stroll) - 1, 1))
        places = stroll[first : first + size] if op == "along" or rng.random() < 0.5 else []
        places += [self._vertex() for _ in range(size - len(places))]
        return f"{op}({', '.join(map(self._or_selector, places))})"

    def _window(self, wanted: bool | None) -> str:
        rng, event = self._rng, self._event()
        earliest = self._case.options["start"] + rng.randint(0, 9)
        ends = [str(end) if rng.random() < 0.8 else "" for end in (earliest, earliest + rng.randint(0, 5))]
        stay = f", stay={rng.randint(1, 3)}" if wanted and event.startswith("visits") and rng.random() < 0.3 else ""
        return f"{event[:-1]}, at={'..'.join(ends if any(ends) else ['', str(earliest)])}{stay})"

    def _comparison(self, kind: str, wanted: bool | None) -> str:
        """Empty where only a smaller quantity may help, but the formula is wanted both ways."""
        rng, (quantity, limit) = self._rng, self._quantity(kind)
        only_less = (
            self._is_walk or kind in ("peak", "elapsed") or (kind == "changes" and "keys" in self._dice.features)
        )
        if only_less and wanted is None:
            return ""
        limit *= rng.choice(NEAR) if "floats" in self._dice.features and kind in ("total", "peak") else 1
        above = not wanted if only_less else rng.random() < 0.4
        sign = (">" if above else "<") + rng.choice(["=", "=", ""])
        return f"{quantity} {sign} {int(limit) if limit % 1 == 0 else limit}"

    def _quantity(self, kind: str) -> tuple[str, float]:
        """Its text, and a limit for it."""
        rng, path = self._rng, [{"hops": 1, "weight": arc.weight, **arc.data} for arc in self._some_path()]
        if kind == "elapsed":
            return "total(elapsed)", rng.randint(0, 14)
        if kind == "count":
            return f"count({self._sequence('along') if rng.random() < 0.4 else self._event()})", rng.randint(0, 2)
        if kind == "changes":
            return "changes(line)", rng.randint(0, 2)
        if kind == "peak":
            name, since = rng.choice(["load", "km"]), f", since {self._vertex_selector()}" * (rng.random() < 0.5)
            levels = accumulate((arc[name] for arc in path), lambda level, amount: max(level + amount, 0), initial=0)
            return f"peak({name}{since})", max(list(levels)[: rng.randint(2, 5)])
        name = rng.choice(["km", "km", "toll", "hops", *["weight"] * ("negative" not in self._dice.features)])
        if rng.random() < 0.85:
            return f"total({name})", sum(arc[name] for arc in path if arc[name] < math.inf)
        some = [arc[name] for arc in path if arc[name] < math.inf and arc["road"] == ROADS[0]]
        return f"total({name}, {self._arc_selector() if self._chance('memory', 0.5) else f'road={ROADS[0]}'})", sum(
            some
        )

    def _vertex(self) -> str:
        return self._rng.choice(self._inner if self._inner and self._rng.random() < 0.85 else list(self._case.vertices))

    def _or_selector(self, vertex: str) -> str:
        return self._vertex_selector() if self._chance("memory", 0.25) else vertex

    def _vertex_selector(self) -> str:
        rng = self._rng
        return f"kind={rng.choice(KINDS)}" if rng.random() < 0.6 else f"height{self._sign()}{rng.randint(2, 3)}"

    def _arc_selector(self) -> str:
        rng, amounts = self._rng, [arc.data["km"] for arc in self._case.arcs if arc.data["km"] >= 1e-3] or [0]
        amount = rng.choice(amounts)
        return (
            f"road={rng.choice(ROADS)}"
            if rng.random() < 0.5
            else f"km{self._sign()}{int(amount) if amount % 1 == 0 else amount}"
        )

    def _sign(self) -> str:
        return self._rng.choice(["<", "<=", ">", ">="])

    def _some_path(self) -> list[Arc]:
        """From a source to a target or a dead end, whatever the rules say."""
        path, seen = list[Arc](), [self._case.sources[0]]
        while not path or seen[-1] not in self._case.targets:
            onward = [arc for arc in self._ways if arc.tail == seen[-1] and arc.head not in seen]
            if not onward:
                break
            path.append(self._rng.choice(onward))
            seen.append(path[-1].head)
        return path
