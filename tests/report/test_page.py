"""What the page says, and which runs it makes to say it."""

import html
import json
import re
from dataclasses import replace

import networkx as nx
import pytest

import lcspkit as lk
from lcspkit.problem.result import amended
from lcspkit.report import case as case_module
from lcspkit.report import write_report
from lcspkit.report.case import Case


@pytest.fixture
def written(tmp_path):
    def write(*results):
        write_report(tmp_path / "report.html", [results], None)
        page = (tmp_path / "report.html").read_text("utf-8")
        data = json.loads(re.search(r'<script type="application/json">(.*?)</script>', page)[1])
        return " ".join(html.unescape(page[page.index("<body>") : page.index("<script")]).split()), data

    return write


def test_it_has_both_paths_and_the_rules_that_the_plain_one_breaks(written, town):
    text, data = written(lk.solve(town))
    scene = data["scene"]
    assert "The optimal path costs 12. The rules add 4 (50.0%) to the 8 without them." in text
    assert "".join(scene["names"][vertex] for vertex in scene["bestVertices"]) == "scfht"
    assert "".join(scene["names"][vertex] for vertex in scene["plainVertices"]) == "sadgt"
    assert re.findall("<b>(.*?)</b>", text.partition("</aside>")[0]) == ["weight limit", "old town"]
    assert {scene["names"][vertex] for vertex in scene["flagged"]} == set("adge")


def test_a_tree_is_made_and_labelled_only_if_no_result_has_one(written, town):
    assert [tree["label"] for tree in written(lk.solve(town, "labels"))[1]["trees"]] == ["bnb (run for this page)"]
    _, data = written(lk.solve(town, "labels"), lk.solve(town, "bnb:preset=paper", trace=True))
    assert [tree["label"] for tree in data["trees"]] == ["bnb:preset=paper"]


def test_nothing_more_is_run_after_ctrl_c(written, town, monkeypatch):
    result = amended(lk.solve(town), interrupted=True)
    monkeypatch.setattr(case_module, "solve_spec", None)
    monkeypatch.setattr(case_module, "explain_result", None)
    assert "There is no tree to show: the run was interrupted." in written(result)[0]


def test_an_infeasible_problem_names_its_reason(written, town):
    text, _ = written(lk.solve(town.with_rules(["idle: not visits(e)", "one: visits(a)", "other: visits(b)"])))
    assert "No path obeys the rules." in text
    assert re.findall("<b>(.*?)</b>", text.partition("Why there is no answer")[2].partition("<h3>")[0]) == [
        "one",
        "other",
    ]


def test_a_path_that_is_not_proved_is_not_called_optimal(written, town):
    text, _ = written(replace(lk.solve(town), status="feasible", bound=10))
    assert "Stopped with a path that costs 12. None can cost less than 10, a gap of 16.67%." in text
    assert "Best path found" in text and "Optimal path" not in text


def test_a_disagreement_is_shown(written, town):
    result = lk.solve(town, "bnb")
    text, _ = written(result, replace(result, backend="mine", status="infeasible", cost=None, bound=None))
    assert "The backends disagree: mine says that there is no path" in text
    assert "No result contradicts another" not in text


def test_rules_are_not_blamed_for_a_tie():
    square = nx.DiGraph([("s", "a"), ("a", "t"), ("s", "b"), ("b", "t")])
    for rule in ("visits(a)", "visits(b)"):
        case = Case([lk.solve(lk.Instance(square, "s", "t", rule, weight=None))])
        assert (case.rejected, case.broken) == (None, [])


def test_a_stop_is_pointed_out_in_a_crowded_graph_as_made_or_as_missed(written):
    def marked(rule):
        scene = written(lk.solve(lk.Instance(nx.cycle_graph(50), 0, 2, rule, weight=None)))[1]["scene"]
        return [[scene["names"][vertex] for vertex in scene[kind]] for kind in ("flagged", "stops")]

    assert marked("visits(30)") == [[], ["30"]]
    assert marked("wish [penalty 1]: visits(30)") == [["30"], []]


def test_a_rule_that_a_free_variable_satisfies_is_not_blamed(town):
    instance = town.with_rules(["var(z)", "var(z) or visits(c)", "not visits(a)"])
    assert Case([lk.solve(instance)]).broken == [2]


def test_a_missing_folder_is_an_input_error(tmp_path, town):
    with pytest.raises(lk.InputError, match="its folder does not exist"):
        write_report(tmp_path / "nowhere" / "report.html", [[lk.solve(town)]], None)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "command", ["solve town.json", "compare town.json -b bnb -b labels", "fly WEST EAST --network ."]
)
def test_each_command_writes_a_report(command, lcspkit, tmp_path, town, flight):
    lk.write(town, "town.json")
    assert lcspkit(*command.split(), "--report", "out.html").exit_code == 0
    assert re.search("The optimal (path|route) costs", (tmp_path / "out.html").read_text("utf-8"))


def test_prices_totals_and_loops_are_put_in_words(written):
    ring = nx.cycle_graph(4)
    nx.set_edge_attributes(ring, 2, "toll")
    text, data = written(lk.solve(lk.Instance(ring, 0, 0, "tolls [price 0.5]: total(toll)", weight=None, loop=True)))
    for words in ("A loop from 0", "The optimal loop costs 8.", "total(toll) = 8", "Pays for: tolls (4)", "price 0.5"):
        assert words in text
    assert "It breaks or pays for 1 rule" in text and data["timetable"] is None


def test_without_an_answer_the_timetable_shows_where_the_plain_path_is_late(written):
    line = nx.path_graph(3, nx.DiGraph)
    text, data = written(lk.solve(lk.Instance(line, 0, 2, "visits(2, at=..1)", weight=None, clock="weight")))
    assert "The timetable of the plain shortest path" in text
    assert [(own["kind"], own["ends"]) for own in data["timetable"]["rows"][-1]["windows"]] == [("missed", [None, 1])]
