"""A result drawn with matplotlib."""

from __future__ import annotations

from typing import Any

import numpy as np

from lcspkit.errors import missing_extra
from lcspkit.problem.result import Result, printable
from lcspkit.report.case import Case
from lcspkit.report.curves import curve
from lcspkit.report.graph_scene import scene_of
from lcspkit.report.scene import Scene
from lcspkit.report.wording import cost_text, path_names

BEST, PLAIN, TWICE, FLAG, ARC, INK = "#0072B2", "#E69F00", "#CC79A7", "#C62828", "#9AA3B0", "#1C2330"
AS_TEXT = {"parse_math": False, "usetex": False}  # a name with dollars in it is no formula
LONGEST_NAME = 30
ARROWS = 12  # along a route


def draw(result: Result, ax: Any = None) -> Any:
    case = Case([result])
    scene = scene_of(case, [])
    ax = _new_axes() if ax is None else ax
    _frame(ax, scene)
    _lines(ax, scene.graticule, color=ARC, linewidth=0.3, alpha=0.5)
    _lines(ax, scene.coasts, color="#5B7083", linewidth=0.6)
    _lines(ax, scene.winds, color="#00805D", linewidth=0.8)
    for name, rings, spot in scene.airspaces:
        _lines(ax, rings, color=FLAG, linewidth=0.8)
        ax.text(*spot, printable(name), size=8, color=FLAG, ha="center", clip_on=True, **AS_TEXT)
    (_crowded_graph if scene.weights is None else _detailed_graph)(ax, scene)

    handles, (best_name, plain_name) = [], path_names(case)
    if result.path:
        name = f"{best_name}, {cost_text(case, result.cost)}"
        handles += ax.plot(*_course(scene, scene.best).T, color=BEST, linewidth=3.5, zorder=2, label=name)
        _direction_and_stops(ax, scene)
    if scene.twice:
        _lines(ax, [_arc(scene, arc) for arc in scene.twice], color=TWICE, linewidth=9, capstyle="round")
        handles += ax.plot([], [], color=TWICE, linewidth=6, label="Driven more than once")
    if case.rejected:
        name = f"{plain_name}, {cost_text(case, case.rejected.cost)}"
        handles += ax.plot(*_course(scene, scene.plain).T, "--", color=PLAIN, linewidth=2, zorder=2.5, label=name)
    if flagged := scene.flagged([case.problem.rules[number] for number in case.broken]):
        size = 640 if scene.weights is not None else 70 if len(flagged) < 30 else 4
        ax.scatter(*scene.places[flagged].T, s=size, facecolors="none", edgecolors=FLAG, linewidths=1.5, zorder=3)
        handles += ax.plot([], [], "o", markerfacecolor="none", color=FLAG, label="In a rule that the shortest breaks")
    if handles:
        ax.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False, fontsize=9)
    ax.set_title(f"{printable(result.instance)}: {result.status}", **AS_TEXT)
    return ax


def _new_axes() -> Any:
    try:
        from matplotlib import pyplot
    except ImportError:
        raise missing_extra("plot", "Drawing") from None
    return pyplot.subplots(figsize=(8, 5), layout="constrained")[1]


def _frame(ax: Any, scene: Scene) -> None:
    sides = np.ptp(scene.frame, axis=0)
    longest = sides.max() or 1
    least = np.array([1.3 if scene.graticule else 0.4, 0.4]) * longest  # a map needs some land around the route
    margin = np.maximum(0.06 * longest, (least - sides) / 2)
    low, high = scene.frame[0] - margin, scene.frame[1] + margin
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="auto" if scene.elastic else "equal")
    ax.set_axis_off()


def _lines(ax: Any, lines: Any, **style: Any) -> None:
    from matplotlib.collections import LineCollection

    ax.add_collection(LineCollection(lines, zorder=1, **style), autolim=False)


def _arc(scene: Scene, arc: int) -> np.ndarray:
    start, end = scene.places[[scene.tails[arc], scene.heads[arc]]]
    return curve(start, end, scene.bends[arc], np.linspace(0, 1, 21)) if scene.bends else np.array([start, end])


