"""The backends by name, their options, and the SPEC that picks them."""

from __future__ import annotations

import math
from collections.abc import Callable
from types import ModuleType
from typing import Any, NamedTuple

from lcspkit.errors import InputError, suggestion
from lcspkit.support import clock

DEFAULT_MEMORY = 1024.0  # megabytes of labels
COMPARED = ("bnb", "labels", "scip", "cpsat", "sat")
HELPERS = ("tours", "heuristics")  # they cannot answer every problem, so only `auto` runs them

OPTIONS: dict[str, dict[str, Any]] = {  # the words that an option takes, or its type
    "auto": {},
    "bnb": {
        "selection": ("dfs", "most-feasible", "best-first", "plunging", "best-projection", "hybrid"),
        "branching": ("clause", "moms", "sup", "dup", "cvds", "strong"),
        "conflict": ("regular", "graph", "core"),
        "search": ("astar", "lpa", "lpa-n", "sweep"),
        "preset": ("baseline", "paper"),
        "trace": bool,
    },
    "labels": {"memory": float},
    "scip": {},
    "cpsat": {"workers": int},
    "sat": {"method": ("cores", "pb")},
    "highs": {},
}
MAY_BE_FUNCTIONS = ("selection", "branching")


class Spec(NamedTuple):
    text: str  # as typed
    name: str
    options: dict[str, Any]
    function: Callable[..., Any] | None = None  # a backend of the user's own

    def load(self) -> Callable[..., None]:
        """A function of a task, a run and the options. It returns once it has a proof, and else raises `Stopped`."""
        with clock.paused():
            return _module("custom" if self.function else self.name).solve


def helper(name: str) -> Spec:
    return Spec(name, name, {})


def _module(name: str) -> ModuleType:
    """Imported on first use, since each solver takes a good part of a second to load."""
    module: ModuleType
    match name:
        case "bnb":
            import lcspkit.backends.bnb.backend as module
        case "labels":
            import lcspkit.backends.labels.backend as module
        case "scip":
            import lcspkit.backends.general.scip as module
        case "cpsat":
            import lcspkit.backends.general.cpsat as module
        case "sat":
            import lcspkit.backends.general.sat as module
        case "highs":
            import lcspkit.backends.general.highs as module
        case "tours":
            import lcspkit.backends.tours.backend as module
        case "heuristics":
            import lcspkit.backends.heuristics.backend as module
        case _:
            import lcspkit.backends.custom as module
    return module


def parse_spec(spec: str | Callable[..., Any], **keywords: Any) -> Spec:
    if callable(spec):
        name = getattr(spec, "__name__", type(spec).__name__)
        return Spec(name, name, {"function": spec, "options": keywords}, spec)
    if not isinstance(spec, str):
        raise InputError(f"a backend is a name such as 'bnb', or a function, not {spec!r}")
    name, _, listed = (part.strip() for part in spec.partition(":"))
    if name not in OPTIONS:
        raise InputError(
            f"there is no backend {name!r}{suggestion(name, OPTIONS) or '; choose from ' + ', '.join(OPTIONS)}"
        )
    given: dict[str, Any] = {}
    for item in listed.split(",") if listed else ():
        option, equals, value = (part.strip() for part in item.partition("="))
        if not equals or option in given:
            raise InputError(
                f"{spec}: " + (f"{option} is given twice" if equals else f"expected option=value, not {item!r}")
            )
        given[option] = value
    keywords = {option: value for option, value in keywords.items() if value is not None}
    options = {option: _checked(name, option, value) for option, value in (given | keywords).items()}
    shown = [f"{option}={getattr(value, '__name__', value)}" for option, value in keywords.items() if option != "trace"]
    return Spec(spec + ("," if listed else ":") * bool(shown) + ",".join(shown), name, options)


def _checked(name: str, option: str, value: Any) -> Any:
    known = OPTIONS[name]
    if option not in known:
        hint = suggestion(option, known) or (f"; it has {', '.join(known)}" if known else "")
        hint = next((f"; the backend {other} has" for other in OPTIONS if option in OPTIONS[other]), hint)
        raise InputError(f"the backend {name} has no option {option!r}{hint}")
    kind = known[option]
    if isinstance(kind, tuple):
        if value in kind or (callable(value) and option in MAY_BE_FUNCTIONS):
            return value
        raise InputError(f"{name}: {option} cannot be {value!r}; choose from {', '.join(kind)}")
    if kind is bool:
        if str(value).lower() in ("true", "false"):
            return str(value).lower() == "true"
        raise InputError(f"{name}: {option} must be true or false, not {value!r}")
    try:
        if 0 < kind(str(value)) < (math.inf if kind is float else 1000):
            return kind(str(value))
    except ValueError:
        pass
    wanted = "a positive number" if kind is float else "a whole number from 1 to 999"
    raise InputError(f"{name}: {option} must be {wanted}, not {value!r}")
