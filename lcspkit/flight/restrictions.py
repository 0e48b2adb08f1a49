"""Rules indexed by the points that they name, so that a flight looks only at those which it can break."""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable, Hashable, Iterable

import numpy as np

from lcspkit.core.binding import warn_of_lone_variables
from lcspkit.errors import InputError, RuleWarning
from lcspkit.flight.airspaces import Airspaces, Chart
from lcspkit.flight.network import Network
from lcspkit.logic.formula import Atom, AtomKey, Formula
from lcspkit.logic.rule import Rule, RuleLike, as_rules, whereabouts
from lcspkit.support.collector import collector_paused
from lcspkit.support.facade import inner

PATH_ATOMS = frozenset(("visits", "uses", "before"))


class Restrictions:
    """Rules checked against a network. Make them once, and pass them to any number of flights on it."""

    def __init__(
        self, network: Network, rules: RuleLike | Iterable[RuleLike] | None = (), *, airspaces: Airspaces | None = None
    ) -> None:
        if not isinstance(airspaces, Airspaces | None):
            raise InputError(f"expected airspaces from read_airspaces, not {type(airspaces).__name__}")
        self.network, self.rules, self.airspaces = network, as_rules(rules), airspaces
        self._inner = RuleIndex(network, self.rules, inner(airspaces) if airspaces else Chart())
        warn_of_lone_variables(self.rules)
        self._inner.warn_of_missing_segments()

    def __repr__(self) -> str:
        return f"<Restrictions: {len(self.rules)} rules>"


class RuleIndex:
    def __init__(self, network: Network, rules: tuple[Rule, ...], chart: Chart) -> None:
        self.network, self.rules, self.chart = network, rules, chart
        inner(network).prepare()
        with collector_paused():
            start = time.perf_counter()
            self._index()
            self.setup_seconds = time.perf_counter() - start

    def _index(self) -> None:
        """Most rules forbid a conjunction. A flight can break such a one only if it passes all of its points."""
        bearers, points, ends, needs = inner(self.network).bearers, [], [0], []
        self.variables: dict[str, bool] = {}
        self.demanding: list[int] = []  # the rules that a flight can break without passing any of their points
        for number, rule in enumerate(self.rules):
            named = 0
            for atom in inner(rule).atoms:
                if atom.op in PATH_ATOMS:
                    points += bearers.get(atom.names[0]) or self._looked_up(atom.names[0], number)
                    named += 1
                    if atom.op != "visits":
                        points += bearers.get(atom.names[1]) or self._looked_up(atom.names[1], number)
                        named += 1
                elif atom.op == "var":
                    self.variables[atom.names[0]] = False
            ends.append(len(points))
            formula = rule.formula
            if named and formula.depth == 2 and formula.op == "not" and formula.parts[0].op == "and":
                needs.append(named)
                continue
            needs.append(1)
            if not value_elsewhere(formula, _unknown):
                self.demanding.append(number)
        self._points, self._needs = np.array(points, np.intp), np.array(needs, np.intp)
        self._owners = np.repeat(np.arange(len(needs)), np.diff(ends).astype(np.intp))

    def warn_of_missing_segments(self) -> None:
        """Such an atom is always false, which is right for an outdated rule and hides a slip in a new one."""
        network, found = self.network, dict[tuple[Hashable, ...], int]()
        for number, rule in enumerate(self.rules):
            for atom in inner(rule).atoms:
                if atom.op == "uses":
                    found.setdefault(atom.names, number)
        missing = [
            (number, names) for names, number in found.items() if not inner(network).has_segment(*map(str, names))
        ]
        if missing:
            number, names = missing[0]
            others = f" (nor for {len(missing) - 1} more)" if len(missing) > 1 else ""
            message = f"the network has no segment for {Atom('uses', names)}{others}, so that is always false"
            warnings.warn(f"{whereabouts(self.rules[number], number)}: {message}", RuleWarning, stacklevel=3)

    def _looked_up(self, name: object, number: int) -> list[int]:
        try:
            return inner(self.network).named(str(name))
        except InputError as error:
            raise InputError(f"{whereabouts(self.rules[number], number)}: {error}") from None

    def touching(self, points: np.ndarray | list[int], demanding: list[int]) -> list[tuple[int, Rule]]:
        """The rules that a flight through these points can break, with their positions."""
        inside = np.zeros(len(self.network.names), np.bool_)
        inside[points] = True
        chosen = np.bincount(self._owners[inside[self._points]], minlength=len(self.rules)) >= self._needs
        chosen[demanding] = True
        return [(number, self.rules[number]) for number in chosen.nonzero()[0].tolist()]


def _unknown(_: AtomKey) -> None:
    return None


def value_elsewhere(formula: Formula, other_atom: Callable[[AtomKey], bool | None]) -> bool | None:
    """The formula's value for a flight that passes none of its points, or None if that does not settle it."""
    op, parts = formula.op, formula.parts
    if formula.key:
        return False if op in PATH_ATOMS else other_atom(formula.key)
    if op == "not":
        value = value_elsewhere(parts[0], other_atom)
        return None if value is None else not value
    if op == "and" or op == "or" or op == "->":
        deciding, settled, negated = op != "and", True, op == "->"
        for part in parts:
            value = False if part.op in PATH_ATOMS else value_elsewhere(part, other_atom)
            if value is None:
                settled = False
            elif (value != negated) == deciding:
                return deciding
            negated = False
        return not deciding if settled else None
    values = [value_elsewhere(part, other_atom) for part in parts]
    if None in values:
        return None
    true = values.count(True)
    return {"<->": true != 1, "atmost": true <= formula.count, "atleast": true >= formula.count}.get(
        op, true == formula.count
    )
