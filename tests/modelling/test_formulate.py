"""The four models that users get, each solved by its own solver and held to enumeration."""

import itertools
import math
import re

import highspy
import networkx as nx
import pyscipopt
import pytest
from ortools.sat.python import cp_model
from pysat.examples.rc2 import RC2
from pysat.solvers import Solver

import lcspkit as lk
from tests.backends.test_brute_force import seeds
from tests.backends.test_wide_numbers import cached_case
from tests.brute import random_formula, same_cost, simple_ways
from tests.brute_routes import RouteCase
from tests.formats import outside_solvers
from tests.samples import digraph

KINDS = [{}, {"cyclic": False}, {"stops": True}, {"negative": True}]


@pytest.fixture(params=["scip", "highs", "cpsat", "sat"])
def solver(request):
    return request.param


def require(f, true=(), false=()):
    """One of the first variables is true, or one of the second false."""
    if isinstance(f.model, pyscipopt.Model):
        f.model.freeTransform()
        f.model.addCons(pyscipopt.quicksum(true) - pyscipopt.quicksum(false) >= 1 - len(false))
    elif isinstance(f.model, highspy.Highs):
        f.model.addConstr(f.model.qsum([*true, *[-1 * x for x in false]]) >= 1 - len(false))
    elif isinstance(f.model, cp_model.CpModel):
        f.model.add_bool_or([*true, *[~x for x in false]])
    else:
        f.model.append([*true, *[-x for x in false]])


def solved(f, maximise=False):
    """What `result` takes, and a function for the values of variables and of the cost. None if there is no solution."""
    if isinstance(f.model, pyscipopt.Model):
        if maximise:
            f.model.freeTransform()
            f.model.setObjective(f.cost, "maximize")
        f.model.optimize()
        return None if f.result().status == "infeasible" else (None, f.model.getVal)
    if isinstance(f.model, highspy.Highs):
        f.model.maximize(f.cost) if maximise else f.model.run()
        return None if f.result().status == "infeasible" else (None, f.model.val)
    if isinstance(f.model, cp_model.CpModel):
        if maximise:
            f.model.maximize(f.cost)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.solve(f.model)
        return None if f.result(solver).status == "infeasible" else (solver, solver.value)
    with Solver(bootstrap_with=f.model.hard) if maximise else RC2(f.model) as oracle:
        model = (oracle.solve() and oracle.get_model()) if maximise else oracle.compute()
    return (model, lambda x: x in model) if model else None


def allowed(case):
    """By the positions of its arcs, the cost of each allowed path. Between several ends, two paths may share a key."""
    position, costs = {}, {}
    for number, (u, v, key) in enumerate(case.graph.edges(keys=True)):
        position |= {(u, v, key): number} | ({} if case.graph.is_directed() else {(v, u, key): number})
    for source, target in itertools.product(case.sources, case.targets):
        for way in simple_ways(case.graph, source, target):
            if (cost := case.cost([source, *[head for _, head, _ in way]], way)) is not None:
                arcs = frozenset(map(position.get, way))
                costs[arcs] = min(cost, costs.get(arcs, cost))
    return costs


def solutions(f, maximise=False):
    """The result of each set of arcs that is a solution, in the order found."""
    found = {}
    while answer := solved(f, maximise):
        result, taken = f.result(answer[0]), frozenset(i for i, x in enumerate(f.arcs) if answer[1](x) > 0.5)
        assert taken == set(result.arcs)
        assert taken not in found
        assert f.cost is None or answer[1](f.cost) / f.scale == pytest.approx(result.cost, abs=1e-5)
        found[taken] = result
        require(f, [x for i, x in enumerate(f.arcs) if i not in taken], [f.arcs[i] for i in taken])
    return found


def small_cases(solver, count):
    cases = (RouteCase(seed, **KINDS[seed % len(KINDS)]) for seed in itertools.count())
    return itertools.islice((case for case in cases if len(case.costs()) <= 12), len(seeds(solver, count)))


def test_the_solutions_are_the_allowed_paths(solver):
    for case in small_cases(solver, 16):
        found, costs = solutions(lk.formulate(case.instance, solver)), allowed(case)
        assert found.keys() == costs.keys(), case.instance
        assert [result.cost for result in found.values()] == pytest.approx(sorted(map(float, costs.values())))
        assert {result.status for result in found.values()} <= {"feasible" if solver == "sat" else "optimal"}


def test_so_they_are_under_a_maximum(solver):
    for case in small_cases(solver, 12):
        found = solutions(lk.formulate(case.instance, solver), maximise=True)
        assert found.keys() == allowed(case).keys(), case.instance
        assert all(result.cost == lk.verify(case.instance, result).cost for result in found.values() if result.arcs)


