"""The comments at the top of a model: how to get the instance's cost, and what the variables mean."""

import json
import numbers
import re
from collections.abc import Iterator, Sequence

import numpy as np

from lcspkit.check.paths import either
from lcspkit.logic.atoms import Changes
from lcspkit.logic.cnf import TRUE
from lcspkit.logic.formula import Atom
from lcspkit.logic.rule import label
from lcspkit.mip.costs import Costs
from lcspkit.mip.linear import LinearModel

WIDTH = 200  # some readers cut longer lines, and would take the rest of a comment for the model

# Readers look into comments too: SCIP obeys "Obj. scale" and "#product=", and others end one at * or ;.
_RISKY = re.compile(r'\\.|\.(?= )|[^\w .,()/"-]')


def legend(linear: LinearModel, objective: Costs, mark: str, variables: Sequence[str] = ()) -> Iterator[str]:
    """Lines of ASCII that start with `mark`. A long one goes on in the next, after "+ "."""
    for line in _lines(linear, objective, variables or [f"x{number}" for number in range(linear.size + 1)]):
        for start in range(0, len(line), WIDTH):
            yield f"{mark} {'+ ' if start else ''}{line[start : start + WIDTH]}"


def _lines(linear: LinearModel, objective: Costs, x: Sequence[str]) -> Iterator[str]:
    model = linear.model
    problem, cnf = model.problem, model.cnf
    source, target = (either(problem, ends, _quoted) for ends in (problem.sources, problem.targets))
    yield f"lcspkit model of {_quoted(problem.name)}, from {source} to {target}"
    yield "The cost of a path is objective / scale + offset."
    yield f"scale {10**objective.exponent if 0 <= objective.exponent < 16 else f'1e{objective.exponent}'}"
    yield f"offset {objective.offset}"
    if objective.rounded:
        yield "The scaled weights and penalties were rounded to integers."
    yield f"Arcs on some path are listed, counted from 0. {x[TRUE]} is always 1. Variables not listed are auxiliary."
    if linear.levels or any(key[0] == Changes.word for key in cnf.literals):
        yield "An atom of time, a peak or changes in lists is tied one way only: the way that rules gain from."
    for variable, units in linear.waiting.items():
        yield f"{x[variable]} waiting {units * linear.levels[0].unit:g}"

    names = [_quoted(problem.graph.vertices[vertex]) if vertex >= 0 else "" for vertex in model.vertices.tolist()]
    arcs = np.stack([linear.skeleton.link_of, model.origins, model.graph.tails, model.graph.heads], axis=1)
    for link, arc, tail, head in arcs.tolist():
        if link >= 0 and arc >= 0:
            yield f"{x[linear.link_variables[link]]} arc {arc} {names[tail]} {names[head]}"
    for key, literal in cnf.literals.items():
        if abs(literal) != TRUE:
            yield f"{x[abs(literal)]} atom {'not ' * (literal < 0)}{Atom(*key).text(_quoted)}"
    for variable in cnf.penalties:
        if (rule := cnf.rule_of_variable(variable)) is not None:
            yield f"{x[variable]} penalty {_quoted(label(problem.rules[rule], rule))}"


def _quoted(name: object) -> str:
    """An integer, or a JSON string with all but the most harmless signs escaped."""
    if isinstance(name, numbers.Integral) and not isinstance(name, bool) and int(name) >= 0:
        return str(name)
    return _RISKY.sub(lambda sign: sign[0] if len(sign[0]) == 2 else f"\\u{ord(sign[0]):04x}", json.dumps(str(name)))
