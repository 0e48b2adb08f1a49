"""The rule for vertices that may be an end of a path but not a part of it, as the zones of a traffic model."""

from collections import defaultdict
from collections.abc import Collection

from lcspkit.logic.builders import along, visits
from lcspkit.logic.formula import any_of
from lcspkit.logic.rule import Rule
from lcspkit.problem.arcs import ArcList

NAME = "no way through a zone"


def for_ends(graph: ArcList, ends: Collection[int]) -> list[Rule]:
    """The simple form, for a simple path with one source and one target."""
    barred = [graph.vertices[zone] for zone in graph.ends_only if zone not in ends]
    return [Rule(~any_of(map(visits, barred)), NAME)] if barred else []


def for_any_ends(graph: ArcList) -> list[Rule]:
    zones, into, out_of = set(graph.ends_only), defaultdict[int, set[int]](set), defaultdict[int, set[int]](set)
    steps = list(zip(graph.tails.tolist(), graph.heads.tolist(), strict=True))
    for tail, head in steps if graph.directed else steps + [step[::-1] for step in steps]:
        if head in zones:
            into[head].add(tail)
        if tail in zones:
            out_of[tail].add(head)
    ways = [(a, zone, b) for zone in graph.ends_only for a in sorted(into[zone]) for b in sorted(out_of[zone])]
    return [Rule(~any_of(along(*[graph.vertices[v] for v in way]) for way in ways), NAME)] if ways else []
