"""The network files of Transportation Networks for Research: metadata in <>, comments after ~, one link a line."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from lcspkit.errors import InputError
from lcspkit.formats.content import Content, Options
from lcspkit.formats.graphs.numbered import check_count, declared_vertices, filled_lines, is_count, vertex_numbers
from lcspkit.formats.graphs.weights import choose_weight
from lcspkit.formats.tables.text_column import text_columns
from lcspkit.formats.text import FilePath, shown
from lcspkit.problem.adapters.headings import attribute_names, matching
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.attributes import Attributes, Places

_COLUMNS = ["init_node", "term_node", "capacity", "length", "free_flow_time", "b", "power", "speed", "toll"]
_COLUMNS += ["link_type"]
_METADATUM = re.compile(r"<([^<>]*)>(.*)")


@dataclass
class _Parts:
    """A file taken apart."""

    path: FilePath
    metadata: dict[str, tuple[str, str]] = field(default_factory=dict)  # by name: the place and the value
    comments: list[str] = field(default_factory=list)  # those above the first link
    links: list[tuple[int, str]] = field(default_factory=list)

    def count(self, name: str, default: int | None = None) -> int:
        if name not in self.metadata:
            if default is None:
                raise InputError(f"{self.path}: <{name}> is missing; a network's file is usually called *_net.tntp")
            return default
        place, value = self.metadata[name]
        if not is_count(value):
            raise InputError(f"{place}: expected a whole number after <{name}>, found {shown(value)}")
        return int(value)


def read_graph(path: FilePath, options: Options) -> Content:
    parts = _take_apart(path, options.encoding)
    count, first_through = parts.count("NUMBER OF NODES"), parts.count("FIRST THRU NODE", 1)
    check_count(parts.count("NUMBER OF LINKS"), len(parts.links), "links", parts.metadata["NUMBER OF LINKS"][0])
    places = Places(f"{path}, line ", [number for number, _ in parts.links])
    headings = _headings(parts.comments, parts.links[0][1]) if parts.links else _COLUMNS
    if len(headings) < 3:
        raise InputError(f"{places(0)}: expected two vertices and their link's values, found {len(headings)} cells")
    names = attribute_names(["", "", *headings[2:]])
    weight = choose_weight(["", "", *headings[2:]], options, str(path))

    rows = [_cells(line, len(headings)) for _, line in parts.links]
    for link, row in enumerate(rows):
        if len(row) != len(headings):
            raise InputError(f"{places(link)}: expected {len(headings)} cells as in the first link, found {len(row)}")
    cells = [[row[i] for row in rows] for i in range(len(headings))]
    named = {name: column for name, column in zip(names, cells, strict=True) if name}
    columns = text_columns(named, None if weight is None else names[weight], options.decimal)
    declared = declared_vertices(count, len(rows), parts.metadata["NUMBER OF NODES"][0])
    vertices, tails, heads = _vertices(cells[0], cells[1], declared, places)
    graph = ArcList.of_columns(
        tails,
        heads,
        [1] * len(rows) if weight is None else columns[names[weight]].weights(places),
        vertices=vertices,
        directed=not options.undirected,
        attributes=Attributes(columns, arc_places=places),
    )
    zones = tuple(number for number, vertex in enumerate(graph.vertices) if 0 < int(str(vertex)) < first_through)
    return Content(replace(graph, ends_only=zones))


def _vertices(
    tails: list[str], heads: list[str], declared: range, places: Places
) -> tuple[Sequence[int], list[int], list[int]]:
    """The vertices, and the links' ends. Some networks keep their own numbers, of which the head gives the count."""
    words = {*tails, *heads}
    if all(map(is_count, words)):
        used = sorted(set(map(int, words)))
        if len(used) <= len(declared) and not all(vertex in declared for vertex in used):
            return used, list(map(int, tails)), list(map(int, heads))
    return declared, vertex_numbers(tails, declared, places), vertex_numbers(heads, declared, places)


def _take_apart(path: FilePath, encoding: str | None) -> _Parts:
    parts = _Parts(path)
    for number, line in filled_lines(path, encoding):
        if line[0] == "~":
            if not parts.links:
                parts.comments.append(line[1:])
        elif match := _METADATUM.match(line):
            name, place = " ".join(match[1].upper().split()), f"{path}, line {number}"
            value = match[2].partition("~")[0].strip()
            if parts.metadata.setdefault(name, (place, value))[1] != value:
                raise InputError(f"{place}: {shown(f'<{name}>')} is given twice, with different values")
        elif line[0].isdigit():
            parts.links.append((number, line))
        elif "NUMBER OF LINKS" in parts.metadata or "FIRST THRU NODE" in line.upper():
            raise InputError(f"{path}, line {number}: expected a link, <METADATA> or a ~ comment, found {shown(line)}")
    return parts


def _cells(line: str, width: int) -> list[str]:
    """Any white space parts cells. Only tabs can show an empty one, so they count if that gives the right `width`."""
    text = line.partition("~")[0].rstrip().removesuffix(";")
    words = text.split()
    if len(words) != width:
        for cells in (text.rstrip(" ").removesuffix("\t").split("\t"), text.split("\t")):
            if len(cells) == width:
                return [cell.strip() for cell in cells]
    return words


def _headings(comments: list[str], first_link: str) -> list[str]:
    """From the comment that names the columns, since some networks add their own; else the standard ones."""
    candidates = []
    for comment in reversed(comments):
        text = comment.rstrip().removesuffix(";").strip()
        for headings in (text.split("\t"), re.split(r"\s{2,}", text), text.split()):
            if len(headings) > 2 and matching(headings[:1], ["init node", "tail node", "tail", "from"]):
                candidates.append(headings)
    for headings in [*candidates, _COLUMNS]:
        if len(_cells(first_link, len(headings))) == len(headings):
            return headings
    width = len(_cells(first_link, 0))
    return [*_COLUMNS, *[""] * width][:width]
