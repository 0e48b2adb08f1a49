"""Writing our own instance files, so that reading them back gives the same problem."""

import json
import math
import numbers
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, cast

import numpy as np

from lcspkit.errors import InputError
from lcspkit.formats.instances.reader import CLOSED
from lcspkit.logic.formula import Atom, Formula, Selector
from lcspkit.logic.rule import Rule
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.attributes import LocalNumeral
from lcspkit.problem.graph_problem import GraphProblem

FIRST_WORDS = ("visits", "uses", "before", "var")  # the atoms of version 1
SECOND_WORDS = (*FIRST_WORDS, "along", "via", "total", "visits_with", "uses_with")


def render(problem: GraphProblem) -> str:
    """As version 1, if that can hold it all."""
    graph = problem.graph
    names, keys = _json_names(graph.vertices), _json_keys(problem)
    ends = zip(graph.tails.tolist(), graph.heads.tolist(), _weights(graph), strict=True)
    arcs = [[names[tail], names[head], weight] for tail, head, weight in ends]
    for arc, key in keys.items():
        arcs[arc].append(key)

    fields: dict[str, Any] = {"name": problem.name}
    for role, own in (("source", problem.sources), ("target", problem.targets)):
        fields[role] = [names[end] for end in own] if len(own) > 1 else names[own[0]]
    if not graph.directed:
        fields["directed"] = False
    if list(dict.fromkeys(end for arc in arcs for end in arc[:2])) != names:  # some are isolated, or in another order
        fields["vertices"] = names
    points = {str(names[graph.number[vertex]]): point for vertex, point in graph.positions.items()}
    if points := {name: point for name, point in points.items() if all(map(math.isfinite, point))}:
        fields["positions"] = points
    newer = _newer_fields(problem, names)
    version = max(version_of(problem), 2 if newer else 1)
    entries = [f'  "{key}": {_dumped(value)}' for key, value in ({"lcsp": version} | fields).items()]
    entries.append(_one_a_line("arcs", arcs))
    entries += [f'  "{key}": {_dumped(value)}' for key, value in newer.items()]
    entries.append(_one_a_line("rules", [_entry(rule, problem, names, keys) for rule in problem.rules]))
    return "{\n" + ",\n".join(entries) + "\n}\n"


def version_of(problem: GraphProblem) -> int:
    """The lowest that has its atoms and its kind of path."""
    if problem.loop or problem.clock is not None:
        return 3
    for op, names, _ in problem.atoms:
        selectors = [name for name in names if isinstance(name, Selector)]
        is_new = any(own.sign != "=" for own in selectors) or (selectors and Atom.types[op].takes_selectors)
        if is_new or op not in SECOND_WORDS:
            return 3
    is_plain = all(key[0] in FIRST_WORDS for key in problem.atoms) and len(problem.sources + problem.targets) == 2
    return 1 if is_plain and problem.graph.shut is None else 2


def _newer_fields(problem: GraphProblem, names: list[Any]) -> dict[str, Any]:
    graph, data = problem.graph, problem.graph.attributes
    of_arcs = {name: list(map(_json_value, column)) for name, column in data.of_arcs.items()}
    if graph.first is not None and "weight" not in of_arcs:  # what rules and the clock mean by that
        if graph.first.back_weights is not None:
            raise InputError("a file cannot hold new weights beside first ones that differ by direction")
        of_arcs["weight"] = graph.first.weights.tolist()
    if of_arcs.get("weight") == _weights(graph) and graph.back_weights is None and "weight" not in data.of_vertices:
        del of_arcs["weight"]  # total(weight) is built in
    of_vertices = {
        name: {str(vertex): _json_value(value) for vertex, value in zip(names, own, strict=True) if value is not None}
        for name, own in data.of_vertices.items()
    }
    back = [] if graph.directed or (back := _weights(graph, against=True)) == _weights(graph) else back
    fields: dict[str, Any] = {
        "walk": problem.walk,
        "loop": problem.loop,
        "clock": problem.clock,
        "start": problem.start,
    }
    fields |= {"back_weights": back, "crs": data.crs}
    return {key: value for key, value in (fields | {"arc_data": of_arcs, "vertex_data": of_vertices}).items() if value}


def _weights(graph: ArcList, against: bool = False) -> list[Any]:
    return [CLOSED if weight == math.inf else weight for weight in graph.given_weights(against)]


def _json_value(value: Any) -> Any:
    """What JSON has no form for becomes its text, by which rules match it anyway."""
    if value is None or type(value) in (int, str, bool):
        return value
    if isinstance(value, list):
        return list(map(_json_value, value))
    if isinstance(value, LocalNumeral):  # an open "1.234" must not come back as a plain fraction
        return f"{value} (unclear)" if value.number is None else value.number
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, Decimal | Fraction):
        value = float(value)
    return value if type(value) in (int, bool) or (type(value) is float and math.isfinite(value)) else str(value)


_dumped = json.JSONEncoder(ensure_ascii=False).encode


def _one_a_line(key: str, items: list[Any]) -> str:
    return f'  "{key}": [\n    ' + ",\n    ".join(map(_dumped, items)) + "\n  ]" if items else f'  "{key}": []'


def _json_names(things: Iterable[Any]) -> list[Any]:
    """Integers stay so, and the rest becomes text. Rules go by text, so those that read alike are numbered."""
    names: list[Any] = [int(thing) if _is_integer(thing) else str(thing) for thing in things]
    taken = set(map(str, names))
    if len(taken) < len(names):
        seen: Counter[str] = Counter()
        for i, text in enumerate(map(str, list(names))):
            seen[text] += 1
            if seen[text] > 1:
                while f"{text}#{seen[text]}" in taken:
                    seen[text] += 1
                names[i] = f"{text}#{seen[text]}"
    return names


def _is_integer(thing: Any) -> bool:
    return type(thing) is not str and isinstance(thing, numbers.Integral) and not isinstance(thing, bool)


def _json_keys(problem: GraphProblem) -> dict[int, Any]:
    graph = problem.graph
    keyed = list(graph.given_keys)
    keys: dict[int, Any] = {}
    for parallel in graph.between_each(graph.tails[keyed].tolist(), graph.heads[keyed].tolist()):
        if parallel[0] not in keys:
            keys.update(zip(parallel, _json_names(graph.keys_of(parallel)), strict=True))
    return keys


def _entry(rule: Rule, problem: GraphProblem, names: list[Any], keys: dict[int, Any]) -> str | dict[str, Any]:
    graph = problem.graph

    def renamed(formula: Formula) -> Formula:
        if not isinstance(formula, Atom):
            return Formula(formula.op, tuple(map(renamed, formula.parts)), formula.count)
        if formula.subject is not None:
            return formula.about(cast(Atom, renamed(formula.subject)))
        places = formula.names[: formula.place_count]
        written = [name if isinstance(name, Selector) else names[graph.find(name)] for name in places]
        if formula.op == "uses" and len(formula.names) == 3:
            arc = problem.meanings[formula.key][1]
            return Atom(formula.op, (*written, keys[arc] if arc in keys else graph.key_of(arc)))
        return Atom(formula.op, (*written, *formula.names[len(places) :]))

    entry = {"name": rule.name, "formula": str(renamed(rule.formula)), "penalty": rule.penalty, "price": rule.price}
    entry = {key: value for key, value in entry.items() if value is not None}
    return entry if len(entry) > 1 else str(entry["formula"])
