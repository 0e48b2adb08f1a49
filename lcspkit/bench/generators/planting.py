"""Random rules that one hidden path obeys, so that a generated instance has a solution."""

import itertools
from collections.abc import Callable, Hashable, Sequence

from lcspkit.check.formulas import holds
from lcspkit.errors import InputError
from lcspkit.logic.builders import uses, visits
from lcspkit.logic.formula import AtomKey, Formula
from lcspkit.logic.rule import Rule

PATIENCE = 2000  # draws in a row that bring no new rule


def planted(draw: Callable[[], Formula | None], count: int, hidden_path: Sequence[Hashable], name: str) -> list[Rule]:
    """`count` different rules from `draw` that hold on `hidden_path`. They may speak of `visits` and `uses`."""
    true_atoms = atoms_on(hidden_path)
    kept: dict[Formula, None] = {}
    failures = 0
    while len(kept) < count:
        formula = draw()
        if formula is not None and formula not in kept and holds(formula, true_atoms):
            kept[formula], failures = None, 0
        elif (failures := failures + 1) > PATIENCE:
            raise InputError(f"found room for only {len(kept)} different rules in this graph, not for {count}")
    return [Rule(formula, f"{name} {number}") for number, formula in enumerate(kept, 1)]


def atoms_on(path: Sequence[Hashable]) -> set[AtomKey]:
    return {visits(vertex).key for vertex in path} | {uses(u, v).key for u, v in itertools.pairwise(path)}


def check_counts(**counts: tuple[int, int, int]) -> None:
    """Each argument is `(value, least, most)`."""
    for name, (value, least, most) in counts.items():
        if type(value) is not int or not least <= value <= most:
            raise InputError(f"{name} must be a whole number from {least:,} to {most:,}, not {value!r}")
