"""Cumulative plots, performance profiles and scaling plots, as SVG."""

from __future__ import annotations

import io
from collections.abc import Sequence
from typing import Any, NamedTuple

from lcspkit.bench.plan import Group
from lcspkit.bench.summary import Line, Rows, amount, figure, finished_lines, measures_of

# Okabe and Ito's colours, which stay apart under colour blindness; the dashes tell the rest.
COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
DASHES = ("solid", "dashed", "dotted", "dashdot")
MARKERS = "osD^v<>"


class Plot(NamedTuple):
    caption: str
    svg: bytes


def plots_of(group: Group, rows: Rows, time_limit: float) -> list[Plot]:
    """Raises ImportError without matplotlib."""
    lines = finished_lines(group, rows)
    if not any(row.solved for line in lines for row in line):
        return []
    if group.axis:
        return [_scaling(group, lines, time_limit)]
    cumulative, profiles = [], []
    for measure in measures_of(group):
        caption = f"The share of the problems solved within so many {measure}."
        cumulative.append(_steps(group, solved_amounts(lines, measure, time_limit), measure, caption))
        if measure in ("searches", "seconds"):
            caption = f"Performance profile: the share solved within a factor of the fewest {measure} on that problem."
            axis = f"{measure}, as a multiple of the best"
            profiles.append(_steps(group, ratios_to_best(lines, measure, time_limit), axis, caption))
    return cumulative + profiles


def solved_amounts(lines: list[Line], measure: str, time_limit: float) -> list[list[float | None]]:
    """By problem and configuration; None for an unsolved run."""
    return [[amount(row, measure, time_limit) if row.solved else None for row in line] for line in lines]


def ratios_to_best(lines: list[Line], measure: str, time_limit: float) -> list[list[float | None]]:
    """What Dolan and Moré's performance profile plots."""
    amounts = solved_amounts(lines, measure, time_limit)
    return [[value and value / min(filter(None, line)) for value in line] for line in amounts]


def _steps(group: Group, values: Sequence[Sequence[float | None]], axis: str, caption: str) -> Plot:
    axes = _axes(axis, "problems solved (%)")
    every = [value for line in values for value in line if value]
    left, right = min(every) / 1.1, max(every) * 1.5
    for index, column in enumerate(zip(*values, strict=True)):
        reached = sorted(filter(None, column))
        shares = [100 * count / len(column) for count in range(len(reached) + 1)]
        axes.step([left, *reached, right], [*shares, shares[-1]], where="post", **_style(group, index))
    axes.set(xlim=(left, right), ylim=(-2, 102))
    _plain_ticks(axes.xaxis, right / left)
    return Plot(caption, _svg(axes))


def _scaling(group: Group, lines: list[Line], time_limit: float) -> Plot:
    axes = _axes(group.axis, "seconds")
    size_of = {problem.name: problem.size for problem in group.problems}
    sizes = [size_of[line[0].instance] for line in lines]
    for index, column in enumerate(zip(*lines, strict=True)):
        seconds = [amount(row, "seconds", time_limit) for row in column]
        axes.plot(sizes, seconds, marker=MARKERS[index % len(MARKERS)], markersize=5, **_style(group, index))
    axes.axhline(time_limit, color="grey", linewidth=0.8, zorder=0)
    axes.set_yscale("log")
    axes.set_xticks(sizes, [f"{size:,}" for size in sizes])
    axes.set_xticks([], minor=True)
    _plain_ticks(axes.yaxis, axes.get_ylim()[1] / axes.get_ylim()[0])
    return Plot(f"Seconds over {group.axis}. A mark on the grey line of the time limit is an unsolved run.", _svg(axes))


def _axes(across: str, up: str) -> Any:
    from matplotlib.figure import Figure

    axes = Figure(figsize=(6.4, 3.6), layout="constrained").subplots()
    axes.set(xlabel=across, ylabel=up, xscale="log")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    return axes


def _plain_ticks(axis: Any, span: float) -> None:
    from matplotlib.ticker import LogLocator, NullFormatter

    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if span < 300 else (1,)))
    axis.set_major_formatter(lambda value, _: figure(value))
    axis.set_minor_formatter(NullFormatter())


def _style(group: Group, index: int) -> dict[str, Any]:
    label = group.configurations[index].label.replace("$", r"\$")  # or matplotlib would read a formula
    return {"label": label, "color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)]}


def _svg(axes: Any) -> bytes:
    axes.figure.legend(loc="outside right upper", frameon=False, fontsize="small")
    content = io.BytesIO()
    axes.figure.savefig(content, format="svg", metadata={"Date": None})
    return content.getvalue()
