"""The full model of an instance inside a solver's own object, and the way back from its solution to a result."""

from __future__ import annotations

import time
from collections import defaultdict
from dataclasses import replace
from functools import cached_property
from importlib import import_module
from typing import Any

import numpy as np

from lcspkit.backends.timetables import earliest
from lcspkit.errors import InputError, Refusal, suggestion
from lcspkit.logic import atoms
from lcspkit.logic.builders import var
from lcspkit.logic.cnf import ATOM, TRUE, Cnf
from lcspkit.logic.formula import Atom, AtomKey, Formula
from lcspkit.logic.rule import Rule
from lcspkit.mip import cuts
from lcspkit.mip.full import FullModel, full_model
from lcspkit.mip.levels import REAL_LEVELS
from lcspkit.mip.linear import Balance, Constraints
from lcspkit.mip.program import Program
from lcspkit.model.graph_task import GraphTask
from lcspkit.problem.instance import Instance
from lcspkit.problem.result import Provenance, Result
from lcspkit.runtime.collector import collector_paused
from lcspkit.runtime.facade import inner
from lcspkit.runtime.tolerances import WHOLE
from lcspkit.solving.modelling.view import View
from lcspkit.solving.solver import verified

SOLVERS = "scip", "highs", "cpsat", "sat"  # each a module beside this one, with a subclass `SolverView` of `View`
TIED_BOTH_WAYS = atoms.Var.word, atoms.Visits.word, atoms.Uses.word  # in any model; other atoms are encoded anew
VALUE = "the value of the formula"  # as the name of a free variable


def formulate(instance: Instance, solver: str, *, model: Any = None) -> Formulation:
    """The instance as a model of that solver, to which you can add whatever the solver takes.

    Every allowed path is a solution, and every solution is one allowed path with no cycle beside it.

    Args:
        instance: What to model; not a walk.
        solver: "scip", "highs", "cpsat" or "sat".
        model: One of that solver's, to which the path is added. Its objective is left alone.

    >>> import networkx as nx, lcspkit as lk
    >>> f = lk.formulate(lk.Instance(nx.cycle_graph(5), 0, 2), "scip")
    >>> _ = f.model.addCons(f.literal("visits(1)") <= f.literal("visits(4)"))
    >>> f.model.optimize()
    >>> f.result().path
    [0, 4, 3, 2]
    """
    if not isinstance(instance, Instance):
        raise InputError(f"formulate takes an Instance, not a {type(instance).__name__}")
    if solver not in SOLVERS:
        hint = suggestion(solver, SOLVERS) or f"; choose from {', '.join(SOLVERS)}"
        raise InputError(f"there is no model for {solver!r}{hint}")
    kind = import_module(f"lcspkit.solving.modelling.{solver}").SolverView
    if model is not None and not isinstance(model, kind.MODEL):
        raise InputError(f"for {solver}, model must be a {kind.MODEL.__name__}, not a {type(model).__name__}")
    with collector_paused():
        return Formulation(solver, full_model(inner(instance), kind.LEVELS), kind(model), minimise=model is None)


