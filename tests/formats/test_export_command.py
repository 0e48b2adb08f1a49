import gzip
import json

import pytest
from click.testing import CliRunner

from lcspkit.cli import cli
from tests.formats.outside_solvers import solved

ROADS = "von;nach;km;min\n1;2;1,5;9\n3;2;1,5;9\n1;3;2;9\n"
READING = ["--from", "1", "--to", "3", "--columns", "von", "nach", "--weight", "km", "--undirected"]


def export(*arguments):
    return CliRunner().invoke(cli, ["export", *map(str, arguments)])


def test_a_graph_file_and_rules_become_an_instance_file(saved, tmp_path):
    rules = ["--rules", saved("a.cnf", "p cnf 3 1\n-3 0\n"), "--rule", "wish [penalty 2]: not visits(2)"]
    assert export(saved("roads.csv", ROADS), *READING, *rules, "-o", tmp_path / "a.json.gz").exit_code == 0
    assert json.loads(gzip.decompress((tmp_path / "a.json.gz").read_bytes())) == {
        "lcsp": 2,
        "name": "roads",
        "source": "1",
        "target": "3",
        "directed": False,
        "arcs": [["1", "2", 1.5], ["3", "2", 1.5], ["1", "3", 2]],
        "arc_data": {"km": [1.5, 1.5, 2], "min": [9, 9, 9]},
        "rules": ["not uses(1, 3)", {"name": "wish", "formula": "not visits(2)", "penalty": 2}],
    }
    assert export(tmp_path / "a.json.gz", "-o", tmp_path / "a.lp").exit_code == 0
    assert solved(tmp_path / "a.lp").objective == pytest.approx(5)


@pytest.mark.parametrize(
    ("more", "output", "message"),
    [
        ([], "a.xml", "is one of .json, .lp, .mps, .opb, .wcnf"),
        ([], "absent/a.lp", "its folder does not exist"),
        (["--rule", "visits(9)"], "a.lp", "--rule 'visits(9)': visits(9): the graph has no vertex '9'"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_no_file(more, output, message, saved, tmp_path):
    result = export(saved("roads.csv", ROADS), *READING, *more, "-o", tmp_path / output)
    assert (result.exit_code, result.stderr.count("\n")) == (2, 1)
    assert message in result.stderr
    assert [file.name for file in tmp_path.iterdir()] == ["roads.csv"]
