"""The scene of a problem: for an instance its whole graph, or the corridor around its paths."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from itertools import chain, pairwise

import numpy as np
from scipy.sparse.csgraph import dijkstra

from lcspkit.logic import atoms
from lcspkit.logic.polarity import polarities
from lcspkit.logic.rule import Rule
from lcspkit.problem.amounts import durations_of
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.graph_problem import GraphProblem
from lcspkit.report.case import Case
from lcspkit.report.curves import bends_of, courses_of, fans_of, spots_of
from lcspkit.report.layout import adjacency, lay_out
from lcspkit.report.scene import Scene, frame_around
from lcspkit.report.wording import parallel_key

MOST_VERTICES = 1500  # unless the paths need more
MOST_ARCS = 7000  # besides those of the paths
DETAILED_VERTICES, DETAILED_ARCS = 40, 80
CALLING_AT = atoms.Visits.word, atoms.VisitsWith.word, atoms.Via.word, atoms.Before.word  # their vertices are stops


def scene_of(case: Case, also: list[list[Hashable]], also_arcs: Iterable[int] = ()) -> Scene:
    """`also` are further paths that must be in the picture, and `also_arcs` further arcs of an instance."""
    if case.is_flight:
        from lcspkit.report.flight_scene import flight_scene  # which loads all of the flight planner

        scene = flight_scene(case, also)
    else:
        scene = _graph_scene(case, also, also_arcs)
    wanted = {
        vertex for rule in case.demands for name in _wanted_by(case, rule) for vertex in scene.bearers.get(name, ())
    }
    scene.stops = [vertex for vertex in scene.along(scene.best)[1:-1] if vertex in wanted]
    return scene


def _wanted_by(case: Case, rule: Rule) -> Iterator[str]:
    """The names of the vertices that the rule can want a path to come to."""
    for key, wanted in polarities(rule.formula):
        if wanted and key[0] in CALLING_AT and case.is_flight:
            yield from map(str, key[1])
        elif wanted and not case.is_flight:
            meaning = case.problem.meanings[key]
            word, *named = meaning[1] if key[0] == atoms.Window.word else meaning
            named = named if word in CALLING_AT else []
            places = [place if isinstance(place, tuple) else (place,) for place in named]
            yield from (str(case.problem.graph.vertices[vertex]) for place in places for vertex in place)


def _graph_scene(case: Case, also: list[list[Hashable]], also_arcs: Iterable[int]) -> Scene:
    problem, graph, path = case.problem, case.problem.graph, case.best.path
    plain_path = case.rejected.path if case.rejected else None
    path = path or plain_path
    ends = [graph.number[path[0]], graph.number[path[-1]]] if path else [problem.sources[0], problem.targets[0]]
    best, plain = case.best.arcs or [], (case.rejected.arcs or []) if case.rejected else []
    steps = {(graph.number[tail], graph.number[head]) for path in also for tail, head in pairwise(path)}
    taken = graph.between_each([step[0] for step in steps], [step[1] for step in steps])
    needed = np.array(sorted({*best, *plain, *also_arcs, *chain.from_iterable(taken)}), np.intp)
    kept, arcs = _corridor(graph, [*ends, *[graph.number[own[0]] for own in (*also, plain_path) if own]], needed)

    vertices = [graph.vertices[vertex] for vertex in kept.tolist()]
    tails, heads = kept.searchsorted(graph.tails[arcs]), kept.searchsorted(graph.heads[arcs])
    source, target = kept.searchsorted(ends).tolist()
    given = _given_places(graph, vertices)
    places = lay_out(graph, kept, tails, heads, source, target) if given is None else given
    detailed = len(kept) <= DETAILED_VERTICES and len(arcs) <= DETAILED_ARCS
    keys = {arc: key for arc, position in enumerate(arcs.tolist()) if (key := parallel_key(graph, position))}
    bends = bends_of(places, tails, heads) if detailed else fans_of(tails, heads, keys) if keys else None
    courses = courses_of(places, tails, heads, bends) if detailed and bends else ()
    return Scene(
        vertices,
        places,
        tails,
        heads,
        source,
        target,
        best=arcs.searchsorted(best).tolist(),
        plain=arcs.searchsorted(plain).tolist(),
        plain_source=int(kept.searchsorted(graph.number[plain_path[0]])) if plain_path else None,
        frame=frame_around(np.concatenate([places, *courses])),
        caption=_caption(graph, len(kept), len(arcs)) + " Arcs show their durations." * (detailed and problem.by_time),
        bearers={str(vertex): [i] for i, vertex in enumerate(vertices)},
        directed=graph.directed,
        elastic=given is None,
        weights=_weights(problem, arcs) if detailed else None,
        bends=bends,
        spots=spots_of(places, tails, heads, bends) if detailed and bends is not None else None,
        arc_at={position: arc for arc, position in enumerate(arcs.tolist())},
        keys=keys,
    )


def _corridor(graph: ArcList, ends: list[int], needed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The vertices fewest steps from the needed arcs, and the arcs among them, both sorted. Loops are never used."""
    size = len(graph.vertices)
    core = np.unique(np.concatenate([ends, graph.tails[needed], graph.heads[needed]]))
    steps = dijkstra(adjacency(size, graph.tails, graph.heads), False, core, unweighted=True, min_only=True)
    inside = np.ones(size, np.bool_)
    if size > MOST_VERTICES:
        room = min(max(MOST_VERTICES, len(core) + MOST_VERTICES // 2), size)
        nearest = steps.argsort(kind="stable")[:room]
        inside[:] = False
        inside[nearest[np.isfinite(steps[nearest])]] = True
    arcs = (inside[graph.tails] & inside[graph.heads] & (graph.tails != graph.heads)).nonzero()[0]
    if len(arcs) > MOST_ARCS:
        arcs = arcs[graph.weights[arcs].argsort(kind="stable")[:MOST_ARCS]]
    return inside.nonzero()[0], np.union1d(arcs, needed)


def _given_places(graph: ArcList, vertices: list[Hashable]) -> np.ndarray | None:
    """The user's positions, if every vertex has a usable one."""
    places = np.array([graph.positions.get(vertex, (np.nan, np.nan)) for vertex in vertices], np.float64)
    if not np.isfinite(places).all() or (places == places[0]).all():
        return None
    return places / np.abs(places).max()  # so that no difference overflows


def _caption(graph: ArcList, vertices: int, arcs: int) -> str:
    if vertices < len(graph.vertices):
        shown = f"{vertices:,} of {len(graph.vertices):,} vertices and {arcs:,} of {len(graph):,} arcs"
        return f"The corridor around the paths: {shown}."
    if arcs < np.count_nonzero(graph.tails != graph.heads):
        return f"Every vertex, the paths, and the lightest arcs: {arcs:,} of {len(graph):,}."
    return "The whole graph." if arcs == len(graph) else "The whole graph but for its loops, which no path takes."


def _weights(problem: GraphProblem, arcs: np.ndarray) -> list[str]:
    """Where time is the cost, every weight is 0, so durations stand in: from the least to the most, if they vary."""
    if not problem.by_time or problem.clock is None:
        return [_short(weight) for weight in problem.graph.weights[arcs].tolist()]
    fixed, stepped = durations_of(problem.graph, problem.clock)
    taken = [[took for _, took in stepped.get(arc, [(0, fixed.forward.item(arc))])] for arc in arcs.tolist()]
    return ["–".join(dict.fromkeys(map(_short, (min(own), max(own))))) for own in taken]


def _short(weight: float) -> str:
    return str(weight) if isinstance(weight, int) else f"{weight:.6g}"
