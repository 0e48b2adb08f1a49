"""The one generator of small awkward instances, for audits and for our own tests.

Each case takes only some of the features on offer, so that a fault in one is not hidden behind a fault in another.
"""

import math
import random
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from lcspkit.errors import InputError, suggestion
from lcspkit.validation.awkward_rules import RuleDrawing
from lcspkit.validation.cases import FEATURES, Arc, Case
from lcspkit.validation.dice import KINDS, LINES, ROADS, Dice, Draw

INNER_NAMES = "abcdefghijklmnopqruvwxyz"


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


def awkward(
    seed: object,
    features: Iterable[str] | None = None,
    always: Iterable[str] = (),
    size: int = 0,
    numbers: Draw | None = None,
) -> Case:
    """A case with some of the `features`, and as far as they go together with all of those in `always`.

    A test may choose the number of vertices, and how weights and penalties are drawn.
    """
    rng, offered, always = random.Random(f"awkward {seed}"), checked_features(features), set(always)
    share = rng.choice([0.15, 0.35, 0.6] if len(offered) > 5 else [0.5, 0.9])
    has = {feature for feature in offered if rng.random() < share} | always
    if {"walks", "loops"} <= has:
        has.remove(rng.choice(sorted({"walks", "loops"} - always or {"walks", "loops"})))
    has -= {"negative"} if "walks" in has else set()  # which a walk refuses
    has |= {"parallel"} if "keys" in has else set()
    has |= {"cycles"} if has & {"undirected", "walks", "loops"} else set()
    dice = Dice(rng, frozenset(has), numbers)
    most = 6 - len(has & {"walks", "time"}) if has & {"cycles", "time"} else 8
    size = size or (1 if dice.chance("ends", 0.05) else rng.choice([2, 3, *[4, min(5, most), most - 1, most] * 4]))
    names = ["s", *rng.sample(INNER_NAMES[: max(size - 2, 0)], max(size - 2, 0)), "t"][:size]  # in topological order
    case = _without_rules(f"case {seed}", dice, names)
    return replace(case, rules=RuleDrawing(dice, case, names[1:-1]).rules())


def _without_rules(name: str, dice: Dice, names: list[str]) -> Case:
    rng, has, options = dice.rng, dice.features, dict[str, Any]()
    options |= {option: True for option in ("walk", "loop") if f"{option}s" in has}
    if "time" in has:
        by_weight = not has & {"negative", "floats"} and rng.random() < 0.1
        options |= {"clock": "weight" if by_weight else "minutes", "start": rng.choice([0, 0, 3, 480])}
    vertices = {vertex: _vertex_data(dice) for vertex in rng.sample(names, len(names))}
    pairs = [pair[::-1] if dice.chance("undirected", 0.5) else pair for pair in _pairs(dice, names)]
    arcs = tuple(_arc(dice, *pair, f"k{position}", options.get("start", 0)) for position, pair in enumerate(pairs))
    on_arcs = ("km", "toll", "road", "line", "load", "minutes")
    on_vertices = ("kind", "height", *(own for own in ("toll", "load", "minutes") if rng.random() < 0.5))
    return Case(name, vertices, arcs, *_ends(dice, names), (), "undirected" not in has, options, on_arcs, on_vertices)


def _pairs(dice: Dice, names: list[str]) -> list[tuple[str, str]]:
    """The ends of the arcs."""
    rng, pairs = dice.rng, list[tuple[str, str]]()
    density = 0 if rng.random() < 0.02 else rng.uniform(0.6, 0.95)
    density *= 0.6 if "cycles" in dice.features and len(names) > 6 else 1  # or there are too many paths to try
    for i, tail in enumerate(names):
        for j, head in enumerate(names):
            if j > i:
                chance = density**0.3 if j == i + 1 else density if j - i < 4 else 0.4 * density
            elif "cycles" in dice.features:
                chance = density * (0.08 if i == j else 0 if "undirected" in dice.features else 0.45)
            else:
                continue
            if rng.random() < chance:
                pairs += [(tail, head)] * (1 + dice.chance("parallel", 0.25))
    return rng.sample(pairs, len(pairs))


def _vertex_data(dice: Dice) -> dict[str, Any]:
    rng = dice.rng
    amounts = {"toll": dice.amount(), "load": dice.amount() * rng.choice([1, -1]), "minutes": dice.duration(2)}
    sparse = {name: rng.choice([amount, None]) for name, amount in amounts.items()}
    return {"kind": rng.choice([*KINDS, None]), "height": rng.choice([1, 2, 3, 4, None]), **sparse}


def _arc(dice: Dice, tail: str, head: str, key: str, start: float) -> Arc:
    def weight() -> float:
        sign = -1 if dice.chance("negative", 0.3) else 1
        return math.inf if dice.chance("closed", 0.15) else sign * dice.weight()

    rng = dice.rng
    steps = [[start + since, dice.duration(6)] for since in sorted(rng.sample(range(10), rng.randint(2, 3)))]
    data = {
        "km": dice.amount(),
        "toll": rng.choice([0, dice.amount()]),
        "road": rng.choice(ROADS),
        "line": rng.sample(LINES, 2) if dice.chance("keys", 0.4) else rng.choice([*LINES * 2, None]),
        "load": dice.amount() * rng.choice([1, 1, -1]),
        "minutes": steps if rng.random() < 0.2 else dice.duration(4),
    }
    back = weight() if "undirected" in dice.features and dice.chance("closed", 0.3) else None
    return Arc(tail, head, weight(), key if "keys" in dice.features else None, back, data)


def _ends(dice: Dice, names: list[str]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    rng = dice.rng
    if "loops" in dice.features or dice.chance("ends", 0.2):
        return ((rng.choice(names),),) * 2
    inward = len(names) > 3 and rng.random() < 0.2  # then arcs enter the source, or leave the target
    source, target = rng.choice([(names[1], names[-1]), (names[0], names[-2])]) if inward else (names[0], names[-1])
    sources, targets = ([end, *rng.sample(names, dice.chance("ends", 0.5))] for end in (source, target))
    return tuple(dict.fromkeys(sources)), tuple(dict.fromkeys(targets))
