"""What spreadsheets and typing do to the names of vertices. Unnoticed, each would silently change the graph."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from decimal import Decimal

from lcspkit.errors import InputError, warn_of_doubt
from lcspkit.formats.text import FilePath, shown
from lcspkit.problem.arcs import ArcList

_FORMULA_ERRORS = frozenset(("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!"))
_GAPS = frozenset(("nan", "na", "n/a", "<na>", "null", "none", "inf", "-inf"))  # only among numbers: NA is Namibia
_WHOLE = re.compile(r"\d{1,30}[.,]0+|\d(?:[.,]\d{1,30})?[eE]\+\d\d", re.ASCII)


def checked_ends(tails: list[str], heads: list[str], place: Callable[[int], str]) -> tuple[list[str], list[str]]:
    """The two columns of an edge list, with vertex numbers written as integers."""

    def error(name: str, cause: str) -> InputError:
        row = next(row for row, ends in enumerate(zip(tails, heads, strict=True)) if name in ends)
        role = "starts" if tails[row] == name else "ends"
        return InputError(f"{place(row)}: the vertex at which the arc {role} {cause}")

    names = dict.fromkeys(tails + heads)
    words = [name for name in names if not name.isdigit()]
    numbered = all(name.lower() in _GAPS or _WHOLE.fullmatch(name) for name in words)
    for name in words:
        if not name or name in _FORMULA_ERRORS or (numbered and name.lower() in _GAPS):
            raise error(name, f"is missing; the cell holds {shown(name)}" if name else "is missing")
    if not numbered or not words:
        return tails, heads

    # pandas writes 7 as 7.0, numpy as 7.000000e+00, and Excel shortens a long number to 1.23457E+11.
    integers = {}
    for name in words:
        value = Decimal(name.replace(",", "."))
        if int(value.as_tuple().exponent) > 0:
            raise error(name, f"is {shown(name)}, a number that has lost digits; format the column as text")
        if value != int(value):
            return tails, heads
        integers[name] = str(int(value))
    return [integers.get(name, name) for name in tails], [integers.get(name, name) for name in heads]


def with_labels(graph: ArcList, labels: Sequence[str | None], ends: Sequence[Hashable], path: FilePath) -> ArcList:
    """Lets ids and labels both name a vertex. Results use labels if the user gives one of the `ends` by its label."""
    by_label: dict[str, list[int]] = defaultdict(list)
    for vertex, label in enumerate(labels):
        if label:
            by_label[label].append(vertex)
    ids, wanted = {str(name): vertex for vertex, name in enumerate(graph.vertices)}, list(map(str, ends))
    if all(end in ids or end not in by_label for end in wanted):
        for end in wanted:
            if end in ids and ids[end] not in by_label.get(end, [ids[end]]):
                cause = f"{shown(end)} is the id of one vertex and the label of another, and is read as the id"
                warn_of_doubt(path, cause)
        return replace(graph, aliases=dict(by_label))

    unique = {vertices[0]: label for label, vertices in by_label.items() if len(vertices) == 1}
    names = [unique.get(vertex, name) for vertex, name in enumerate(graph.vertices)]
    if len(set(map(str, names))) < len(names):  # a label is the id of a vertex that has to keep it
        return with_labels(graph, labels, [end for end in wanted if end in ids], path)
    return replace(
        graph,
        vertices=names,
        number={name: vertex for vertex, name in enumerate(names)},
        positions={names[graph.number[name]]: point for name, point in graph.positions.items()},
        aliases={name: [vertex] for name, vertex in ids.items()} | by_label,
    )


def warn_of_lookalikes(vertices: Sequence[Hashable], path: FilePath) -> None:
    """Ulm and ULM stay two vertices, but are more likely one typed in two ways. Short names like a and A pass."""
    first: dict[str, str] = {}
    for name in vertices:
        if isinstance(name, str):
            plain = " ".join(unicodedata.normalize("NFKC", name).split()).removesuffix(".")
            other = first.setdefault(plain.casefold() if len(plain) > 2 else plain, name)
            if other != name:
                cause = f"{shown(other)} and {shown(name)} look alike, but are read as two vertices"
                warn_of_doubt(path, cause)
                return
