"""A traced branch and bound, for the page."""

from __future__ import annotations

from typing import Any

from lcspkit.backends.bnb.trace import OBEYS, OBEYS_OR_PAYS, PARENT_TOO_DEAR
from lcspkit.problem.result import Result, Step
from lcspkit.report.case import Case
from lcspkit.report.scene import Scene
from lcspkit.report.wording import cost_text, counted, inference_text, outcome_text, route_text, seconds_text

MOST_LISTED = 40  # in one list of one node


def steps_in(case: Case) -> list[Step]:
    return [step for result in case.traced if result.trace for step in result.trace.steps]


def tree_of(case: Case, result: Result, scene: Scene) -> dict[str, Any]:
    assert result.trace is not None
    steps = result.trace.steps
    position: dict[int | None, int] = {step.number: i for i, step in enumerate(steps)}
    own = not any(result is given for given in case.results)
    return {
        "label": f"{result.backend} (run for this page)" if own else result.backend,
        "notes": _notes(case, result),
        "steps": [_step(case, step, scene) | {"parent": position.get(step.parent)} for step in steps],
    }


def _notes(case: Case, result: Result) -> list[str]:
    assert result.trace is not None
    shown, omitted = len(result.trace.steps), result.trace.omitted
    unopened = shown + omitted - result.stats["nodes"]  # the table of backends leaves these out
    nodes = counted(shown + omitted, "node") + f" ({unopened:,} closed at sight)" * (unopened > 0)
    notes = [f"{nodes} in {seconds_text(result.seconds)}. {outcome_text(case, result)}"]
    if omitted:
        notes.append(f"The tree is cut off: these are the first {shown:,} nodes, and {omitted:,} are left out.")
    return notes


def _step(case: Case, step: Step, scene: Scene) -> dict[str, Any]:
    if step.removed_arcs is None:
        ends = list(dict.fromkeys(step.removed))  # a flight has an arc for each band of levels
        removed, drawn = [route_text(case, pair, None) for pair in ends], scene.arcs_between(ends)
    else:
        pairs = dict.fromkeys(zip(step.removed, step.removed_arcs, strict=True))
        removed = [route_text(case, pair, [arc]) for pair, arc in pairs]
        drawn = [scene.arc_at[arc] for arc in step.removed_arcs if arc in scene.arc_at]
    figures = {"bound": step.bound, "estimate": step.estimate, "incumbent": step.incumbent}
    return {name: None if value is None else cost_text(case, value) for name, value in figures.items()} | {
        "decision": step.decision,
        "implied": _cut(step.implied, step.implied_count),
        "removed": _cut(removed, step.removed_count - len(step.removed) + len(removed)),
        "removedArcs": drawn,
        "path": step.path and route_text(case, step.path, step.arcs),
        "route": scene.route(step.path or (), step.arcs),
        "violated": _cut(step.violated, len(step.violated)),
        "conflict": _cut(step.conflict, len(step.conflict)),
        "core": _cut(step.core, len(step.core)),
        "chain": [(", ".join(link.rules), inference_text(case, link)) for link in step.chain[-MOST_LISTED:]],
        "closed": step.closed,
        "byParent": step.closed == PARENT_TOO_DEAR,
        "solved": step.closed in (OBEYS, OBEYS_OR_PAYS),
    }


def _cut(items: list[str], count: int) -> dict[str, Any]:
    return {"items": items[:MOST_LISTED], "more": count - len(items[:MOST_LISTED])}
