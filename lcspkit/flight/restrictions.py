"""Rules that were checked against a network."""

from __future__ import annotations

import time
import warnings
from collections.abc import Iterable
from itertools import pairwise

from lcspkit.errors import RuleWarning
from lcspkit.flight.model.rule_index import ENTERS, ON_LEG, ON_POINTS, RuleIndex
from lcspkit.flight.network.airspaces import Airspaces, chart_of
from lcspkit.flight.network.network import Network, check_network
from lcspkit.logic.formula import Atom
from lcspkit.logic.rule import RuleLike, as_rules
from lcspkit.problem.binding import warn_of_lone_variables
from lcspkit.runtime.facade import inner


class Restrictions:
    """Rules checked against a network. Make them once, and pass them to any number of flights on it.

    Args:
        network: From `read_network`. It must have every point that the rules name.
        rules: Rules, formulas or lines of text.
        airspaces: From `read_airspaces`, if some rule has `enters`.

    >>> from lcspkit.flight import read_network
    >>> Restrictions(read_network("models/data/airspace"), ["not visits(BIRCH, fl=200..660)"])
    <Restrictions: 1 rules>
    """

    def __init__(
        self, network: Network, rules: RuleLike | Iterable[RuleLike] | None = (), *, airspaces: Airspaces | None = None
    ) -> None:
        check_network(network)
        self.network, self.rules, self.airspaces = network, as_rules(rules), airspaces
        inner(network).prepare()
        start = time.perf_counter()
        self._inner = index = RuleIndex(network, self.rules, chart_of(airspaces))
        if index.variables:
            warn_of_lone_variables(self.rules)
        _warn_of_missing_segments(index)
        _warn_of_idle_patterns(index)
        if self.rules:
            index.unreported["indexing_seconds"] = time.perf_counter() - start

    def __repr__(self) -> str:
        return f"<Restrictions: {len(self.rules)} rules>"


def _warn_of_missing_segments(index: RuleIndex) -> None:
    """Such an atom is always false, which is right for an outdated rule and hides a slip in a new one."""
    segments: dict[tuple[object, ...], Atom] = {}
    for atom in index.atoms_of_kind(ON_LEG):
        segments.setdefault(atom.names, atom)
    for atom in index.atoms_of_kind(ON_POINTS):
        for leg in pairwise(atom.names) if atom.op == "along" else ():
            segments.setdefault(leg, atom)
    missing = [names for names in segments if not inner(index.network).has_segment(*map(str, names))]
    if missing:
        others = f" (nor for {len(missing) - 1} more)" if len(missing) > 1 else ""
        message = f"the network has no segment for {Atom('uses', missing[0])}{others}, so that is always false"
        warnings.warn(f"{index.place_of(segments[missing[0]])}: {message}", RuleWarning, stacklevel=3)


def _warn_of_idle_patterns(index: RuleIndex) -> None:
    idle: dict[str, Atom] = {}
    for atom in index.atoms_of_kind(ENTERS):
        for pattern in map(str, atom.names):
            if not index.chart.matching(pattern):
                idle.setdefault(pattern, atom)
    for pattern, atom in idle.items():
        warnings.warn(f"{index.place_of(atom)}: no airspace matches {pattern!r}", RuleWarning, stacklevel=3)
