"""An audit finds each planted slip and shrinks it, and finds nothing where there is none."""

import itertools
import math
import shlex
import sys
import threading
import time
from dataclasses import replace
from pathlib import Path

import networkx as nx
import pytest

import lcspkit as lk
from lcspkit.runtime.facade import inner
from lcspkit.validation.awkward import awkward
from lcspkit.validation.cases import FEATURES
from tests.brute import truth

SOLVER = Path(__file__).parents[2] / "models" / "outside" / "solver.py"
VALLEY = Path(__file__).parents[2] / "instances" / "valley.json"
KNOWN = "cycles,parallel,undirected,negative,ends,soft,variables,cardinality,totals"
SLIPS = {  # each with the features that it takes to show
    "ignores penalties": "soft",
    "misses a parallel arc": "parallel",
    "takes < for <=": "totals",
    "allows a cycle beside the path": "cycles",
    "claims too high a bound": "",
    "ignores the last rule": "",
    "forgets that the source is visited": "",
    "counts a repeated formula once": "cardinality",
    "takes edges one way": "undirected",
    "leaves variables false": "variables",
    "prunes as if no weight were negative": "negative",
    "stops at the first target": "ends",
    "skips arcs of weight 0": "",
}


def solver_that(slip):
    """It tries every simple path, with an evaluation of its own."""

    def solve(instance, progress):
        problem = inner(instance)
        graph, rules = problem.graph, instance.rules[: -1 if slip == "ignores the last rule" else None]
        steps = [(i, *arc) for i, arc in enumerate(instance.arcs) if arc[2] or slip != "skips arcs of weight 0"]
        if not instance.directed and slip != "takes edges one way":
            steps += [(i, head, tail, weight) for i, tail, head, weight in steps]
        if slip == "misses a parallel arc":
            steps = list({step[1:3]: step for step in steps}.values())
        targets, best = [graph.vertices[end] for end in problem.targets], (math.inf, None, None)
        free = sorted({atom.names[0] for rule in rules for atom in inner(rule).atoms if atom.op == "var"})

        def value(name, selector, way, vertices):
            columns = {"hops": [1] * len(graph), "weight": graph.weights, **graph.attributes.of_arcs}
            at = graph.attributes.of_vertices.get(name) if not selector else None
            arcs = [step[0] for step in way if not selector or columns["road"][step[0]] == selector.value]
            return sum(columns[name][i] for i in arcs) + sum(at[graph.number[v]] or 0 for v in vertices if at)

        def judge(way, vertices, chosen):
            def atom(op, names, _):
                if op == "total":
                    sign = "<" if slip == "takes < for <=" and names[2] == "<=" else names[2]
                    return eval(f"{value(*names[:2], way, vertices)} {sign} {names[3]}")
                if op == "uses":
                    return any(names in (step[1:3], instance.directed or step[2:0:-1]) for step in way)
                return (
                    chosen[names[0]]
                    if op == "var"
                    else names[0] in vertices[slip == "forgets that the source is visited" :]
                )

            def holds(formula):
                if slip == "counts a repeated formula once" and formula.op in ("atmost", "atleast", "exactly"):
                    formula = getattr(lk, formula.op)(formula.count, set(formula.parts))
                return truth(formula, atom)

            paid = [rule.penalty for rule in rules if not holds(rule.formula)]
            return (
                math.inf if None in paid else sum(step[3] for step in way) + sum(paid) * (slip != "ignores penalties")
            )

        def extend(way, vertices):
            nonlocal best
            if slip == "prunes as if no weight were negative" and sum(step[3] for step in way) >= best[0]:
                return
            if vertices[-1] in targets:
                apart = [
                    step
                    for step in steps
                    if slip == "allows a cycle beside the path" and not {*step[1:3]} & {*vertices}
                ]
                rings = [[a, b] for a, b in itertools.combinations(apart, 2) if a[1:3] == b[2:0:-1]]
                choices = [False] if slip == "leaves variables false" else [False, True]
                for ring, values in itertools.product([[], *rings], itertools.product(choices, repeat=len(free))):
                    chosen = dict(zip(free, values, strict=True))
                    cost = judge(way + ring, vertices + [step[1] for step in ring], chosen)
                    best = min(best, (cost, way, chosen), key=lambda own: own[0])
                if slip == "stops at the first target":
                    return
            for step in steps:
                if step[1] == vertices[-1] and step[2] not in vertices:
                    extend([*way, step], [*vertices, step[2]])

        for source in problem.sources:
            extend([], [graph.vertices[source]])
        if best[1] is not None:
            progress.found([step[0] for step in best[1]], best[2])
            progress.bound(best[0] + (slip == "claims too high a bound" and len(best[1]) > 2))
        return True

    return solve


