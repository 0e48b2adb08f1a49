"""The SAT backend, core by core, in the words of the rules."""

from __future__ import annotations

import time
from typing import Any, NamedTuple

import numpy as np

from lcspkit.errors import LcspError
from lcspkit.logic.builders import along, uses
from lcspkit.logic.formula import Formula, any_of, atleast
from lcspkit.logic.rule import Rule
from lcspkit.mip.linear import LinearModel
from lcspkit.mip.objective import Objective
from lcspkit.problem.instance import Instance
from lcspkit.report.case import PAGE, Case
from lcspkit.report.walkthrough import Stage, Walkthrough
from lcspkit.report.wording import cost_text, counted, outcome_text, route_text
from lcspkit.runtime.facade import wrapped
from lcspkit.solving.explanation import explain

COLUMNS = ("Adds", "Bound")
MOST_WORDED = 6  # choices of one core
MOST_ATOMS = 2000  # in a core whose rules are looked for; cores that count earlier ones can double with each


class Choice(NamedTuple):
    """Something that costs: a stretch of arcs, a penalty, or more choices of an earlier core than were paid for."""

    text: str
    formula: Formula | None  # if the rules' language can say it
    arcs: list[int]  # as positions in the instance's arcs
    atoms: int = 1


class Core(NamedTuple):
    """Every allowed path makes one of these choices."""

    choices: list[Choice]
    adds: float
    bound: float


def cores_of(case: Case) -> Walkthrough:
    if case.is_flight:
        return Walkthrough(
            ["A flight has a variable for every move between two levels, too many for cores to be read."]
        )
    watcher = Watcher(case)
    result = case.run("sat", PAGE.method_seconds, watcher)
    if isinstance(result, str):
        return Walkthrough([result])
    stages, deadline = [], time.monotonic() + case.capped(PAGE.method_seconds)
    if watcher.cores or result.status == "optimal":
        start = watcher.start if watcher.cores else result.cost
        told = ["The solver is asked for a path without any detour or penalty."]
        stages.append(Stage("Start", told, ["", cost_text(case, start)]))
    # The clauses allow only so many repetitions as some optimal walk needs.
    subject = "Some optimal walk" if case.problem.walk else f"Every allowed {case.noun}"
    behind = [rules_behind(case, core, deadline - time.monotonic()) for core in watcher.cores]
    for number, (core, rules) in enumerate(zip(watcher.cores, behind, strict=True), 1):
        told = [f"{subject} must {_either(core.choices)}.", *(["That follows from"] if rules else [])]
        marked = _arcs_of(core.choices)
        figures = [f"+{cost_text(case, core.adds, 6)}", cost_text(case, core.bound)]
        stages.append(Stage(f"Core {number}", told, figures, rules or (), marked=marked))
    if result.status == "optimal" and result.path:
        told = [f"The solver finds a {case.noun} at the bound.", route_text(case, result.path, result.arcs, 20)]
        stages.append(Stage("End", told, ["", cost_text(case, result.cost)], (), result.path, result.arcs))
    elif result.status == "infeasible":
        stages.append(Stage("End", ["The core is empty: the rules cannot hold at any price."], ["", "-"]))
    notes = [f"{counted(watcher.count, 'core')}. {outcome_text(case, result)}"]
    if watcher.count > len(watcher.cores):
        notes.append(f"These are the first {len(watcher.cores)}.")
    if None in behind:
        notes.append(f"The rules behind {behind.count(None)} of them were not found.")
    return Walkthrough(notes, COLUMNS, stages)


def rules_behind(case: Case, core: Core, seconds: float) -> list[str] | None:
    """Rules that alone leave no path which avoids all the core's choices. None, if they are not found in time."""
    formulas = [choice.formula for choice in core.choices if choice.formula is not None]
    if seconds <= 0 or case.interrupted or len(formulas) < len(core.choices):
        return None
    rules = case.problem.rules
    try:
        found = explain(
            wrapped(Instance, case.problem.with_rules((*rules, Rule(~any_of(formulas))))), time_limit=seconds
        )
    except LcspError:  # not every problem can take every atom
        return None
    if found.status != "infeasible" or not found.minimal:
        return None
    return [name for name, position in zip(found.rules, found.positions, strict=True) if position < len(rules)]


