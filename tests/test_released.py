"""The two promises. Release 1.0.0 wrote released/, and 1.1.0 the folder of its name there. Neither is ever edited."""

import json
import shlex
import shutil
from pathlib import Path

import pytest

import lcspkit as lk
from lcspkit.flight import read_rules
from tests.surface import surface

RELEASED = Path(__file__).parent / "released"
AIRSPACE = Path(__file__).parent.parent / "models" / "data" / "airspace"
LATER = RELEASED / "1.1.0"
SURFACES = {"1.0.0": RELEASED / "surface.json", "1.1.0": LATER / "surface.json"}
THEN, NOW = {release: json.loads(file.read_text()) for release, file in SURFACES.items()}, surface()
OUTPUTS = json.loads((LATER / "outputs.json").read_text())
INSTANCES = ["attributes.json", "walk.json", "slopes.json", "negative.json"]
MADE_BY_US = ("Conflict", "Node", "Progress", "Result", "FlightResult", "Formula")  # users never construct these


@pytest.mark.parametrize(("release", "name"), [(own, name) for own in THEN for name in THEN[own]["parameters"]])
def test_a_released_name_takes_what_it_took(release, name):
    then, now = THEN[release]["parameters"][name], NOW["parameters"][name]
    assert set(THEN[release]["members"].get(name, ())) <= set(NOW["members"].get(name, ()))
    if name.rpartition(".")[2] in MADE_BY_US:
        return
    by_name = {own[0]: own for own in now}
    for position, (parameter, kind, default) in enumerate(then):
        assert by_name[parameter][1] == kind
        assert default in (None, by_name[parameter][2])
        assert kind != "POSITIONAL_OR_KEYWORD" or now[position][0] == parameter
    added = [own for own in now if own[0] not in [old[0] for old in then]]
    assert all(default is not None or kind.startswith("VAR") for _, kind, default in added)


@pytest.mark.parametrize(("release", "command"), [(own, name) for own in THEN for name in THEN[own]["flags"]])
def test_a_released_command_keeps_its_flags(release, command):
    assert set(THEN[release]["flags"][command]) <= set(NOW["flags"][command])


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
    assert_kept(then, now)


def assert_kept(then, now):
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


@pytest.fixture
def later(tmp_path):
    shutil.copytree(LATER, tmp_path, dirs_exist_ok=True)
    return tmp_path


@pytest.mark.parametrize("stored", OUTPUTS, ids=lambda stored: stored["command"])
def test_a_command_keeps_its_status_and_its_json(stored, later, lcspkit):
    done = lcspkit(*shlex.split(stored["command"]))
    assert done.exit_code == stored["status"]
    for then, now in zip(stored["lines"], done.lines, strict=True):
        if then.get("backend") == "auto":  # any method may win the race
            then = then | {"solved_by": now["solved_by"], "stats": None}
        assert_kept(then, now)


@pytest.mark.parametrize("name", INSTANCES)
def test_an_instance_of_version_2_opens_whole_and_is_written_as_it_was(name, tmp_path):
    lk.write(lk.read(LATER / name), tmp_path / name)
    then, now = (json.loads((folder / name).read_bytes()) for folder in (LATER, tmp_path))
    assert now == then and now["lcsp"] == 2


@pytest.mark.parametrize("name", ["graph.rules", "flight.rules"])
def test_rule_files_with_totals_and_airspaces_open_whole(name):
    assert list(map(str, read_rules(LATER / name))) == (LATER / name).read_text(encoding="utf-8").splitlines()


def test_a_path_for_a_map_keeps_its_features(later, lcspkit):
    assert lcspkit("solve", "attributes.json", "-b", "labels", "-o", "again.geojson").exit_code == 0
    then, now = (json.loads((later / name).read_bytes())["features"] for name in ("path.geojson", "again.geojson"))
    for old, new in zip(then, now, strict=True):
        assert old["geometry"] == new["geometry"]
        assert old["properties"].items() <= new["properties"].items()


def test_an_experiment_on_instances_of_version_2_is_resumed(later, lcspkit):
    done = lcspkit("bench", "backends", *INSTANCES, "-b", "labels", "-o", "experiment")
    assert done.exit_code == 0, done.output
    then, now = ((folder / "experiment" / "results.csv").read_text() for folder in (LATER, later))
    assert now == then
