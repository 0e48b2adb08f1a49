"""DIMACS CNF and WCNF files as rules. Variable i is the graph's i-th arc, from 1, and higher ones are free."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, takewhile

from lcspkit.errors import InputError
from lcspkit.formats.graphs.numbered import check_count, filled_lines, is_count
from lcspkit.formats.text import FilePath, shown, stem_and_extension
from lcspkit.logic.builders import uses, var
from lcspkit.logic.formula import Formula, joined
from lcspkit.logic.rule import Rule, placed
from lcspkit.problem.arcs import ArcList

_LITERAL = re.compile(r"[-+]?\d{1,18}", re.ASCII)
_DECIMAL = re.compile(r"(?:\d{1,99}(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d\d?)?", re.ASCII)

Clause = tuple[int, float | None, list[int]]  # its first line, its weight unless it is hard, and its literals


@dataclass(frozen=True)
class _Header:
    """The line `p cnf ...` or `p wcnf ...`. The WCNF of 2022 has none, and so declares no counts."""

    weighted: bool = True
    variables: int | None = None
    clauses: int | None = None
    top: float | None = None  # a clause of this weight or more is hard


def read_clauses(path: FilePath, graph: ArcList, encoding: str | None = None) -> list[Rule]:
    lines: Iterator[tuple[int, str]] = (row for row in filled_lines(path, encoding) if row[1][0] not in "cC")
    lines = takewhile(lambda row: row[1] != "%", lines)  # SATLIB's end mark, after which a stray 0 follows
    number, line = next(lines, (0, ""))
    if not line:
        raise InputError(f"{path}: the file has nothing but comments; is it cut short?")
    place, named_wcnf = f"{path}, line {number}", stem_and_extension(path)[1] == ".wcnf"
    if named_wcnf and line[0] not in "pP":
        header, lines = _Header(), chain([(number, line)], lines)
    else:
        header = _header(line, place)
    if named_wcnf and not header.weighted:
        raise InputError(f"{place}: a .wcnf file with 'p cnf' has no weights; name it .cnf to make its clauses hard")
    clauses = list(_clauses(lines, header, path))
    if header.clauses is not None:
        check_count(header.clauses, len(clauses), "clauses", place)
    formulas = _formulas({abs(literal) for _, _, literals in clauses for literal in literals}, graph)
    return [
        placed(Rule(joined("or", [formulas[literal] for literal in literals]), None, weight), f"{path}, line {start}")
        for start, weight, literals in clauses
    ]


def _header(line: str, place: str) -> _Header:
    words = line.lower().split()
    shape = (*words[:2], len(words))
    if shape not in (("p", "cnf", 4), ("p", "wcnf", 4), ("p", "wcnf", 5)) or not all(map(is_count, words[2:4])):
        wanted = "'p cnf VARIABLES CLAUSES' or 'p wcnf VARIABLES CLAUSES [TOP]'"
        raise InputError(f"{place}: expected {wanted}, found {shown(line)}")
    return _Header(words[1] == "wcnf", int(words[2]), int(words[3]), _weight(words[4], place) if words[4:] else None)


def _clauses(lines: Iterable[tuple[int, str]], header: _Header, path: FilePath) -> Iterator[Clause]:
    start, weight = 0, None  # `start` is 0 between two clauses
    literals: list[int] = []
    for number, line in lines:
        for word in line.split():
            if not start:
                start, weight, literals = number, None, []
                if header.weighted:
                    weight = None if word in ("h", "H") else _weight(word, f"{path}, line {number}")
                    if weight is not None and header.top is not None and weight >= header.top:
                        weight = None
                    continue
            if not _LITERAL.fullmatch(word):
                raise InputError(f"{path}, line {number}: expected a literal such as 3 or -3, found {shown(word)}")
            literal = int(word)
            if header.variables is not None and abs(literal) > header.variables:
                cause = f"unknown variable {abs(literal)}; only {header.variables} are declared"
                raise InputError(f"{path}, line {number}: {cause}")
            if literal:
                literals.append(literal)
            else:
                yield start, weight, literals
                start = 0
        if start and header.clauses is None:  # with no count to check, the next weight would pass for a literal
            break
    if start:
        raise InputError(f"{path}, line {start}: the clause does not end in 0; is the file cut short?")


def _weight(word: str, place: str) -> float:
    if not _DECIMAL.fullmatch(word) or float(word) > 1e100:
        raise InputError(f"{place}: expected a clause's weight, finite and not negative, found {shown(word)}")
    return int(word) if word.isdigit() else float(word)


def _formulas(variables: set[int], graph: ArcList) -> dict[int, Formula]:
    """The formula of each literal."""
    formulas = {variable: var(f"x{variable}") for variable in variables if variable > len(graph)}
    arcs = [variable - 1 for variable in variables if variable <= len(graph)]
    pairs = list(set(zip(graph.tails[arcs].tolist(), graph.heads[arcs].tolist(), strict=True)))
    for parallel in graph.between_each([tail for tail, _ in pairs], [head for _, head in pairs]):
        keys = graph.keys_of(parallel) if len(parallel) > 1 else [None]
        formulas.update((arc + 1, uses(*graph.ends(arc), key)) for arc, key in zip(parallel, keys, strict=True))
    return formulas | {-variable: ~formula for variable, formula in formulas.items()}
