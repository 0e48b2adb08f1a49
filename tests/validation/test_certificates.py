"""Certificates are written for what the manual says, hold under a second checker, and fail once they are changed."""

import random
import re
import runpy
from collections import Counter
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest

import lcspkit as lk
from lcspkit.check.certificates.program import Program
from lcspkit.check.certificates.vipr import check_certificate
from lcspkit.errors import Refusal
from lcspkit.runtime.facade import inner
from lcspkit.solving.proofs import derivations, tree
from lcspkit.validation.awkward import awkward
from tests.samples import digraph

HERE = Path(__file__).parent
VALLEY = HERE.parents[1] / "instances" / "valley.json"
ACYCLIC = "parallel,keys,closed,negative,floats,ends,soft,variables,cardinality,order,totals"


@pytest.fixture
def file(tmp_path):
    return tmp_path / "proof.vipr"


def checked(instance, text):
    return check_certificate(inner(instance), text, "proof.vipr")


def assert_certified(instance, file, backend="enumerate"):
    result = lk.solve(instance, backend, certificate=file)
    proved = checked(instance, file.read_text())
    assert result.status == ("infeasible" if proved.cost is None else "optimal")
    assert proved.cost is None or float(proved.cost) == pytest.approx(result.cost, rel=1e-12, abs=0)
    return proved


def branching_case(seed):
    """Large enough for a tree, with every kind of row."""
    rng, instance = random.Random(seed), lk.generate.pairs(5, 4, 14, seed)
    graph = nx.DiGraph((u, v, {"weight": w, "km": rng.uniform(0, 9)}) for u, v, w in instance.arcs)
    wishes = [lk.Rule(lk.visits(vertex), penalty=rng.randint(1, 60)) for vertex in rng.sample(instance.vertices, 3)]
    return lk.Instance(graph, "s", "t", [*instance.rules, *wishes, lk.total("km") <= 22, lk.total("km") > 17])


def test_every_random_acyclic_instance_is_certified(file):
    costs = [assert_certified(awkward(seed, ACYCLIC).instance, file).cost for seed in range(300)]
    assert 20 < costs.count(None) < 150


def test_any_other_is_certified_or_refused(file):
    seen = Counter()
    for seed in range(300):
        instance = awkward(seed, f"{ACYCLIC},undirected,walks", ["cycles"]).instance
        try:
            Program(inner(instance))
        except Refusal:
            continue
        assert_certified(instance, file)
        seen.update(walk=instance.walk, undirected=not instance.directed, all=1)
    assert min(seen.values()) > 5


def test_selectors_and_prices_on_totals_are_certified_and_the_rest_of_memory_and_time_refused(file):
    priced = 0
    for seed in range(300):
        case = awkward(seed, ["floats", "soft", "ends", *["time", "loops"] * (seed < 30)], ["memory"], size=4)
        text = str(case.rules)
        if case.options or re.search(r"count|changes|peak", text):
            with pytest.raises(Refusal):
                Program(inner(case.instance))
        else:
            priced += assert_certified(case.instance, file).cost is not None and any(rule.price for rule in case.rules)
    assert priced


@pytest.mark.parametrize("walk", [False, True])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_rules_that_only_forbid_are_certified_on_any_graph(kind, walk, file):
    for rng in map(random.Random, range(12)):
        graph = kind((u, v, {"weight": rng.randint(0, 3)}) for u, v in nx.grid_2d_graph(3, 4, create_using=kind).edges)
        atoms = [*map(lk.visits, list(graph)[1:-1]), *(lk.uses(*edge) for edge in graph.edges)]
        rules = [~lk.all_of(rng.sample(atoms, 2)) for _ in range(25)] + [lk.atmost(3, rng.sample(atoms, 9))]
        rules += [lk.Rule(~atom, penalty=2.5) for atom in rng.sample(atoms, 4)] + [lk.total("hops") <= 7]
        assert_certified(lk.Instance(graph, (0, 0), (2, 3), rules, walk=walk), file, "bnb")


def test_the_program_admits_every_allowed_path_at_its_cost_and_no_other():
    for seed in range(60):
        instance = awkward(seed, "floats,soft,cardinality,order,totals,negative").instance
        program, number = Program(inner(instance)), {arc[:2]: i for i, arc in enumerate(instance.arcs)}
        assert program.names[: len(number)] == [f"arc{i}" for i in range(len(number))]
        graph = nx.DiGraph(list(number))
        graph.add_nodes_from(instance.vertices)
        for path in nx.all_simple_edge_paths(graph, instance.source, instance.target):
            arcs, ends = [number[edge] for edge in path], [v for v, step in program.steps.items() if step.arc is None]
            ones, verdict = tree.Circuit(program).point(arcs + ends), lk.verify(instance, arcs=arcs)
            slacks = [(sum(row.terms.get(v, 0) for v in ones) - row.side, row.sense) for _, row in program.all_rows()]
            assert all(slack * sense >= 0 if sense else not slack for slack, sense in slacks) == verdict.allowed
            assert float(sum(program.objective.get(v, 0) for v in ones)) == float(verdict.cost)


