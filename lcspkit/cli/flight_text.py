"""A flight plan as lines for a person."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from lcspkit.backends.registry import parse_spec
from lcspkit.cli.text import MOST_LISTED, effort, line, listed
from lcspkit.problem.result import best_of, printable
from lcspkit.runtime.facade import inner

if TYPE_CHECKING:
    from lcspkit.flight.result import FlightResult
    from lcspkit.problem.result import Result

EXPLAINING = 10.0  # seconds, unless there is a time limit
LONGEST_TEXT = 400


def summary_line(result: FlightResult) -> str:
    if result.legs is None or result.duration_s is None:
        return printable(
            f"{result.instance}: {'no route' if result.status == 'infeasible' else 'stopped without a route'}"
        )
    distance = sum(leg.distance_m for leg in result.legs) / 1000
    status = "optimal" if result.status == "optimal" else "stopped before a proof"
    figures = f"{_fuel(result):,.1f} kg of fuel, {distance:,.0f} km, {_clock(result.duration_s)}"
    return printable(f"{result.instance}: {status}, {figures}")


def plan_lines(
    results: Sequence[Result], texts: Mapping[str, str], caveat: str | None, limit: float | None
) -> list[str]:
    from lcspkit.flight.model.reasons import detour
    from lcspkit.flight.result import FlightResult
    from lcspkit.solving.comparison import Comparison

    result = best_of(results)
    assert isinstance(result, FlightResult)
    lines = [summary_line(result)]
    if result.route is not None:
        lines += [
            line("route", printable(result.route)),
            line("item 15", printable(result.item15)),
            *_conditions(result),
        ]
        lines += ["", *_legs(result), ""]
        lines += [line("detour", note)] if (note := detour(result)) else []
    if result.status == "optimal":
        lines += _price_of_rules(result, texts, limit)
    elif result.status == "infeasible":
        lines += _reason(result, texts, limit)
    elif result.bound is not None:
        lines.append(line("bound", f"no flight can do with less than {result.bound:,.1f} kg"))
    if result.broken:
        lines.append(line("paid for", f"{listed(result.broken)}, which makes the cost {result.cost:,.1f}"))
    lines += [effort(result)] if len(results) == 1 else ["", str(Comparison(results))]
    caveat = caveat or ("not for operational use" if inner(result).problem.mass else None)
    return lines + ([line("caution", caveat)] if caveat else [])


def _conditions(result: FlightResult) -> list[str]:
    from lcspkit.flight.aircraft.altitudes import KNOT

    flight, lines = inner(result).problem, []
    if flight.mass:
        masses = f"{flight.mass:,.0f} kg at take-off and {flight.mass - _fuel(result):,.0f} kg at landing"
        lines.append(line("aircraft", f"{flight.performance.name}, {masses}"))
    if flight.wind and result.legs and result.duration_s:
        mean = sum(leg.tailwind_m_s * leg.duration_s for leg in result.legs) / result.duration_s / KNOT
        effect = f"a mean {'headwind' if mean < 0 else 'tailwind'} of {abs(mean):.0f} kt"
        lines.append(line("wind", printable(f"{effect}, from {flight.wind}")))
    return lines


def _legs(result: FlightResult) -> list[str]:
    from lcspkit.flight.aircraft.altitudes import FL, KNOT

    rows = [("from", "to", "via", "FL", "km", "time", "kg", "wind kt")]
    for leg in result.legs or ():
        start, end = (f"{altitude / FL:03.0f}" for altitude in (leg.start_altitude_m, leg.end_altitude_m))
        figures = f"{leg.distance_m / 1000:,.1f}", _clock(leg.duration_s), f"{leg.fuel_kg:,.1f}"
        names = printable(leg.start), printable(leg.end), printable(leg.airway)
        rows.append(
            (*names, end if start == end else f"{start}>{end}", *figures, f"{round(leg.tailwind_m_s / KNOT):+}")
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)][: 8 if inner(result).problem.wind else 7]
    return [
        "".join(f"  {cell:{side}{width}}" for cell, side, width in zip(row, "<<<>>>>>", widths, strict=False))
        for row in rows
    ]


def _price_of_rules(result: FlightResult, texts: Mapping[str, str], limit: float | None) -> list[str]:
    from lcspkit.solving.precision import exceeds
    from lcspkit.solving.solver import solve_spec

    if not inner(result).problem.rules or inner(result).interrupted:
        return []
    free = solve_spec(inner(result).problem.with_rules(()), parse_spec("labels"), None).cost
    if free is None or result.cost is None or not exceeds(result.cost, free):
        return [line("rules", "the restrictions cost this flight nothing")]
    more = _fuel(result) - free
    price = f"the restrictions cost {more:,.1f} kg ({more / (free or 1):.2%}) more than the unrestricted {free:,.1f} kg"
    return [line("rules", price), *_named_rules("shaped by", result, texts, limit)]


def _reason(result: FlightResult, texts: Mapping[str, str], limit: float | None) -> list[str]:
    from lcspkit.flight.model.reasons import obstacle

    if why := obstacle(inner(result).problem):
        return [line("reason", printable(why))]
    why = (
        "at any levels, this route breaks restrictions"
        if inner(result).problem.track
        else "the restrictions forbid every route within the ellipse"
    )
    return [line("reason", why), *_named_rules("these do", result, texts, limit)]


def _named_rules(heading: str, result: FlightResult, texts: Mapping[str, str], limit: float | None) -> list[str]:
    from lcspkit.solving.explanation import explain_result

    found, rules = explain_result(result, EXPLAINING if limit is None else limit), inner(result).problem.rules
    if not found.minimal and len(found.rules) > 5 * MOST_LISTED:
        return [line(heading, "not found in the time allowed; a larger --time-limit may find them")]
    lines: list[str] = []
    for name, position in list(zip(found.rules, found.positions, strict=True))[: 2 * MOST_LISTED]:
        text = " ".join(texts.get(name, str(rules[position].formula)).split())
        shortened = text if len(text) <= LONGEST_TEXT else f"{text[:LONGEST_TEXT]} ..."
        lines.append(line("" if lines else heading, printable(f"{name}: {shortened}")))
    if rest := found.rules[2 * MOST_LISTED :]:
        lines.append(line("", f"and {listed(rest)}"))
    return lines + ([] if found.minimal else [line("", "(the search was stopped early; some may be unnecessary)")])


def _fuel(result: FlightResult) -> float:
    return math.fsum(leg.fuel_kg for leg in result.legs or ())


def _clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"
