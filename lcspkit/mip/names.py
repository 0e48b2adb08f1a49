"""Names for the variables and rows of the full model, which a person can read and every solver's reader takes."""

import re
import unicodedata
from collections.abc import Iterable, Iterator

from lcspkit.logic.cnf import TRUE
from lcspkit.mip.full import FullModel
from lcspkit.mip.linear import LinearModel
from lcspkit.mip.program import Program

LONGEST = 30  # characters taken from a user's text, so that lines stay short
_SIGNS = {"<=": " le ", ">=": " ge ", "<": " lt ", ">": " gt "}
# What a reader of LP or MPS would take for a number or a word of its own.
_MISREAD = re.compile(
    r"[^a-z]|e\d|inf|nan|(e|st|s_t|subject|such|to|that|end|endata|free|bounds?|bin|binary|binaries|gen|generals?|int"
    r"|integers?|semis?|sos|min|max|m(in|ax)im(um|ize|ise)|cost|rhs|name|rows|columns|ranges|marker|objsense)$|$",
    re.IGNORECASE,
)


def names_of(linear: LinearModel, program: Program) -> tuple[list[str], list[str]]:
    """Of the columns and of the rows. Those of a reduced model are only numbered."""
    if not isinstance(linear, FullModel):
        return [f"x{number}" for number in range(len(program.columns))], [
            f"c{row + 1}" for row in range(len(program.rows))
        ]
    variables = _variable_names(linear, program)
    return variables, _distinct(name.replace(".", "_") for name in _row_names(linear, program, variables))


def _variable_names(linear: FullModel, program: Program) -> list[str]:
    """By number: arc0, arc0_from_a, visits_a, breaks_toll, rank_a and so on. Others are called aux and their number."""
    model, places = linear.model, _places(linear)
    names = {variable: f"visits_{place}" for variable, place in zip(linear.vertex_variables, places, strict=True)}
    names |= {abs(literal): "not_" * (literal < 0) + _plain(text) for literal, text in model.atom_texts().items()}
    names |= {
        variable: f"breaks_{_rule(linear, model.cnf.rule_of_variable(variable))}" for variable in model.cnf.penalties
    }
    for (variable, tail, head), arc in zip(linear.steps(), linear.origins.tolist(), strict=True):
        names[variable] = (
            f"arc{arc}_from_{places[tail]}"
            if arc >= 0
            else f"ends_at_{places[tail]}"
            if tail
            else f"starts_at_{places[head]}"
        )
    names |= {variable: f"arc{arc}" for arc, variable in enumerate(linear.arc_variables)} | {0: "idle", TRUE: "one"}
    names |= {variable: f"{word}_{places[vertex]}" for variable, (word, vertex) in program.at_vertices.items()}
    names |= dict.fromkeys(linear.waiting, "waiting")
    return _distinct(names.get(number) or f"aux{number}" for number in range(len(program.columns)))


def _row_names(linear: FullModel, program: Program, variables: list[str]) -> Iterator[str]:
    cnf, places = linear.model.cnf, _places(linear)
    for balance in linear.balances:
        yield f"flow_{places[balance.vertex]}" if balance.vertex >= 0 else f"define_{variables[balance.left[0]]}"
    for row, clause in enumerate(linear.clauses):
        stated = row < len(cnf.clauses)
        yield _rule(linear, cnf.rule_of_row(row)) if stated else f"define_{variables[abs(clause[0])]}"
    for count in linear.counts:
        yield _rule(linear, cnf.rule_of_variable(abs(count.guard)))
    for purpose, size in program.purposes[3:]:  # those after the three kinds above
        yield from [purpose if isinstance(purpose, str) else _rule(linear, cnf.rule_of_variable(abs(purpose)))] * size


def _places(linear: FullModel) -> list[str]:
    return ["end" if name is None else _plain(name) for name in linear.model.names(linear.skeleton.vertices)]


def _rule(linear: FullModel, number: int | None) -> str:
    name = "model" if number is None else _plain(linear.model.rule_name(number))
    return f"rule_{name}" if _MISREAD.match(name) else name


def _plain(name: object) -> str:
    text = unicodedata.normalize("NFKD", str(name)[: 4 * LONGEST]).encode("ascii", "ignore").decode()
    for sign, word in _SIGNS.items() if "<" in text or ">" in text else ():
        text = text.replace(sign, word)
    return "_".join(re.findall(r"[A-Za-z0-9]+", text))[:LONGEST]


def _distinct(names: Iterable[str]) -> list[str]:
    """A name that comes again gets a number after a dot, which no other name has."""
    counts, distinct = dict[str, int](), []
    for name in names:
        counts[name] = counts.get(name, 0) + 1
        distinct.append(name if counts[name] == 1 else f"{name}.{counts[name]}")
    return distinct
