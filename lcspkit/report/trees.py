"""A traced branch and bound, for the page."""

from __future__ import annotations

from typing import Any

from lcspkit.backends.bnb.trace import OBEYS, OBEYS_OR_PAYS
from lcspkit.problem.result import PROVED, Result, Step
from lcspkit.report.case import Case
from lcspkit.report.scene import Scene
from lcspkit.report.wording import cost_text, counted, seconds_text

MOST_LISTED = 40  # in one list of one node


def paths_in(case: Case) -> list[list[Any]]:
    return [step.path for result in case.traced if result.trace for step in result.trace.steps if step.path]


def tree_of(case: Case, result: Result, scene: Scene) -> dict[str, Any]:
    assert result.trace is not None
    steps = result.trace.steps
    position: dict[int | None, int] = {step.number: i for i, step in enumerate(steps)}
    own = not any(result is given for given in case.results)
    return {
        "label": f"{result.backend} (run for this page)" if own else result.backend,
        "notes": _notes(case, result, own),
        "steps": [_step(case, step, scene) | {"parent": position.get(step.parent)} for step in steps],
    }


def _notes(case: Case, result: Result, own: bool) -> list[str]:
    assert result.trace is not None
    shown, omitted = len(result.trace.steps), result.trace.omitted
    proved = "no path is allowed" if result.cost is None else f"the optimum is {cost_text(case, result.cost)}"
    outcome = f"It proved that {proved}." if result.status in PROVED else "It was stopped before it had a proof."
    unopened = shown + omitted - result.stats["nodes"]  # the table of backends leaves these out
    nodes = counted(shown + omitted, "node") + f" ({unopened:,} closed at sight)" * (unopened > 0)
    notes = [f"{nodes} in {seconds_text(result.seconds)}. {outcome}"]
    if omitted:
        notes.append(f"The tree is cut off: these are the first {shown:,} nodes, and {omitted:,} are left out.")
    if own:
        notes.append("No run above recorded a tree, so this one was made for the page, under a short time limit.")
    return notes


def _step(case: Case, step: Step, scene: Scene) -> dict[str, Any]:
    arrow = " → " if scene.directed else " – "
    removed = list(dict.fromkeys(step.removed))  # a flight has one for each band of levels
    drawn = [scene.number[end] for arc in removed if all(end in scene.number for end in arc) for end in arc]
    return {
        "decision": step.decision,
        "implied": _cut(step.implied, step.implied_count),
        "removed": _cut(
            [f"{tail}{arrow}{head}" for tail, head in removed], step.removed_count - len(step.removed) + len(removed)
        ),
        "removedEnds": drawn,
        "path": step.path and [scene.number[vertex] for vertex in step.path],
        "bound": None if step.bound is None else cost_text(case, step.bound),
        "violated": _cut(step.violated, len(step.violated)),
        "conflict": _cut(step.conflict, len(step.conflict)),
        "closed": step.closed,
        "solved": step.closed in (OBEYS, OBEYS_OR_PAYS),
    }


def _cut(items: list[str], count: int) -> dict[str, Any]:
    return {"items": items[:MOST_LISTED], "more": count - len(items[:MOST_LISTED])}
