"""Published instances, from the files of their publishers. docs/benchmarks.md says where to get each."""

import itertools
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import networkx as nx

import lcspkit as lk
from benchmarks.common.cases import Case, from_instance_file, graph_of

Reader = Callable[[Path], Case]

# Raith and Ehrgott's maps and pairs, with budgets of ours: the file, the two ends, and the most time.
ROAD_QUERIES = {
    "DC6": ("DC1", 8697, 1995, 21391),
    "RI2": ("RI1", 28403, 10467, 32908),
    "RI9": ("RI1", 29991, 36052, 22217),
}


def found(folder: Path | None, reader: Reader, *names: str) -> Iterator[Case]:
    """Those of these files that are anywhere under the folder. An instance file may stand in for one."""
    files = sorted(file for file in folder.rglob("*") if file.is_file()) if folder else []
    for name in names:
        stem = re.escape(name.removesuffix(Path(name).suffix))
        original = [file for file in files if file.match(name)]
        converted = [file for file in files if re.fullmatch(rf"(\w+-)?{stem}(-\w+)?\.json(\.gz)?", file.name)]
        if original:
            yield reader(original[0])
        elif converted and reader is not roads:
            yield from_instance_file(converted[0])
        else:
            print(f"Left out, as it is not under --data: {name}", file=sys.stderr)


def roads(file: Path) -> Case:
    """The strongly connected core of a DIMACS or TNTP network, between two vertices that lie far apart."""
    tntp = file.suffix == ".tntp"
    arcs = lk.read(file, 1, 2, **{"weight": "length"} if tntp else {}).arcs
    graph = graph_of([(int(u), int(v), {"weight": round(w * (100 if tntp else 1))}) for u, v, w in arcs])
    graph = graph.subgraph(max(nx.strongly_connected_components(graph), key=len)).copy()

    def farthest(start: int) -> int:
        distances = nx.single_source_dijkstra_path_length(graph, start)
        return max(distances, key=distances.__getitem__)

    source = farthest(min(graph))
    return Case(file.stem.removesuffix("_net"), graph, source, farthest(source))


def set_covering(file: Path) -> Case:
    numbers = _numbers(file.read_text())
    rows, columns = next(numbers), next(numbers)
    prices = [(price, 0) for price in itertools.islice(numbers, columns)]
    covers = [list(itertools.islice(numbers, next(numbers))) for _ in range(rows)]
    return _choices(file, prices, [" or ".join(f"visits(x{column})" for column in cover) for cover in covers])


def clique(file: Path) -> Case:
    """Each vertex that is left out costs 1."""
    lines = [line.split() for line in file.read_text().splitlines()]
    size = next(int(words[2]) for words in lines if words[:1] == ["p"])
    edges = {frozenset(map(int, words[1:3])) for words in lines if words[:1] == ["e"]}
    apart = [pair for pair in itertools.combinations(range(1, size + 1), 2) if frozenset(pair) not in edges]
    return _choices(file, [(0, 1)] * size, [f"not (visits(x{a}) and visits(x{b}))" for a, b in apart])


def satisfiability(file: Path) -> Case:
    """Each true variable costs 1."""
    text = file.read_text().partition("\n%")[0]
    literals = list(_numbers(re.sub(r"(?m)^[cp].*", "", text)))
    clauses = [list(clause) for more, clause in itertools.groupby(literals, bool) if more]
    rules = [" or ".join(f"{'not ' * (x < 0)}visits(x{abs(x)})" for x in clause) for clause in clauses]
    return _choices(file, [(1, 0)] * max(map(abs, literals)), rules)


def arc_conflicts(file: Path) -> Case:
    """SP-EDAC: a conflict is paid for if both of its arcs are used, or neither."""
    rows: dict[str, list[list[int]]] = {kind: [] for kind in "stac"}
    for line in file.read_text().splitlines():
        if line[:2].strip() in rows:
            rows[line[0]].append(list(_numbers(line)))
    graph, rules = graph_of([(u, v, {"weight": weight}) for u, v, weight in rows["a"]]), []
    for a, b, c, d, penalty in rows["c"]:
        one, other = f"uses({a}, {b})", f"uses({c}, {d})"
        rules.append(f"[penalty {penalty}]: ({one} or {other}) and not ({one} and {other})")
    return Case(f"edac-{file.stem.rpartition('_')[2]}", graph, rows["s"][0][0], rows["t"][0][0], rules)