class Formulation:
    """One path in a solver's `model`, from `formulate`.

    >>> import networkx as nx, lcspkit as lk
    >>> first = lk.formulate(lk.Instance(nx.cycle_graph(5), 0, 2), "highs")
    >>> second = lk.formulate(lk.Instance(nx.cycle_graph(5), 0, 2), "highs", model=first.model)
    >>> _ = first.model.addConstrs(x + y <= 1 for x, y in zip(first.arcs, second.arcs))
    >>> _ = first.model.minimize(2 * first.cost + second.cost)
    >>> first.result().path, second.result().path
    ([0, 1, 2], [0, 4, 3, 2])
    """

    def __init__(self, solver: str, linear: FullModel, view: View, minimise: bool) -> None:
        self._solver, self._linear, self._view, self._problem = solver, linear, view, linear.model.problem
        self._x = view.add_path(linear, minimise)  # by number in the linear model, the handle in the solver's
        stated = linear.model.cnf.literals.items()
        self._atoms = {key: (self._x[abs(own)], own > 0) for key, own in stated if key[0] in TIED_BOTH_WAYS}
        self._literals: dict[Formula, Any] = {}
        self.model: Any = view.model

    @cached_property
    def arcs(self) -> list[Any]:
        """The 0-1 variable of each arc, by its position in the input; for `sat`, a literal."""
        return [self._view.variable(self._x[number]) for number in self._linear.arc_variables]

    @property
    def cost(self) -> Any:
        """The weights and penalties times `scale`, as the solver's expression; None for `sat`."""
        return self._view.cost(self._linear, self._x)[0]

    @property
    def scale(self) -> float:
        """1, unless the solver takes only whole numbers and the costs are not."""
        return self._view.cost(self._linear, self._x)[1]

    def literal(self, formula: Formula | str) -> Any:
        """A 0-1 variable, or for `sat` a literal, that is true exactly if the formula holds of this path."""
        formula = Rule(formula).formula
        if formula not in self._literals:
            self._problem.with_rules((Rule(formula, "literal"),))  # raises on a name that the graph lacks
            numbers = {self._x[TRUE]: TRUE}  # by handle, in the formula's own clauses

            def ground(key: AtomKey) -> int:
                if key == var(VALUE).key:
                    return cnf.free_variable(VALUE)
                if key not in self._atoms:
                    self._atoms[key] = self._add_atom(key), True
                handle, positive = self._atoms[key]
                if handle not in numbers:
                    numbers[handle] = cnf.variable(ATOM)
                return numbers[handle] if positive else -numbers[handle]

            cnf = Cnf(ground)
            cnf.add_rule(0, formula.iff(var(VALUE)), None)
            given = {number: handle for handle, number in numbers.items()}
            x = self._view.add(Constraints(len(cnf.kinds) - 1, clauses=cnf.clauses, counts=cnf.counts), given)
            self._literals[formula] = self._view.variable(x[cnf.free[VALUE]])
        return self._literals[formula]

    def result(self, solution: Any = None) -> Result:
        """The path in the solver's solution, checked against the instance's rules and with the instance's cost.

        Args:
            solution: For `cpsat` the solver, and for `sat` the literals of a model.
        """
        start, linear, task = time.perf_counter(), self._linear, GraphTask(self._problem)
        status, values, seconds = self._view.read(self._x[: linear.size + 1], solution)
        fields: dict[str, Any] = {"instance": self._problem.name, "backend": self._solver, "solved_by": self._solver}
        candidate = None
        if values is not None:
            whole = self._whole(values)
            candidate = linear.model.candidate(linear.path(linear.links(whole)), whole, 0)
            cost = verified(task, candidate, self._solver).cost or 0
            candidate = earliest(
                task, candidate, cost, {name: own for name, own in candidate.variables.items() if "\0" not in name}
            )
            verdict = verified(task, candidate, self._solver)
            fields |= {"cost": verdict.cost, "broken": verdict.broken, "paid": verdict.paid}
        seconds += time.perf_counter() - start
        return task.result(
            candidate, **fields, status=status, seconds=seconds, _inner=Provenance(task.problem, candidate)
        )

    def __repr__(self) -> str:
        return f"<Formulation of {self._problem.name!r} for {self._solver}: {len(self.arcs)} arcs>"

    def _whole(self, values: np.ndarray) -> np.ndarray:
        linear = self._linear
        values[list(linear.waiting)] = 0  # the path decides how long it waits
        whole = np.rint(values).astype(np.int64)
        if np.abs(values - whole).max() > WHOLE:
            raise InputError("the solution is fractional, so it is no path; lcspkit.relaxation gives such solutions")
        kept = set(whole.tolist()) <= {0, 1} and all(whole[abs(unit)] == (unit > 0) for unit in linear.units)
        if not kept or not Program(linear).holds(whole.tolist()) or any(cuts.broken(linear, whole)):
            raise InputError(
                "this is no solution of the path's rows: it is from another model, or rows were removed, or the "
                "solver's tolerance let it pass a limit"
            )
        return whole

    def _add_atom(self, key: AtomKey) -> int:
        """The handle of a variable that equals an atom which no rule has."""
        op, names, _ = key
        if op == atoms.Var.word:
            return self._view.add(Constraints(2), {TRUE: self._x[TRUE]})[2]
        if op == atoms.Visits.word and key == Atom(op, names[:1]).key:
            entering = self._entering[self._problem.graph.find(names[0])]
            if entering == [TRUE]:
                return self._x[TRUE]
            given = dict(enumerate([self._x[number] for number in [TRUE, *entering]], TRUE))
            visit = len(given) + 1
            return self._view.add(Constraints(visit, balances=[Balance([visit], list(given)[1:])]), given)[visit]
        if op == atoms.Uses.word and key == Atom(op, names[:2]).key:
            arcs = self._problem.graph.between(*map(self._problem.graph.find, names))
            if len(arcs) == 1:
                return self._x[self._linear.arc_variables[arcs[0]]]
        if self._problem.with_rules((Rule(Atom(*key)),)).meanings[key][0] in (
            atoms.Peak.word,
            atoms.Window.word,
            atoms.Elapsed.word,
        ):
            raise Refusal(f"{Atom(*key)}: a peak or a time cannot be tied in both directions; state it as a rule")
        return self._add_by_encoding(Atom(*key))

    def _add_by_encoding(self, atom: Formula) -> int:
        """Model the same path again, under the one rule that names the atom's value, and tie the two together."""
        untimed = replace(self._problem, clock=None, start=0)
        ours, other = self._linear, full_model(untimed.with_rules((Rule(atom.iff(var(VALUE))),)), REAL_LEVELS)
        shared, formula = {TRUE: TRUE}, range(len(other.model.cnf.kinds))
        if other.has_the_links_of(ours):
            shared |= zip(other.link_variables, ours.link_variables, strict=True)
            shared |= zip(other.arc_variables, ours.arc_variables, strict=True)
            if not other.orders:  # the flow is conserved already, so only the atoms need their ties
                other.balances = [own for own in other.balances if own.vertex < 0 and own.left[0] in formula]
                shared = {unused: TRUE for unused in other.vertex_variables if unused not in formula} | shared
        else:
            for step in {**other.by_step, **ours.by_step}:
                links = ours.by_step.get(step, [])
                numbers = [TRUE] if links == [TRUE] else list(range(other.size + 1, other.size + 1 + len(links)))
                other.size = max([other.size, *numbers])
                shared.update(zip(numbers, links, strict=True))
                if numbers != other.by_step.get(step, []):
                    other.balances.append(Balance(other.by_step.get(step, []), numbers))
        # The first model excludes cycles, so the second needs ranks only for its orders.
        rows = Constraints(other.size, other.units, other.balances, other.clauses, other.counts, other.sums)
        handles = self._view.add(
            other if other.orders else rows, {own: self._x[number] for own, number in shared.items()}
        )
        return handles[other.model.cnf.free[VALUE]]

    @cached_property
    def _entering(self) -> dict[int, list[int]]:
        """By vertex of the instance, the variables of the links into it, of which a path takes one at most."""
        entering = defaultdict[int, list[int]](list)
        for (_, place), variables in self._linear.by_step.items():
            entering[place] += variables
        if len(self._problem.sources) == 1:  # a loop comes back to it
            entering[self._problem.sources[0]] = [TRUE]
        return entering
