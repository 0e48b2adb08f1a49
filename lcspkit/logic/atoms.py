"""The types of atom, and how each is written. `check/atoms.py` says what they mean, and `model/atoms.py` encodes them.

The parser and the binding of names to a graph go by what a type declares; see `Atom` for that.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from lcspkit.logic.formula import Atom, Selector

Quote = Callable[[Any], str]
ALL = None  # as a `place_count`


class Var(Atom):
    word, arity = "var", (1, 1)
    is_one_literal = True


class Visits(Atom):
    word, arity = "visits", (1, 1)
    place_count = 1
    takes_band = is_one_literal = is_event = True


class Uses(Atom):
    """A tail, a head, and perhaps the key of one of several parallel arcs."""

    word, arity = "uses", (2, 3)
    place_count = 2
    takes_band = is_one_literal = is_event = True


class VisitsWith(Atom):
    """Its one name is a selector."""

    word = "visits_with"
    is_event = True


class UsesWith(Atom):
    """Its one name is a selector."""

    word = "uses_with"
    is_event = True


class Before(Atom):
    word, arity = "before", (2, 2)
    place_count = ALL
    takes_selectors = True


class Along(Atom):
    word, arity = "along", (2, math.inf)
    place_count = ALL
    takes_selectors = is_event = True  # of the state graph, which remembers the steps before the last


class Via(Atom):
    word, arity = "via", (2, math.inf)
    place_count = ALL
    takes_selectors = True


class Departs(Atom):
    word, arity = "departs", (1, math.inf)
    of_flights = True


class Arrives(Atom):
    word, arity = "arrives", (1, math.inf)
    of_flights = True


class Enters(Atom):
    word, arity = "enters", (1, math.inf)
    of_flights = takes_band = True


class Window(Atom):
    """The key of a `visits` or a `uses`, the earliest and the latest time, and the stay."""

    word = "at"
    is_event = True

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