def test_an_independent_checker_agrees(shared, file):
    check = runpy.run_path(str(shared / "suite" / "vipr.py"))["check"]
    small = [*(awkward(seed, ACYCLIC).instance for seed in range(300, 400)), *map(branching_case, range(4))]
    large = [lk.read(shared / "suite" / f"{name}-1.json.gz") for name in ("grid-30-300", "airway-EDDF-EGLL-60")]
    for instance in small + large:
        cost = assert_certified(instance, file, "bnb" if instance in large else "enumerate").cost
        assert check(file)[1] == ("infeasible" if cost is None else (cost, cost))


def test_a_stored_certificate_still_holds():
    """It repeats the program, so a change to that would void every certificate that users keep."""
    assert checked(lk.read(HERE / "stored.json"), (HERE / "stored.vipr").read_text()).cost == Fraction(13, 2)


def test_exact_sums_settle_what_floats_cannot(file):
    graph = digraph(("s", "a", 1.0), ("a", "t", 1e-17), ("s", "t", 1.0))

    def by_floats(_, progress):
        progress.found([0, 2] if _.arcs[2][:2] == ("a", "t") else [0, 1])
        return True

    proved = assert_certified(instance := lk.Instance(graph, "s", "t"), file, by_floats)
    assert (proved.cost, [instance.arcs[arc][:2] for arc in proved.arcs]) == (1, [("s", "t")])


@pytest.mark.parametrize("arcs", [None, [0, 1]])
def test_a_wrong_answer_gets_no_certificate(arcs, file):
    instance = lk.Instance(nx.MultiDiGraph([(0, 1), (1, 2, {"weight": 5}), (1, 2)]), 0, 2)
    with pytest.raises(lk.VerificationError, match="but the exact search has a path that costs 2"):
        lk.solve(instance, lambda _, progress: (arcs and progress.found(arcs)) or True, certificate=file)
    assert not file.exists()


@pytest.fixture(scope="module")
def proof(tmp_path_factory):
    instance, file = branching_case(1), tmp_path_factory.mktemp("proof") / "proof.vipr"
    assert assert_certified(instance, file).cost is not None
    assert file.read_text().count(" uns ") > 3
    return instance, file.read_text()


def test_a_changed_multiplier_is_noticed(proof):
    instance, text = proof
    rng, sums = random.Random(0), list(re.finditer(r"\{ (?:lin|rnd) [1-9]\d* ([^}]*)\}", text))
    for match in rng.sample(sums, 25):
        words = match[1].split()
        words[place] = str(Fraction(words[place := rng.randrange(1, len(words), 2)]) * rng.choice([2, -1, 0]))
        with pytest.raises(lk.VerificationError, match=r"proof.vipr, line \d+: the (row does not|multipliers)|round"):
            checked(instance, f"{text[: match.start(1)]}{' '.join(words)} {text[match.end(1) :]}")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (r"G 1 0 \{ uns (\d+) \d+ \d+ \d+ \}(?=.*\n.*asm.*\n.*\n.*\n$)", r"G 1 0 { lin 1 \1 1 }", "a case is missing"),
        (r"uns (\d+) (\d+) \d+ \d+", r"uns \1 \2 \1 \2", "the two cases leave a gap"),
        (r"L 0 (1 \d+ 1 \{ asm)", r"L -1 \1", "the two cases leave a gap"),
        (r"\{ lin [^}]*\}", "{ asm }", "a case is missing"),
        (r"\{ lin [^}]*\}", "{ sol }", "does not follow by sol"),
        (r"range (\d+) (\d+)", r"range 1\1 1\2", "does not cost what is claimed"),
        (r"range (\d+) (\d+)", r"range 1\1 \2", "must both be the optimum"),
        (r"range (\d+) (\d+)", r"range -inf \2", "must both be the optimum"),
        (r"range \d+ \d+", "infeas", "does not cost what is claimed"),
        (r"range \d+ \d+\nSOL 1\n.*", "infeas\nSOL 0", "does not give what is claimed"),
        (r"G (\d+) OBJ \{ uns", r"G 1\1 OBJ { uns", "does not follow by uns"),
        (r"G \d+ OBJ \{ uns", "G 0 OBJ { uns", "does not give what is claimed"),
        (r"best (\d+) (\d+) 1", r"best \1 \2 0", "breaks the row"),
        (r"rule1 L 0", "rule1 L -1", "differs in the row rule1"),
        (r"OBJ min", "OBJ max", "differs in its costs"),
        (r"(INT \d+\n)0", r"\g<1>1", "which are integers"),
    ],
)
def test_a_proof_that_was_changed_is_refused(proof, old, new, message):
    instance, text = proof
    changed, count = re.subn(old, new, text, count=1)
    assert count
    with pytest.raises(lk.VerificationError, match=message):
        checked(instance, changed)


def test_a_dearer_path_cannot_be_passed_off_as_optimal(proof):
    instance, text = proof
    program, dearer = Program(inner(instance)), list(zip(range(2), lk.best_paths(instance, "bnb"), strict=False))[1][1]
    ones = tree.Circuit(program).point(dearer.arcs + [v for v, step in program.steps.items() if step.arc is None])
    claim = f"range {dearer.cost} {dearer.cost}\nSOL 1\nbest {len(ones)} {' '.join(f'{one} 1' for one in ones)}"
    with pytest.raises(lk.VerificationError, match="does not give what is claimed"):
        checked(instance, re.sub(r"range .*\nSOL 1\n.*", claim, text))


