"""Backends check each other, and every result is checked against the rules."""

import os

import pytest

import lcspkit as lk
from lcspkit.backends.registry import BACKENDS, COMPARED
from lcspkit.errors import Refusal
from lcspkit.logic.cnf import Cnf
from tests.samples import diamond, grid

MORE = int(os.environ.get("LCSPKIT_SEEDS", "1"))


@pytest.mark.parametrize("soft", [False, True], ids=["hard", "soft"])
@pytest.mark.parametrize("cyclic", [False, True], ids=["acyclic", "cyclic"])
def test_backends_agree_beyond_the_reach_of_enumeration(cyclic, soft):
    statuses = []
    for seed in range(8 * MORE):
        backends = ["labels", "auto", "bnb", "cpsat"] + ["scip", "sat"] * (seed % 8 == 0)
        table = lk.compare(grid(seed, 6 if cyclic else 10, 25 if cyclic else 70, cyclic, soft), backends)
        assert len({(result.status, result.cost) for result in table}) == 1
        statuses.append(table[0].status)
    assert statuses.count("optimal") >= 4


def test_labels_with_masks_of_several_words():
    results = [lk.compare(grid(seed, 22, 500, soft=True), ["labels", "cpsat"]) for seed in range(2 * MORE)]
    assert all(table["labels"].cost == table["cpsat"].cost for table in results)
    assert max(table["labels"].stats["tracked"] for table in results) > 64


def second_best(instance, progress):
    progress.found([1, 4])
    return True


def pessimist(instance, progress):
    return True


def boaster(instance, progress):
    progress.bound(3)
    return False


@pytest.mark.parametrize(
    ("liar", "claim"), [(second_best, "the optimum is 4"), (pessimist, "there is no path"), (boaster, "less than 3")]
)
def test_compare_catches_a_backend_that_lies(liar, claim):
    with pytest.raises(lk.DisagreementError, match=f"{claim}, but bnb has a path that costs 2") as caught:
        lk.compare(diamond(), ["bnb", liar])
    assert not caught.value.comparison.agree
    assert "DISAGREEMENT" in str(lk.compare(diamond(), [liar, "scip"], check=False))


def test_an_unchecked_comparison_keeps_the_results_beside_a_forbidden_path():
    instance = diamond("not visits(b)")
    table = lk.compare(instance, [second_best, "bnb"], check=False)
    assert [(result.status, result.cost) for result in table] == [("error", None), ("optimal", 2)]
    assert not table.agree
    assert "it breaks rule 1" in table[0].hint
    assert "DISAGREEMENT: second_best reported a path that is not allowed" in str(table)
    with pytest.raises(lk.VerificationError, match="it breaks rule 1"):
        lk.compare(instance, [second_best, "bnb"])


def refuse(monkeypatch, *names):
    def solve(*_):
        raise Refusal("it cannot count")

    for name in names:
        monkeypatch.setattr(f"lcspkit.backends.{BACKENDS[name].module}.solve", solve)


def test_a_default_comparison_leaves_out_a_backend_that_refuses(monkeypatch, lcspkit):
    refuse(monkeypatch, "bnb", "scip", "cpsat")
    table = lk.compare(diamond())
    assert [(result.backend, result.cost) for result in table] == [("labels", 2), ("sat", 2)]
    assert table.agree and table.left_out == dict.fromkeys(["bnb", "scip", "cpsat"], "it cannot count")
    assert "scip is left out: it cannot count" in str(table)
    lk.write(diamond(), "diamond.json")
    done = lcspkit("compare", "diamond.json", "--json")
    assert (done.exit_code, [line["backend"] for line in done.lines]) == (0, ["labels", "sat"])
    assert "scip is left out: it cannot count" in done.stderr


@pytest.mark.parametrize(("refusing", "named"), [(["bnb"], ["labels", "bnb"]), (COMPARED, [])])
def test_a_refusal_is_an_error_if_the_backend_was_named_or_none_is_left(refusing, named, monkeypatch, lcspkit):
    refuse(monkeypatch, *refusing)
    with pytest.raises(lk.InputError, match="it cannot count"):
        lk.compare(diamond(), *[named] * bool(named))
    lk.write(diamond(), "diamond.json")
    assert lcspkit("compare", "diamond.json", *[f"-b{name}" for name in named]).exit_code == 2


@pytest.mark.parametrize("path", [["s", "a", "t"], [("s", "a"), ("a", "t")], [0.5, 2], [None], 3, [float("inf")]])
def test_a_backend_that_reports_no_arcs_is_told_what_to_report(path):
    with pytest.raises(lk.InputError, match="positions of the path's arcs"):
        lk.solve(diamond(), lambda _, progress: progress.found(path))


@pytest.mark.parametrize("bound", ["1", None, float("nan")])
def test_a_bound_must_be_a_number(bound):
    with pytest.raises(lk.InputError, match="takes a number"):
        lk.solve(diamond(), lambda _, progress: progress.bound(bound))


@pytest.mark.parametrize("penalty", [1e151, 10**151, 10**400])
def test_too_large_a_penalty_is_refused_with_the_limit(penalty):
    with pytest.raises(lk.InputError, match=r"at most 1e\+150"):
        lk.Rule("visits(a)", penalty=penalty)


def test_running_out_of_time_is_no_disagreement():
    def slow(instance, progress):
        progress.found([1, 4])
        progress.bound(1)

    table = lk.compare(diamond(), ["bnb", slow])
    assert table.agree
    assert (table[1].status, table[1].cost, table[1].bound) == ("feasible", 4, 1)


def test_a_path_that_breaks_a_rule_is_never_returned(monkeypatch):
    with pytest.raises(lk.VerificationError, match="it breaks rule 1"):
        lk.solve(diamond("not visits(b)"), second_best)
    monkeypatch.setattr(Cnf, "add_rule", lambda *_: None)
    for backend in ("bnb", "labels", "scip", "cpsat", "sat"):
        with pytest.raises(lk.VerificationError, match="it breaks rule 1"):
            lk.solve(diamond("not visits(a)"), backend)
        with pytest.raises(lk.VerificationError, match="at 2, but it costs 3"):
            lk.solve(diamond(lk.Rule("not visits(a)", penalty=1)), backend)


def test_a_table_in_a_notebook_keeps_names_as_text():
    def honest(instance, progress):
        progress.found([0, 2])
        return True

    honest.__name__ = "<script>"
    assert "&lt;script&gt;" in lk.compare(diamond(), ["bnb", honest])._repr_html_()


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("scipp", "did you mean 'scip'"),
        ("bnb:branch=moms", "did you mean 'branching'"),
        ("bnb:search=bfs", "choose from astar"),
        ("bnb:moms", "expected option=value"),
        ("labels:memory=-1", "a positive number"),
    ],
)
def test_a_wrong_spec(spec, message):
    with pytest.raises(lk.InputError, match=message):
        lk.solve(diamond(), spec)
