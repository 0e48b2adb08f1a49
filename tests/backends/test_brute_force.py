"""Every backend against enumeration. LCSPKIT_SEEDS=20 runs twenty times as many cases."""

import itertools
import json
import os
from pathlib import Path

import pytest

import lcspkit as lk
from lcspkit.backends.registry import OPTIONS
from tests.brute import BACKENDS, WEIGHTS, Case, assert_solves

MORE = int(os.environ.get("LCSPKIT_SEEDS", "1"))
SWITCHES = {option: OPTIONS["bnb"][option] for option in ("selection", "branching", "conflict", "search")}


def seeds(backend, count):
    return range(count * MORE * (4 if backend in ("bnb", "labels") else 1))


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("soft", [False, True], ids=["hard", "soft"])
@pytest.mark.parametrize("cyclic", [False, True], ids=["acyclic", "cyclic"])
def test_random_instances(backend, cyclic, soft):
    for seed in seeds(backend, 60):
        case = Case(seed, cyclic, soft)
        assert_solves(case.instance, backend, case.optimum())


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("weights", WEIGHTS)
def test_every_scale_of_weights(backend, weights):
    for seed in seeds(backend, 10):
        case = Case(seed, cyclic=seed % 2, soft=True, weights=weights, size=7)
        assert_solves(case.instance, backend, case.optimum())


@pytest.mark.parametrize("backend", BACKENDS)
def test_negative_weights(backend):
    for seed in seeds(backend, 40):
        case = Case(seed, soft=seed % 2, weights=["small", "fractions", "huge"][seed % 3], negative=True)
        assert_solves(case.instance, backend, case.optimum())


def test_the_cases_are_of_every_kind():
    cases = [Case(seed) for seed in range(100)]
    optima = [(case.optimum(), case.optimum([])) for case in cases]
    assert sum(ruled is None and plain is not None for ruled, plain in optima) >= 10
    assert sum(ruled is not None and ruled > plain for ruled, plain in optima) >= 10
    assert any(plain is None for _, plain in optima)
    assert any(case.source == case.target for case in cases)


@pytest.fixture(scope="module")
def branching_cases():
    """Those on which the baseline needs a tree."""
    cases = (Case(seed, soft=seed % 2, size=10) for seed in itertools.count())
    deep = (case for case in cases if lk.solve(case.instance, "bnb:preset=baseline").stats["nodes"] >= 5)
    return [(case.instance, case.optimum()) for case in itertools.islice(deep, 60)]


@pytest.mark.parametrize("preset", ["", "preset=paper,"])
def test_all_432_combinations(preset, branching_cases):
    combinations = list(
        itertools.product(*[[f"{name}={value}" for value in values] for name, values in SWITCHES.items()])
    )
    assert len(combinations) == 432
    cases = itertools.cycle(branching_cases)
    for combination in combinations:
        for instance, optimum in itertools.islice(cases, 7 * MORE):
            assert_solves(instance, f"bnb:{preset}{','.join(combination)}", optimum)


def test_every_option_on_graphs_with_cycles():
    for seed, rules in enumerate(itertools.product(*list(SWITCHES.values())[:3])):
        spec = "bnb:preset=baseline,selection={},branching={},conflict={}".format(*rules)
        for again in range(3 * MORE):
            case = Case(seed + 1000 * again, cyclic=True, soft=again % 2)
            assert_solves(case.instance, spec, case.optimum())


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.filterwarnings("ignore::lcspkit.RuleWarning")
def test_one_unit_in_ten_billion_is_beyond_a_solvers_tolerance(backend, tmp_path):
    for case in map(json.loads, Path(__file__).with_name("ten_billion.jsonl").read_text().splitlines()):
        (tmp_path / "case.json").write_text(json.dumps(case["instance"]))
        assert_solves(lk.read(tmp_path / "case.json"), backend, case["optimum"])
