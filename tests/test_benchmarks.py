"""The baselines of benchmarks/ solve the same problem as we do, and its readers read what was published."""

import importlib

import pytest

import lcspkit as lk
from benchmarks.common import drawing, plain_models, public
from benchmarks.common.cases import streets
from benchmarks.common.timing import agree, figure


@pytest.mark.parametrize(
    "name",
    ["handwritten", "anywhere", "peers", "backends", "queries", "paper", "pricing", "world", "kernels", "mixtures"],
)
def test_a_script_imports(name):
    assert importlib.import_module(f"benchmarks.{name}").main


@pytest.mark.parametrize(
    ("kind", "count"),
    [
        ("local", 15),
        ("stops", 3),
        ("groups", 3),
        ("sights", 3),
        ("wishes", 5),
        ("zones", 4),
        ("turns", 30),
        ("lights", 50),
    ],
)
def test_the_plain_models_find_the_optimum(kind, count):
    case = getattr(drawing, kind)(streets(5), count)
    for own in (case, drawing.budget(case)):
        expected, logic = (True, lk.solve(own.instance(), "labels").cost), plain_models.Logic(own)
        assert plain_models.scip(own, logic, 600) == plain_models.cpsat(own, logic, 600) == expected


@pytest.mark.parametrize(
    ("reader", "text", "optimum"),
    [
        (public.set_covering, "2 3\n5 2 4\n2 1 2\n2 1 3\n", 5),
        (public.clique, "c a triangle and a tail\np edge 4 4\ne 1 2\ne 2 3\ne 3 1\ne 3 4\n", 1),
        (public.satisfiability, "c x\np cnf 3 3\n1 2 0\n-1 3 0\n-2\n3 0\n%\n0\n", 2),
        (public.arc_conflicts, "p spec 3 3 1\ns 0\nt 2\na 0 1 1\na 1 2 1\na 0 2 5\nc 0 1 1 2 7\n", 9),
        (public.sequential_ordering, "EDGE_WEIGHT_SECTION\n4\n0 1 5 99\n-1 0 -1 2\n-1 3 0 1\n-1 -1 -1 0\nEOF", 10),
        (public.resource_constrained, "3 3 1\n0\n4\n0 0 0\n1 2 1 3\n2 3 1 3\n1 3 6 4\n", 6),
    ],
)
def test_a_published_format(reader, text, optimum, tmp_path):
    (tmp_path / "case.txt").write_text(text)
    (case,) = public.found(tmp_path, reader, "case.txt", "absent.txt")
    assert lk.solve(case.instance(), "labels").cost == optimum


def test_a_ratio_is_rounded_down_and_needs_equal_optima():
    assert [figure(x) for x in (2.49, 48.9, 379, 0.199, 1, 1299)] == ["2.4", "48", "370", "0.19", "1.0", "1,200"]
    with pytest.raises(SystemExit, match="the optima differ"):
        agree("case", 3, None)
