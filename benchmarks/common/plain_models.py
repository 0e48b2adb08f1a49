"""The model that one would write by hand: a flow with a variable for each arc, and the rules as clauses.

It shares no code with lcspkit. Its author would have no parser, so `Logic` is made before the clock starts.
"""

import ast
import itertools
import re
import time
from collections.abc import Hashable
from typing import Any, NamedTuple

import networkx as nx
import pyscipopt
from ortools.sat.python import cp_model

from benchmarks.common.cases import Case

ATOM = re.compile(r"(visits|uses|var)\(([^()]*)\)")
BUDGET = re.compile(r"total\((\w+)\) <= (\d+)")
PENALTY = re.compile(r"\[penalty (\d+)\]: ")
WORKERS = 2


class Answer(NamedTuple):
    proved: bool
    cost: int | None = None  # None if there is no path


class Logic:
    """A literal is the number of a variable, from 1, or its negative."""

    def __init__(self, case: Case) -> None:
        self.meanings: list[tuple[Hashable, ...]] = []  # a vertex, an arc, or nothing for a variable of its own
        self.clauses: list[list[int]] = []
        self.counts: list[tuple[list[int], int]] = []  # at most so many of the literals
        self.budgets: list[tuple[str, int]] = []
        self.penalties: dict[int, int] = {}
        self._numbers: dict[str, int] = {}
        self._vertices = {str(vertex): vertex for vertex in case.graph}
        for rule in case.rules:
            self._add(rule)

    def _add(self, rule: str) -> None:
        excuse = []
        if penalty := PENALTY.match(rule):
            rule, excuse = rule[penalty.end() :], [self._variable(())]
            self.penalties[excuse[0]] = int(penalty[1])
        elif budget := BUDGET.fullmatch(rule):
            return self.budgets.append((budget[1], int(budget[2])))
        *conditions, outcome = ATOM.sub(self._number, rule).split(" -> ")
        tree = ast.parse(" or ".join([*(f"not ({part})" for part in conditions), f"({outcome})"]), mode="eval").body
        if isinstance(tree, ast.Call) and ast.unparse(tree.func) in ("atmost", "atleast") and not excuse:
            count, *literals = map(ast.literal_eval, tree.args)
            at_most = ast.unparse(tree.func) == "atmost"
            return self.counts.append((literals, count) if at_most else ([-x for x in literals], len(literals) - count))
        return self.clauses.extend(clause + excuse for clause in self._clauses(tree, True))

    def _clauses(self, tree: ast.expr, wanted: bool) -> list[list[int]]:
        """Multiplied out, which is short for rules of these sizes."""
        if isinstance(tree, ast.Constant):
            return [[tree.value if wanted else -tree.value]]
        if isinstance(tree, ast.UnaryOp):
            return self._clauses(tree.operand, not wanted)
        if not isinstance(tree, ast.BoolOp):
            raise SystemExit(f"the plain model cannot state {ast.unparse(tree)[:60]}")
        parts = [self._clauses(part, wanted) for part in tree.values]
        if isinstance(tree.op, ast.And) == wanted:
            return [clause for part in parts for clause in part]
        return [list(itertools.chain(*choice)) for choice in itertools.product(*parts)]

    def _number(self, atom: re.Match[str]) -> str:
        if atom[0] not in self._numbers:
            names = [] if atom[1] == "var" else [name.strip(' "') for name in atom[2].split(",")]
            self._numbers[atom[0]] = self._variable(tuple(self._vertices[name] for name in names))
        return str(self._numbers[atom[0]])

    def _variable(self, meaning: tuple[Hashable, ...]) -> int:
        self.meanings.append(meaning)
        return len(self.meanings)


