"""The cheapest path that obeys Boolean rules over the vertices and arcs it uses.

The public interface is what `__all__` lists, here and in `lcspkit.flight`. The rest is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lcspkit.errors import InputError, LcspError, LimitError, RuleWarning, VerificationError
from lcspkit.logic.builders import along, before, uses, var, via, visits
from lcspkit.logic.formula import FALSE, TRUE, Formula, all_of, any_of, atleast, atmost, exactly
from lcspkit.logic.quantities import attr, changes, count, peak, total
from lcspkit.logic.rule import Rule

if TYPE_CHECKING:
    from lcspkit.backends.bnb.branching import Conflict
    from lcspkit.backends.bnb.selection import Node
    from lcspkit.backends.custom import Progress
    from lcspkit.check.verdict import Verdict
    from lcspkit.formats.files import read, write
    from lcspkit.problem.adapters.networkx_graphs import NoPathError
    from lcspkit.problem.instance import Instance
    from lcspkit.problem.result import Result
    from lcspkit.solving.comparison import Comparison, DisagreementError, compare
    from lcspkit.solving.explanation import Explanation, explain
    from lcspkit.solving.judging import verify
    from lcspkit.solving.modelling.formulation import Formulation, formulate
    from lcspkit.solving.modelling.relaxation import Relaxation, relaxation
    from lcspkit.solving.paths import best_paths, paths_below, shortest_path
    from lcspkit.solving.solve import solve
    from lcspkit.validation.auditing import audit
    from lcspkit.validation.programs import command

# Loaded on first use, so that importing lcspkit loads neither numpy, numba, networkx nor a solver.
_HOMES = {
    "backends.bnb.branching": ("Conflict",),
    "backends.bnb.selection": ("Node",),
    "backends.custom": ("Progress",),
    "solving.comparison": ("Comparison", "DisagreementError", "compare"),
    "solving.explanation": ("Explanation", "explain"),
    "solving.paths": ("best_paths", "paths_below", "shortest_path"),
    "solving.judging": ("verify",),
    "solving.modelling.formulation": ("Formulation", "formulate"),
    "solving.modelling.relaxation": ("Relaxation", "relaxation"),
    "solving.solve": ("solve",),
    "validation.auditing": ("audit",),
    "validation.programs": ("command",),
    "problem.instance": ("Instance",),
    "problem.adapters.networkx_graphs": ("NoPathError",),
    "problem.result": ("Result",),
    "check.verdict": ("Verdict",),
    "formats.files": ("read", "write"),
}

__version__ = "1.2.0"
__all__ = [
    "FALSE",
    "TRUE",
    "Comparison",
    "Conflict",
    "DisagreementError",
    "Explanation",
    "Formula",
    "Formulation",
    "InputError",
    "Instance",
    "LcspError",
    "LimitError",
    "NoPathError",
    "Node",
    "Progress",
    "Relaxation",
    "Result",
    "Rule",
    "RuleWarning",
    "Verdict",
    "VerificationError",
    "all_of",
    "along",
    "any_of",
    "atleast",
    "atmost",
    "attr",
    "audit",
    "before",
    "best_paths",
    "changes",
    "command",
    "compare",
    "count",
    "exactly",
    "explain",
    "formulate",
    "paths_below",
    "peak",
    "read",
    "relaxation",
    "shortest_path",
    "solve",
    "total",
    "uses",
    "var",
    "verify",
    "via",
    "visits",
    "write",
]


def __getattr__(name: str) -> Any:
    if name == "generate":
        return import_module("lcspkit.generate")
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"lcspkit.{home}"), name)
            return globals()[name]
    raise AttributeError(f"module 'lcspkit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
