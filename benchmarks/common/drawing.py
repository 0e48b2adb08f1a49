"""Rules drawn at random on a road network. Each function adds one kind to a case, seeded by the case's name."""

import random
from dataclasses import replace
from itertools import pairwise

import networkx as nx

from benchmarks.common.cases import Case

SHORT_PATHS = 40  # along which local rules are laid
REACH = 6  # steps of a path between the places of one local rule


def local(case: Case, count: int) -> Case:
    """Each is broken by some short path. One longer path obeys them all."""
    rng = _dice(case, "local")
    hidden, *paths = (_noisy_path(case, rng, noise) for noise in [30, 0, *[1] * SHORT_PATHS])
    kept, rules = {*hidden, *pairwise(hidden)}, []
    while len(rules) < count:
        path = rng.choice(paths)
        at = rng.randrange(1, len(path) - 3)
        a, b, c = path[at], path[at + 1], path[min(at + rng.randint(2, REACH), len(path) - 2)]
        ways_on = [head for head in case.graph[b] if head not in path]
        shapes = {f"not (visits({a}) and visits({c}))": {a, c}, f"not (uses({a}, {b}) and visits({c}))": {(a, b), c}}
        shapes |= {f"uses({a}, {b}) -> uses({b}, {head})": {(a, b)} for head in ways_on[:1]}
        text, causes = rng.choice(list(shapes.items()))
        if not causes <= kept:
            rules.append(text)
    return case.under(f"local{count}", rules)


def stops(case: Case, count: int) -> Case:
    return case.under(f"stops{count}", _visits(case, "stops", count))


def ordered(case: Case, count: int) -> Case:
    return case.under(f"ordered{count}", [f"via({', '.join(map(str, _places(case, 'ordered', count)))})"])


def groups(case: Case, count: int) -> Case:
    """One of five places, for each group."""
    visits = _visits(case, "groups", 5 * count)
    return case.under(f"groups{count}", [" or ".join(visits[i::count]) for i in range(count)])


def sights(case: Case, count: int) -> Case:
    """So many of four times as many."""
    return case.under(f"sights{count}", [f"atleast({count}, {', '.join(_visits(case, 'sights', 4 * count))})"])


def wishes(case: Case, count: int) -> Case:
    """Missing one costs up to a quarter of the shortest path."""
    rng, most = _dice(case, "penalties"), _distance(case) // 4
    rules = [f"[penalty {rng.randint(1, most)}]: {visit}" for visit in _visits(case, "wishes", count)]
    return case.under(f"wishes{count}", rules)


def zones(case: Case, count: int) -> Case:
    """Entering one costs up to a twentieth of the shortest path, once."""
    rng, most, rules = _dice(case, "penalties"), _distance(case) // 20, []
    for centre in _places(case, "zones", count):
        zone = nx.single_source_shortest_path_length(case.graph, centre, rng.randint(1, 3))
        rules.append(f"[penalty {rng.randint(1, most)}]: not ({' or '.join(f'visits({v})' for v in zone)})")
    return case.under(f"zones{count}", rules)


def turns(case: Case, percent: int) -> Case:
    """This share of the turns is banned, at crossings that offer a choice."""
    rng, graph = _dice(case, "turns"), case.graph
    choices = [(a, b, c) for a, b in graph.edges for c in graph[b] if c != a and len(graph[b]) > 2]
    form = "not along({0}, {1}, {2})" if case.walk else "not (uses({0}, {1}) and uses({1}, {2}))"
    return case.under(f"turns{percent}", [form.format(*turn) for turn in choices if rng.random() < percent / 100])


def budget(case: Case) -> Case:
    """Quick streets tend to charge more. The limit is midway between the least toll and that of the shortest path."""
    rng, graph = _dice(case, "tolls"), case.graph.copy()
    ranked = sorted(graph.edges(data=True), key=lambda arc: -arc[2]["weight"])
    for rank, (*_, data) in enumerate(ranked):
        data["toll"] = max(round(rng.gauss(50 * rank / len(ranked), 15)), 0)
    return replace(case, graph=graph).under("budget", [f"total(toll) <= {_midway(case, graph, 'toll')}"])


