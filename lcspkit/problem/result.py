"""What solving and verifying return."""

from __future__ import annotations

import json
import numbers
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any, NamedTuple, TypeVar

from lcspkit.runtime.facade import inner
from lcspkit.runtime.run import Candidate, gap_between

AnyResult = TypeVar("AnyResult", bound="Result")
PROVED = ("optimal", "infeasible")


class Inference(NamedTuple):
    """One link in a chain that ends in a contradiction."""

    rules: list[str]  # that it rests on; none if it is the graph
    given: list[str]  # literals that are known by then
    gives: str | None  # None is the contradiction


@dataclass
class Step:
    """One node of the branch and bound. Long lists are cut short; the counts are whole."""

    number: int
    parent: int | None
    decision: str | None
    implied: list[str] = field(default_factory=list)
    implied_count: int = 0
    removed: list[tuple[Hashable, Hashable]] = field(default_factory=list)  # arcs that the parent still had
    removed_count: int = 0
    path: list[Hashable] | None = None
    bound: float | None = None
    violated: list[str] = field(default_factory=list)  # rules
    conflict: list[str] = field(default_factory=list)  # the candidates for branching
    closed: str | None = None  # why the node has no children
    estimate: float | None = None  # the bound that it had before any work on it
    incumbent: float | None = None  # the cost of the best path when it was taken
    arcs: list[int] | None = None  # of its path, as positions in an instance's arcs
    removed_arcs: list[int] | None = None  # likewise, for `removed`
    core: list[str] = field(default_factory=list)  # literals that cannot hold together, if they gave the conflict
    chain: list[Inference] = field(default_factory=list)  # what left it without any path


@dataclass
class Trace:
    """The first nodes of a tree in the order in which they were taken, and how many more there were."""

    steps: list[Step] = field(default_factory=list)
    omitted: int = 0


class Provenance(NamedTuple):
    """What a result keeps for the package's own use."""

    problem: Any = None  # a `Problem`, or None after pickling
    candidate: Candidate | None = None
    interrupted: bool = False  # by Ctrl-C, after which nothing more should be started


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """`status` is optimal, infeasible, feasible (stopped with a path) or unknown. What does not apply is None.

    Each key of the JSON output is an attribute. `edges` index the graph, and `totals` has the sums that rules name.

    >>> import networkx as nx, lcspkit as lk
    >>> result = lk.solve(lk.Instance(nx.path_graph(3), 0, 2, "total(hops) <= 5"))
    >>> result.edges, result.totals, result.gap
    ([(0, 1), (1, 2)], {'total(hops)': 2}, 0.0)
    """

    instance: str
    backend: str
    solved_by: str | None = None
    status: str
    cost: float | None = None
    bound: float | None = None
    path: list[Hashable] | None = None
    arcs: list[int] | None = None
    variables: dict[str, bool] | None = None
    broken: list[str] | None = None
    edges: list[tuple[Hashable, ...]] | None = None
    totals: dict[str, float] | None = None
    paid: dict[str, float] | None = None
    times: list[tuple[float, float]] | None = None
    hint: str | None = None
    seconds: float = 0.0
    stats: dict[str, Any] = field(default_factory=dict)
    history: list[tuple[float, float | None, float | None]] = field(default_factory=list)  # seconds, bound, cost
    trace: Trace | None = None
    _inner: Provenance = field(default=Provenance(), compare=False)

    @property
    def gap(self) -> float | None:
        """`(cost - bound) / abs(cost)`: the share of the cost that a better path could save at most."""
        return gap_between(self.cost, self.bound)

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        keys = "instance backend solved_by status cost bound path arcs variables broken seconds stats".split()  # noqa: SIM905
        path = None if self.path is None else [_plain(vertex) for vertex in self.path]
        edges = None if self.edges is None else [[_plain(part) for part in edge] for edge in self.edges]
        added: dict[str, Any] = {
            "path": path,
            "edges": edges,
            "totals": self.totals,
            "gap": self.gap,
            "hint": self.hint,
        }
        added |= {"paid": self.paid, "times": [list(pair) for pair in self.times or ()] or None}
        return {key: getattr(self, key) for key in keys} | added

    def to_json(self) -> str:
        return json.dumps(self.to_dict())

    def draw(self, ax: Any = None) -> Any:
        """Draw the graph or map with this path and the plain shortest one, on matplotlib axes, and return them."""
        return import_module("lcspkit.report.drawing").draw(self, ax)  # by name, since drawing rests on all else

    def _repr_html_(self) -> str:
        return import_module("lcspkit.report.notebook").result_table(self)

    def __getstate__(self) -> dict[str, Any]:
        # A result that travels must not drag a whole network along.
        return self.__dict__ | {"_inner": self._inner._replace(problem=None)}

    def __repr__(self) -> str:
        figures = [f", {name} {number(getattr(self, name))}" for name in ("cost", "bound")]
        shown = figures[0] * (self.cost is not None) + figures[1] * (self.bound not in (None, self.cost))
        return f"<Result of {self.instance!r} by {self.solved_by or self.backend}: {self.status}{shown}>"


def amended(result: AnyResult, **provenance: Any) -> AnyResult:
    return replace(result, _inner=inner(result)._replace(**provenance))


def number(value: float | None) -> str:
    """A cost for a person to read."""
    return "-" if value is None else str(value) if isinstance(value, int) else f"{value:.12g}"


def percent(share: float | None) -> str:
    return "-" if share is None else f"{share:.2%}" if share >= 1e-4 or not share else "<0.01%"


def _plain(vertex: Hashable) -> str | int:
    return int(vertex) if isinstance(vertex, numbers.Integral) and not isinstance(vertex, bool) else str(vertex)


def printable(name: object) -> str:
    """A name from a file must not be able to steer the terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(name))


def best_of(results: Sequence[AnyResult]) -> AnyResult:
    """The one to show of several: a proved answer before an open one, and a path before none."""
    order = ("optimal", "feasible", "infeasible", "unknown")
    return min(results, key=lambda result: (order.index(result.status), result.cost or 0))