def test_the_program_of_another_instance_is_refused(proof):
    instance, text = proof
    looser = [*instance.rules[:-1], lk.total("km") > 16]
    for other in (branching_case(2), instance.with_rules(looser), instance.with_ends("s", "4_0")):
        with pytest.raises(lk.VerificationError, match="this is not the program of"):
            checked(other, text)


def test_a_damaged_file_gets_a_message_and_never_proves_anything_else():
    instance, words = lk.read(HERE / "stored.json"), re.split(r"(\s+)", (HERE / "stored.vipr").read_text())
    junk = ["", "-1", "0", "1/0", "1e999999999", "9" * 5000, "nan", "inf", "OBJ", "{", "1_0", "٣", "\n%", "2 2", "0.5"]
    seen = Counter()
    for rng in map(random.Random, range(400)):
        place = rng.choice([rng.randrange(len(words)), len(words) - 1 - rng.randrange(len(words) // 4)])
        damaged = [*words[:place], rng.choice(junk + words[:9]), *words[place + 1 :] * (rng.random() < 0.9)]
        try:
            assert checked(instance, "".join(damaged)).cost == Fraction(13, 2)  # a row's name, or the like
        except lk.LcspError as error:
            assert re.match(r"proof.vipr, line \d+: .{10,200}$", str(error))
            seen[type(error)] += 1
    assert min(seen[lk.InputError], seen[lk.VerificationError]) > 10


@pytest.mark.parametrize(
    ("rule", "weight", "message"),
    [
        ("stop: visits(1)", 1, r"rule 'stop': on a graph with cycles a rule may only forbid.*visits\(1\)"),
        ("total(hops) >= 3", 1, "may only forbid"),
        ("not before(1, 2)", 1, r"no rows for before\(1, 2\) on a graph with cycles"),
        ("count(visits(1)) <= 0", 1, "no rows for count"),
        ("[price 2]: count(visits(1))", 1, "no rows for a price on count"),
        ("not visits(1)", -1, "has a negative weight"),
    ],
)
def test_a_refusal_comes_before_the_search(rule, weight, message, file):
    instance = lk.Instance(nx.cycle_graph(5), 0, 2, rule, weight=lambda *_: weight)
    with pytest.raises(lk.InputError, match=message):
        lk.solve(instance, lambda *_: pytest.fail("it searched"), certificate=file)


@pytest.mark.parametrize("error", [KeyboardInterrupt, None])
def test_a_stopped_proof_leaves_the_file_as_it_was(error, file, monkeypatch):
    def interrupted(*_):
        raise error

    monkeypatch.setattr(*((tree._Tree, "_strongest", interrupted) if error else (derivations, "MOST_BYTES", 500)))
    file.write_text("earlier")
    result = lk.solve(branching_case(1), "bnb", certificate=file)
    assert (result.status, result.hint[:26]) == ("feasible", "no certificate was written")
    assert [(own.name, own.read_text()) for own in file.parent.iterdir()] == [("proof.vipr", "earlier")]


def test_a_proof_keeps_the_time_limit(file):
    """The claim comes at once, but to prove that 12 pigeons do not fit into 11 holes takes a vast tree."""
    seats = [[lk.var(f"{pigeon} {hole}") for hole in range(11)] for pigeon in range(12)]
    rules = [*map(lk.any_of, seats), *(lk.atmost(1, hole) for hole in zip(*seats, strict=True))]
    result = lk.solve(lk.Instance(digraph((0, 1, 1)), 0, 1, rules), lambda *_: True, time_limit=0.3, certificate=file)
    assert (result.status, file.exists()) == ("unknown", False)


def test_the_commands(lcspkit):
    assert lcspkit("solve", VALLEY, "-b", "bnb", "--certificate", "v.vipr.gz").exit_code == 0
    (verdict,) = lcspkit("verify", VALLEY, "v.vipr.gz", "--json").lines
    assert (verdict["valid"], verdict["status"], verdict["cost"], verdict["exact_cost"]) == (True, "optimal", 10, "10")
    other = lcspkit("verify", VALLEY, "v.vipr.gz", "--rule", "not visits(lake)")
    assert (other.exit_code, "not the program of 'valley'" in other.stdout) == (1, True)
    Path("empty.vipr").touch()
    assert lcspkit("verify", VALLEY, "empty.vipr").exit_code == 2


@pytest.mark.parametrize(
    "words", [["v.json"], ["no/v.vipr"], ["v.vipr", "--gap", 0.1], ["v.vipr", "--best", 2], ["v.vipr", VALLEY]]
)
def test_a_request_that_cannot_be_met_is_bad_input(words, lcspkit):
    outcome = lcspkit("solve", VALLEY, "--certificate", *words)
    assert (outcome.exit_code, outcome.stdout, list(Path().iterdir())) == (2, "", [])
