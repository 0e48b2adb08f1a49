"""The .gr files of the 9th DIMACS Challenge: `p sp VERTICES ARCS`, then `a FROM TO WEIGHT`."""

from lcspkit.errors import InputError
from lcspkit.formats.content import Content, Options
from lcspkit.formats.graphs.numbered import check_count, declared_vertices, filled_lines, is_count, vertex_numbers
from lcspkit.formats.tables.text_column import TextColumn
from lcspkit.formats.text import FilePath, shown
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.attributes import Attributes, Places

_PROBLEM = "'p sp VERTICES ARCS'"


def read_graph(path: FilePath, options: Options) -> Content:
    options.refuse_weight(path)
    lines = ((number, line) for number, line in filled_lines(path, options.encoding) if line[0] not in "cC")
    number, line = next(lines, (0, ""))
    if not line:
        raise InputError(f"{path}: the line {_PROBLEM} is missing; is the file cut short?")
    declared_at, problem = f"{path}, line {number}", line.lower().split()
    if len(problem) != 4 or problem[:2] != ["p", "sp"] or not all(map(is_count, problem[2:])):
        raise InputError(f"{declared_at}: expected {_PROBLEM}, found {shown(line)}")

    line_of, tails, heads, cells = [], [], [], []
    for number, line in lines:
        words = line.split()
        if len(words) != 4 or words[0] not in ("a", "A"):
            cause = "the weight is missing; " if len(words) == 3 and words[0] in ("a", "A") else ""
            raise InputError(f"{path}, line {number}: {cause}expected 'a FROM TO WEIGHT', found {shown(line)}")
        line_of.append(number)
        tails.append(words[1])
        heads.append(words[2])
        cells.append(words[3])
    check_count(int(problem[3]), len(cells), "arcs", declared_at)

    places = Places(f"{path}, line ", line_of)
    weights = [1.0] * len(cells) if options.counts_arcs else TextColumn(cells, options.decimal).weights(places)
    vertices = declared_vertices(int(problem[2]), len(tails), declared_at)
    graph = ArcList.of_columns(
        vertex_numbers(tails, vertices, places),
        vertex_numbers(heads, vertices, places),
        weights,
        vertices=vertices,
        directed=not options.undirected,
        attributes=Attributes(arc_places=places),
    )
    return Content(graph)
