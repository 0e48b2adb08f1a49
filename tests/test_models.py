"""Each worked model runs, and its answer is checked in its own terms, without a solver."""

import ast
import functools
import itertools
import math
import runpy
from pathlib import Path
from types import SimpleNamespace

import nbformat
import networkx as nx
import numpy as np
import pytest
from nbclient import NotebookClient
from scipy.optimize import linprog

import lcspkit as lk
import lcspkit.flight

MODELS = Path(__file__).parent.parent / "models"
INSTANCES = MODELS.parent / "instances"
PRINTS = {
    "delivery_round": "with the penalty for: coffee",
    "flight_plan": "These rules alone make the optimum",
    "forbidden_pairs": "11 steps: start download parse plain check store end",
    "disjoint_paths": "Together: 18 km",
    "formulations": "lazy       36.00       36",
    "three_routes": "Three that differ: 87 in all",
    "where_to_build": "Build at [5], for 93 in all",
    "own_backend": "The backends agree.",
    "own_branching": "branching=most_blamed,selection=cheap_then_deep",
    "set_covering": "scip              cost 141",
    "soft_conflicts": "optimal, cost 13",
    "turn_bans": "As a walk: 520 m in 6 streets",
    "toll_budget": "Up to 16 in tolls: 108 minutes",
    "electric_car": "24 kWh: 207 minutes",
    "left_turns": "At 20 s a turn: 313 s of riding, and 1 left",
    "metro": "28 minutes, changes: 1",
    "evening_run": "10.4 km: Door > ",
    "appointments": "Back at 12:12, with the penalty for: nothing",
    "vehicle_routing": "LP bound 232.00; the best plan has 3 vans that drive 235 minutes",
}


def model(name):
    return SimpleNamespace(**runpy.run_path(str(MODELS / f"{name}.py")))


def test_every_model_is_run_and_listed():
    assert {file.stem for file in MODELS.glob("*.py")} == set(PRINTS)
    listing = (MODELS / "README.md").read_text(encoding="utf-8")
    assert all(f"({name}.py)" in listing for name in PRINTS)


