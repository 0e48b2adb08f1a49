"""From a table with an edge a row to arcs, in the directions that its columns allow.

Row i is arc i. Where some rows can also be taken backwards, those arcs follow in the same order.
"""

import math
import numbers
import reprlib
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from lcspkit.errors import InputError, warn_of_doubt
from lcspkit.problem.adapters.headings import folded, is_about_direction, matching, without_unit
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.attributes import Attributes, LazyColumn, Places

_GEPHI_TWO_WAY = {"directed": False, "undirected": True, "mutual": True}
_TRUE, _FALSE = ("1", "1.0", "true", "t", "yes", "y"), ("0", "0.0", "false", "f", "no", "n")
_TWO_WAY = {  # by heading, and then by cell
    "directed": _GEPHI_TWO_WAY | dict.fromkeys(_TRUE, False) | dict.fromkeys(_FALSE, True),
    "type": _GEPHI_TWO_WAY,
}
_IDS = ("id", "edge id", "link id", "gid")  # as Gephi, pgRouting and GMNS call them


@dataclass(frozen=True)
class EdgeTable:
    origin: str
    places: Places
    tails: list[Hashable]
    heads: list[Hashable]
    keys: list[Hashable]  # None where a row has none
    columns: Mapping[str, Sequence[Any]]  # all the others
    weight: str | None  # the name of one of them, or None to count arcs
    costs: Callable[[str], list[Any]]  # reads a column as numbers, or raises
    vertices: Sequence[Hashable] = ()  # those that are declared, with or without edges
    ids: Sequence[Hashable] = ()  # of the rows; they may also be a column
    two_way: Sequence[int] | None = None  # the rows that run both ways, if the format says so and not its columns


def arcs_of_table(table: EdgeTable, undirected: bool = False) -> ArcList:
    weights = [1] * len(table.tails) if table.weight is None else table.costs(table.weight)
    if table.two_way is not None:
        return _assembled(
            table, weights, {} if undirected else {row: weights[row] for row in table.two_way}, {}, undirected
        )
    opposites = _opposites(table)
    acted_on = [name for name in opposites if name == table.weight or matching([name], ["cost"])]
    if any(opposites[name] == table.weight for name in opposites):  # the user asks for the reverse costs alone
        opposites, acted_on = {}, []
    backwards: dict[int, Any] = {}  # the weights of the rows that can be taken backwards
    if acted_on:
        weights, backwards = _pgrouting_weights(table, weights, {name: opposites[name] for name in acted_on})
        acted_on += [name for pair in opposites.items() for name in pair]
    else:
        _warn_of_minus_one(table, weights)
        if not undirected and (flagged := _flagged_two_way(table)):
            acted_on, rows = [flagged[0], *opposites.values()], flagged[1]
            undirected = len(rows) == len(weights) and not opposites
            backwards = {} if undirected else {row: weights[row] for row in rows}
    if not undirected:
        _warn_of_other_directions(table, acted_on)
    return _assembled(table, weights, backwards, opposites, undirected)


def numbers_in(column: Sequence[Any], places: Places, what: str) -> list[Any]:
    """A column in which every entry must be a number."""
    if others := {kind for kind in set(map(type, column)) if not issubclass(kind, numbers.Real | Decimal)}:
        row, entry = next((row, entry) for row, entry in enumerate(column) if type(entry) in others)
        found = f"the text {entry[:50]!r}" if isinstance(entry, str) else reprlib.repr(entry)
        raise InputError(f"{places(row)}: {what} is {'missing' if entry is None else f'{found}, not a number'}")
    return list(column)


def _distinct(keys: Sequence[Hashable], tails: list[Hashable], heads: list[Hashable], directed: bool) -> list[Hashable]:
    """Of parallel arcs with one key the later loses it, as where a street's two directions are read as undirected."""
    first: dict[Hashable, int] = {}
    arcs = enumerate(zip(tails, heads, keys, strict=True))
    return [
        key if key is not None and first.setdefault(((u, v) if directed else frozenset((u, v)), key), i) == i else None
        for i, (u, v, key) in arcs
    ]


def _ids(table: EdgeTable) -> Sequence[Hashable]:
    names = [name for name in table.columns if name != table.weight]
    found = [i for spelling in _IDS for i in matching(names, [spelling])]
    if not found or any(own is not None for own in table.ids):
        return table.ids
    entries = (int(own) if type(own) is float and own.is_integer() else own for own in table.columns[names[found[0]]])
    return [own if type(own) in (int, str) else None for own in entries]