def scip_model(case: Case, logic: Logic) -> tuple[pyscipopt.Model, dict[Any, Any], dict[Hashable, Any]]:
    """With the variable of each arc, and whether each vertex is visited. It allows cycles beside the path."""
    graph, total = case.graph, pyscipopt.quicksum
    model = pyscipopt.Model()
    model.hideOutput()
    arcs = {(u, v): model.addVar(vtype="B", obj=weight) for u, v, weight in graph.edges(data="weight")}
    visited = {v: total(arcs[u, v] for u in graph.pred[v]) + (v == case.source) for v in graph}
    for v in graph:
        model.addCons(visited[v] == total(arcs[v, w] for w in graph[v]) + (v == case.target))
        model.addCons(visited[v] <= 1)
    values = {}
    for number, meaning in enumerate(logic.meanings, 1):
        if meaning:
            value = arcs[meaning] if len(meaning) == 2 else visited[meaning[0]]
        else:
            value = model.addVar(vtype="B", obj=logic.penalties.get(number, 0))
        values[number], values[-number] = value, 1 - value
    for clause in logic.clauses:
        model.addCons(total(values[literal] for literal in clause) >= 1)
    for literals, most in logic.counts:
        model.addCons(total(values[literal] for literal in literals) <= most)
    for amount, most in logic.budgets:
        model.addCons(total(own * arcs[u, v] for u, v, own in graph.edges(data=amount)) <= most)
    return model, arcs, visited


def scip(case: Case, logic: Logic, limit: float) -> Answer:
    """Cycles beside the path are cut off in rounds."""
    deadline, graph, total = time.perf_counter() + limit, case.graph, pyscipopt.quicksum
    model, arcs, visited = scip_model(case, logic)
    while (left := deadline - time.perf_counter()) > 0:
        model.setParam("limits/time", left)
        model.optimize()
        if model.getStatus() != "optimal":
            return Answer(model.getStatus() == "infeasible")
        taken = nx.DiGraph([arc for arc, variable in arcs.items() if model.getVal(variable) > 0.5])
        cycles = [part for part in nx.weakly_connected_components(taken) if case.source not in part]
        if not cycles:
            return Answer(True, round(model.getObjVal()))
        model.freeTransform()
        for cycle in cycles:
            entries = total(arcs[u, v] for v in cycle for u in graph.pred[v] if u not in cycle)
            for v in cycle:
                model.addCons(entries >= visited[v])
    return Answer(False)


def cpsat(case: Case, logic: Logic, limit: float) -> Answer:
    """With a circuit constraint where the graph has cycles."""
    deadline, graph, model = time.perf_counter() + limit, case.graph, cp_model.CpModel()
    arcs = {arc: model.new_bool_var("") for arc in graph.edges}
    visited = {v: model.new_bool_var("") for v in graph}
    model.add_bool_and([visited[case.source], visited[case.target]])
    if nx.is_directed_acyclic_graph(graph):
        for v in graph:
            model.add(sum(arcs[u, v] for u in graph.pred[v]) + (v == case.source) == visited[v])
            model.add(sum(arcs[v, w] for w in graph[v]) + (v == case.target) == visited[v])
    else:
        at = {v: position for position, v in enumerate(graph)}
        steps: list[Any] = [(at[u], at[v], taken) for (u, v), taken in arcs.items()]
        steps += [(at[v], at[v], ~visited[v]) for v in graph]
        model.add_circuit([*steps, (at[case.target], at[case.source], True)])
    values = {}
    for number, meaning in enumerate(logic.meanings, 1):
        value = arcs[meaning] if len(meaning) == 2 else visited[meaning[0]] if meaning else model.new_bool_var("")
        values[number], values[-number] = value, ~value

    def total(amount: str) -> Any:
        return cp_model.LinearExpr.weighted_sum(list(arcs.values()), [own for *_, own in graph.edges(data=amount)])

    for clause in logic.clauses:
        model.add_bool_or([values[literal] for literal in clause])
    for literals, most in logic.counts:
        model.add(cp_model.LinearExpr.sum([values[literal] for literal in literals]) <= most)
    for amount, most in logic.budgets:
        model.add(total(amount) <= most)
    model.minimize(total("weight") + sum(penalty * values[number] for number, penalty in logic.penalties.items()))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = WORKERS
    solver.parameters.max_time_in_seconds = max(deadline - time.perf_counter(), 0)
    status = solver.solve(model)
    if status == cp_model.OPTIMAL:
        return Answer(True, round(solver.objective_value))
    return Answer(status == cp_model.INFEASIBLE)
