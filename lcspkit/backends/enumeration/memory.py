"""All that the rules can come to know of a walk's beginning. The checker is asked, as if the walk ended there."""

import math
from collections.abc import Hashable
from fractions import Fraction

from lcspkit.backends.enumeration.moves import Wishes, seeks_more
from lcspkit.check.atoms import Trip
from lcspkit.check.paths import Route, weights_along
from lcspkit.errors import Refusal
from lcspkit.logic import atoms
from lcspkit.logic.atoms import Measure
from lcspkit.logic.formula import Atom, AtomKey
from lcspkit.problem.amounts import amounts_of, durations_of
from lcspkit.problem.selection import values_of
from lcspkit.problem.statement import Statement


class Memory:
    def __init__(self, problem: Statement, wishes: Wishes) -> None:
        self._problem, self._recall = problem, 1  # so many of its last vertices
        self._facts: list[AtomKey] = []
        self._ceilings: dict[Measure, float] = {}  # above which one value of a quantity is as bad as another
        self._sought: set[Measure] = set()  # of which more may be better
        for atom in (Atom(*key) for key in problem.atoms):
            self._note(atom, wishes)
        # To be early is as good as to be on time, unless a rule minds the waiting.
        banned = [Atom(*key).subject for key, wanted in wishes if key[0] == atoms.Window.word and not wanted]
        minded = any(isinstance(subject, atoms.Visits | atoms.VisitsWith) for subject in banned)
        self._horizon = self._last_change() + 1 if minded else -math.inf

    def of(self, route: Route) -> tuple[Hashable, list[Fraction | float]]:
        """What must be the same in two walks, and what must be no larger in the one that is kept."""
        trip, now = Trip(self._problem, route, {}), route.times[-1][0] if route.times else 0
        same: list[Hashable] = [*route.vertices[-self._recall :], min(now, self._horizon)]
        same += [value if value is None else bool(value) for value in map(trip.value, self._facts)]
        spent = [sum(map(Fraction, weights_along(self._problem, route))), now]
        for measure, ceiling in self._ceilings.items():
            values = [min(trip.quantity(measure), ceiling)]
            if measure.word == atoms.Changes.word:
                same.append(self._lines_in_use(route, measure))
            elif measure.word == atoms.Peak.word:
                values.append(self._level(trip, measure) if values[0] < ceiling else ceiling)
            same += values if measure in self._sought else []
            spent += values
        return tuple(same), spent

    def _note(self, atom: Atom, wishes: Wishes) -> None:
        for own in (atom, atom.subject):
            if isinstance(own, atoms.Along):
                self._recall = max(self._recall, len(own.names) - 1)
        if isinstance(atom, atoms.Priced):
            self._ceilings[atom.measure] = math.inf
        elif isinstance(atom, atoms.Comparison):
            clearly_above = max(1.001 * atom.names[3], 1e-300)  # the limit, even if that is 0
            self._ceilings[atom.measure] = max(self._ceilings.get(atom.measure, 0), clearly_above)
            self._sought |= {atom.measure} if seeks_more(atom, wishes) else set()
        elif isinstance(atom, atoms.Before | atoms.Via):  # how far it has come is whether each beginning of it holds
            stages = [(place,) for place in atom.names] + [atom.names[:end] for end in range(2, len(atom.names))]
            self._facts += [atom.key, *[(atoms.Via.word, stage, None) for stage in stages]]
        elif atom.is_event or isinstance(atom, atoms.Var):
            self._facts.append(atom.key)
        else:
            raise Refusal(f"enumerate cannot tell which walks are alike for {atom}")

    def _last_change(self) -> float:
        """The time after which no window or step opens or closes."""
        problem = self._problem
        times = [end for op, names, _ in problem.atoms if op == atoms.Window.word for end in names[1:3]]
        times += [steps[-1][0] for steps in durations_of(problem.graph, str(problem.clock)).steps.values()]
        return max(filter(math.isfinite, times), default=problem.start)

    def _lines_in_use(self, route: Route, measure: Measure) -> frozenset[str | None] | None:
        """The values that all arcs since the last change have."""
        lines, values = None, values_of(self._problem.graph, measure.subject)
        for arc in route.arcs:
            lines = (lines and lines & values[arc]) or values[arc]
        return lines

    def _level(self, trip: Trip, measure: Measure) -> float:
        amounts, route, level = amounts_of(trip.graph, measure.subject, None, signed=True), trip.route, 0.0
        resets = [] if measure.selector is None else trip.positions[measure.selector]
        for position, of_arc in enumerate([0.0, *route.by_step(amounts.forward, amounts.backward)]):
            level = max(max(level + of_arc, 0) + amounts.of_vertices.item(route.vertices[position]), 0)
            level = 0.0 if position in resets else level
        return level