def is_wrong(backend, instance):
    try:
        return lk.solve(instance, backend).cost != lk.solve(instance, "enumerate").cost
    except lk.VerificationError:
        return True


@pytest.mark.filterwarnings("ignore::lcspkit.RuleWarning")
@pytest.mark.parametrize("slip", SLIPS)
def test_a_planted_slip_is_found_and_shrunk(slip):
    findings = lk.audit(solver := solver_that(slip), 150 if SLIPS[slip] else 60, features=SLIPS[slip])
    assert 1 <= len(findings) <= 3
    for finding in findings:
        instance, rules = finding.instance, finding.instance.rules
        assert len(instance.arcs) <= 5 and len(rules) <= 2
        assert finding.expected.cost == lk.solve(instance, "bnb").cost
        assert "bound" in finding.reason or is_wrong(solver, instance)
        assert not any(is_wrong(solver, instance.with_rules(rules[:i] + rules[i + 1 :])) for i in range(len(rules)))


def test_the_same_solver_without_a_slip_passes():
    assert lk.audit(solver_that(None), 200, features=KNOWN) == []


@pytest.mark.parametrize("backend", ["auto", "bnb", "labels", "scip", "highs", "cpsat", "sat"])
def test_our_backends_pass(backend):
    assert list(map(str, lk.audit(backend, 40, time_limit=30))) == []


def test_distinct_faults_are_told_apart():
    def solver(instance, progress):
        if not instance.directed:
            raise KeyError("edges")
        return solver_that(
            "ignores penalties" if any(rule.penalty for rule in instance.rules) else "misses a parallel arc"
        )(instance, progress)

    findings = lk.audit(solver, 400, features=["undirected", "soft", "parallel"])
    (crash,) = [finding for finding in findings if finding.got.status == "error"]
    assert "crashed in test_audits.py, line" in crash.reason and "KeyError('edges')" in crash.reason
    assert sorted(len(finding.instance.rules) for finding in findings) == [0, 0, 1]


def test_a_refusal_is_no_finding_but_nothing_else_draws_a_warning():
    def refuses(instance, progress):
        raise lk.InputError("not for me")

    with pytest.warns(UserWarning, match="refused 5 of the 5 cases"):
        assert lk.audit(refuses, 5) == []


def test_an_endless_loop_is_a_finding_and_is_ended():
    def spins(instance, progress):
        while True:
            time.sleep(0.001)

    (finding,) = lk.audit(spins, features=[], time_limit=0.05)
    assert (finding.reason, finding.instance.arcs) == ("it gave no answer within 0.05 s", [])
    assert "spins" not in [thread.name for thread in threading.enumerate()]


@pytest.mark.parametrize(
    "given", [{"cases": 0}, {"cases": 1.5}, {"features": ["cycle"]}, {"features": 3}, {"time_limit": -1}]
)
def test_bad_arguments(given):
    with pytest.raises(lk.InputError):
        lk.audit("bnb", **given)


@pytest.mark.parametrize("feature", ["", *FEATURES])
def test_a_case_has_the_features_that_were_asked_for_and_no_others(feature):
    implied = {"keys": {"parallel"}, "walks": {"cycles"}, "loops": {"cycles"}}.get(feature, set())
    assert set().union(*(awkward(seed, feature).features for seed in range(60))) == {feature, *implied} - {""}


def test_the_cases_are_awkward_and_repeat():
    cases = [awkward(seed) for seed in range(600)]
    assert replace(cases[7]) == awkward(7)
    spans = [[abs(arc.weight) for arc in case.arcs if 0 < abs(arc.weight) < math.inf] or [1] for case in cases]
    assert any(min(span) < 0.01 and max(span) > 1e17 for span in spans)
    assert any(len(case.vertices) == 1 for case in cases)
    assert any(not case.arcs and case.rules for case in cases)
    assert any(case.sources == case.targets and "totals" in case.features and case.arcs for case in cases)
    assert any(all(word in str(rule) for word in (" or ", ") <", ") >")) for case in cases for rule in case.rules)


def program(code):
    return shlex.join([sys.executable, "-I", "-S", "-c", code, "{instance}"])


