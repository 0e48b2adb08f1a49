"""Formulations, SAT solvers, encodings, seeds and each solver's own parameters."""

import pickle
import re

import networkx as nx
import pytest

import lcspkit as lk
from lcspkit.backends.registry import OPTIONS, parse_spec
from lcspkit.errors import Refusal
from tests.backends.test_brute_force import seeds
from tests.backends.test_routes import KINDS, solved
from tests.backends.test_wide_numbers import cached_case
from tests.brute import Case, assert_solves
from tests.samples import digraph

FORMULATIONS = [f"{name}:cycles={cycles}" for name in ("scip", "highs") for cycles in ("mtz", "flow")]
SOLVERS = [f"sat:method={method},solver={name}" for name in OPTIONS["sat"]["solver"] for method in ("cores", "pb")]
ENCODINGS = [f"sat:encoding={name}" for name in OPTIONS["sat"]["encoding"]]
SEEDED = [f"{name}:seed=7" for name in ("scip", "highs", "cpsat", "sat")]


def pigeons(holes):
    """One pigeon too many, so one pays."""
    sits = [[lk.var(f"p{pigeon}h{hole}") for hole in range(holes)] for pigeon in range(holes + 1)]
    rules = [lk.Rule(lk.any_of(row), penalty=1) for row in sits]
    rules += [~(a[hole] & b[hole]) for i, a in enumerate(sits) for b in sits[:i] for hole in range(holes)]
    return lk.Instance(nx.path_graph(2), 0, 1, rules)


