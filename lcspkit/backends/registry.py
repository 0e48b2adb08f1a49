"""The backends by name, their options, and the SPEC that picks them."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from lcspkit.errors import InputError, suggestion
from lcspkit.runtime import clock

if TYPE_CHECKING:
    from lcspkit.runtime.run import Ending


class Backend(NamedTuple):
    """All that the rest of the package knows of one."""

    module: str  # under `backends`, with a function `solve(task, run, **options)` that returns an `Ending`
    options: Mapping[str, Any] = {}  # the words or the whole numbers that each takes, or its type
    compared: bool = False  # whether `compare` runs it by default
    helper: bool = False  # it cannot answer every problem, so only `auto` runs it
    parameters: bool = False  # it takes a solver's own as `params`; its module has `parameter_names` and `parameter`


CYCLES = "lazy", "mtz", "flow"  # what a MIP has against cycles beside the path
SEEDS = range(2**31)
BACKENDS = {
    "auto": Backend(""),  # a race of the others, steered in `solving`
    "bnb": Backend(
        "bnb.backend",
        {
            "selection": ("dfs", "most-feasible", "best-first", "plunging", "best-projection", "hybrid"),
            "branching": ("clause", "moms", "sup", "dup", "cvds", "strong"),
            "conflict": ("regular", "graph", "core"),
            "search": ("astar", "lpa", "lpa-n", "sweep"),
            "preset": ("baseline", "paper"),
            "trace": bool,
        },
        compared=True,
    ),
    "labels": Backend("labels", {"memory": float}, compared=True),
    "scip": Backend("general.scip", {"cycles": CYCLES, "seed": SEEDS, "log": bool}, compared=True, parameters=True),
    "cpsat": Backend(
        "general.cpsat", {"workers": range(1, 1000), "seed": SEEDS, "log": bool}, compared=True, parameters=True
    ),
    "sat": Backend(
        "general.sat",
        {
            "method": ("cores", "pb"),
            "solver": (
                *("cadical103", "cadical153", "cadical195", "cadical300", "gluecard3", "gluecard4", "glucose3"),
                *("glucose4", "glucose42", "maplechrono", "maplecm", "maplesat", "mergesat3"),
                *("minicard", "minisat22"),
            ),
            "encoding": ("adder", "bdd", "binmerge", "mixedradix", "seqcounter", "sortnetwrk", "totalizer", "watchdog"),
            "seed": SEEDS,
        },
        compared=True,
    ),
    "highs": Backend("general.highs", {"cycles": CYCLES, "seed": SEEDS, "log": bool}, parameters=True),
    "enumerate": Backend("enumeration.backend"),
    "tours": Backend("tours.backend", helper=True),
    "ng_routes": Backend("ng_routes", helper=True),
    "heuristics": Backend("heuristics.backend", helper=True),
}
COMPARED = tuple(name for name, backend in BACKENDS.items() if backend.compared)
OPTIONS = {name: backend.options for name, backend in BACKENDS.items() if not backend.helper}  # users choose from these
MAY_BE_FUNCTIONS = ("selection", "branching")


class Spec(NamedTuple):
    text: str  # as typed
    name: str
    options: dict[str, Any]
    function: Callable[..., Any] | None = None  # a backend of the user's own
    observer: Callable[..., None] | None = None  # for its run

    def load(self) -> Callable[..., Ending]:
        """Imported on first use, since each solver takes a good part of a second to load."""
        with clock.paused():
            return import_module(f"lcspkit.backends.{'custom' if self.function else BACKENDS[self.name].module}").solve


def helper(name: str) -> Spec:
    return Spec(name, name, {})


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
    own = keywords.pop("params", {}) if BACKENDS[name].parameters else {}
    if not isinstance(own, Mapping):
        raise InputError(f"{name}: params must be a dictionary of the solver's parameters, not {own!r}")
    keywords, options = {**own, **keywords}, dict[str, Any]()
    for option, value in (given | keywords).items():
        if option in OPTIONS[name] or not BACKENDS[name].parameters:
            options[option] = _checked(name, option, value)
        else:
            options.setdefault("params", {})[option] = _parameter(name, option, value)
    shown = [f"{option}={getattr(value, '__name__', value)}" for option, value in keywords.items() if option != "trace"]
    return Spec(spec + ("," if listed else ":") * bool(shown) + ",".join(shown), name, options)


def _parameter(name: str, parameter: str, value: Any) -> Any:
    """One of the solver's own. It is checked here, so that an experiment fails before its first run."""
    with clock.paused():
        module = import_module(f"lcspkit.backends.{BACKENDS[name].module}")
    if parameter not in module.parameter_names():
        raise _no_option(name, parameter, module.parameter_names())
    try:
        return module.parameter(parameter, value)
    except ValueError as error:
        raise InputError(f"{name}: {parameter} cannot be {value!r}: {error}") from None


def _no_option(name: str, option: str, parameters: Collection[str] = ()) -> InputError:
    known, others = OPTIONS[name], ", and its solver's own parameters" * bool(parameters)
    hint = suggestion(option, [*known, *parameters]) or (f"; it has {', '.join(known)}{others}" if known else "")
    hint = next((f"; the backend {other} has" for other in OPTIONS if option in OPTIONS[other]), hint)
    return InputError(f"the backend {name} has no option {option!r}{hint}")


def _checked(name: str, option: str, value: Any) -> Any:
    if (kind := OPTIONS[name].get(option)) is None:
        raise _no_option(name, option)
    if isinstance(kind, tuple):
        if value in kind or (callable(value) and option in MAY_BE_FUNCTIONS):
            return value
        raise InputError(f"{name}: {option} cannot be {value!r}; choose from {', '.join(kind)}")
    if kind is bool:
        if str(value).lower() in ("true", "false"):
            return str(value).lower() == "true"
        raise InputError(f"{name}: {option} must be true or false, not {value!r}")
    with suppress(ValueError):
        if kind is float and 0 < float(str(value)) < math.inf:
            return float(str(value))
        if kind is not float and int(str(value)) in kind:
            return int(str(value))
    wanted = f"a whole number from {kind[0]} to {kind[-1]}" if isinstance(kind, range) else "a positive number"
    raise InputError(f"{name}: {option} must be {wanted}, not {value!r}")