def _course(scene: Scene, arcs: list[int]) -> np.ndarray:
    starts = scene.along(arcs)
    parts = [_arc(scene, arc)[:: 1 if scene.tails[arc] == at else -1] for arc, at in zip(arcs, starts, strict=False)]
    return np.concatenate([scene.places[starts[:1]], *parts])


def _direction_and_stops(ax: Any, scene: Scene) -> None:
    if scene.weights is None or not scene.directed:  # else every arc has its arrow
        course = _course(scene, scene.best)
        way = np.append(0, np.hypot(*np.diff(course, axis=0).T).cumsum())
        for at in way[-1] * (np.arange(ARROWS) + 0.4) / ARROWS if way[-1] else ():
            tail, head = (
                (np.interp(own, way, course[:, 0]), np.interp(own, way, course[:, 1]))
                for own in (at, at + way[-1] / 5000)
            )
            style = {"arrowstyle": "-|>", "color": BEST, "mutation_scale": 20, "shrinkA": 0, "shrinkB": 0}
            ax.annotate("", head, tail, arrowprops=style, zorder=3)
    badge = {"boxstyle": "round,pad=0.25", "facecolor": BEST, "linewidth": 0}
    for vertex in dict.fromkeys(scene.stops):
        numbers = ", ".join(str(number) for number, stop in enumerate(scene.stops, 1) if stop == vertex)
        ax.annotate(
            numbers, scene.places[vertex], (8, 8), textcoords="offset points", color="white", bbox=badge, zorder=7
        )


def _crowded_graph(ax: Any, scene: Scene) -> None:
    _lines(ax, scene.places[np.column_stack([scene.tails, scene.heads])], color=ARC, linewidth=0.4, alpha=0.5)
    ends = [scene.source, scene.target]
    ax.scatter(*scene.places[ends].T, s=45, color=INK, zorder=4)
    for end in ends:
        _name_above(ax, scene, end, 7)


def _detailed_graph(ax: Any, scene: Scene) -> None:
    from matplotlib.patches import FancyArrowPatch
    from matplotlib.path import Path

    _lines(ax, [_arc(scene, arc) for arc in range(len(scene.tails))], color=ARC, linewidth=1)
    for arc, (weight, spot) in enumerate(zip(scene.weights or (), scene.spots or (), strict=True)):
        points = _arc(scene, arc)
        colour = BEST if arc in scene.best else PLAIN if arc in scene.plain else ARC
        if scene.directed:
            tip: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 12 if colour == ARC else 19, "linewidth": 0}
            ax.add_patch(FancyArrowPatch(path=Path(points[15:17]), color=colour, zorder=3, **tip))
        backing = {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0}
        middle = points[round(spot * (len(points) - 1))]
        ax.text(*middle, weight, size=8, color=INK, ha="center", va="center", bbox=backing, zorder=4, **AS_TEXT)
    widths = [2.2 if vertex in (scene.source, scene.target) else 1 for vertex in range(len(scene.vertices))]
    ax.scatter(*scene.places.T, s=400, facecolors="white", edgecolors=INK, linewidths=widths, zorder=5)
    for vertex, name in enumerate(map(printable, scene.vertices)):
        if len(name) <= 3:
            ax.text(*scene.places[vertex], name, size=9, color=INK, ha="center", va="center", zorder=6, **AS_TEXT)
        else:
            _name_above(ax, scene, vertex, 15)


def _name_above(ax: Any, scene: Scene, vertex: int, points: float) -> None:
    name = printable(scene.vertices[vertex])
    name = name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 1] + "…"
    backing = {"boxstyle": "round,pad=0.1", "facecolor": "white", "linewidth": 0, "alpha": 0.8}
    style = {"size": 9, "color": INK, "ha": "center", "bbox": backing, "zorder": 6, **AS_TEXT}
    ax.annotate(name, scene.places[vertex], (0, points), textcoords="offset points", **style)