def knapsack():
    """Each stage is taken for a gain or skipped for a loss; none of the solvers settles it at the root."""
    sizes = [(7919 * stage) % 1000 + 1000 for stage in range(1, 25)]
    graph = nx.MultiDiGraph()
    for stage, size in enumerate(sizes):
        graph.add_edges_from(
            [
                (stage, stage + 1, {"weight": 0, "a": size, "b": sizes[-stage]}),
                (stage, stage + 1, {"weight": size + sizes[-stage] + stage}),
            ]
        )
    return lk.Instance(graph, 0, len(sizes), [lk.total(name) <= sum(sizes) // 2 for name in "ab"])


@pytest.mark.parametrize("spec", [*FORMULATIONS, *SOLVERS, *ENCODINGS, *SEEDED])
def test_every_option_against_enumeration(spec):
    for seed in seeds(spec, 3):
        for case, optimum in (solved(seed, kind) for kind in KINDS):
            assert_solves(case.instance, spec, optimum)


@pytest.mark.parametrize("spec", FORMULATIONS)
def test_the_formulations_with_orders_and_wide_numbers(spec):
    for seed in seeds(spec, 20):
        case = Case(seed, cyclic=True, soft=seed % 2)
        assert_solves(case.instance, spec, case.optimum())
        assert_solves(cached_case(seed)[0], spec, cached_case(seed)[1])


@pytest.mark.parametrize("spec", ENCODINGS)
def test_an_encoding_is_exact_on_many_digits_or_refuses(spec):
    for seed in seeds(spec, 6):
        case = Case(seed, soft=True, weights="fractions")
        try:
            assert_solves(case.instance, spec, case.optimum())
        except Refusal as refusal:
            assert spec.endswith(("seqcounter", "sortnetwrk"))
            assert "grows with the size of the costs" in str(refusal)


@pytest.mark.parametrize("solver", ["cadical195", "maplesat"])
def test_a_sat_solver_is_stopped(solver):
    assert lk.solve(pigeons(14), "sat", solver=solver, time_limit=0.2).status == "unknown"


@pytest.mark.parametrize(
    "spec",
    [
        "scip:limits/nodes=1,separating/maxroundsroot=0",
        "scip:limits/gap=0.5",
        "highs:mip_rel_gap=0.5",
        "highs:mip_max_improving_sols=1",
        "cpsat:relative_gap_limit=0.5,num_workers=1",
        "cpsat:stop_after_first_solution=true,search_branching=FIXED_SEARCH,workers=1",
    ],
)
def test_a_solvers_own_limit_ends_the_run_without_a_proof(spec):
    result, optimum = lk.solve(knapsack(), spec), lk.solve(knapsack(), "labels").cost
    assert result.status == "feasible"
    assert (result.bound or 0) <= optimum <= result.cost


@pytest.mark.parametrize(
    ("backend", "params", "shown"),
    [
        ("scip", {"presolving/maxrounds": 0}, r"presolving \(0 rounds"),
        ("highs", {"presolve": "off"}, "Presolve is switched off"),
        ("cpsat", {"linearization_level": 0, "subsolvers": ["core", "no_lp"]}, 'random_seed: 5.*subsolvers: "core"'),
    ],
)
def test_parameters_reach_the_solver_and_show_in_its_log(backend, params, shown, capfd):
    instance = lk.Instance(nx.cycle_graph(5), 0, 2, "visits(3) or visits(1)")
    result = lk.solve(instance, backend, params=params, seed=5)
    assert (result.cost, capfd.readouterr()) == (2, ("", ""))
    assert result.backend.startswith(f"{backend}:{next(iter(params))}=")
    assert pickle.loads(pickle.dumps(parse_spec(backend, params=params))).options == {"params": params}
    lk.solve(instance, backend, params=params, seed=5, log=True)
    assert re.search(shown, capfd.readouterr().out)


@pytest.mark.parametrize(
    ("spec", "keywords", "message"),
    [
        ("scip:limits/node=1", {}, "no option 'limits/node'; did you mean 'limits/nodes'"),
        ("scip:workers=2", {}, "the backend cpsat has"),
        ("scip:limits/nodes=many", {}, "limits/nodes cannot be 'many': it must be a whole number"),
        ("scip:limits/nodes=-5", {}, "SCIP refuses that value"),
        ("scip:numerics/feastol=0.1", {}, "could then prove what is not so"),
        ("highs", {"params": {"objective_bound": 1}}, "could then prove what is not so"),
        ("highs:presolve=maybe", {}, "HiGHS refuses that value"),
        ("highs", {"params": {3: 4}}, "no option 3"),
        ("cpsat", {"params": ["num_workers"]}, "params must be a dictionary"),
        ("cpsat:search_branching=UP", {}, "choose from AUTOMATIC_SEARCH"),
        ("cpsat:num_workers=-1", {}, "num_workers"),
        ("cpsat:random_seed=1e30", {}, "CP-SAT refuses that value"),
        ("sat", {"params": {"a": 1}}, "no option 'params'"),
        ("sat:method=cores,encoding=bdd", {}, "an encoding is for method=pb"),
        ("sat:solver=lingeling", {}, "choose from cadical103"),
        ("sat:seed=-1", {}, "a whole number from 0 to"),
    ],
)
def test_bad_options(spec, keywords, message):
    with pytest.raises(lk.InputError, match=message):
        lk.solve(lk.Instance(nx.path_graph(2), 0, 1), spec, **keywords)


@pytest.mark.parametrize("spec", ["highs", "scip:presolving/maxrounds=0,propagating/maxroundsroot=0"])
def test_the_lp_bound_is_among_the_stats(spec):
    graph = digraph(("s", "a", 1), ("a", "m", 1), ("s", "m", 5), ("m", "b", 1), ("b", "t", 1), ("m", "t", 6.5))
    nx.set_edge_attributes(graph, {("s", "a"): 2, ("m", "b"): 3}, "toll")
    instance = lk.Instance(graph, "s", "t", "total(toll) <= 4")
    result = lk.solve(instance, spec)
    assert (result.cost, result.stats["lp_bound"]) == (7, pytest.approx(5.5))
    assert lk.relaxation(instance).bound == 5.5


def test_a_log_does_not_go_among_the_json(lcspkit, tmp_path):
    lk.write(lk.Instance(nx.path_graph(2), 0, 1), tmp_path / "a.json")
    outcome = lcspkit("solve", "a.json", "-b", "scip:log=true", "--json")
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert "log" in outcome.stderr
