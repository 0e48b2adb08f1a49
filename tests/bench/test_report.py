import sys
from html.parser import HTMLParser

import pytest

from lcspkit.bench.findings import Findings
from lcspkit.bench.page import write_page
from lcspkit.bench.plan import Configuration, Group, Plan, Settings
from lcspkit.bench.plots import ratios_to_best
from lcspkit.bench.problems import Problem
from lcspkit.bench.record import Record
from lcspkit.bench.results import Row
from lcspkit.bench.summary import finished_lines, mean_tables

SETTINGS = Settings("selection", False, 1, 16.0, 1000.0)
HOSTILE = "<script>alert(1)</script>"
ROWS = [
    Row("p", "a", "optimal", 5, 5, 1.0, 4, 4, 0),
    Row("p", "b", "optimal", 5, 5, 0.5, 1, 1, 0),
    Row("q", "a", "optimal", 7, 7, 4.0, 100, 9, 0),
    Row("q", "b", "optimal", 7, 7, 0.5, 25, 9, 0),
    Row(HOSTILE, "a", "optimal", 9, 9, 2.0, 20, 6, 0),
    Row(HOSTILE, "b", "feasible", 10, 8, 16.2, 40, 3, 0, message=HOSTILE),
    Row("begun", "a", "optimal", 1, 1, 9.0, 900, 900, 0),
]
GROUP = Group(
    "Test",
    [Problem(name, dict) for name in ("p", "q", HOSTILE, "begun")],
    [Configuration("first", "a"), Configuration("$second^^$", "b")],
    compares_work=True,
)


def keyed(rows):
    return {row[:2]: row for row in rows}


def cells(table, row, *headings):
    """For each heading its cell, and the ratio behind it."""
    return [table.rows[row][table.header.index(name) :][:2] for name in headings]


class Page(HTMLParser):
    def __init__(self, folder, rows):
        super().__init__()
        self.tags, self.text = [], ""
        findings = Findings(SETTINGS, Plan([GROUP], [HOSTILE]), keyed(rows))
        write_page(folder / "index.html", findings, Record(folder / "environment.json", SETTINGS, {}))
        self.feed((folder / "index.html").read_text())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)

    def handle_data(self, data):
        self.text += data


def test_means_are_geometric_and_say_what_they_leave_out():
    every, solved, hard = mean_tables(GROUP, keyed(ROWS), 16)
    assert "Every problem (3)" in every.caption
    assert cells(every, 0, "Nodes", "Seconds") == [["20", "1"], ["2", "1"]]
    assert cells(every, 1, "Nodes", "Seconds") == [["≥10", "≥0.5"], ["≥1.59", "≥0.794"]]
    assert every.rows[1][1] == "2 (1 time limit)"
    assert solved.caption == "The 2 problems that every configuration solved, without the other 1."
    assert cells(solved, 1, "Nodes", "Searches", "Relaxations") == [["5", "0.25"], ["3", "0.5"], ["1", "1"]]
    assert "the 1 on which some configuration took 50 nodes" in hard.caption
    assert cells(hard, 1, "Seconds") == [["0.5", "0.125"]]


def test_the_winner_has_solved_most_and_needs_least():
    every, solved, hard = mean_tables(GROUP, keyed(ROWS), 16)
    assert every.verdict == "Winner: first, by the fewest searches among those that solved most."
    assert {row for row, _ in every.best} == {0}
    assert solved.verdict == "Winner: $second^^$, by the fewest searches."
    marked = {(row, solved.header[column]) for row, column in solved.best}
    assert marked == {
        (0, "Relaxations"),
        *((1, name) for name in ("Configuration", "Nodes", "Searches", "Relaxations", "Seconds")),
    }
    assert hard.verdict == "Tied: first, $second^^$, by the fewest searches."


def test_a_run_that_crashes_at_once_is_not_a_fast_one():
    rows = [Row("p", "a", "crash"), Row("p", "b", "optimal", 5, 5, 4.0)]
    (table,) = mean_tables(GROUP, keyed(rows), 16)
    assert [cells(table, row, "Seconds") for row in (0, 1)] == [[["≥16", "1"]], [["4", "≤0.25"]]]


def test_a_profile_never_reaches_an_unsolved_run():
    assert ratios_to_best(finished_lines(GROUP, keyed(ROWS)), "seconds", 16) == [[2, 1], [8, 1], [1, None]]


@pytest.mark.parametrize(
    ("other", "agrees"),
    [
        (Row("p", "b", "optimal", 5 + 1e-12, 5, 1.0), True),
        (Row("p", "b", "feasible", 6, 4, 1.0), True),
        (Row("p", "b", "crash"), True),
        (Row("p", "b", "optimal", 6, 6, 1.0), False),
        (Row("p", "b", "feasible", 4, 3, 1.0), False),
        (Row("p", "b", "unknown", None, 6, 1.0), False),
        (Row("p", "b", "infeasible", seconds=1.0), False),
        (Row("p", "b", "wrong", message="the path breaks a rule"), False),
    ],
)
def test_costs_and_bounds_are_cross_checked(other, agrees):
    findings = Findings(SETTINGS, Plan([GROUP]), keyed([ROWS[0], other]))
    assert (not findings.faults) == agrees
    assert ("The experiment failed" in " ".join(findings.verdict())) != agrees


def test_the_page_has_plots_and_unsolved_runs_and_keeps_text_as_text(tmp_path):
    pytest.importorskip("matplotlib")
    page = Page(tmp_path, ROWS)
    assert page.tags.count("img") == 6
    assert "script" not in page.tags
    for words in (HOSTILE, "1 of 7 runs ended without a proof", "1 run is missing", "not run"):
        assert words in page.text


def test_the_page_without_matplotlib_has_its_tables(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    page = Page(tmp_path, ROWS)
    assert "img" not in page.tags
    assert 'pip install ".[plot]"' in page.text
    assert "≥1.59" in page.text
