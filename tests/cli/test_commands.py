import json
import subprocess
import sys
from pathlib import Path

import pytest

import lcspkit as lk
from lcspkit.backends.general import sat
from lcspkit.runtime.run import Ending
from tests.samples import diamond, too_hard


@pytest.fixture(autouse=True)
def files(lcspkit):
    lk.write(diamond("wish [penalty 1]: visits(b)", "var(z) <-> visits(a)", "var(z) or visits(b)"), "toy.json")
    lk.write(diamond("west: visits(b)", "visits(s)", "east: not uses(b, t)"), "stuck.json")
    Path("bad.json").write_text('{"lcsp": 1, "arcs": [')


def test_solve_prints_one_object_for_each_input(lcspkit):
    outcome = lcspkit("solve", "toy.json", "bad.json", "stuck.json", "-b", "bnb:preset=paper", "--json")
    solved, unread, stuck = outcome.lines
    assert {"nodes", "searches", "relaxations"} <= solved.pop("stats").keys() and solved.pop("seconds") > 0
    assert solved == {
        "instance": "instance",
        "backend": "bnb:preset=paper",
        "solved_by": "bnb",
        "status": "optimal",
        "cost": 3,
        "bound": 3,
        "path": ["s", "a", "t"],
        "arcs": [0, 2],
        "variables": {"z": True},
        "broken": ["wish"],
        "edges": [["s", "a"], ["a", "t"]],
        "totals": {},
        "paid": {"wish": 1},
        "times": None,
        "gap": 0,
        "hint": None,
    }
    assert (unread["instance"], unread["status"], unread["cost"]) == ("bad", "error", None)
    assert unread["message"] in outcome.stderr
    assert [stuck[key] for key in ("status", "cost", "bound", "path")] == ["infeasible", None, None, None]
    assert outcome.exit_code == 2


def test_solve_for_a_person(lcspkit):
    outcome = lcspkit("solve", "toy.json", "--rule", "not visits(a)")
    assert (outcome.exit_code, outcome.stdout.splitlines()[:2]) == (
        0,
        ["instance: optimal, cost 4", "  path      s > b > t"],
    )


def test_compare_runs_all_but_auto(lcspkit):
    outcome = lcspkit("compare", "toy.json", "--json")
    assert [(line["backend"], line["cost"]) for line in outcome.lines] == [
        (name, 3) for name in ("bnb", "labels", "scip", "cpsat", "sat")
    ]
    assert "The backends agree." in lcspkit("compare", "toy.json").stdout


def test_a_disagreement_outranks_bad_input(lcspkit, monkeypatch):
    monkeypatch.setattr(sat, "solve", lambda task, run: Ending.PROVED)
    outcome = lcspkit("compare", "bad.json", "toy.json")
    assert outcome.exit_code == 1
    assert "sat says that there is no path" in outcome.stderr


def test_a_limit_gives_status_3(lcspkit):
    lk.write(too_hard(), "hard.json")
    outcome = lcspkit("solve", "hard.json", "-b", "bnb", "--time-limit", 0.2)
    assert outcome.exit_code == 3
    assert "stopped" in outcome.stdout


def test_verify(lcspkit):
    Path("result.json").write_text(lcspkit("compare", "toy.json", "-b", "bnb", "-b", "sat", "--json").stdout)
    assert lcspkit("verify", "toy.json", "result.json").exit_code == 0
    outcome = lcspkit("verify", "stuck.json", "result.json")
    assert outcome.exit_code == 1
    assert "not allowed, cost 2, but the file says 3\n  breaks    west\n" in outcome.stdout
    Path("mine.json").write_text(json.dumps({"path": ["s", "b", "t"]}, indent=2))
    assert lcspkit("verify", "toy.json", "mine.json").stdout == "instance: allowed, cost 4\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"path": "s"}', "'path' must be a list"),
        ('{"path": null}', "no path to verify"),
        ("[1]", "expected a result"),
        ('{"path": []}\n{"path', "line 2"),
    ],
)
def test_a_bad_result_file(lcspkit, content, message):
    Path("result.json").write_text(content)
    outcome = lcspkit("verify", "toy.json", "result.json")
    assert outcome.exit_code == 2
    assert message in outcome.stderr


def test_explain(lcspkit):
    assert lcspkit("explain", "stuck.json", "--json").lines == [
        {"instance": "instance", "status": "infeasible", "rules": ["west", "east"], "minimal": True, "hint": None}
    ]
    assert "  east: not uses(b, t)" in lcspkit("explain", "stuck.json").stdout
    assert lcspkit("explain", "bad.json", "--json").lines[0]["status"] == "error"


def test_a_script_needs_no_main_guard_and_loads_only_what_it_uses():
    Path("script.py").write_text(
        "import sys, lcspkit as lk\n"
        "instance = lk.read('toy.json')\n"
        "heavy = {'networkx', 'pyscipopt', 'ortools', 'scipy.sparse'}\n"
        "print(lk.solve(instance, 'labels').cost, heavy & set(sys.modules))\n"
        "print(lk.solve(instance).cost)\n"
    )
    assert subprocess.check_output([sys.executable, "script.py"], text=True) == "3 set()\n3\n"
