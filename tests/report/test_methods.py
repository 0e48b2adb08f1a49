"""What the sections on the methods claim, held to enumeration."""

from itertools import pairwise

import pytest

import lcspkit as lk
from lcspkit.logic.formula import any_of
from lcspkit.report import cores
from lcspkit.report.case import Case
from lcspkit.report.mixture import mixture_of
from lcspkit.report.rounds import rounds_of
from lcspkit.runtime import clock
from tests import brute
from tests.samples import chain, grid

pytestmark = pytest.mark.filterwarnings("ignore::lcspkit.RuleWarning")


def cases(count):
    for seed in range(count):
        drawn = brute.Case(seed, cyclic=seed % 2 == 1, soft=seed % 3 > 0, weights="small")
        yield drawn, Case([lk.solve(drawn.instance, "labels")])


def test_the_paths_of_a_mixture_add_up_to_the_relaxation_and_break_what_is_said():
    split = 0
    for seed in range(12):
        whole, *paths = mixture_of(Case([lk.solve(grid(seed, 6, 40, soft=seed % 2 == 0), "labels")])).stages or [None]
        if whole:
            assert sum(float(path.figures[0]) for path in paths) == pytest.approx(1, abs=0.03)
            for arc, share in whole.shares.items():
                assert sum(float(path.figures[0]) for path in paths if arc in path.arcs) <= share + 0.03
            assert {text.rpartition(" ")[0] for text in whole.rules} == {name for path in paths for name in path.rules}
            split += len(paths) > 1
    assert split > 2


def test_the_rules_behind_a_core_leave_no_path_that_avoids_it():
    named = 0
    for drawn, case in cases(60):
        watcher = cores.Watcher(case)
        result = case.run("sat", 60, watcher)
        if result.cost is not None and watcher.cores:
            assert watcher.start + sum(core.adds for core in watcher.cores) == watcher.cores[-1].bound == result.cost
        for core in watcher.cores[:4] if result.cost is not None else ():
            names = cores.rules_behind(case, core, 60)
            rules = [drawn.rules[int(name.split()[1]) - 1] for name in names]
            avoiding = drawn.instance.with_rules([*rules, ~any_of(choice.formula for choice in core.choices)])
            assert lk.solve(avoiding, "bnb").status == "infeasible"
            named += bool(names)
    assert named > 5


def test_a_core_may_count_the_choices_of_an_earlier_one():
    ways = [[(0,), (1, name)] for name in "abc"]
    instance = chain(ways, ["two sights: atleast(2, visits(a), visits(b), visits(c))"])
    _, first, second, _ = cores.cores_of(Case([lk.solve(instance)])).stages
    assert "make 2 of the choices of core 1" in second.told[0]
    assert [(stage.figures, stage.rules) for stage in (first, second)] == [
        (["+1", own], ["two sights"]) for own in "12"
    ]


def test_each_round_breaks_the_rules_that_it_names_and_the_last_is_the_answer():
    blamed = 0
    for drawn, case in cases(100):
        rounds = [stage for stage in rounds_of(case).stages if stage.path]
        for stage in rounds:
            verdict = lk.verify(drawn.instance, stage.path, arcs=stage.arcs)
            if not verdict.fault and not case.best.variables and not any("var(" in str(rule) for rule in drawn.rules):
                assert not stage.rules or set(stage.rules) & {*verdict.violated, *verdict.broken}
                blamed += bool(stage.rules)
        if rounds and case.best.path:
            assert int(rounds[-1].figures[0]) <= drawn.optimum()
    assert blamed > 5


@pytest.mark.parametrize("backend", ["auto", "bnb", "sat"])
def test_a_history_is_on_the_clock_of_its_result(town, backend, monkeypatch):
    start = clock.Stopwatch.__init__

    def with_slow_kernels(stopwatch, *arguments):
        start(stopwatch, *arguments)
        stopwatch.excused = 5.0

    monkeypatch.setattr(clock.Stopwatch, "__init__", with_slow_kernels)
    result = lk.solve(town, backend)
    times = [seconds for seconds, _, _ in result.history]
    assert times[0] >= 5 and times[-1] == result.seconds and all(then <= now for then, now in pairwise(times))
