"""The groups of instances that the figures are of. Those on public data are there as far as it was given."""

from argparse import Namespace
from collections.abc import Iterator

from benchmarks.common import public
from benchmarks.common.cases import Case, generated, streets
from benchmarks.common.drawing import (
    as_walk,
    budget,
    groups,
    lights,
    local,
    ordered,
    sights,
    stops,
    turns,
    wishes,
    zones,
)


def acyclic(options: Namespace) -> Iterator[Case]:
    grids = [(12, 40), (30, 300), (60, 1500), (100, 3000), (200, 12000)]
    layers = [(20, 20, 800), (40, 30, 5000), (40, 30, 12000), (40, 30, 20000)]
    airways = [("EDDF", "EGLL", 60), ("LEMD", "EFHK", 300), ("LEMD", "EFHK", 1500), ("EGLL", "OMDB", 2000)]
    words = [f"grid --size {size} --rules {rules}" for size, rules in grids]
    words += [f"pairs --layers {count} --width {width} --rules {rules}" for count, width, rules in layers]
    words += [f"airways --from {origin} --to {destination} --rules {rules}" for origin, destination, rules in airways]
    yield from map(generated, [words[0], words[9]] if options.quick else words)


def local_rules(options: Namespace) -> Iterator[Case]:
    sizes = [(10, 30, 3), (20, 100, 4), (40, 400, 0), (40, 400, 6)]
    for side, rules, count in sizes[: 1 if options.quick else None]:
        yield stops(local(streets(side), rules), count)
    for city in _cities(options):
        yield from (stops(local(city, 100), 3), local(city, 300))


def budgets(options: Namespace) -> Iterator[Case]:
    for town in towns(options):
        yield from (budget(town), budget(local(town, 20 if options.quick else 100)), lights(town, 40))


def anywhere(options: Namespace) -> Iterator[Case]:
    """Without an order, which the plain model cannot state."""
    few = 3 if options.quick else 1
    for town in towns(options):
        yield from (stops(town, 10 // few), groups(town, 12 // few), sights(town, 8 // few), wishes(town, 20 // few))
        yield from (turns(town, 20), zones(town, len(town.graph) // 20))


def in_order(options: Namespace) -> Iterator[Case]:
    return (ordered(town, 2 if options.quick else 4) for town in towns(options))


def walks(options: Namespace) -> Iterator[Case]:
    few = 4 if options.quick else 1
    for town in map(as_walk, towns(options)):
        yield from (stops(town, 20 // few), ordered(town, 10 // few), wishes(town, 30 // few))
        yield stops(turns(town, 20), 4 // few)


def logical(options: Namespace) -> Iterator[Case]:
    files = {
        public.set_covering: ["scp41.txt", "scp49.txt", "scp61.txt"],
        public.clique: ["johnson8-2-4.clq", "MANN_a9.clq", "hamming6-4.clq", "keller4.clq"],
        public.satisfiability: ["dubois20.cnf", "uf50-01.cnf", "uf100-01.cnf", "uuf100-01.cnf"],
        public.arc_conflicts: [] if options.quick else ["SPEDAC*seed2235.txt", "SPEDAC*seed4143.txt"],
    }
    for reader, names in files.items():
        yield from public.found(options.data, reader, *names[: 1 if options.quick else None])


def order_problems(options: Namespace) -> Iterator[Case]:
    names = ["ESC12", "br17.10", "ESC25", "ESC47", "ESC78", "ft53.4", "rbg048a", "rbg109a"]
    files = [f"{name}.sop" for name in names[: 1 if options.quick else None]]
    return public.found(options.data, public.sequential_ordering, *files)


def towns(options: Namespace) -> list[Case]:
    return [streets(8 if options.quick else 60), *_cities(options)]


def _cities(options: Namespace) -> Iterator[Case]:
    return public.found(options.data, public.roads, *[] if options.quick else ["rome99.gr", "ChicagoSketch_net.tntp"])
