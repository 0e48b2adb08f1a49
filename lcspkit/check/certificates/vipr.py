"""Checking a certificate in the VIPR 1.0 format of Cheung, Gleixner and Steffy, in exact arithmetic.

It lists an integer program, a claim, solutions, and rows that are derived from earlier ones: by a sum (lin), a sum
that is rounded (rnd), an assumption (asm), the joining of two cases (unsplit, uns) or a solution's cost (sol).
"""

import math
from collections.abc import Container
from typing import NamedTuple

from lcspkit.check.atoms import Trip
from lcspkit.check.certificates.program import AT_LEAST, AT_MOST, EQUAL, Number, Program, Row, Terms
from lcspkit.check.certificates.words import Words
from lcspkit.check.judge import judge
from lcspkit.check.paths import follow, weights_along
from lcspkit.errors import VerificationError
from lcspkit.problem.statement import Statement
from lcspkit.runtime.tolerances import EQUAL as SAME_COST

ABSURD = Row({}, AT_LEAST, 1)


class Proved(NamedTuple):
    """`cost` and `arcs` are None if there is no path."""

    cost: Number | None
    arcs: list[int] | None
    derivations: int


def check_certificate(problem: Statement, text: str, name: str) -> Proved:
    """Raises `VerificationError` if it does not prove this problem's optimum, and `InputError` if it is damaged."""
    return _Checker(Program(problem), Words(text, name)).check()


def dominates(row: Row, other: Row) -> bool:
    """Whether the first plainly implies the second. One that nothing satisfies implies any."""
    if not row.terms and not _holds(row, 0):
        return True
    return row.terms == other.terms and row.sense in (EQUAL, other.sense) and _holds(other, row.side)


def _holds(row: Row, value: Number) -> bool:
    return value == row.side if row.sense == EQUAL else (value - row.side) * row.sense >= 0


def _value(terms: Terms, point: Terms) -> Number:
    return sum(c for variable, c in terms.items() if variable in point)


def _is_whole(terms: Terms) -> bool:
    return all(c.denominator == 1 for c in terms.values())  # every variable is an integer


