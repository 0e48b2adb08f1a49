"""The text of a VIPR certificate, and the arithmetic of its derived rows."""

import math
from collections.abc import Collection, Iterable
from fractions import Fraction
from typing import NamedTuple

from lcspkit.check.certificates.program import AT_LEAST, AT_MOST, EQUAL, Number, Program
from lcspkit.runtime.stopping import OutOfRoom

MOST_BYTES = 450_000_000  # the checker reads no file that is much larger
LETTERS = {AT_LEAST: "G", EQUAL: "E", AT_MOST: "L"}


class Line(NamedTuple):
    """A row of the certificate, as `terms >= side`. The file has it times `sign`."""

    number: int
    sign: int
    terms: dict[int, int]
    side: int
    assumed: frozenset[int] = frozenset()  # the numbers of the assumptions that it rests on


Parts = list[tuple[Line, int]]  # a sum of lines, each with its multiplier


def sum_of(parts: Parts) -> dict[int, int]:
    terms: dict[int, int] = {}
    for line, multiplier in parts:
        for variable, c in line.terms.items():
            terms[variable] = terms.get(variable, 0) + multiplier * c
    return terms


class Derivations:
    """A proof that no solution beats `best`, the variables that are 1 in one; or without it, that there is none.

    It assumes the `cutoff`, that a solution does, and is complete once that has led to a contradiction.
    """

    def __init__(self, program: Program, best: Collection[int] | None) -> None:
        self.program, self._best, bounds = program, best, 2 * len(program.names)
        self.given = [
            Line(
                number,
                sense or 1,
                {variable: int(c) * (sense or 1) for variable, c in terms.items()},
                int(side) * (sense or 1),
            )
            for number, (_, (terms, sense, side)) in enumerate(program.rows, bounds)
        ]
        self._first, self._texts, self._bytes = bounds + len(self.given), list[str](), 0
        self._scale = math.lcm(*[c.denominator for c in program.objective.values()])
        self._costs = {variable: int(c * self._scale) for variable, c in program.objective.items()}
        if best is None:
            self.cutoff = self.derive([], {})
        else:
            self.cutoff = self.assume(self._costs, AT_MOST, sum(self._costs.get(one, 0) for one in best) - 1)

    def assume(self, terms: dict[int, int], sense: int, side: int) -> Line:
        number = self._write(f"{LETTERS[sense]} {side} {_listed(terms.items())} {{ asm }}")
        return Line(
            number, sense, {variable: sense * c for variable, c in terms.items()}, sense * side, frozenset([number])
        )

    def derive(self, parts: Parts, terms: dict[int, int], divisor: int = 1) -> Line:
        """The sum, which the bounds 0 and 1 bring to `terms` times the divisor; then divided, and rounded."""
        multipliers, side, surplus = dict[int, int](), 0, sum_of(parts)
        for line, multiplier in parts:
            multipliers[line.number] = multipliers.get(line.number, 0) + multiplier * line.sign
            side += multiplier * line.side
        for variable, c in terms.items():
            surplus[variable] = surplus.get(variable, 0) - c * divisor
        for variable, c in surplus.items():
            multipliers[2 * variable + (c > 0)] = -c
            side -= max(c, 0)
        side = -(-side // divisor)
        used = [(row, own if divisor == 1 else Fraction(own, divisor)) for row, own in multipliers.items() if own]
        reason = f"{'lin' if divisor == 1 else 'rnd'} {_listed(used)}"
        assumed = frozenset().union(*[line.assumed for line, multiplier in parts if multiplier and line.assumed])
        return Line(self._write(f"G {side} {_listed(terms.items())} {{ {reason} }}"), 1, terms, side, assumed)

    def join(self, one: Line, its_case: Line, other: Line, other_case: Line) -> Line:
        """The contradiction that follows from one in each of two cases."""
        number = self._write(f"G 1 0 {{ uns {one.number} {its_case.number} {other.number} {other_case.number} }}")
        return Line(number, 1, {}, 1, (one.assumed - its_case.assumed) | (other.assumed - other_case.assumed))

    def certificate(self, contradiction: Line) -> str:
        program, claim = self.program, "RTP infeas\nSOL 0"
        if self._best is not None:
            optimum = Fraction(1 - self.cutoff.side, self._scale)
            claim = f"RTP range {optimum} {optimum}\nSOL 1\nbest {_listed((one, 1) for one in sorted(self._best))}"
            no_better = self.assume(self._costs, AT_LEAST, 1 - self.cutoff.side).number
            bound = self._write(f"G {optimum} OBJ {{ lin 1 {no_better} {Fraction(1, self._scale)} }}")
            self._write(f"G {optimum} OBJ {{ uns {contradiction.number} {self.cutoff.number} {bound} {no_better} }}")
        else:
            self._write(f"G 1 0 {{ lin 1 {contradiction.number} 1 }}")
        size, rows = len(program.names), program.all_rows()
        head = [
            "VER 1.0",
            f"VAR {size}\n{' '.join(program.names)}",
            f"INT {size}\n{' '.join(map(str, range(size)))}",
            f"OBJ min\n{_listed(program.objective.items())}",
            f"CON {len(rows)} {2 * size}",
            *(f"{name} {LETTERS[sense]} {side} {_listed(terms.items())}" for name, (terms, sense, side) in rows),
        ]
        return "\n".join([*head, claim, f"DER {len(self._texts)}", *self._texts, ""])

    def _write(self, text: str) -> int:
        number = self._first + len(self._texts)
        self._texts.append(f"d{number} {text} -1")
        self._bytes += len(self._texts[-1])
        if self._bytes > MOST_BYTES:
            raise OutOfRoom
        return number


def _listed(pairs: Iterable[tuple[int, Number]]) -> str:
    words = [f"{index} {number}" for index, number in pairs]
    return " ".join([str(len(words)), *words])