def sequential_ordering(file: Path) -> Case:
    """A -1 in row i and column j puts j before i."""
    numbers = _numbers(file.read_text().partition("EDGE_WEIGHT_SECTION")[2])
    size = next(numbers)
    matrix = dict(zip(itertools.product(range(size), repeat=2), numbers, strict=False))
    graph = graph_of([(i, j, {"weight": weight}) for (i, j), weight in matrix.items() if weight >= 0])
    inner = range(1, size - 1)
    order = nx.transitive_reduction(nx.DiGraph([(j, i) for i in inner for j in inner if matrix[i, j] < 0]))
    rules = [*(f"visits({i})" for i in inner), *(f"before({a}, {b})" for a, b in sorted(order.edges))]
    return Case(file.stem, graph, 0, size - 1, rules)


def resource_constrained(file: Path) -> Case:
    """OR-Library's, in which no vertex consumes anything and no lower limit binds."""
    numbers = _numbers(file.read_text())
    size, count, kinds = itertools.islice(numbers, 3)
    lower, upper, at_vertices = (list(itertools.islice(numbers, length)) for length in (kinds, kinds, size * kinds))
    if any(lower) or any(at_vertices):
        raise SystemExit(f"{file}: lower limits and amounts at vertices are not read")
    names = ["weight", *(f"r{kind}" for kind in range(kinds))]
    arcs = [(next(numbers), next(numbers), {name: next(numbers) for name in names}) for _ in range(count)]
    return Case(file.stem, graph_of(arcs), 1, size, [f"total(r{kind}) <= {most}" for kind, most in enumerate(upper)])


def pricing(file: Path) -> Case:
    """SPPRCLIB's: a round trip from the depot, whose copy is the target. Each arc has its head's weight and demand."""
    text = file.read_text()
    size, capacity = (next(_numbers(text.partition(key)[2])) for key in ("DIMENSION", "CAPACITY"))
    lengths, prizes, demands = (
        list(_numbers(text.partition(f"{key}_SECTION")[2])) for key in ("EDGE_WEIGHT", "NODE_WEIGHT", "DEMAND")
    )
    arcs = [
        (u, v or size, {"weight": lengths[u * size + v] + prizes[v], "load": demands[2 * v + 1]})
        for u, v in itertools.permutations(range(size), 2)
    ]
    return Case(file.stem, graph_of(arcs), 0, size, [f"total(load) <= {capacity}"])


def road_queries(folder: Path | None, *names: str) -> Iterator[Case]:
    """Each line of such a map has an arc's ends, time and length."""
    for name in names:
        map_name, source, target, most = ROAD_QUERIES[name]
        if not (file := folder and min(folder.rglob(map_name), default=None)):
            yield from found(folder, from_instance_file, f"{name}.json")
            continue
        rows = [_numbers(line) for line in file.read_text().splitlines()[3:] if line.strip()]
        graph = graph_of([(u, v, {"weight": length, "time": time}) for u, v, time, length in rows])
        yield Case(name, graph, source, target, [f"total(time) <= {most}"])


def _choices(file: Path, prices: list[tuple[int, int]], rules: list[str]) -> Case:
    """A chain whose i-th link passes `xi` at the first price, or does not at the second."""
    graph = nx.DiGraph()
    for i, (taken, left) in enumerate(prices, 1):
        graph.add_weighted_edges_from([(i - 1, f"x{i}", taken), (f"x{i}", i, 0), (i - 1, i, left)])
    return Case(file.stem, graph, 0, len(prices), rules)


def _numbers(text: str) -> Iterator[int]:
    return map(int, re.findall(r"-?\d+", text))
