"""Counts and weighted sums as plain clauses, for solvers that take nothing else."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence

from pysat.card import CardEnc, EncType

from lcspkit.logic.cnf import TRUE, Clause, Count
from lcspkit.logic.params import ENCODING
from lcspkit.runtime.polling import polled


class Encoding:
    """Clauses in the making, whose new variables follow `top`. `check` is called now and then, and may raise."""

    def __init__(self, top: int, check: Callable[[], None] = lambda: None) -> None:
        self.clauses: list[Clause] = []
        self.top, self._check = top, check

    def variable(self) -> int:
        self.top += 1
        return self.top

    def at_most_one(self, literals: list[int]) -> None:
        """Sinz's sequential counter, which PySAT builds in quadratic time."""
        if len(literals) <= ENCODING.pairwise:
            self.clauses += [[-one, -other] for i, one in enumerate(literals) for other in literals[:i]]
            return
        earlier = literals[0]  # true if any literal so far is
        for literal in polled(literals[1:], self._check):
            so_far = self.variable()
            self.clauses += [[-earlier, -literal], [-earlier, so_far], [-literal, so_far]]
            earlier = so_far

    def count(self, guard: int, need: int, literals: list[int]) -> None:
        """The guard holds, or at least `need` of the literals do."""
        self._check()
        spare = len(literals) - need
        if need <= 0 or spare < 0 or (spare > 1 and len(literals) > ENCODING.largest_network):
            return self._add_up(guard, literals, [1] * len(literals), need)
        # Fresh inputs, because the encoders expect each variable once.
        misses = [self.variable() for _ in literals]
        self.clauses += [[literal, miss] for literal, miss in zip(literals, misses, strict=True)]
        start = len(self.clauses)
        if spare == 0:
            self.clauses += [[-miss] for miss in misses]
        elif spare == 1:
            self.at_most_one(misses)
        else:
            kind = EncType.seqcounter if spare * len(misses) <= ENCODING.small_counter else EncType.kmtotalizer
            encoded = CardEnc.atmost(misses, spare, self.top, encoding=kind)
            self.clauses += encoded.clauses
            self.top = max(self.top, encoded.nv)
        for clause in self.clauses[start:] if guard != -TRUE else ():
            clause.append(guard)

    def weighted(self, guard: int, literals: list[int], amounts: list[int], least: int) -> None:
        """The guard holds, or the amounts of the true literals add up to at least `least`. All have the same sign."""
        if set(amounts) == {1}:
            self.count(guard, least, literals)
        elif set(amounts) == {-1}:
            self.count(guard, len(literals) + least, [-literal for literal in literals])
        else:
            self._add_up(guard, literals, amounts, least)

    def _add_up(self, guard: int, literals: list[int], amounts: list[int], least: int) -> None:
        digits = self._binary_sum(literals, list(map(abs, amounts)))
        if min(amounts, default=0) < 0:
            self._not_above(guard, digits, -least)
        else:  # a number is large exactly if its complement is small
            self._not_above(guard, [-digit for digit in digits], (1 << len(digits)) - 1 - least)

    def _binary_sum(self, literals: list[int], amounts: list[int]) -> list[int]:
        """The digits of the sum, lowest first, from Eén and Sörensson's network of adders."""
        digits, places = list[int](), max(amounts, default=0).bit_length()
        column: deque[int] = deque()
        while column or len(digits) < places:
            place, carries = len(digits), deque[int]()
            column.extend(literal for literal, amount in zip(literals, amounts, strict=True) if amount >> place & 1)
            while len(column) > 1:
                total, carry = self._adder(column.popleft(), column.popleft(), column.popleft() if column else -TRUE)
                column.append(total)
                carries.append(carry)
            digits.append(column[0] if column else -TRUE)
            column = carries
        return digits

    def _adder(self, *inputs: int) -> tuple[int, int]:
        self._check()
        outputs = self.variable(), self.variable()
        for sign in (1, -1):  # negating all inputs negates both outputs
            a, b, c, total, carry = (sign * literal for literal in (*inputs, *outputs))
            self.clauses += [[-a, -b, carry], [-a, -c, carry], [-b, -c, carry], [-a, -b, -c, total]]
            self.clauses += [[-a, carry, total], [-b, carry, total], [-c, carry, total]]
        return outputs

    def _not_above(self, guard: int, digits: Sequence[int], bound: int) -> None:
        """Where the bound has a 0, a digit may be 1 only if a higher one has fallen short of the bound's."""
        if bound < 0:
            self.clauses.append([guard])
        elif not bound >> len(digits):
            short = [guard]
            for place in reversed(range(len(digits))):
                if bound >> place & 1:
                    short.append(-digits[place])
                else:
                    self.clauses.append([*short, -digits[place]])


def as_clauses(
    counts: Iterable[Count], units: set[int], top: int, check: Callable[[], None] = lambda: None
) -> tuple[list[Clause], int]:
    """Clauses for the rows that no unit satisfies, and the highest variable. New variables follow `top`."""
    encoding = Encoding(top, check)
    for guard, need, literals in counts:
        if guard not in units:
            encoding.count(-TRUE if -guard in units else guard, need, literals)
    return encoding.clauses, encoding.top
