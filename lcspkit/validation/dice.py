"""The chances and the numbers of one awkward case."""

import random
from collections.abc import Callable
from functools import partial

Draw = Callable[[random.Random], float]

WHOLE: dict[str, Draw] = {
    "small": lambda rng: rng.randint(0, 9),
    "ties": lambda rng: rng.randint(1, 4),
    "percent": lambda rng: rng.randint(0, 99),
    "zeros": lambda rng: rng.choice([0, 0, 1]),
}
FLOATS: dict[str, Draw] = {
    "fractions": lambda rng: rng.uniform(0.01, 10),
    "decimals": lambda rng: rng.randint(1, 30) / 10,
    "tiny": lambda rng: rng.randint(1, 20) * 1e-9,
    "near ties": lambda rng: rng.randint(1, 2) * (1 + rng.randint(0, 5) * 2e-8),
    "huge": lambda rng: rng.randint(0, 2) * 10**10 + rng.randint(0, 3),
    "many digits": lambda rng: rng.randint(1, 10**11),
    "all scales": lambda rng: 10 ** rng.uniform(-3, 18),
    "outliers": lambda rng: 10 ** rng.uniform(-3, 18) if rng.random() < 0.2 else rng.randint(0, 20),
    "almost never": lambda rng: 10 ** rng.randint(6, 18) if rng.random() < 0.2 else rng.uniform(0.001, 9),
}
KINDS, ROADS, LINES = ("fuel", "shop"), ("main", "side"), ("red", "blue", "green")


class Dice:
    """Weights, amounts and penalties each have a kind of number, which holds for the whole case."""

    def __init__(self, rng: random.Random, features: frozenset[str], costs: Draw | None) -> None:
        self.rng, self.features = rng, features
        self.weight, self.amount = partial(costs or self._kind(), rng), partial(self._kind(), rng)
        self.penalty = self.weight if costs or rng.random() < 0.6 else partial(self._kind(), rng)

    def chance(self, feature: str, chance: float) -> bool:
        """Never, if the case lacks the feature."""
        return feature in self.features and self.rng.random() < chance

    def duration(self, most: int) -> float:
        """Of few digits, so that times meet the edge of a window or miss it by far more than its tolerance."""
        parts = (2 if "walks" in self.features else 10) if self.chance("floats", 0.3) else 1
        return self.rng.randint(0, most) if parts == 1 else self.rng.randint(0, parts * most) / parts

    def _kind(self) -> Draw:
        return self.rng.choice(list((FLOATS if self.chance("floats", 0.85) else WHOLE).values()))
