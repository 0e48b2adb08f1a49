"""The types of atom, and how each is written. `check/atoms.py` says what they mean, and `model/atoms.py` encodes them.

The parser and the binding of names to a graph go by what a type declares; see `Atom` for that.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from lcspkit.logic.formula import Atom, Selector

Quote = Callable[[Any], str]


class Var(Atom):
    word, arity, is_plain = "var", (1, 1), True


class Visits(Atom):
    word, arity, place_count, takes_band, is_plain = "visits", (1, 1), 1, True, True


class Uses(Atom):
    """A tail, a head, and perhaps the key of one of several parallel arcs."""

    word, arity, place_count, takes_band, is_plain = "uses", (2, 3), 2, True, True


class VisitsWith(Atom):
    """Its one name is a selector."""

    word = "visits_with"


class UsesWith(Atom):
    """Its one name is a selector."""

    word = "uses_with"


class Before(Atom):
    word, arity, place_count, takes_selectors = "before", (2, 2), None, True


class Along(Atom):
    word, arity, place_count, takes_selectors = "along", (2, math.inf), None, True


class Via(Atom):
    word, arity, place_count, takes_selectors = "via", (2, math.inf), None, True


class Departs(Atom):
    word, arity, of_flights = "departs", (1, math.inf), True


class Arrives(Atom):
    word, arity, of_flights = "arrives", (1, math.inf), True


class Enters(Atom):
    word, arity, of_flights, takes_band = "enters", (1, math.inf), True, True


class Window(Atom):
    """The key of a `visits` or a `uses`, the earliest and the latest time, and the stay."""

    word = "at"

    @property
    def subject(self) -> Atom:
        return Atom(*self.names[0])

    def text(self, quote: Quote) -> str:
        _, *ends, stay = self.names
        window = "..".join("" if math.isinf(end) else repr(end) for end in ends)
        return f"{self.subject.text(quote)[:-1]}, at={window}{f', stay={stay!r}' if stay else ''})"


class Measure(NamedTuple):
    """Which quantity of a path is meant."""

    word: str  # of its comparison
    subject: Any  # the name of an attribute; for a count, the key of an atom
    selector: Selector | None  # the arcs of a total, or where a peak's level returns to 0

    def text(self, quote: Quote) -> str:
        subject = Atom(*self.subject).text(quote) if self.word == Count.word else quote(self.subject)
        only = "" if self.selector is None else f", {'since ' * (self.word == Peak.word)}{self.selector.text(quote)}"
        return f"{self.word}({subject}{only})"


class Measuring(Atom):
    """An atom about a quantity. Its names begin with the subject and the selector of a `Measure`."""

    @property
    def measure(self) -> Measure:
        return Measure(self.op, *self.names[:2])

    @property
    def subject(self) -> Atom | None:
        return Atom(*self.names[0]) if self.measure.word == Count.word else None


class Comparison(Measuring):
    """Its other names are one of <=, <, >= and >, and the limit."""

    def text(self, quote: Quote) -> str:
        return f"{self.measure.text(quote)} {self.names[2]} {self.names[3]!r}"


class Total(Comparison):
    word = "total"


class Count(Comparison):
    word = "count"


class Changes(Comparison):
    word = "changes"


class Peak(Comparison):
    word = "peak"


class Elapsed(Comparison):
    """What `total(elapsed)` is bound to, unless the data has an attribute of that name."""

    word = "elapsed"


class Priced(Measuring):
    """The formula of a rule with a price. It always holds. Its third name is the word of its `Measure`."""

    word, advice = "price", "compare it with a number, or give its rule a price"

    @property
    def measure(self) -> Measure:
        return Measure(self.names[2], *self.names[:2])

    def text(self, quote: Quote) -> str:
        return self.measure.text(quote)


QUANTITIES = (Total.word, Count.word, Changes.word, Peak.word)
COUNTABLE = (Visits, Uses, VisitsWith, UsesWith, Along)
WITH_SELECTOR = {Visits.word: VisitsWith.word, Uses.word: UsesWith.word}
