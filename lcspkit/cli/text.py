"""Results as lines for a person."""

from __future__ import annotations

import shutil
import textwrap
from collections.abc import Iterable

from lcspkit.problem.result import Result, number, percent, printable

MOST_LISTED = 20


def listed(names: Iterable[object]) -> str:
    shown = [printable(name) for name in names]
    return ", ".join(shown[:MOST_LISTED]) + (
        f" and {len(shown) - MOST_LISTED} more" if len(shown) > MOST_LISTED else ""
    )


def line(heading: str, text: str) -> str:
    width, indent = max(min(shutil.get_terminal_size().columns, 120), 40), f"  {heading:<10}"
    wrapped = {"break_long_words": False, "break_on_hyphens": False}
    return textwrap.fill(text, width, initial_indent=indent, subsequent_indent=" " * len(indent), **wrapped)  # type: ignore[arg-type]


def path_lines(result: Result) -> list[str]:
    if result.path is None:
        return []
    lines = [line("path", " > ".join(map(printable, result.path)))]
    if result.totals:
        lines.append(line("totals", listed(f"{name} = {number(value)}" for name, value in result.totals.items())))
    if result.times:
        lines.append(times_line(result.path, result.times))
    priced = [
        f"{name} = {number(amount)}"
        for name, amount in (result.paid or {}).items()
        if name not in (result.broken or ())
    ]
    if result.broken or priced:
        lines.append(line("paid for", listed([*(result.broken or ()), *priced])))
    if result.variables:
        lines.append(line("true vars", listed(name for name, value in result.variables.items() if value) or "none"))
    return lines


def times_line(path: Iterable[object], times: Iterable[tuple[float, float]]) -> str:
    return line("times", ", ".join(f"{printable(at)} {_stay(*own)}" for at, own in zip(path, times, strict=True)))


def _stay(arrives: float, leaves: float) -> str:
    return f"at {number(arrives)}" if leaves == arrives else f"{number(arrives)}..{number(leaves)}"


def effort(result: Result) -> str:
    counts = [(name, result.stats[name]) for name in ("nodes", "searches") if name in result.stats]
    singular = {"nodes": "node", "searches": "search"}
    figures = "".join(f", {count:,} {singular[name] if count == 1 else name}" for name, count in counts)
    memory = ", stopped at its memory limit" if result.stats.get("stopped_by") == "memory" else ""
    return line(
        "solved by" if result.status in ("optimal", "infeasible") else "run by",
        f"{result.solved_by}, {result.seconds:.4f} s{figures}{memory}",
    )


def describe(result: Result) -> str:
    bound = "" if result.bound is None else f"; none can cost less than {number(result.bound)}"
    bound += "" if result.gap is None else f" (gap {percent(result.gap)})"
    hint = [line("hint", result.hint)] if result.hint else []
    headline = {
        "optimal": f"optimal, cost {number(result.cost)}",
        "infeasible": "infeasible; lcspkit explain says why",
        "feasible": f"stopped with a path of cost {number(result.cost)}{bound}",
        "unknown": f"stopped without a path{bound}",
    }[result.status]
    return "\n".join([f"{printable(result.instance)}: {headline}", *path_lines(result), *hint, effort(result)])
