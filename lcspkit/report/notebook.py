"""A result as a table in a notebook."""

from __future__ import annotations

import html
from collections.abc import Iterable

from lcspkit.problem.result import Result, number, percent
from lcspkit.report.wording import flight_figures, payments, totals

MOST_LISTED = 60
# MathJax would read $...$ in a name as a formula. Jupyter's versions differ in the class that keeps it out.
NO_MATH = "tex2jax_ignore mathjax_ignore"


def result_table(result: Result) -> str:
    route = getattr(result, "route", None)
    rows = {
        "instance": result.instance,
        "status": result.status,
        "cost": None if result.cost is None else number(result.cost),
        "bound": None if result.bound in (None, result.cost) else number(result.bound),
        "gap": percent(result.gap) if result.gap else None,
        "hint": result.hint,
        "totals": _joined(totals(result)),
        "flight": route and flight_figures(result),
        "route" if route else "path": route or _joined(result.path or (), " → "),
        "times": _joined(" to ".join(dict.fromkeys(map(number, times))) for times in result.times or ()),
        "paid for": _joined(payments(result)),
        "true variables": _joined(name for name, value in (result.variables or {}).items() if value),
        "backend": result.backend + f" ({result.solved_by})" * (result.backend == "auto" and bool(result.solved_by)),
        "seconds": f"{result.seconds:.4f}",
    }
    cells = "".join(
        f'<tr><th>{heading}</th><td style="text-align: left">{html.escape(text)}</td></tr>'
        for heading, text in rows.items()
        if text
    )
    return f'<table class="{NO_MATH}"><tbody>{cells}</tbody></table>'


def _joined(things: Iterable[object], separator: str = ", ") -> str:
    names, half = list(map(str, things)), MOST_LISTED // 2
    if len(names) > MOST_LISTED:
        names[half:-half] = [f"({len(names) - 2 * half:,} more)"]
    return separator.join(names)
