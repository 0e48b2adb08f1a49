"""Figures and findings as words."""

from __future__ import annotations

import math
from typing import Any

from lcspkit.check.paths import either
from lcspkit.problem.result import number, percent
from lcspkit.report.case import Case
from lcspkit.runtime.run import gap_between


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def seconds_text(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:,.2f} s"


def cost_text(case: Case, cost: float | None) -> str:
    return f"{cost:,.1f} kg" if case.is_flight and cost is not None else number(cost)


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
    return f"From {source} to {target} · {' · '.join(sizes)}"


def flight_figures(result: Any) -> str:
    """Of a flight's result that has a route."""
    hours, minutes = divmod(round(result.duration_s / 60), 60)
    fuel, metres = math.fsum(leg.fuel_kg for leg in result.legs), math.fsum(leg.distance_m for leg in result.legs)
    return f"{fuel:,.1f} kg of fuel, {metres / 1000:,.0f} km, {hours} h {minutes:02} min"
