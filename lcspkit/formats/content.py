"""What every graph reader takes and gives."""

from collections.abc import Sequence
from dataclasses import dataclass

from lcspkit.errors import InputError
from lcspkit.formats.text import FilePath
from lcspkit.logic.rule import Rule
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.graph_problem import Ends


@dataclass(frozen=True)
class Options:
    """The user's choices on how to read a file; see `lcspkit.read`."""

    weight: str | None = None
    undirected: bool = False
    columns: Sequence[str] | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None

    @property
    def counts_arcs(self) -> bool:
        return self.weight is not None and self.weight.lower() == "none"

    def refuse_weight(self, path: FilePath) -> None:
        if self.weight is not None and not self.counts_arcs:
            raise InputError(f"{path}: this format has one weight an arc, so there is no {self.weight!r} to choose")


@dataclass(frozen=True)
class Content:
    """A graph, and as much of an instance as its file holds."""

    graph: ArcList
    source: Ends = None
    target: Ends = None
    rules: Sequence[Rule] = ()
    name: str | None = None
    walk: bool = False
    labels: Sequence[str | None] = ()  # by vertex: what a drawing shows in place of its id
    loop: bool = False
    clock: str | None = None
    start: float = 0
