"""The report: one HTML file that needs no other."""

from __future__ import annotations

import base64
import hashlib
import math
from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import Any

import jinja2

from lcspkit import __version__
from lcspkit.formats.text import FilePath, write_whole
from lcspkit.logic.rule import label
from lcspkit.problem.result import Result, number, percent
from lcspkit.report import wording
from lcspkit.report.case import Case
from lcspkit.report.cores import cores_of
from lcspkit.report.graph_scene import scene_of
from lcspkit.report.mixture import mixture_of
from lcspkit.report.profile import profile_of
from lcspkit.report.rounds import rounds_of
from lcspkit.report.scene import Scene
from lcspkit.report.timetable import timetable_of
from lcspkit.report.trees import steps_in, tree_of
from lcspkit.runtime.facade import inner
from lcspkit.solving.comparison import contradictions

SCRIPTS = (
    "elements.js",
    "labels.js",
    "scene.js",
    "plots.js",
    "timetable.js",
    "tree.js",
    "stepper.js",
    "walkthrough.js",
    "main.js",
)
MOST_RULES = 60  # in one list
MOST_MARKED = 50  # arcs of one core that the picture makes room for
LONGEST_FORMULA = 1500


def write_report(
    path: FilePath,
    groups: Sequence[Sequence[Result]],
    time_limit: float | None = None,
    *,
    texts: Mapping[str, str] | None = None,
    caveat: str | None = None,
) -> None:
    """Each group has the results of one problem. `texts` gives, by name, the original wording of rules."""
    sections, interrupted = [], any(inner(result).interrupted for results in groups for result in results)
    for results in groups:
        case = Case(results, time_limit, interrupted)
        sections.append(_section(case, texts or {}))
        interrupted = case.interrupted
    script = "\n".join(map(_asset, SCRIPTS))
    templates = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    templates.filters.update(number=number, percent=percent)
    page = templates.from_string(_asset("page.html")).render(
        sections=sections,
        caveat=caveat,
        wording=wording,
        version=__version__,
        style=_asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    write_whole(path, page)


def _asset(name: str) -> str:
    return (files("lcspkit.report") / "assets" / name).read_text("utf-8")


def _section(case: Case, texts: Mapping[str, str]) -> dict[str, Any]:
    methods = {"relaxation": mixture_of(case), "cores": cores_of(case), "rounds": rounds_of(case)}
    stages = [stage for method in methods.values() for stage in method.stages]
    also = [step.path for step in steps_in(case) if step.path] + [list(own.path) for own in stages if own.path]
    scene = scene_of(case, also, [arc for stage in stages for arc in (*stage.shares, *stage.marked[:MOST_MARKED])])
    rules = case.problem.rules
    shaping, minimal = case.shaping or (None, False)
    paths = zip((case.best, case.rejected), wording.path_names(case), ("best", "plain"), strict=True)
    return {
        "case": case,
        "caption": scene.caption,
        "paths": [path for path in paths if path[0] and path[0].path],
        "broken": _rules(case, case.broken, scene, texts),
        "has_variables": any(atom.op == "var" for number in case.broken for atom in inner(rules[number]).atoms),
        "shaping": None if shaping is None else _rules(case, shaping, scene, texts),
        "minimal": minimal,
        "chain": case.chain,
        "methods": methods,
        "stops": [scene.vertices[vertex] for vertex in scene.stops],
        "contradictions": contradictions(case.results),
        "data": {
            "flight": case.is_flight,
            "scene": scene.to_page() | {"flagged": scene.flagged([rules[number] for number in case.broken])},
            "profile": profile_of(case) if case.is_flight else None,
            "timetable": timetable_of(case),
            "floor": case.plain and case.plain.cost,
            "runs": [{"label": result.backend, "history": _history(case, result)} for result in case.results],
            "methods": {name: method.to_page(scene) for name, method in methods.items()},
            "trees": [tree_of(case, result, scene) for result in case.traced],
        },
    }


def _rules(case: Case, positions: list[int], scene: Scene, texts: Mapping[str, str]) -> dict[str, Any]:
    listed = []
    for position in positions[:MOST_RULES]:
        rule = case.problem.rules[position]
        name, formula = label(rule, position), str(rule.formula)
        listed.append(
            {
                "name": name,
                "penalty": None if rule.penalty is None else wording.cost_text(case, rule.penalty),
                "price": rule.price,
                "formula": formula[:LONGEST_FORMULA] + " …" * (len(formula) > LONGEST_FORMULA),
                "text": texts.get(name),
                "vertices": " ".join(map(str, scene.named_by(rule))),
            }
        )
    return {"listed": listed, "count": len(positions), "priced": any(case.problem.rules[n].price for n in positions)}


def _history(case: Case, result: Result) -> list[dict[str, Any]]:
    """Each moment at which the bound or the cost changed, and the end. JSON has no infinity."""
    moments: list[dict[str, Any]] = []
    for position, (seconds, *figures) in enumerate(result.history, 1):
        values = [None if value is None or not math.isfinite(value) else float(value) for value in figures]
        if not moments or values != moments[-1]["values"] or position == len(result.history):
            texts = [wording.cost_text(case, value, 6) for value in values]
            moments.append({"time": wording.seconds_text(seconds), "values": values, "texts": texts})
    return moments
