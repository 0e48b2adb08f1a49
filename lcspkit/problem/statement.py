"""An instance as it was written, with nothing worked out. The checker sees no more than this."""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain

from lcspkit.logic.atoms import Measure, Total, Uses, Visits
from lcspkit.logic.formula import AtomKey
from lcspkit.logic.rule import Rule
from lcspkit.problem.arcs import ArcList
from lcspkit.runtime.facade import inner


@dataclass(frozen=True, eq=False)
class Statement:
    """Vertices and arcs go by their numbers in `graph`."""

    name: str
    graph: ArcList
    sources: tuple[int, ...]
    targets: tuple[int, ...]
    rules: tuple[Rule, ...] = ()
    walk: bool = False
    loop: bool = False
    clock: str | None = None  # the attribute that says how long each arc takes
    start: float = 0  # the time at which a path is at its source
    closed: tuple[int, ...] = ()  # arcs that no path may take, though rules may name them

    @cached_property
    def atoms(self) -> dict[AtomKey, None]:
        """Each atom of the rules, once."""
        return dict.fromkeys(chain.from_iterable([inner(rule).keys for rule in self.rules]))

    @cached_property
    def other_atoms(self) -> list[AtomKey]:
        """Those that are no `visits` or `uses` of named vertices, which large sets of rules mostly consist of."""
        commonest = Visits.word, Uses.word
        return [key for key in self.atoms if key[0] not in commonest]

    @cached_property
    def soft_rules(self) -> dict[int, Rule]:
        """By their positions, those with a penalty or a price."""
        return {number: rule for number, rule in enumerate(self.rules) if rule.penalty is not rule.price}

    def means_time(self, measure: Measure) -> bool:
        """Whether this is the built-in `total(elapsed)`. An attribute of that name wins."""
        data = self.graph.attributes
        return measure[:2] == (Total.word, "elapsed") and "elapsed" not in (*data.of_arcs, *data.of_vertices)
