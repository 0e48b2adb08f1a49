"""The timetable of a path against the windows that it meets, for the page."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Any

from lcspkit.check.atoms import Trip
from lcspkit.check.paths import follow
from lcspkit.logic.atoms import Uses, UsesWith, Window
from lcspkit.logic.formula import Atom, AtomKey
from lcspkit.logic.polarity import polarities
from lcspkit.logic.rule import label
from lcspkit.problem.result import Result
from lcspkit.report.case import PAGE, Case
from lcspkit.report.wording import cost_text
from lcspkit.runtime.facade import inner


def timetable_of(case: Case) -> dict[str, Any] | None:
    """Of the best path; without one, of the plain path, which shows where that is late."""
    result = case.best if case.best.path else case.rejected
    if result is None or not result.times or not result.path:
        return None
    windows, times = _windows(case, result), result.times
    waits = [at for at, (arrives, leaves) in enumerate(times) if leaves > arrives]
    notable = list(dict.fromkeys([0, len(times) - 1, *windows, *waits]))
    shown = range(len(times)) if len(times) <= PAGE.timetable_rows // 2 else sorted(notable[: PAGE.timetable_rows])
    rows = [
        {
            "name": str(result.path[at]),
            "times": list(map(float, times[at])),
            "text": " to ".join(dict.fromkeys(cost_text(case, time, 6) for time in times[at])),
            "windows": windows.get(at, []),
        }
        for at in shown
    ]
    kinds = {window["kind"] for at in shown for window in windows.get(at, [])}
    return {
        "kind": "best" if result is case.best else "plain",
        "rows": rows,
        "kinds": sorted(kinds),
        "passed": len(times) - len(rows),
        "cut": max(len(notable) - len(rows), 0),
    }


def _windows(case: Case, result: Result) -> dict[int, list[dict[str, Any]]]:
    """By position on the path, the windows on being there or on setting out from there."""
    problem, windows = case.problem, defaultdict(list)
    assert result.path and result.times and result.arcs is not None
    route = follow(problem, result.arcs, problem.graph.number[result.path[0]])._replace(times=result.times)
    trip, wishes = Trip(problem, route, result.variables or {}), dict[AtomKey, tuple[str, bool]]()
    for number, rule in enumerate(problem.rules):
        if any(key[0] == Window.word for key in inner(rule).keys):
            for key, wanted in polarities(rule.formula):
                if key[0] == Window.word and (wanted or key not in wishes):
                    wishes[key] = label(rule, number), wanted
    for key, (name, wanted) in wishes.items():
        subject, *ends, _ = key[1]
        window = {
            "ends": [None if math.isinf(end) else end for end in ends],  # JSON has no infinity
            "kind": "closed" if not wanted else "missed" if trip.value(key) is False else "kept",
            "onward": subject[0] in (Uses.word, UsesWith.word),
            "title": f"{name}: {Atom(*key)}",
        }
        for at in trip.value(subject):
            windows[at].append(window)
    return windows
