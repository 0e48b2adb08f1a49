"""Matching the names in rules to the vertices and arcs of a graph."""

import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from lcspkit.core.arcs import ArcList
from lcspkit.errors import InputError, RuleWarning, suggestion
from lcspkit.logic.formula import Atom, AtomKey, Name
from lcspkit.logic.rule import Rule, whereabouts
from lcspkit.support.facade import inner

# ("visits", vertex), ("uses", arc, ...), ("before", vertex, vertex) or ("var", name), by number.
Meaning = tuple[Any, ...]


def bind(arcs: ArcList, rules: Sequence[Rule]) -> dict[AtomKey, Meaning]:
    """What each atom of the rules refers to. Raises on a name that the graph lacks."""
    if arcs.has_namesakes:  # equal keys may then be an exact object in one rule and ambiguous text in another
        atoms: Iterable[Atom] = [atom for rule in rules for atom in inner(rule).atoms]
    else:
        atoms = {atom.key: atom for rule in rules for atom in inner(rule).atoms}.values()
    meanings: dict[AtomKey, Meaning] = {}
    on_arcs, tails, heads, find = [], [], [], arcs.find
    try:
        for atom in atoms:
            op, names = atom.op, atom.names
            if atom.band or op in ("departs", "arrives"):
                raise InputError("flight levels, departs and arrives apply to flights only")
            if op == "visits":
                meanings[atom.key] = op, find(names[0])
            elif op == "uses":
                tails.append(find(names[0]))
                heads.append(find(names[1]))
                on_arcs.append(atom)
            elif op == "before":
                meanings[atom.key] = op, find(names[0]), find(names[1])
            else:
                meanings[atom.key] = op, str(names[0])
        for atom, parallel in zip(on_arcs, arcs.between_each(tails, heads) if on_arcs else (), strict=True):
            if not parallel:
                raise _no_arc(arcs, atom)
            meanings[atom.key] = ("uses", *parallel) if len(atom.names) == 2 else ("uses", _keyed(arcs, parallel, atom))
    except InputError as error:
        index = next(i for i, rule in enumerate(rules) if atom in inner(rule).atoms)
        raise InputError(f"{whereabouts(rules[index], index)}: {atom}: {error}") from None
    return meanings


def warn_of_lone_variables(rules: Sequence[Rule]) -> None:
    """A variable that occurs once can always take the convenient value, so it is most likely mistyped."""
    counts = Counter(atom.names[0] for rule in rules for atom in inner(rule).atoms if atom.op == "var")
    lone = [name for name, count in counts.items() if count == 1]
    if lone:
        index = next(i for i, rule in enumerate(rules) if Atom("var", (lone[0],)) in inner(rule).atoms)
        others = f" (so do {len(lone) - 1} more)" if len(lone) > 1 else ""
        hint = suggestion(lone[0], (name for name in counts if name != lone[0]))
        message = f"{whereabouts(rules[index], index)}: the free variable {lone[0]!r} occurs only once{others}{hint}"
        warnings.warn(message, RuleWarning, stacklevel=3)


def _keyed(arcs: ArcList, parallel: list[int], atom: Atom) -> int:
    key, keys = atom.names[2], arcs.keys_of(parallel)
    if type(key) is not Name and key in keys:
        return parallel[keys.index(key)]
    matches = [arc for arc, other in zip(parallel, keys, strict=True) if str(other) == str(key)]
    if len(matches) != 1:
        cause = "several arcs match" if matches else "no arc between these vertices has"
        raise InputError(f"{cause} the key {str(key)!r}; their keys are {', '.join(map(repr, keys[:10]))}")
    return matches[0]


def _no_arc(arcs: ArcList, atom: Atom) -> InputError:
    tail, head = atom.names[:2]
    u = arcs.find(tail)
    reached = arcs.heads[arcs.tails == u].tolist() + ([] if arcs.directed else arcs.tails[arcs.heads == u].tolist())
    neighbours = list(dict.fromkeys(str(arcs.vertices[v]) for v in reached))
    if arcs.between(arcs.find(head), u):
        hint = f"; did you mean the one from {str(head)!r} to {str(tail)!r}?"
    else:
        hint = suggestion(head, neighbours) or (f"; arcs lead to {', '.join(neighbours[:5])}" if neighbours else "")
    return InputError(f"the graph has no arc from {str(tail)!r} to {str(head)!r}{hint}")