def _opposites(table: EdgeTable) -> dict[str, str]:
    """For a column such as `cost`, its `reverse_cost`."""
    plain = {name: folded(without_unit(name)) for name in table.columns}
    reverse = {spelling.removeprefix("reverse"): name for name, spelling in plain.items() if spelling[:7] == "reverse"}
    opposites = {name: reverse[spelling] for name, spelling in plain.items() if spelling and spelling in reverse}
    exact = {folded(name): name for name in table.columns}  # tells "time (s)" from "time (min)"
    return {name: exact.get(f"reverse{folded(name)}", other) for name, other in opposites.items()}


def _pgrouting_weights(table: EdgeTable, weights: list[Any], costs: dict[str, str]) -> tuple[list[Any], dict[int, Any]]:
    """A negative cost closes its direction, also where another column, such as a length, gives the weights."""
    there = weights
    back = table.costs(costs[table.weight]) if table.weight in costs else weights
    for name, opposite in costs.items():
        there, back = _closed_by(table.costs(name), there), _closed_by(table.costs(opposite), back)
    return there, {row: weight for row, weight in enumerate(back) if weight != math.inf}


def _closed_by(costs: list[Any], weights: list[Any]) -> list[Any]:
    return [math.inf if cost < 0 or cost == math.inf else weight for cost, weight in zip(costs, weights, strict=True)]


def _flagged_two_way(table: EdgeTable) -> tuple[str, list[int]] | None:
    """GMNS's `directed` or Gephi's `Type`, and the rows that it makes two-way. A `type` of road is neither."""
    names = list(table.columns)
    for heading, meanings in _TWO_WAY.items():
        for name in (names[i] for i in matching(names, [heading])):
            words = ["" if entry is None else str(entry).strip().casefold() for entry in table.columns[name]]
            if meanings.keys().isdisjoint(words):
                continue
            for row, word in enumerate(words):
                if word and word not in meanings:
                    expected = "true or false" if heading == "directed" else "'Directed' or 'Undirected'"
                    found = str(table.columns[name][row])[:50]
                    raise InputError(f"{table.places(row)}: expected {expected} under {name!r}, found {found!r}")
            if "" in words:
                warn_of_doubt(table.places(words.index("")), f"{name!r} is empty, and such rows are read as one-way")
            return name, [row for row, word in enumerate(words) if meanings.get(word)]
    return None


def _warn_of_other_directions(table: EdgeTable, acted_on: list[str]) -> None:
    if names := [name for name in table.columns if name not in acted_on and is_about_direction(name)]:
        listed = " and ".join(map(repr, names[:5]))
        remedy = (
            "" if acted_on else "; each row is one arc, unless a column 'directed' or 'reverse_cost' says otherwise"
        )
        warn_of_doubt(table.origin, f"{listed} may say which way an edge can be taken, but is not acted on{remedy}")


def _warn_of_minus_one(table: EdgeTable, weights: list[Any]) -> None:
    if -1 in weights and all(weight == -1 or weight >= 0 for weight in weights):
        cause = "-1 is the only negative weight, and is read as a gain; if it stands for a closed arc, write inf"
        warn_of_doubt(table.places(weights.index(-1)), cause)


@dataclass(eq=False)
class _BothWays(LazyColumn):
    """A column, continued for the arcs that take some of the rows backwards."""

    forward: Sequence[Any]
    backward: Sequence[Any]
    rows: list[int]

    def compute(self) -> list[Any]:
        return [*self.forward, *map(self.backward.__getitem__, self.rows)]


def _assembled(
    table: EdgeTable, weights: list[Any], backwards: dict[int, Any], opposites: dict[str, str], undirected: bool
) -> ArcList:
    tails, heads, keys, columns, places = table.tails, table.heads, table.keys, table.columns, table.places
    if rows := list(backwards):
        tails, heads = tails + [heads[row] for row in rows], heads + [tails[row] for row in rows]
        keys = keys + _distinct(keys + [keys[row] for row in rows], tails, heads, True)[len(keys) :]
        swapped = opposites | {other: name for name, other in opposites.items()}
        columns = {name: _BothWays(columns[name], columns[swapped.get(name, name)], rows) for name in columns}
        places = Places(places.before, [*places.numbers, *(places.numbers[row] for row in rows)], places.after)
    graph = ArcList.of_columns(
        tails,
        heads,
        [*weights, *backwards.values()],
        _distinct(keys, tails, heads, False) if undirected else keys,
        vertices=table.vertices,
        directed=not undirected,
        attributes=Attributes(columns, arc_places=places),
    )
    if graph.multigraph and not graph.given_keys and (ids := _ids(table)):  # else 0 would mean the first, not the id 0
        keys = _distinct([*ids, *(ids[row] for row in rows)], tails, heads, graph.directed)
        return replace(graph, given_keys={arc: key for arc, key in enumerate(keys) if key is not None})
    return graph