@pytest.mark.parametrize("name", PRINTS)
def test_a_model_runs_as_a_script(name, capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", [f"{name}.py"])
    runpy.run_path(str(MODELS / f"{name}.py"), run_name="__main__")
    assert PRINTS[name] in capsys.readouterr().out


@pytest.mark.parametrize("name", PRINTS)
def test_a_model_keeps_to_the_public_interface(name):
    public = {"lcspkit": lk.__all__, "lcspkit.flight": lcspkit.flight.__all__}
    for node in ast.walk(ast.parse((MODELS / f"{name}.py").read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("lcspkit"):
            assert {alias.name for alias in node.names} <= set(public.get(node.module, ()))
        elif isinstance(node, ast.Attribute):
            assert not node.attr.startswith("_") or node.attr.endswith("__")
            assert getattr(node.value, "id", None) != "lk" or node.attr in lk.__all__


def test_forbidden_pairs_lists_every_run_that_can_happen():
    pairs = model("forbidden_pairs")
    graph = nx.DiGraph((a, b, {"weight": steps}) for a, b, steps in pairs.CONTROL_FLOW)
    runs = nx.shortest_simple_paths(graph, "start", "end", "weight")
    possible = [run for run in runs if not any(a in run and b in run for a, b in pairs.CONTRADICTIONS)]
    assert [result.path for result in lk.best_paths(pairs.build())] == possible


def test_the_delivery_round_is_the_best_of_all():
    delivery = model("delivery_round")
    town = nx.grid_2d_graph(delivery.BLOCKS, delivery.BLOCKS)
    apart = dict(nx.shortest_path_length(town, weight=lambda here, there, _: delivery.minutes(here, there)))
    stops, costs = list(itertools.chain(*delivery.PARCELS.values())), []
    for order in itertools.chain(itertools.permutations(stops), itertools.permutations([*stops, delivery.CAFE])):
        if all(order.index(fetch) < order.index(drop) for fetch, drop in delivery.PARCELS.values()):
            legs = itertools.pairwise([delivery.DEPOT, *order, delivery.DEPOT])
            costs.append(sum(apart[a][b] for a, b in legs) + 3 * (delivery.CAFE not in order))
    assert lk.solve(delivery.build()).cost == min(costs)


def test_a_turn_ban_needs_a_walk():
    turns = model("turn_bans")
    assert "--walk" in lk.solve(turns.build(walk=False)).hint
    assert lk.solve(turns.build(walk=True)).cost == sum(turns.METRES.values())


@pytest.mark.parametrize(("budget", "minutes"), [(0, 175), (7, 140), (11.7, 123), (16, 108)])
def test_the_toll_budget(budget, minutes):
    assert lk.solve(model("toll_budget").build(budget)).cost == minutes


def test_the_notebook_runs_in_a_kernel():
    pytest.importorskip("libpysal")
    notebook = nbformat.read(MODELS / "school_run.ipynb", as_version=4)
    NotebookClient(notebook, timeout=600, kernel_name="python3").execute()
    shown = [output.get("data", output) for cell in notebook.cells for output in cell.get("outputs", ())]
    assert sum("image/png" in data for data in shown) == 3
    assert any("The backends agree." in data.get("text/html", "") for data in shown)


def test_a_conflict_is_paid_for_both_arcs_and_for_neither():
    conflicts = model("soft_conflicts")
    rows = [line.split() for line in conflicts.EXAMPLE.read_text().splitlines()]
    graph = nx.DiGraph((row[1], row[2], {"weight": int(row[3])}) for row in rows if row[0] == "a")

    def cost(path):
        taken = set(itertools.pairwise(path))
        paid = [row[5] for row in rows if row[0] == "c" and (tuple(row[1:3]) in taken) == (tuple(row[3:5]) in taken)]
        return nx.path_weight(graph, path, "weight") + sum(map(int, paid))

    costs = [result.cost for result in lk.best_paths(conflicts.read_spedac(conflicts.EXAMPLE))]
    assert costs == sorted(map(cost, nx.all_simple_paths(graph, "0", "5")))


def test_a_damaged_line_of_a_conflict_file_is_refused(tmp_path):
    file = tmp_path / "short.txt"
    file.write_text("s 0\nt 1\na 0 1 3\nc 0 1 0\n")
    with pytest.raises(lk.InputError, match="c 0 1 0"):
        model("soft_conflicts").read_spedac(file)


def test_the_mip_covers_every_village_in_far_fewer_nodes():
    covering = model("set_covering")
    prices, villages = covering.region()
    mip, tree = lk.compare(covering.build(prices, villages), ["scip", "bnb"])
    built = {site for site in range(covering.SITES) if f"station{site}" in mip.path}
    assert all(built.intersection(sites) for sites in villages)
    assert mip.cost == sum(prices[site] for site in built)
    assert 10 * mip.stats["nodes"] < tree.stats["nodes"]


def test_the_flight_dives_and_then_goes_round():
    plan = model("flight_plan")
    free, under, around = (lk.compare(plan.build(plan.RESTRICTIONS[:n]), ["labels", "bnb"])[0] for n in range(3))
    assert free.cost < under.cost < around.cost
    assert under.path == free.path
    assert under.altitudes_m[under.path.index("BIRCH")] < 200 * 30.48
    assert "BIRCH" not in around.path


def test_the_rule_file_of_the_airspace_says_what_the_model_does():
    plan = model("flight_plan")
    assert lcspkit.flight.read_rules(plan.AIRSPACE / "restrictions.rules") == plan.RESTRICTIONS


def test_a_branching_rule_of_ones_own_is_asked_and_keeps_the_optimum():
    own, asked = model("own_branching"), []

    def spy(conflict):
        asked.append(conflict)
        return own.most_blamed(conflict)

    result = lk.solve(own.build(), "bnb", branching=spy, selection=own.cheap_then_deep)
    assert asked
    assert (result.status, result.cost) == ("optimal", lk.solve(own.build(), "sat").cost)


@pytest.mark.parametrize("name", ["valley", "ferries", "stalemate", "roundabout"])
def test_a_backend_of_ones_own_agrees_with_ours(name):
    own, ours = lk.compare(lk.read(INSTANCES / f"{name}.json"), [model("own_backend").by_length, "bnb"])
    assert (own.status, own.cost) == (ours.status, ours.cost)


def test_the_disjoint_paths_are_the_best_pair():
    own = model("disjoint_paths")
    ducts = nx.Graph((u, v, {"km": km}) for u, v, km in own.DUCTS)
    costs = {
        tuple(path): nx.path_weight(ducts, path, "km") + 5 * ("Marsh" in path)
        for path in nx.all_simple_paths(ducts, "Port", "Town")
    }
    pairs = {(a, b): costs[a] + costs[b] for a, b in itertools.permutations(costs, 2) if len({*a} & {*b}) == 2}
    assert pairs[tuple(tuple(result.path) for result in own.best_pair(own.build()))] == min(pairs.values()) == 18


def test_the_three_routes_are_the_best_that_differ():
    own = model("three_routes")
    instance = own.build()
    streets = nx.Graph((u, v, {"km": km}) for u, v, km in instance.arcs if (1, 2) not in (u, v))

    def length(edges):
        return sum(streets.edges[tuple(edge)]["km"] for edge in edges)

    def differ(routes):
        return all(2 * length(a & b) < min(length(a), length(b)) for a, b in itertools.combinations(routes, 2))

    routes = [set(map(frozenset, edges)) for edges in nx.all_simple_edge_paths(streets, (0, 0), (3, 3))]
    found = [set(map(frozenset, result.edges)) for result in own.alternatives(instance)]
    assert differ(found)
    assert sum(map(length, found)) == min(
        sum(map(length, three)) for three in itertools.combinations(routes, 3) if differ(three)
    )


def test_no_other_bridges_are_cheaper():
    own, costs = model("where_to_build"), {}
    for built in (built for count in range(4) for built in itertools.combinations(own.BRIDGES, count)):
        town = own.build()
        town.remove_edges_from((f"W{street}", f"E{street}") for street in own.BRIDGES if street not in built)
        town["W0"]["E0"]["weight"] += 6
        travel = sum(people * nx.dijkstra_path_length(town, *ends) for ends, people in own.TRIPS.items())
        costs[built] = travel + sum(map(own.BRIDGES.get, built))
    cost, chosen, _ = own.plan(own.build())
    assert cost == pytest.approx(costs[tuple(chosen)]) == min(costs.values())


@pytest.mark.parametrize("battery", [40, 24, 18, 12])
def test_the_electric_car_takes_the_best_chain_of_legs_within_its_range(battery):
    own = model("electric_car")
    roads, legs = own.road_map(), nx.MultiDiGraph()
    plugs = [f"{town} charger" for town in own.CHARGERS]
    legs.add_nodes_from(["Lakeside", "Harbour"])
    for a, b in itertools.product(["Lakeside", *plugs], [*plugs, "Harbour"]):
        for path in nx.all_simple_paths(roads, a, b):
            drawn = [roads.edges[step]["kwh"] for step in itertools.pairwise(path)]
            if max(itertools.accumulate(drawn, lambda level, more: max(level + more, 0), initial=0)) <= battery:
                legs.add_edge(a, b, weight=nx.path_weight(roads, path, "minutes"))
    assert lk.solve(own.build(battery)).cost == nx.single_source_dijkstra_path_length(legs, "Lakeside").get("Harbour")


@pytest.mark.parametrize("price", [1, 20, 120])
def test_the_cyclist_pays_what_a_search_of_the_line_graph_does(price):
    own = model("left_turns")
    streets = own.town().to_directed()
    at, turns = {corner: complex(*pos) for corner, pos in streets.nodes(data="pos")}, nx.DiGraph()
    for (a, b), (_, c) in nx.line_graph(streets).edges:
        is_left = a == c or np.angle((at[c] - at[b]) / (at[b] - at[a])) > math.pi / 4
        turns.add_edge((a, b), (b, c), weight=streets[b][c]["seconds"] + price * is_left)
    turns.add_weighted_edges_from(("home", (a, b), took) for a, b, took in streets.out_edges(own.HOME, "seconds"))
    turns.add_weighted_edges_from((street, "work", 0) for street in streets.in_edges(own.WORK))
    assert lk.solve(own.build(price)).cost == nx.dijkstra_path_length(turns, "home", "work")


def test_the_metro_trips_are_the_best_over_every_choice_of_lines():
    own, trips = model("metro"), []
    tracks = own.network()
    for path in nx.all_simple_paths(tracks, "Airport", "Campus"):
        for lines in itertools.product(*[tracks.edges[step]["line"] for step in itertools.pairwise(path)]):
            trips.append((nx.path_weight(tracks, path, "minutes"), len(list(itertools.groupby(lines))) - 1))
    for price in (2, 10):
        least = min(minutes + price * changes for minutes, changes in trips)
        assert lk.solve(own.build(f"[price {price}]: changes(line)")).cost == least
    assert lk.solve(own.build("changes(line) <= 1")).cost == min(minutes for minutes, changes in trips if changes <= 1)


def test_the_run_is_the_best_of_all_cycles():
    own, costs = model("evening_run"), []
    ways = nx.Graph((a, b, {"km": km, "cost": km * (3 if kind == "main" else 1)}) for a, b, km, kind in own.WAYS)
    for cycle in nx.simple_cycles(ways):
        if "Door" in cycle and {*own.FOUNTAINS} & {*cycle} and nx.path_weight(ways, [*cycle, cycle[0]], "km") > 9.99:
            costs.append(nx.path_weight(ways, [*cycle, cycle[0]], "cost"))
    assert lk.solve(own.build()).cost == pytest.approx(min(costs))


def test_the_nurse_is_back_as_early_as_any_order_of_calls_allows():
    own, minutes = model("appointments"), nx.DiGraph()  # a vertex for each corner in each minute
    streets, day = own.town(), range(own.START, 13 * 60)
    minutes.add_edges_from(((corner, now), (corner, now + 1)) for corner in streets for now in day)
    for (a, b, took), now in itertools.product(streets.to_directed().edges(data="minutes"), day):
        if {a, b} != {*own.SCHOOL_STREET} or not own.SCHOOL_RUN[0] < now < own.SCHOOL_RUN[1]:
            steps = [[0, took]] if took == own.SIDE_STREET else took
            for edge in (now - 0.5, now + 0.5):
                minutes.add_edge((a, now), (b, now + [took for since, took in steps if since < edge][-1]))

    @functools.cache
    def arrivals(corner, now):
        reached = nx.descendants(minutes, (corner, now)) if now in day else ()
        return dict(sorted(reached, reverse=True))

    def back(stops):
        here, now = own.PRACTICE, own.START
        for there, (opens, closes), stay in [*stops, (own.PRACTICE, (0, math.inf), 0)]:
            begins = max(arrivals(here, now).get(there, math.inf), opens)
            here, now = there, begins + stay if begins <= closes else math.inf
        return now

    extras = [([], 15), *[([(corner, (own.OPEN_FROM, math.inf), 5)], 0) for corner in own.PHARMACIES]]
    ends = [
        back(order) + fine for more, fine in extras for order in itertools.permutations([*own.CALLS.values(), *more])
    ]
    assert lk.solve(own.build()).cost == min(ends) - own.START


def every_route(own, roads):
    """By each set of customers that one van can serve, the least that it drives."""
    least, partial = {}, [((own.DEPOT,), 0, 0)]
    for path, now, driven in partial:
        home = roads[path[-1]][own.DEPOT]["minutes"] if path[1:] else math.inf
        if now + home <= own.SHIFT:
            least[frozenset(path[1:])] = min(least.get(frozenset(path[1:]), math.inf), driven + home)
        for customer in set(roads).difference(path):
            (opens, closes), leg = roads.nodes[customer]["window"], roads[path[-1]][customer]["minutes"]
            if now + leg <= closes and sum(roads.nodes[c]["load"] for c in (*path, customer)) <= own.CAPACITY:
                partial.append(((*path, customer), max(now + leg, opens) + own.SERVICE, driven + leg))
    return least


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_column_generation_reaches_the_bound_and_the_optimum_of_all_routes(seed):
    own = model("vehicle_routing")
    roads = own.town(10, seed)
    van, routes, customers = own.build(roads), every_route(own, roads), list(range(1, 11))
    master = {"c": list(routes.values()), "A_eq": [[c in r for r in routes] for c in customers], "b_eq": [1] * 10}
    assert own.relax(van, [])[0] == pytest.approx(linprog(**master).fun)
    minutes, chosen = own.plan(van)
    assert minutes == pytest.approx(linprog(**master, integrality=1).fun)
    assert minutes == pytest.approx(sum(nx.path_weight(roads, route.path, "minutes") for route in chosen))
    assert sorted(customer for route in chosen for customer in route.path[1:-1]) == customers
