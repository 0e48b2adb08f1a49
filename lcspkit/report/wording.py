"""Figures and findings as words."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from typing import Any

from lcspkit.check.paths import either
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.result import PROVED, Inference, Result, number, percent
from lcspkit.report.case import Case
from lcspkit.runtime.run import gap_between

MOST_GIVEN = 8  # premises that one link of a chain lists


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def seconds_text(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:,.2f} s"


def cost_text(case: Case, cost: float | None, digits: int = 12) -> str:
    """Fewer `digits` shorten only what follows the point."""
    if cost is None or (not case.is_flight and (isinstance(cost, int) or abs(cost) >= 10**digits)):
        return number(cost)
    return f"{cost:,.1f} kg" if case.is_flight else f"{cost:.{digits}g}"


def route_text(case: Case, path: Sequence[Hashable], arcs: Sequence[int] | None, most: int | None = None) -> str:
    """A step that has parallel arcs names the key of the one that it takes. Beyond `most` vertices the middle goes."""
    keys = [parallel_key(case.problem.graph, arc) for arc in arcs] if arcs else [None] * len(path)
    steps = [f"→ {head}" if key is None else f"–{key}→ {head}" for head, key in zip(path[1:], keys, strict=False)]
    if most and len(path) > most:
        steps[most // 2 - 1 : -(most // 2)] = ["→ …"]
    return " ".join([str(path[0]), *steps])


def parallel_key(graph: ArcList, arc: int) -> str | None:
    shared = graph.multigraph and len(graph.between(int(graph.tails[arc]), int(graph.heads[arc]))) > 1
    return f"[{graph.key_of(arc)}]" if shared else None


def payments(result: Result) -> list[str]:
    """Each soft rule that it breaks and each price that it pays, with the amount."""
    amounts = dict.fromkeys(result.broken or (), 0.0) | (result.paid or {})
    return [f"{name} ({number(amount)})" for name, amount in amounts.items()]


def totals(result: Result) -> list[str]:
    return [f"{name} = {number(value)}" for name, value in (result.totals or {}).items()]


def outcome_text(case: Case, result: Result) -> str:
    proved = f"no {case.noun} is allowed" if result.cost is None else f"the optimum is {cost_text(case, result.cost)}"
    return f"It proved that {proved}." if result.status in PROVED else "It was stopped before it had a proof."


def inference_text(case: Case, link: Inference) -> str:
    """What follows from the link's rules, whose names stand before it."""
    given = " and ".join(link.given[:MOST_GIVEN]) + f" and {len(link.given) - MOST_GIVEN:,} more" * (
        len(link.given) > MOST_GIVEN
    )
    if link.gives:
        way = "" if link.rules else " (its arcs are gone)"
        return f"{given}, so {link.gives}{way}" if given else f"{link.gives}{way}"
    if link.rules:
        return f"cannot hold with {given}" if given else f"cannot hold on any {case.noun}"
    return f"no {case.noun} is left with {given}" if given else f"there is no {case.noun}"


def path_names(case: Case) -> tuple[str, str]:
    """What to call the best path and the plain one."""
    best = f"Optimal {case.noun}" if case.best.status == "optimal" else f"Best {case.noun} found"
    return best, "Unrestricted route" if case.is_flight else "Plain shortest path"


def headline(case: Case) -> str:
    best, noun, rules = case.best, case.noun, "restrictions" if case.is_flight else "rules"
    if best.status == "infeasible":
        if case.plain and case.plain.status == "infeasible":
            return f"There is no {noun}, whatever the {rules}."
        hint = next((result.hint for result in case.results if result.hint), None)
        return f"{hint[0].upper()}{hint[1:]}." if hint else f"No {noun} obeys the {rules}."
    if best.status != "optimal":
        found = f"without a {noun}" if best.cost is None else f"with a {noun} that costs {cost_text(case, best.cost)}"
        bound = max((result.bound for result in case.results if result.bound is not None), default=None)
        gap = "" if (share := gap_between(best.cost, bound)) is None else f", a gap of {percent(share)}"
        least = "" if bound is None else f" None can cost less than {cost_text(case, bound)}{gap}."
        return f"Stopped {found}.{least}"
    answer = f"The optimal {noun} costs {cost_text(case, best.cost)}."
    if case.rejected and len(case.rejected.path or ()) == 1:  # a round trip, which without rules stays at home
        return answer
    if case.rejected and case.rejected.cost is not None and best.cost is not None:
        plain, more = case.rejected.cost, best.cost - case.rejected.cost
        part = f" ({more / plain:.1%})" if plain > 0 and 0.0005 <= more / plain < 100 else ""
        return f"{answer} The {rules} add {cost_text(case, more)}{part} to the {cost_text(case, plain)} without them."
    return f"{answer} The {rules} add nothing to that." if case.plain and case.problem.rules else answer


def subtitle(case: Case) -> str:
    problem = case.problem
    if case.is_flight:
        sizes = [counted(len(problem.altitudes), "level"), counted(len(problem.rules), "restriction")]
        return f"From {' to '.join(problem.end_names)} · {' · '.join(sizes)}"
    graph = problem.graph
    sizes = [
        counted(len(graph.vertices), "vertex", "vertices"),
        counted(len(graph), "arc" if graph.directed else "edge"),
        counted(len(problem.rules), "rule"),
    ]
    source, target = (either(problem, ends, str) for ends in (problem.sources, problem.targets))
    sizes += [] if problem.clock is None else [f"starting at {number(problem.start)} by the clock {problem.clock}"]
    ends = f"A loop from {source}" if problem.loop else f"From {source} to {target}"
    return f"{ends} · {' · '.join(sizes)}"


def flight_figures(result: Any) -> str:
    """Of a flight's result that has a route."""
    hours, minutes = divmod(round(result.duration_s / 60), 60)
    fuel, metres = math.fsum(leg.fuel_kg for leg in result.legs), math.fsum(leg.distance_m for leg in result.legs)
    return f"{fuel:,.1f} kg of fuel, {metres / 1000:,.0f} km, {hours} h {minutes:02} min"