class _Checker:
    def __init__(self, program: Program, words: Words) -> None:
        self.program, self.words, self.size = program, words, len(program.names)
        self.rows = [row for _, row in program.all_rows()]
        self.assumed = [frozenset[int]()] * len(self.rows)  # by row, the assumptions that it rests on
        self.best: Number | None = None  # the least cost of the solutions

    def check(self) -> Proved:
        words, objective = self.words, self.program.objective
        self._match_program()
        claim = self._claim()
        point = min((self._solution() for _ in range(words.count("SOL"))), key=self._cost, default=None)
        self.best = None if point is None else self._cost(point)
        self._need(self.best == claim, "the best solution does not cost what is claimed")
        count = words.count("DER")
        for _ in range(count):
            self._derive()
        goal = ABSURD if claim is None else Row(objective, AT_LEAST, claim)
        self._need(not self.assumed[-1], "the last row rests on an assumption, so a case is missing")
        self._need(dominates(self.rows[-1], goal), "the last row does not give what is claimed")
        words.end()
        return Proved(claim, None if point is None else self._allowed_arcs(point), count)

    def _need(self, condition: bool, otherwise: str) -> None:
        if not condition:
            raise VerificationError(f"{self.words.place}: {otherwise}")

    def _match_program(self) -> None:
        words, program = self.words, self.program

        def same(found: object, expected: object, what: str) -> None:
            self._need(found == expected, f"this is not the program of {program.problem.name!r}: it differs in {what}")

        words.one_of("VER")
        words.one_of("1.0")
        same([words.word() for _ in range(words.count("VAR"))], program.names, "its variables")
        same(len({words.index(self.size) for _ in range(words.count("INT"))}), self.size, "which are integers")
        words.one_of("OBJ")
        same((words.one_of("min", "max"), words.terms(self.size)), ("min", program.objective), "its costs")
        same((words.count("CON"), words.count()), (len(self.rows), 2 * self.size), "the number of rows")
        for name, row in program.all_rows():
            same(words.row(self.size, program.objective), row, f"the row {name}")

    def _claim(self) -> Number | None:
        self.words.one_of("RTP")
        if self.words.one_of("infeas", "range") == "infeas":
            return None
        ends = {word if "inf" in word else self.words.number(word) for word in (self.words.word(), self.words.word())}
        claim = ends.pop()
        if ends or isinstance(claim, str):
            raise VerificationError(f"{self.words.place}: the two ends of the range must both be the optimum")
        return claim

    def _solution(self) -> Terms:
        _, point = self.words.word(), self.words.terms(self.size)
        self._need(set(point.values()) <= {1}, "the solution has values other than 0 and 1")
        for name, row in self.program.rows:
            self._need(_holds(row, _value(row.terms, point)), f"the solution breaks the row {name}")
        return point

    def _cost(self, point: Terms) -> Number:
        return _value(self.program.objective, point)

    def _allowed_arcs(self, point: Container[int]) -> list[int]:
        """The upper end does not rest on the program: the path is judged as any other is."""
        problem, steps = self.program.problem, self.program.path_in(point)
        arcs = [step.arc for step in steps if step.arc is not None]
        variables = {name: variable in point for name, variable in self.program.free.items()}
        route = follow(problem, arcs, steps[0].head)
        verdict = judge(Trip(problem, route, variables))
        self._need(verdict.allowed, "the path of the solution is not allowed")
        cost, claim, size = verdict.cost or 0, self.best or 0, math.fsum(map(abs, weights_along(problem, route)))
        self._need(math.isclose(cost, claim, abs_tol=SAME_COST * size), f"its path costs {cost}")
        return arcs

    def _derive(self) -> None:
        words = self.words
        stated = words.row(self.size, self.program.objective)
        words.one_of("{")
        kind = words.one_of("asm", "lin", "rnd", "uns", "sol")
        if kind == "asm":
            reasons, assumed = [stated], frozenset([len(self.rows)])
        elif kind == "uns":
            reasons, assumed = self._cases()
        elif kind == "sol":
            reasons, assumed = [self._better_than_known()], frozenset()
        else:
            reasons, assumed = self._sum(rounded=kind == "rnd")
        words.one_of("}")
        words.number()  # when the row may be forgotten
        self._need(all(dominates(reason, stated) for reason in reasons), f"the row does not follow by {kind}")
        self.rows.append(stated)
        self.assumed.append(assumed)

    def _sum(self, rounded: bool) -> tuple[list[Row], frozenset[int]]:
        multipliers = self.words.terms(len(self.rows))
        terms: Terms = {}
        side: Number = 0
        senses = set()
        for index, multiplier in multipliers.items():
            row = self.rows[index]
            for variable, c in row.terms.items():
                terms[variable] = terms.get(variable, 0) + multiplier * c
            side += multiplier * row.side
            senses.add(row.sense if multiplier > 0 else -row.sense)
        self._need(not {AT_LEAST, AT_MOST} <= senses, "the multipliers add inequalities of opposite directions")
        terms, sense = {variable: c for variable, c in terms.items() if c}, sum(senses)
        if rounded:
            self._need(sense != EQUAL and _is_whole(terms), "only an inequality with whole coefficients can be rounded")
            side = math.ceil(side) if sense == AT_LEAST else math.floor(side)
        return [Row(terms, sense, side)], frozenset().union(*filter(None, map(self.assumed.__getitem__, multipliers)))

    def _cases(self) -> tuple[list[Row], frozenset[int]]:
        one, its_case, other, other_case = (self.words.index(len(self.rows)) for _ in range(4))
        down, up = sorted((self.rows[its_case], self.rows[other_case]), key=lambda row: row.sense)
        covering = down == Row(up.terms, AT_MOST, up.side - 1) and up.sense == AT_LEAST
        self._need(covering and _is_whole(up.terms) and up.side.denominator == 1, "the two cases leave a gap")
        return [self.rows[one], self.rows[other]], (self.assumed[one] - {its_case}) | (
            self.assumed[other] - {other_case}
        )

    def _better_than_known(self) -> Row:
        """It may be taken as given, since the claim is only that nothing is better."""
        if self.best is None:
            raise VerificationError(f"{self.words.place}: there is no solution to improve on")
        return Row(self.program.objective, AT_MOST, self.best - _is_whole(self.program.objective))
