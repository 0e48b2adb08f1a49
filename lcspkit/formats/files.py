"""Reading and writing instances, in the format that a file's extension names."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module

from lcspkit.errors import InputError
from lcspkit.formats.content import Content, Options
from lcspkit.formats.graphs.vertex_names import warn_of_lookalikes, with_labels
from lcspkit.formats.instances.rules import read_rules
from lcspkit.formats.text import FilePath, UnclearInput, shown, stem_and_extension, write_whole
from lcspkit.logic.rule import Rule, RuleLike, as_rules
from lcspkit.problem import zones
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.graph_problem import Ends, ends_in
from lcspkit.problem.instance import Instance
from lcspkit.runtime.collector import collector_paused
from lcspkit.runtime.facade import inner

# Modules of this package, imported only when their format is used. A reader has `read_graph`, a writer `render`.
_READERS = {
    ".json": "json_files",
    **dict.fromkeys((".csv", ".tsv", ".txt", ".edgelist", ".edges", ".xlsx", ".xlsm"), "graphs.edge_list"),
    ".graphml": "graphs.graphml",
    ".gml": "graphs.gml",
    ".gexf": "graphs.gexf",
    ".geojson": "json_files",
    ".gr": "graphs.dimacs",
    ".tntp": "graphs.tntp",
}
_WRITTEN = ".json", ".lp", ".mps", ".opb", ".wcnf"
ANY_END = object()  # for a caller that sets the ends afterwards
_REMEDIES = {
    "weight": "choose with --weight NAME, or count arcs with --weight none",
    "columns": "name the columns of the two ends with --columns FROM TO, by their headings or their numbers from 1",
    "clock": "name the attribute that says how long each arc takes, with clock= or --clock",
    "sheet": "choose with --sheet NAME",
    "encoding": "or name its encoding with --encoding",
    "decimal": "or name the decimal mark with --decimal",
}


def read(
    path: FilePath,
    source: Ends = None,
    target: Ends = None,
    *,
    weight: str | None = None,
    undirected: bool = False,
    rules: RuleLike | Iterable[RuleLike] | None = (),
    rule_files: FilePath | Iterable[FilePath] = (),
    columns: Sequence[str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    walk: bool = False,
    loop: bool = False,
    clock: str | None = None,
    start: float | None = None,
) -> Instance:
    """Read an instance file or a graph file.

    A graph file is an edge list, a workbook, GraphML, GML, GEXF, node-link JSON, GeoJSON, DIMACS .gr or TNTP.

    Args:
        path: Its extension names the format, and may be followed by .gz.
        source, target: As for `Instance`. A graph file needs them; for an instance file they replace its own.
        weight: A column or an attribute, "none" to count arcs, or "elapsed" for the time on the clock.
        undirected: Whether every arc can be taken either way.
        rules: They follow the file's own, and those of `rule_files`.
        rule_files: .rules, .cnf or .wcnf.
        columns: Those of an arc's two ends, by their headings or by their numbers from 1, as text.
        sheet: One of a workbook.
        encoding: That of files without a byte-order mark.
        decimal: The decimal mark, "." or ",".
        walk: Whether vertices and arcs may repeat, also if the file does not say so.
        loop, clock, start: As for `Instance`, in place of the file's own. A loop needs no target.

    >>> import lcspkit as lk, pathlib
    >>> _ = pathlib.Path("roads.csv").write_text("from,to,km,toll\\na,b,1,9\\na,b,4,0\\n")
    >>> lk.solve(lk.read("roads.csv", "a", "b", rules="total(toll) <= 5")).cost
    4
    """
    stem, extension = stem_and_extension(path)
    options = Options(weight, undirected, columns, sheet, encoding, decimal)
    _check_options(options, path, extension)
    with collector_paused():
        try:
            content, by_time = _content(path, extension, options, clock)
            warn_of_lookalikes(content.graph.vertices, path)
            if any(content.labels):
                given = [end for ends in (source, target) for end in (ends if isinstance(ends, list | set) else [ends])]
                content = replace(content, graph=with_labels(content.graph, content.labels, given, path))
            every_rule = list(content.rules)
            for file in [rule_files] if isinstance(rule_files, str | os.PathLike) else rule_files:
                every_rule += _read_rule_file(file, content.graph, encoding)
        except UnclearInput as error:
            raise InputError(f"{error}; {_REMEDIES[error.option]}" if error.option else str(error)) from None
        every_rule += as_rules(rules)
        graph, walk = content.graph, bool(walk or content.walk)
        sources = _ends(graph, content.source if source is None else source, "source", path)
        if target is None and not loop and not (content.loop and source is not None):
            target = content.target
        loop = bool(loop or content.loop)
        targets = sources if loop and target is None else _ends(graph, target, "target", path)
        if graph.ends_only:
            plain = len(sources + targets) == 2 and not walk and not loop
            every_rule += zones.for_ends(graph, sources + targets) if plain else zones.for_any_ends(graph)
        source, target = ([graph.vertices[end] for end in ends] for ends in (sources, targets))
        try:
            return Instance(
                graph,
                source,
                target,
                every_rule,
                "elapsed" if by_time else "weight",
                name=content.name or stem,
                walk=walk,
                loop=loop,
                clock=content.clock if clock is None else clock,
                start=content.start if start is None else start,
            )
        except InputError as error:
            raise InputError(str(error) if str(error).startswith(f"{path}, ") else f"{path}: {error}") from None


def write(instance: Instance, path: FilePath, *, full: bool = False) -> None:
    """Write an instance file (.json), or a model for another solver (.lp, .mps, .opb, .wcnf), whole or not at all.

    Args:
        instance: What to write.
        path: Its extension names the format. With .gz after that, the file is gzipped.
        full: Whether a model is that of `formulate`, with a variable for each arc and readable names, and not reduced.

    >>> import networkx as nx, lcspkit as lk
    >>> lk.write(lk.Instance(nx.cycle_graph(5), 0, 2, "not visits(1)"), "ring.json")
    >>> lk.solve(lk.read("ring.json")).path
    [0, 4, 3, 2]
    """
    if not isinstance(instance, Instance):
        raise InputError(f"write takes an Instance and then a file name, not {shown(instance)}")
    extension = writer_for(path, full)
    writer = import_module(f"lcspkit.formats.{'instances' if extension == '.json' else 'models'}.writer")
    with collector_paused():
        write_whole(path, writer.render(inner(instance), *([] if extension == ".json" else [extension, full])))


def writer_for(path: FilePath, full: bool = False) -> str:
    extension = stem_and_extension(path)[1]
    if extension not in _WRITTEN:
        raise InputError(f"{path}: the extension names the format to write, and is one of {', '.join(_WRITTEN)}")
    if full and extension == ".json":
        raise InputError(f"{path}: only a model can be written in full; an instance file is always whole")
    return extension


def _content(path: FilePath, extension: str, options: Options, clock: str | None) -> tuple[Content, bool]:
    """Also whether time is the cost. The weight "elapsed" means that if there is a clock, and no such attribute."""
    read_with = partial(import_module(f"lcspkit.formats.{_READERS[extension]}").read_graph, path)
    if options.weight != "elapsed":
        return read_with(options), False
    content = read_with(replace(options, weight="none"))
    clock, data = clock or content.clock, content.graph.attributes
    if "elapsed" in (*data.of_arcs, *data.of_vertices):
        return read_with(options), False
    if clock is None:
        raise UnclearInput(f"{path}: nothing has the attribute 'elapsed', and time as the cost needs a clock", "clock")
    if clock == "weight" and clock not in data.of_arcs:
        content = read_with(replace(options, weight=None))
    return content, True


def _check_options(options: Options, path: FilePath, extension: str) -> None:
    if extension not in _READERS:
        if os.path.isdir(path):
            raise InputError(f"{path}: this is a folder, not a file")
        if extension in (".rules", ".cnf", ".wcnf"):
            raise InputError(f"{path}: this holds rules but no graph; give a graph file, and this one with --rules")
        raise InputError(f"{path}: the extension names the format to read, and is one of {', '.join(_READERS)}")
    for name in ("weight", "sheet", "encoding"):
        if not isinstance(getattr(options, name), str | None):
            raise InputError(f"{name} must be a name, not {shown(getattr(options, name))}")
    if options.decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark is '.' or ',', not {shown(options.decimal)}")
    columns = options.columns
    if columns is not None and (not isinstance(columns, list | tuple) or list(map(type, columns)) != [str, str]):
        raise InputError(f"columns must be a pair of headings, not {shown(columns)}")
    if _READERS[extension] != "graphs.edge_list" and (columns or options.sheet):
        raise InputError(f"{path}: only a table has {'columns' if columns else 'sheets'} to choose from")


def _read_rule_file(path: FilePath, graph: ArcList, encoding: str | None) -> list[Rule]:
    if stem_and_extension(path)[1] in (".cnf", ".wcnf"):
        from lcspkit.formats.instances.dimacs_clauses import read_clauses

        return read_clauses(path, graph, encoding)
    return read_rules(path, encoding)


def _ends(graph: ArcList, ends: Ends, role: str, path: FilePath) -> tuple[int, ...]:
    if ends is ANY_END and graph.vertices:
        return (0,)
    if ends is None:
        raise InputError(f"{path}: the file names no {role}; give one with {'--from' if role == 'source' else '--to'}")
    try:
        return ends_in(graph, role, ends)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
