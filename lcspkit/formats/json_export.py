"""Writing our own instance files, so that reading them back gives the same problem."""

import json
import math
import numbers
from collections import Counter
from collections.abc import Iterable
from typing import Any

from lcspkit.core.graph_problem import GraphProblem
from lcspkit.formats.instance_json import VERSION
from lcspkit.logic.formula import Atom, Formula
from lcspkit.logic.rule import Rule


def render(problem: GraphProblem) -> str:
    graph = problem.graph
    names = _json_names(graph.vertices)
    keys = _json_keys(problem)
    ends = zip(graph.tails.tolist(), graph.heads.tolist(), graph.weights.tolist(), strict=True)
    arcs = [[names[tail], names[head], weight] for tail, head, weight in ends]
    for arc, key in keys.items():
        arcs[arc].append(key)

    fields = {"lcsp": VERSION, "name": problem.name}
    fields |= {"source": names[problem.source], "target": names[problem.target]}
    if not graph.directed:
        fields["directed"] = False
    if list(dict.fromkeys(end for arc in arcs for end in arc[:2])) != names:  # some are isolated, or in another order
        fields["vertices"] = names
    points = {str(names[graph.number[vertex]]): point for vertex, point in graph.positions.items()}
    if points := {name: point for name, point in points.items() if all(map(math.isfinite, point))}:
        fields["positions"] = points
    entries = [f'  "{key}": {_dumped(value)}' for key, value in fields.items()]
    entries.append(_one_a_line("arcs", arcs))
    entries.append(_one_a_line("rules", [_entry(rule, problem, names, keys) for rule in problem.rules]))
    return "{\n" + ",\n".join(entries) + "\n}\n"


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
        if formula.op == "var":
            return formula
        written = [names[graph.find(name)] for name in formula.names[:2]]
        if len(formula.names) == 3:
            arc = problem.meanings[formula.key][1]
            written.append(keys[arc] if arc in keys else graph.key_of(arc))
        return Atom(formula.op, tuple(written))

    entry = {"name": rule.name, "formula": str(renamed(rule.formula)), "penalty": rule.penalty}
    entry = {key: value for key, value in entry.items() if value is not None}
    return entry if len(entry) > 1 else str(entry["formula"])