def printing(text):
    return program(f"print({text!r})")


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        (program("1 / 0"), "it crashed with the exit status 1: ZeroDivisionError: division by zero"),
        (program("import os; os.kill(os.getpid(), 9)"), "it crashed with signal 9"),
        (program("import time; time.sleep(60)"), "it gave no answer within 0.3 s"),
        (printing("cost 7\x1b[2J"), r"it printed 'cost 7\x1b[2J', which is not one JSON object"),
        (program(""), "it printed nothing"),
        (printing('{"status": "OPT"}'), "it gave the status 'OPT'"),
        (printing('{"status": "optimal"}'), "neither arcs nor a path"),
        (printing('{"status": "optimal", "arcs": "0"}'), "'arcs' must be a list of whole numbers"),
        (printing('{"status": "unknown", "bound": NaN}'), "it gave the bound nan"),
        (printing('{"status": "optimal", "arcs": [99]}'), "there is no arc 99"),
    ],
)
def test_a_program_that_fails_gets_one_clear_finding(line, reason):
    (finding,) = lk.audit(lk.command(line), 2, features=[], time_limit=0.3 if "sleep" in line else 60)
    assert reason in finding.reason and finding.instance.arcs == []


def test_what_a_program_leaves_open_is_chosen_in_its_favour():
    graph = nx.MultiDiGraph([((0, 0), "t", {"weight": 5}), ((0, 0), "t", {"weight": 2})])
    instance = lk.Instance(graph, (0, 0), "t", ["var(x)", "var(x) or visits(t)"])
    result = lk.solve(instance, lk.command(printing('{"status": "optimal", "path": ["(0, 0)", "t"]}')))
    assert (result.status, result.cost, result.variables) == ("optimal", 2, {"x": True})
    with pytest.raises(lk.VerificationError, match="put its path at 1, but it costs 5"):
        lk.solve(instance, lk.command(printing('{"status": "feasible", "arcs": [0], "cost": 1}')))
    with pytest.raises(lk.InputError, match="refused: too wide"):
        lk.solve(instance, lk.command(printing('{"status": "refused", "message": "too wide"}')))


def test_the_timetable_of_a_program_is_checked_or_else_found():
    instance = lk.Instance(nx.path_graph(2), 0, 1, "visits(1, at=5..6)", clock="weight")

    def answer(times):
        return lk.solve(instance, lk.command(printing(f'{{"status": "optimal", "arcs": [0], "times": {times}}}')))

    assert answer("null").times[-1][1] == 5
    for times in ("[[0, 0], [1, 1]]", "[[0, 0], [5, 5]]", '[[0, "a"], [1, null]]'):
        with pytest.raises(lk.VerificationError):
            answer(times)


def test_a_wrong_call_of_progress_is_no_refusal():
    (finding,) = lk.audit(lambda instance, progress: progress.found(["s", "t"]), 5, features=[])
    assert "progress.found takes the positions" in finding.reason


def test_the_time_limit_ends_a_program_with_its_children(tmp_path):
    """The child holds a lock for as long as it lives."""
    fcntl, lock = pytest.importorskip("fcntl"), tmp_path / "lock"
    code = f"import fcntl, os, time; fcntl.flock(f := open({str(lock)!r}, 'w'), 2); os.fork(); time.sleep(600)"
    assert lk.solve(lk.read(VALLEY), lk.command(program(code)), time_limit=0.5).status == "unknown"
    with lock.open("a") as file:
        fcntl.flock(file, fcntl.LOCK_EX)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("./missing {instance}", "was not found"),
        (sys.executable, "needs {instance}"),
        ("a 'b", "cannot be split"),
        (7, "cannot be split"),
    ],
)
def test_a_bad_command_is_bad_input(line, message):
    with pytest.raises(lk.InputError, match=message):
        lk.command(line)


def test_the_command_writes_findings_that_fail_again(lcspkit):
    line = shlex.join([sys.executable, "-I", "-S", str(SOLVER), "{instance}"])
    Path("found").mkdir()
    Path("found/finding-1.json").write_text("earlier")
    outcome = lcspkit("audit", "--command", line, "--features", "none", "--cases", 10, "-o", "found")
    assert (outcome.exit_code, Path("found/finding-1.json").read_text()) == (1, "earlier")
    again = lcspkit("compare", "found/finding-2.json", "--command", line, "-b", "enumerate")
    assert again.exit_code == 1 and "the backends disagree" in again.stderr
    assert lcspkit("audit", "-b", "bnb", "--cases", 5, "-o", "none").exit_code == 0
    assert lcspkit("audit", "-o", "none").exit_code == 2


@pytest.mark.parametrize("family", ["pairs", "grid", "streets", "budgets", "anywhere", "cover"])
def test_a_family_in_python_is_that_of_the_command(family, lcspkit):
    lcspkit("generate", family, "--seed", 3, "-o", "command.json")
    lk.write(getattr(lk.generate, family)(seed=3), "python.json")
    assert Path("python.json").read_text() == Path("command.json").read_text()