@pytest.mark.filterwarnings("ignore::lcspkit.RuleWarning")
@pytest.mark.parametrize("value", [True, False])
def test_a_literal_can_be_forced_either_way(solver, value):
    for case in small_cases(solver, 12):
        f = lk.formulate(case.instance, solver)
        formulas = [random_formula(case.rng, case.atom, depth) for depth in (1, 0)]
        for formula in formulas[:: 1 if value else -1]:
            f.literal(formula)
        formula = formulas[case.rng.random() < 0.6]
        require(f, *[[f.literal(formula)], []][:: 1 if value else -1])
        case.rules.append(lk.Rule(formula if value else ~formula))
        assert solutions(f).keys() == allowed(case).keys(), (case.instance, formula)


@pytest.mark.filterwarnings("ignore:.*(stands beside|are rounded)")
@pytest.mark.parametrize("solver", ["scip", "highs", "cpsat"])
def test_totals_stay_exact_whatever_the_numbers(solver):
    for instance, optimum in map(cached_case, seeds(solver, 35)):
        if not instance.walk:
            f = lk.formulate(instance, solver)
            assert (solved(f) is None) == (optimum is None), instance


@pytest.mark.parametrize("unit", [1e-12, 0.1, 1e25])
def test_costs_of_any_size_are_minimised(solver, unit):
    graph = digraph(("s", "a", unit), ("a", "t", 2 * unit), ("s", "t", 4 * unit), ("s", "b", unit), ("b", "t", unit))
    f = lk.formulate(lk.Instance(graph, "s", "t", "not visits(b)"), solver)
    assert same_cost(f.result(solved(f)[0]).cost / unit, 3)


def test_two_paths_in_one_model(solver):
    """The shortest path leaves no second one, so the two must be chosen together."""
    graph = digraph(("s", "a", 1), ("a", "b", 1), ("b", "t", 1), ("s", "b", 5), ("a", "t", 4))
    first = lk.formulate(lk.Instance(graph, "s", "t"), solver)
    second = lk.formulate(lk.Instance(graph, "s", "t", "[penalty 99]: visits(a)"), solver, model=first.model)
    assert second.model is first.model
    for pair in zip(first.arcs, second.arcs, strict=True):
        require(first, false=pair)
    solution = solved(first)[0]
    assert (first.result(solution).path, second.result(solution).path) == (["s", "a", "t"], ["s", "b", "t"])
    assert (second.result(solution).cost, second.result(solution).broken) == (105, ["rule 1"])


def test_literals_take_text_and_share_free_variables(solver):
    f = lk.formulate(lk.Instance(nx.cycle_graph(5), 0, 2, ["var(wet) -> visits(4)", "var(wet) or visits(0)"]), solver)
    assert f.literal("var(wet) and var(new)") is f.literal("var(wet) and var(new)")
    require(f, [f.literal("var(wet) and var(new)")])
    solution = solved(f)[0]
    assert (f.result(solution).path, f.result(solution).variables) == ([0, 4, 3, 2], {"wet": True})
    with pytest.raises(lk.InputError, match=r"visits\(9\): the graph has no vertex"):
        f.literal("visits(9)")
    require(f, false=[f.literal("var(new)")])
    assert solved(f) is None


def test_a_result_needs_the_right_solution(solver):
    instance = lk.Instance(nx.cycle_graph(5), 0, 2)
    f = lk.formulate(instance, solver)
    with pytest.raises(lk.InputError, match=r"has not been solved|takes the"):
        f.result()
    for wrong in (cp_model.CpSolver(), [1, 2, 3], "model"):
        with pytest.raises(lk.InputError, match=r"takes |solved nothing yet|break the path's clauses"):
            f.result(wrong)
    if solver in ("cpsat", "sat"):
        with pytest.raises(lk.InputError, match="another model"):
            f.result(solved(lk.formulate(lk.Instance(nx.complete_graph(4), 0, 2), solver))[0])


def test_only_the_solver_can_call_a_result_optimal():
    f = lk.formulate(lk.Instance(nx.grid_2d_graph(5, 5), (0, 0), (4, 4), lk.visits((0, 4)) & lk.visits((4, 0))), "scip")
    f.model.setParam("limits/time", 0)
    f.model.optimize()
    assert f.result().status == "unknown"
    f.model.setParams({"limits/time": 1e20, "limits/solutions": 1})
    f.model.freeTransform()
    f.model.setObjective(f.cost, "maximize")
    f.model.optimize()
    assert (f.result().status, f.result().bound) == ("feasible", None)


