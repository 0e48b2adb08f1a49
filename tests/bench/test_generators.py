import networkx as nx
import numpy as np
import pytest
from click.testing import CliRunner

import lcspkit as lk
from lcspkit.bench.generators.airways import airways
from lcspkit.bench.generators.families import cover, forbidden_pairs, grid, streets
from lcspkit.bench.generators.world import flight_world
from lcspkit.cli.generate import command
from lcspkit.errors import InputError
from lcspkit.flight import Flight, Restrictions
from lcspkit.flight.network.folders import read_network
from lcspkit.formats.instances.pairs import read_pairs
from lcspkit.formats.instances.rules import read_rules

SMALL = [(forbidden_pairs, (5, 4, 40)), (grid, (6, 40)), (streets, (4, 2, 12)), (cover, (15, 6))]


def content(instance):
    return instance.source, instance.target, instance.arcs, [str(rule) for rule in instance.rules]


@pytest.mark.parametrize(("family", "size"), SMALL)
def test_the_seed_decides(family, size):
    assert content(family(*size, seed=3)) == content(family(*size, seed=3)) != content(family(*size, seed=4))


@pytest.mark.parametrize(("family", "size"), SMALL)
def test_there_is_always_a_path_and_the_rules_matter(family, size):
    instances = [family(*size, seed=seed) for seed in range(8)]
    results = [lk.solve(instance) for instance in instances]
    assert {result.status for result in results} == {"optimal"}
    assert sum(result.cost for result in results) > sum(lk.solve(x.with_rules([])).cost for x in instances)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: grid(2), "size must be a whole number from 3"),
        (lambda: streets(3, stops=8), "stops must be a whole number from 0 to 7"),
        (lambda: forbidden_pairs(2, 2, 4), "room for only 3 different rules"),
    ],
)
def test_sizes_that_cannot_be(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_airways_are_acyclic_and_their_rules_force_a_detour(navdata):
    instance = airways("EDDF", "EGLL", 20, 1)
    assert len(instance.rules) == 20
    assert nx.is_directed_acyclic_graph(nx.DiGraph([arc[:2] for arc in instance.arcs]))
    assert 654_000 < lk.solve(instance.with_rules([])).cost < lk.solve(instance).cost
    with pytest.raises(InputError, match="no point 'EDDFF'; did you mean 'EDDF'"):
        airways("EDDFF")


def test_the_world_has_the_size_of_the_papers(navdata):
    world = flight_world()
    network = world.network
    en_route = ~network.is_airport[network.tails] & ~network.is_airport[network.heads]
    codes = network.tails[en_route].astype(np.int64) * len(network.names) + network.heads[en_route]
    assert len(np.unique(codes)) == 900_000
    assert len({rule.formula for rule in world.rules}) == 18_000


def test_most_flights_of_the_world_solve_at_the_root_and_some_need_hundreds_of_nodes(navdata):
    world = flight_world()
    restrictions = Restrictions(world.network, world.rules)

    def nodes(pair):
        return lk.solve(Flight(world.network, *pair, restrictions), "bnb:preset=paper,search=sweep").stats["nodes"]

    assert [nodes(pair) for pair in world.pairs()[:15]].count(1) > 10
    assert nodes(("LLOV", "LIRA")) >= 200


def test_generate_writes_what_the_library_makes(tmp_path):
    path = tmp_path / "grid.json"
    result = CliRunner().invoke(command, ["grid", "--size", "6", "--rules", "9", "--seed", "5", "-o", str(path)])
    assert "36 vertices, 60 arcs, 9 generated rules" in result.output
    assert content(lk.read(path)) == content(grid(6, 9, 5))


def test_a_written_world_reads_back_and_says_that_it_is_generated(tmp_path, navdata):
    arguments = ["world", "--segments", "0", "--rules", "300", "--pairs", "7", "-o", str(tmp_path)]
    assert "300 generated restrictions" in CliRunner().invoke(command, arguments).output
    world = flight_world(1, 0, 300)
    assert read_network(tmp_path).names == world.network.names
    assert list(map(str, read_rules(tmp_path / "restrictions.rules"))) == list(map(str, world.rules))
    assert "made up" in (tmp_path / "restrictions.rules").read_text().partition("\n")[0]
    assert read_pairs(tmp_path / "pairs.csv") == world.pairs()[:7]
