"""Families of instances on made-up graphs. Each instance has a solution."""

import itertools
import random
from collections.abc import Hashable, Iterable

from lcspkit.bench.generators.planting import check_counts, planted
from lcspkit.logic.builders import before, uses, visits
from lcspkit.logic.formula import Formula, any_of, atmost
from lcspkit.logic.rule import Rule
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.instance import Instance

MOST_RULES = 1_000_000
SUCCESSORS = 6  # of a vertex in a layered graph
NEARBY = 4  # how many rows and columns a local rule spans
COVERING_SETS = 20  # of one element

Cell = tuple[int, int]


def forbidden_pairs(layers: int = 20, width: int = 20, rules: int = 800, seed: int = 1) -> Instance:
    """An acyclic graph in layers, and pairs of vertices, anywhere in it, that a path must not both visit."""
    check_counts(layers=(layers, 2, 1000), width=(width, 2, 1000), rules=(rules, 0, MOST_RULES))
    rng = random.Random(f"pairs {seed}")
    successors = {
        (layer, place): [(layer + 1, other) for other in rng.sample(range(width), min(SUCCESSORS, width))]
        for layer in range(layers - 1)
        for place in range(width)
    }
    hidden = [(0, rng.randrange(width))]
    while hidden[-1] in successors:
        hidden.append(rng.choice(successors[hidden[-1]]))
    ends = [("s", _name((0, place))) for place in range(width)]
    ends += [(_name(cell), _name(other)) for cell, others in successors.items() for other in others]
    ends += [(_name((layers - 1, place)), "t") for place in range(width)]
    positions: dict[Hashable, tuple[float, float]] = {"s": (-1, (width - 1) / 2), "t": (layers, (width - 1) / 2)}
    positions |= {_name(cell): cell for cell in itertools.product(range(layers), range(width))}

    def draw() -> Formula:
        first, second = (_name((layer, rng.randrange(width))) for layer in sorted(rng.sample(range(layers), 2)))
        return ~(visits(first) & visits(second))

    graph = ArcList.of([(u, v, rng.randint(1, 100)) for u, v in ends], positions=positions)
    laid = planted(draw, rules, list(map(_name, hidden)), "pair")
    return Instance(graph, "s", "t", laid, name=f"pairs-{layers}x{width}-{rules}-{seed}")


def grid(size: int = 30, rules: int = 300, seed: int = 1) -> Instance:
    """A square grid that is crossed eastwards and northwards, under rules that each tie a few nearby places."""
    check_counts(size=(size, 3, 1000), rules=(rules, 0, MOST_RULES))
    rng = random.Random(f"grid {seed}")
    steps = [(1, 0), (0, 1)] * (size - 1)
    rng.shuffle(steps)
    hidden = list(itertools.accumulate(steps, _moved, initial=(0, 0)))

    def draw() -> Formula | None:
        start = rng.randrange(size - 1), rng.randrange(size - 1)
        after = _moved(start, rng.choice(steps))
        later = [_moved(after, (rng.randrange(NEARBY), rng.randrange(NEARBY))) for _ in range(2)]
        if len({after, *later}) < 3 or max(itertools.chain(*later)) >= size:
            return None
        here, arc = visits(_name(start)), uses(_name(start), _name(after))
        one, other = (visits(_name(cell)) for cell in later)
        return rng.choice([~(here & one), ~(arc & one), arc.implies(one | other), atmost(1, [here, one, other])])

    graph = _lattice(size, [(1, 0), (0, 1)], rng)
    laid = planted(draw, rules, list(map(_name, hidden)), "local")
    return Instance(graph, _name(hidden[0]), _name(hidden[-1]), laid, name=f"grid-{size}-{rules}-{seed}")


def streets(size: int = 20, stops: int = 4, rules: int = 100, seed: int = 1) -> Instance:
    """Two-way streets with stops to make, the first before the second, and local bans such as turns."""
    check_counts(size=(size, 3, 1000), rules=(rules, 0, MOST_RULES))
    rng = random.Random(f"streets {seed}")
    hidden = _serpentine(size)
    check_counts(stops=(stops, 0, len(hidden) - 2))
    steps = [(1, 0), (0, 1), (-1, 0), (0, -1)]

    def draw() -> Formula | None:
        start = rng.randrange(size), rng.randrange(size)
        corner = _moved(start, rng.choice(steps))
        end = _moved(corner, rng.choice(steps))
        other = _moved(corner, (rng.randint(-NEARBY, NEARBY), rng.randint(-NEARBY, NEARBY)))
        if len({start, corner, end, other}) < 4 or not all(0 <= x < size for x in (*corner, *end, *other)):
            return None
        a, b, c, d = map(_name, (start, corner, end, other))
        return rng.choice([~(uses(a, b) & uses(b, c)), ~(uses(a, b) & visits(d))])

    graph = _lattice(size, steps, rng)
    places = [_name(hidden[i]) for i in sorted(rng.sample(range(1, len(hidden) - 1), stops))]
    laid = [Rule(visits(place), f"stop {number}") for number, place in enumerate(places, 1)]
    laid += [Rule(before(places[0], places[1]), "order")] if stops > 1 else []
    laid += planted(draw, rules, list(map(_name, hidden)), "ban")
    return Instance(graph, _name(hidden[0]), _name(hidden[-1]), laid, name=f"streets-{size}-{stops}-{rules}-{seed}")


def cover(sets: int = 500, rules: int = 100, seed: int = 1) -> Instance:
    """Set covering as a chain of choices, in which the shortest path says nothing about the optimum."""
    check_counts(sets=(sets, 10, 100_000), rules=(rules, 0, MOST_RULES))
    rng = random.Random(f"cover {seed}")
    names = [f"set{number}" for number in range(sets)]
    arcs = []
    for i, name in enumerate(names):
        arcs += [(f"c{i}", name, rng.randint(1, 100)), (name, f"c{i + 1}", 0), (f"c{i}", f"c{i + 1}", 0)]

    def draw() -> Formula:
        return any_of(visits(names[i]) for i in sorted(rng.sample(range(sets), min(COVERING_SETS, sets // 3))))

    laid = planted(draw, rules, names, "element")
    return Instance(ArcList.of(arcs), "c0", f"c{sets}", laid, name=f"cover-{sets}-{rules}-{seed}")


def _serpentine(size: int) -> list[Cell]:
    """To and fro along an odd number of rows, and so to the far corner."""
    rows = size - (size + 1) % 2
    cells = [(size - 1 - x if y % 2 else x, y) for y in range(rows) for x in range(size)]
    return cells + [(size - 1, y) for y in range(rows, size)]


def _lattice(size: int, steps: Iterable[Cell], rng: random.Random) -> ArcList:
    cells = list(itertools.product(range(size), range(size)))
    ends = [(cell, _moved(cell, step)) for cell, step in itertools.product(cells, steps)]
    arcs = [(_name(u), _name(v), rng.randint(10, 100)) for u, v in ends if 0 <= min(v) <= max(v) < size]
    return ArcList.of(arcs, positions={_name(cell): cell for cell in cells})


def _moved(cell: Cell, step: Cell) -> Cell:
    return cell[0] + step[0], cell[1] + step[1]


def _name(cell: Cell) -> str:
    return f"{cell[0]}_{cell[1]}"
