"""A user's graph as a checked list of arcs, in the order in which it was given."""

from __future__ import annotations

import copy
import math
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, count
from operator import itemgetter
from typing import Any

import numpy as np

from lcspkit.errors import InputError, suggestion
from lcspkit.logic.formula import Name
from lcspkit.problem.attributes import Attributes
from lcspkit.problem.weights import checked_weights


@dataclass(frozen=True, eq=False)
class ArcList:
    """Vertices are numbered from 0, in the order of `vertices`. Arc i runs from `tails[i]` to `heads[i]`."""

    vertices: Sequence[Hashable]
    number: dict[Hashable, int]
    tails: np.ndarray  # int32
    heads: np.ndarray  # int32
    weights: np.ndarray  # int64 if all are whole and their sum fits, else float64
    given_keys: dict[int, Hashable]  # by arc; see `keys_of` for the others
    directed: bool = True
    positions: dict[Hashable, tuple[float, float]] = field(default_factory=dict)
    back_weights: np.ndarray | None = None  # of the same type: against an undirected arc, if any weighs otherwise so
    shut: np.ndarray | None = None  # two rows, along and against each arc: whether that weight is inf. It is kept as 0.
    attributes: Attributes = field(default_factory=Attributes)
    multigraph: bool = False  # whether the user's graph needs a key to name an edge
    aliases: Mapping[str, list[int]] = field(default_factory=dict)  # other names of vertices, such as their labels
    ends_only: tuple[int, ...] = ()  # vertices at which a path may start or end, but which it may not pass
    first: ArcList | None = None  # of a graph that was `reweighted`: the one whose weights rules and the clock mean

    @classmethod
    def of(cls, arcs: Iterable[Sequence[Any]], *, vertices: Iterable[Hashable] = (), **details: Any) -> ArcList:
        """From `(tail, head, weight)` or `(tail, head, weight, key)`. `details` are those of `checked`."""
        rows = list(arcs)
        tails, heads, weights = (list(map(itemgetter(column), rows)) for column in range(3))
        keys = [row[3] if len(row) > 3 else None for row in rows] if max(map(len, rows), default=0) > 3 else ()
        return cls.of_columns(tails, heads, weights, keys, vertices=vertices, **details)

    @classmethod
    def of_columns(
        cls,
        tails: Sequence[Hashable],
        heads: Sequence[Hashable],
        weights: Sequence[Any],
        keys: Sequence[Hashable] = (),
        *,
        vertices: Iterable[Hashable] = (),
        **details: Any,
    ) -> ArcList:
        """As `of`, from a sequence for each part of an arc. A key may be None."""
        ends: list[Hashable] = [None] * (2 * len(tails))
        ends[0::2], ends[1::2] = tails, heads
        number = dict(zip(dict.fromkeys(chain(vertices, ends)), count()))
        numbered = np.fromiter(map(number.__getitem__, ends), np.int32, len(ends))
        given = {arc: key for arc, key in enumerate(keys) if key is not None}
        graph = cls.checked(number, numbered[0::2].copy(), numbered[1::2].copy(), weights, keys=given, **details)
        _refuse_repeated_keys(graph)
        return graph

    @classmethod
    def checked(
        cls,
        number: dict[Hashable, int],
        tails: np.ndarray,
        heads: np.ndarray,
        weights: Sequence[Any] | np.ndarray,
        *,
        keys: dict[int, Hashable] | None = None,
        directed: bool = True,
        multigraph: bool | None = None,
        positions: dict[Hashable, tuple[float, float]] | None = None,
        back_weights: Sequence[Any] | None = None,
        attributes: Attributes | None = None,
    ) -> ArcList:
        """From numbered ends, and weights as the user gave them. By default keys or parallel arcs make a multigraph."""
        graph = cls(list(number), number, tails, heads, np.zeros(0), keys or {}, directed, positions or {})
        graph = replace(graph, attributes=attributes or Attributes())
        if multigraph is None:
            multigraph = bool(keys) or graph.has_parallel_arcs()
        checked = checked_weights(weights, back_weights, graph.describe)
        return replace(
            graph, weights=checked.along, back_weights=checked.against, shut=checked.shut, multigraph=multigraph
        )

    def reweighted(self, weights: Sequence[Any] | np.ndarray, against: Sequence[Any] | None = None) -> ArcList:
        """It shares all else with this one, what was worked out so far included. What was shut at first stays so."""
        first, checked = self.first or self, checked_weights(weights, against, self.describe)
        shut = [own for own in (first.shut, checked.shut) if own is not None]
        for shared in ("memo", "_all_text", "_by_pair"):
            getattr(self, shared)
        other = copy.copy(self)
        vars(other).update(weights=checked.along, back_weights=checked.against, first=first)
        vars(other).update(shut=np.logical_or.reduce(shut) if shut else None)
        return other

    def __len__(self) -> int:
        return len(self.tails)

    def ends(self, arc: int) -> tuple[Hashable, Hashable]:
        return self.vertices[self.tails[arc]], self.vertices[self.heads[arc]]

    def edge(self, arc: int, start: Hashable) -> tuple[Hashable, ...]:
        """`(u, v)`, or `(u, v, key)` in a multigraph, for a step along the arc from the vertex `start`."""
        tail, head = self.ends(arc)
        step = (tail, head) if self.number[start] == self.tails[arc] else (head, tail)
        return (*step, self.key_of(arc)) if self.multigraph else step

    def given_weights(self, against: bool = False) -> list[float]:
        """The weights along the arcs, or against them, with inf where that way is shut."""
        weights = (self.back_weights if against and self.back_weights is not None else self.weights).tolist()
        for arc in () if self.shut is None else np.flatnonzero(self.shut[int(against)]).tolist():
            weights[arc] = math.inf
        return weights

    def describe(self, arc: int) -> str:
        """For a message: the arc's place in its file, or else its position, and its ends."""
        place, (tail, head) = self.attributes.arc_places, self.ends(arc)
        return f"{place(arc) if place else f'arc {arc}'} ({tail!r} to {head!r})"

    def describe_vertex(self, vertex: int) -> str:
        place, name = self.attributes.vertex_places, f"vertex {self.vertices[vertex]!r}"
        return f"{place(vertex)} ({name})" if place else name

    def find(self, name: Hashable) -> int:
        """The number of the vertex that is `name`, or else whose `str()` it is."""
        if type(name) is not Name or self._all_text:
            exact = self.number.get(name)
            if exact is not None:
                return exact
        matches = self._by_text.get(str(name), [])
        for form in () if matches else ("NFC", "NFD"):  # an accent can be a character of its own, or not
            matches = matches or self._by_text.get(unicodedata.normalize(form, str(name)), [])
        matches = matches or self.aliases.get(str(name), [])
        if not matches:
            hint = suggestion(name, [*self.vertices, *self.aliases])
            raise InputError(f"the graph has no vertex {str(name)!r}{hint}")
        if len(matches) > 1:
            both = " and ".join(repr(self.vertices[v]) for v in matches[:2])
            raise InputError(f"the name {str(name)!r} is ambiguous: it matches the vertices {both}")
        return matches[0]

    @cached_property
    def find_quickly(self) -> Callable[[Hashable], int | None]:
        """As `find` for the commonest case, and at no cost of a call; None or 0 means to ask `find`."""
        return (self.number if self._all_text else {}).get

    def between(self, tail: int, head: int) -> list[int]:
        """The arcs from one vertex number to another, in order; in an undirected graph, either way."""
        return self.between_each([tail], [head])[0]

    def between_each(self, tails: Sequence[int], heads: Sequence[int]) -> list[list[int]]:
        order, codes = self._by_pair
        wanted = self._pair_codes(np.array(tails, np.int64), np.array(heads, np.int64))
        first, last = codes.searchsorted(wanted), codes.searchsorted(wanted, "right")
        if not len(order):
            return [[] for _ in tails]
        rows = zip(order[np.minimum(first, len(order) - 1)].tolist(), first.tolist(), last.tolist(), strict=True)
        return [[arc] if j == i + 1 else order[i:j].tolist() for arc, i, j in rows]

    def keys_of(self, parallel: list[int]) -> list[Hashable]:
        """The keys of all the arcs between two vertices. One without a key gets the lowest free number."""
        taken = {str(self.given_keys[arc]) for arc in parallel if arc in self.given_keys}
        free = (key for key in range(len(parallel) + len(taken)) if str(key) not in taken)
        return [self.given_keys[arc] if arc in self.given_keys else next(free) for arc in parallel]

    def key_of(self, arc: int) -> Hashable:
        if arc in self.given_keys:
            return self.given_keys[arc]
        assigned = self.memo.setdefault("assigned keys", {})
        if arc not in assigned:
            parallel = self.between(int(self.tails[arc]), int(self.heads[arc]))
            assigned.update(zip(parallel, self.keys_of(parallel), strict=True))
        return assigned[arc]

    @cached_property
    def memo(self) -> dict[Hashable, Any]:
        """Answers that depend on this graph alone, by their question."""
        return {}

    @cached_property
    def has_namesakes(self) -> bool:
        """Whether two vertices read the same as text, as 1 and "1" do."""
        return not self._all_text and len(self._by_text) < len(self.vertices)

    @cached_property
    def _all_text(self) -> bool:
        return set(map(type, self.vertices)) <= {str}

    @cached_property
    def _by_text(self) -> dict[str, list[int]]:
        by_text: dict[str, list[int]] = {}
        for i, vertex in enumerate(self.vertices):
            by_text.setdefault(str(vertex), []).append(i)
        return by_text

    @cached_property
    def _by_pair(self) -> tuple[np.ndarray, np.ndarray]:
        codes = self._pair_codes(self.tails.astype(np.int64), self.heads.astype(np.int64))
        size = max(len(codes), 1)
        if len(self.vertices) ** 2 * size >= 2**63:
            order = codes.argsort(kind="stable")
            return order, codes[order]
        codes, order = np.divmod(np.sort(codes * size + np.arange(len(codes))), size)  # far quicker than argsort
        return order, codes

    def has_parallel_arcs(self) -> bool:
        codes = np.sort(self._pair_codes(self.tails.astype(np.int64), self.heads.astype(np.int64)))
        return bool((codes[1:] == codes[:-1]).any())

    def _pair_codes(self, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
        if not self.directed:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        return tails * len(self.vertices) + heads


def _refuse_repeated_keys(graph: ArcList) -> None:
    if not graph.given_keys:
        return
    tails, heads = graph.tails.tolist(), graph.heads.tolist()
    seen: dict[tuple[int, int, Hashable], int] = {}
    for arc, key in graph.given_keys.items():
        u, v = (tails[arc], heads[arc]) if graph.directed or tails[arc] < heads[arc] else (heads[arc], tails[arc])
        if seen.setdefault((u, v, key), arc) != arc:
            raise InputError(f"{graph.describe(arc)}: an earlier arc between these vertices has the key {key!r} too")
