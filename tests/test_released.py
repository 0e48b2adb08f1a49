"""The two promises. Everything in released/ was written by release 1.0.0, and is never edited."""

import json
import shutil
from pathlib import Path

import pytest

import lcspkit as lk
from lcspkit.flight import read_rules
from tests.surface import surface

RELEASED = Path(__file__).parent / "released"
AIRSPACE = Path(__file__).parent.parent / "models" / "data" / "airspace"
THEN, NOW = json.loads((RELEASED / "surface.json").read_text()), surface()
MADE_BY_US = ("Conflict", "Node", "Progress", "Result", "FlightResult", "Formula")  # users never construct these


@pytest.mark.parametrize("name", THEN["parameters"])
def test_a_released_name_takes_what_it_took(name):
    then, now = THEN["parameters"][name], NOW["parameters"][name]
    assert set(THEN["members"].get(name, ())) <= set(NOW["members"].get(name, ()))
    if name.rpartition(".")[2] in MADE_BY_US:
        return
    by_name = {own[0]: own for own in now}
    for position, (parameter, kind, default) in enumerate(then):
        assert by_name[parameter][1] == kind
        assert default in (None, by_name[parameter][2])
        assert kind != "POSITIONAL_OR_KEYWORD" or now[position][0] == parameter
    added = [own for own in now if own[0] not in [old[0] for old in then]]
    assert all(default is not None or kind.startswith("VAR") for _, kind, default in added)


@pytest.mark.parametrize("command", THEN["flags"])
def test_a_released_command_keeps_its_flags(command):
    assert set(THEN["flags"][command]) <= set(NOW["flags"][command])


@pytest.mark.parametrize(
    ("stored", "words"),
    [
        ("solve", ["solve", RELEASED / "instance.json", "-b", "bnb"]),
        ("verify", ["verify", RELEASED / "instance.json", RELEASED / "solve.jsonl"]),
        ("explain", ["explain", RELEASED / "instance.json"]),
        ("error", ["solve", "missing.json"]),
        ("fly", ["fly", "WEST", "EAST", "--network", AIRSPACE, "--rules", RELEASED / "flight.rules", "-b", "bnb"]),
    ],
)
def test_json_keeps_its_keys_and_values(stored, words, lcspkit):
    then, (now,) = json.loads((RELEASED / f"{stored}.jsonl").read_text()), lcspkit(*words, "--json").lines
    assert then.keys() <= now.keys()
    assert (then.get("stats") or {}).keys() <= (now.get("stats") or {}).keys()
    for key in then.keys() - {"seconds", "stats", "message"}:
        assert now[key] == (pytest.approx(then[key]) if isinstance(then[key], float) else then[key]), key


def test_an_instance_opens_whole_and_is_written_as_it_was(tmp_path):
    lk.write(lk.read(RELEASED / "instance.json"), tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads((RELEASED / "instance.json").read_text())


def test_rule_files_open_whole():
    lines = (RELEASED / "graph.rules").read_text(encoding="utf-8").splitlines()
    assert list(map(str, read_rules(RELEASED / "graph.rules"))) == lines


def test_an_experiment_is_resumed_with_its_rows(lcspkit, tmp_path):
    shutil.copytree(RELEASED / "experiment", tmp_path / "runs")
    shutil.copy(RELEASED / "instance.json", tmp_path)
    assert lcspkit("bench", "backends", "instance.json", "-b", "bnb", "-b", "labels", "-o", "runs").exit_code == 0
    then, now = ((folder / "results.csv").read_text() for folder in (RELEASED / "experiment", tmp_path / "runs"))
    assert now.startswith(then)
    assert len(now.splitlines()) == len(then.splitlines()) + 1