class Watcher:
    """Sees RC2 just before it relaxes a core. Its soft literals deny a cost, or bound a sum over an earlier core."""

    def __init__(self, case: Case) -> None:
        self._case, self.cores, self.count, self.start = case, list[Core](), 0, 0.0
        self._numbers: dict[frozenset[int], int] = {}  # of the cores, by their variables
        self._objective: Objective | None = None

    def __call__(self, objective: Objective, solver: Any) -> None:
        self._objective, self.count = self._objective or objective, self.count + 1
        if objective is not self._objective or len(self.cores) == PAGE.stages:  # a later one only settles rounding
            return
        model, variables = objective.linear.model, [-literal for literal in solver.core]
        choices = [
            self._choice(objective.linear, solver, variable)
            for variable in sorted(variables, key=lambda own: (solver.wght[-own], own))
        ]
        before, after = (model.total(cost * objective.unit) for cost in (solver.cost, solver.cost + solver.minw))
        self.cores.append(Core(choices, solver.minw * objective.unit, after))
        self._numbers[frozenset(variables)] = len(self.cores)
        self.start = before if len(self.cores) == 1 else self.start

    def _choice(self, linear: LinearModel, solver: Any, variable: int) -> Choice:
        model = linear.model
        if -variable in solver.bnds:
            number, count = self._numbers[frozenset(solver.tobj[-variable].lits)], solver.bnds[-variable] + 1
            earlier = self.cores[number - 1].choices
            parts = [choice.formula for choice in earlier if choice.formula is not None]
            atoms = sum(choice.atoms for choice in earlier)
            stated = len(parts) == len(earlier) and atoms <= MOST_ATOMS
            arcs = _arcs_of(earlier)
            return Choice(
                f"make {count} of the choices of core {number}", atleast(count, parts) if stated else None, arcs, atoms
            )
        if variable in model.cnf.penalties:
            rule = None if variable in model.forgone else model.cnf.rule_of_variable(variable)
            return Choice(model.describe(variable), None if rule is None else ~model.rules[rule].formula, [])
        return self._stretch(linear, linear.link_variables.index(variable))

    def _stretch(self, linear: LinearModel, link: int) -> Choice:
        model, graph = linear.model, self._case.problem.graph
        leaving = {int(model.graph.tails[arc]): int(arc) for arc in np.flatnonzero(linear.skeleton.link_of == link)}
        vertices, arcs = [int(linear.skeleton.vertices[linear.graph.tails[link]])], []
        while vertices[-1] in leaving:
            arcs.append(leaving.pop(vertices[-1]))
            vertices.append(int(model.graph.heads[arcs[-1]]))
        real = [arc for arc in arcs if model.origins[arc] >= 0]
        names = [name for name in model.names(np.array(vertices)) if name is not None]
        detour = f"(+{cost_text(self._case, float(linear.graph.costs[link]), 6)})"
        if not real:
            return Choice(f"{'end' if vertices[0] else 'start'} at {names[0]} {detour}", None, [])
        dearest, positions = max(real, key=model.graph.costs.item), model.origins[real].tolist()
        tail, head = model.names(np.array([model.graph.tails[dearest], model.graph.heads[dearest]]))
        formula = uses(*graph.edge(int(model.origins[dearest]), tail))
        formula = formula if graph.directed else formula & along(tail, head)
        return Choice(f"take {route_text(self._case, names, positions, 4)} {detour}", formula, positions)


def _either(choices: list[Choice]) -> str:
    texts = list(dict.fromkeys(choice.text for choice in choices))  # a model with states has copies of an arc
    if len(texts) > MOST_WORDED + 1:
        texts[MOST_WORDED:] = [f"make one of {len(texts) - MOST_WORDED:,} other choices"]
    return ", or ".join(texts)


def _arcs_of(choices: list[Choice]) -> list[int]:
    return list(dict.fromkeys(arc for choice in choices for arc in choice.arcs))