def lights(case: Case, percent: int) -> Case:
    """This share of the crossings has lights. The count is limited as a budget is."""
    lit, graph = set(_places(case, "lights", len(case.graph) * percent // 100)), case.graph.copy()
    for _, head, data in graph.edges(data=True):
        data["light"] = int(head in lit)
    counted = ", ".join(f"visits({vertex})" for vertex in graph if vertex in lit)
    return case.under(f"lights{percent}", [f"atmost({_midway(case, graph, 'light')}, {counted})"])


def priced_turns(case: Case, percent: int) -> Case:
    """This share of the turns costs up to two mean arcs, each time."""
    rng, graph = _dice(case, "turns"), case.graph
    most = 2 * round(graph.size("weight") / graph.size())
    chosen = [f"{a}, {b}, {c}" for a, b in graph.edges for c in graph[b] if rng.random() < percent / 100]
    return case.under("pricedturns", [f"[price {rng.randint(1, most)}]: count(along({turn}))" for turn in chosen])


def changes(case: Case) -> Case:
    """Streets run for up to 15 arcs, and leaving one costs a thirtieth of the shortest path."""
    rng, graph = _dice(case, "streets"), case.graph.copy()
    for number, (tail, head) in enumerate(rng.sample(list(graph.edges), graph.size())):
        for _ in range(15 * ("street" not in graph[tail][head])):
            graph[tail][head]["street"] = graph[head].get(tail, {})["street"] = number
            if not (ways_on := [other for other, data in graph[head].items() if "street" not in data]):
                break
            tail, head = head, rng.choice(ways_on)
    return replace(case, graph=graph).under("changes", [f"[price {_distance(case) // 30}]: changes(street)"])


def battery(case: Case) -> Case:
    """It lasts for a third of the shortest path, and one crossing in fifty has a charger."""
    graph, chargers = case.graph.copy(), _places(case, "chargers", len(case.graph) // 50 + 5)
    nx.set_node_attributes(graph, dict.fromkeys(chargers, "yes"), "plug")
    return replace(case, graph=graph).under("battery", [f"peak(weight, since plug=yes) <= {_distance(case) // 3}"])


def rush_hour(case: Case) -> Case:
    """Time costs too. A third of the arcs are slow for a while, and a tenth are closed then."""
    rng, graph, span = _dice(case, "rush"), case.graph.copy(), _distance(case)
    for *_, data in graph.edges(data=True):
        steps = [[0, data["weight"]], [span // 4, 2 * data["weight"]], [3 * span // 4, data["weight"]]]
        data.update(time=steps if rng.random() < 1 / 3 else data["weight"], zone=int(rng.random() < 0.1))
    rules = [f"not uses(zone=1, at={span // 4}..{3 * span // 4})", "[price 1]: total(elapsed)"]
    return replace(case, graph=graph, clock="time").under("rush", rules)


def appointments(case: Case, count: int) -> Case:
    """Their windows lie around the times of a leisurely round in a random order."""
    time, last, span, rules = 0, case.source, _distance(case), []
    for place in _places(case, "appointments", count):
        time, last = time + 2 * nx.shortest_path_length(case.graph, last, place, "weight"), place
        rules.append(f"visits({place}, at={max(time - span // 2, 0)}..{time + span}, stay={span // 50})")
    return replace(case, clock=case.clock or "weight").under(f"appointments{count}", rules)


def as_walk(case: Case) -> Case:
    return replace(case, name=f"walk-{case.name}", walk=True)


def _dice(case: Case, purpose: str) -> random.Random:
    return random.Random(f"{case.name} {purpose}")


def _places(case: Case, purpose: str, count: int) -> list:
    """No dead ends, which no simple path could pass."""
    block = max(nx.biconnected_components(case.graph.to_undirected(as_view=True)), key=len)
    return _dice(case, purpose).sample(sorted(block - {case.source, case.target}), count)


def _visits(case: Case, purpose: str, count: int) -> list[str]:
    return [f"visits({place})" for place in _places(case, purpose, count)]


def _distance(case: Case) -> int:
    return nx.shortest_path_length(case.graph, case.source, case.target, "weight")


def _midway(case: Case, graph: nx.DiGraph, amount: str) -> int:
    shortest = nx.shortest_path(graph, case.source, case.target, "weight")
    least = nx.shortest_path_length(graph, case.source, case.target, amount)
    return (least + nx.path_weight(graph, shortest, amount)) // 2


def _noisy_path(case: Case, rng: random.Random, noise: float) -> list:
    weights = {(u, v): weight * (1 + noise * rng.random() ** 2) for u, v, weight in case.graph.edges(data="weight")}
    return nx.dijkstra_path(case.graph, case.source, case.target, lambda u, v, _: weights[u, v])