def test_a_relaxed_model_has_no_path_to_read():
    graph = digraph(("s", "a", 1), ("a", "t", 1), ("s", "t", 3))
    f = lk.formulate(lk.Instance(graph, "s", "t", "not (uses(s, a) and uses(a, t))"), "highs")
    f.model.setOptionValue("solve_relaxation", True)
    f.model.run()
    with pytest.raises(lk.InputError, match="fractional"):
        f.result()


@pytest.mark.parametrize(
    ("arguments", "model", "message"),
    [
        ((nx.path_graph(2), "scip"), None, "takes an Instance"),
        ((lk.Instance(nx.path_graph(2), 0, 1), "gurobi"), None, "choose from scip, highs, cpsat, sat"),
        ((lk.Instance(nx.path_graph(2), 0, 1), "scip"), cp_model.CpModel(), "must be a Model, not a CpModel"),
        ((lk.Instance(nx.cycle_graph(4), 0, 1, walk=True), "sat"), None, "a walk can take an arc twice"),
    ],
)
def test_bad_input(arguments, model, message):
    with pytest.raises(lk.InputError, match=message):
        lk.formulate(*arguments, model=model)


def read_back(file, reader, relaxed):
    """The optimum of the file, and the names of its variables."""
    if reader == "highs":
        model = highspy.Highs()
        for option, value in {"output_flag": False, "mip_rel_gap": 0.0, "solve_relaxation": relaxed}.items():
            model.setOptionValue(option, value)
        assert model.readModel(str(file)) == highspy.HighsStatus.kOk
        model.run()
        found = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return model.getObjectiveValue() if found else math.inf, set(model.getLp().col_names_)
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(file))
    if relaxed:
        model.relax()
    model.optimize()
    return model.getObjVal() if model.getNSols() else math.inf, {x.name for x in model.getVars()}


@pytest.mark.parametrize("reader", ["scip", "highs"])
@pytest.mark.parametrize("name", ["a.lp", "a.mps"])
def test_the_full_export_has_the_optimum_and_the_lp_bound(name, reader, tmp_path):
    for seed in seeds(reader, 12):
        case = RouteCase(seed, cyclic=seed % 3 == 0, negative=seed % 4 == 0, stops=seed % 2)
        lk.write(case.instance, file := tmp_path / name, full=True)
        optimum, names = read_back(file, reader, relaxed=False)
        assert optimum == pytest.approx(min(case.costs(), default=math.inf), abs=1e-5), seed
        assert names >= {f"arc{arc}" for arc in range(len(case.instance.arcs))}
        if seed % 3:
            assert read_back(file, reader, relaxed=True)[0] == pytest.approx(
                lk.relaxation(case.instance).bound, abs=1e-6
            )


@pytest.mark.parametrize("reader", ["scip", "highs"])
@pytest.mark.parametrize("name", ["a.lp", "a.mps"])
def test_rows_are_named_after_their_rules_and_no_name_can_break_the_file(name, reader, tmp_path):
    odd = ["End", "cost", "infra red", "1e5", "e2", "Köln", "Koln", "東京", "a\nEnd", "x" * 999, "RHS", "free", "arc0"]
    graph = digraph(*[(u, v, 1) for u, v in itertools.pairwise(["s", *odd, "t"])], ("s", "t", 1))
    rules = [lk.Rule(lk.visits(place), place) for place in odd] + ["no ferry: total(hops) <= 20 or not uses(s, t)"]
    lk.write(
        lk.Instance(graph, "s", "t", [*rules, "low toll [penalty 3]: total(hops) <= 5"]), tmp_path / name, full=True
    )
    assert read_back(tmp_path / name, reader, relaxed=False)[0] == pytest.approx(len(odd) + 1 + 3)
    text = (tmp_path / name).read_text()
    assert {"low_toll", "breaks_low_toll", "Koln", "Koln.2", "rule_End", "flow_s"} <= set(re.findall(r"[\w.]+", text))
    assert max(map(len, text.splitlines())) < 255


def test_export_in_full_from_the_command_line(lcspkit, tmp_path):
    lk.write(lk.Instance(nx.cycle_graph(5), 0, 2, "closed: not visits(1)"), tmp_path / "a.json")
    assert lcspkit("export", "a.json", "--full", "-o", "a.lp").exit_code == 0
    assert " closed: " in (tmp_path / "a.lp").read_text()
    assert "only a model" in lcspkit("export", "a.json", "--full", "-o", "b.json").stderr
    for name in ("a.opb", "a.wcnf"):
        assert lcspkit("export", "a.json", "--full", "-o", name).exit_code == 0
        assert outside_solvers.solved(tmp_path / name).cost == 3
