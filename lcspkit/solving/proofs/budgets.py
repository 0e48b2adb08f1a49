"""Refuting a node by a shortest path. Its distances are the multipliers of the flow rows."""

import heapq
from collections.abc import Container, Mapping, Sequence
from typing import NamedTuple

from lcspkit.check.certificates.program import ENTRY, EXIT, Program
from lcspkit.solving.proofs.derivations import Derivations, Line, Parts, sum_of


class MixingParams(NamedTuple):
    rounds: int = 12  # of searching under one mix of budgets, and mixing anew
    grain: int = 2**16  # shares are whole multiples of one in so many
    overrun: int = 1000  # a path counts as at most so many budgets over, which keeps the LP well scaled


MIXING = MixingParams()


class Reach(NamedTuple):
    """How far a budget goes."""

    room: int  # what is left of it for the steps
    distances: dict[int, int]  # from the entry, where that is within the room
    path: list[int] | None  # the steps of a shortest path, if that is


class Budget:
    """A sum of lines, read as a limit on what a path spends. No step may gain."""

    def __init__(self, proof: Derivations, parts: Parts) -> None:
        self._proof, self.parts, steps = proof, parts, proof.program.steps
        self._limit = -sum(line.side * multiplier for line, multiplier in parts)
        self.costs = {variable: -c for variable, c in sum_of(parts).items() if c}
        self._others = [(variable, cost) for variable, cost in self.costs.items() if variable not in steps]

    @classmethod
    def reduced(cls, proof: Derivations, line: Line) -> "Budget":
        """The same row in reduced costs, which are not negative, and lead the search to the exit as in A*."""
        parts = [(line, 1), *_flow(proof, _distances_to_exit(proof.program, line))]
        return cls(proof, [(proof.derive(parts, {variable: c for variable, c in sum_of(parts).items() if c}), 1)])

    def room(self, values: Mapping[int, bool]) -> int:
        return self._limit - sum(cost for variable, cost in self._others if values.get(variable, cost < 0))

    def reach(self, values: Mapping[int, bool], everywhere: bool = False) -> Reach:
        """Dijkstra's search on the steps that are not 0. It ends at the exit, unless it is to go `everywhere`."""
        program, costs, room = self._proof.program, self.costs, self.room(values)
        steps, distances, came_by = program.steps, dict[int, int](), dict[int, int]()
        heap = [(0, 0, ENTRY)] if room >= 0 else []
        while heap and (everywhere or EXIT not in distances):
            distance, step, vertex = heapq.heappop(heap)
            if vertex not in distances:
                distances[vertex], came_by[vertex] = distance, -step
                for step in program.leaving[vertex]:
                    farther = distance + costs.get(step, 0)
                    if farther <= room and values.get(step, True) and steps[step].head not in distances:
                        heapq.heappush(heap, (farther, -step, steps[step].head))
        if EXIT not in distances:
            return Reach(room, distances, None)
        path = [came_by[EXIT]]
        while steps[path[-1]].tail != ENTRY:
            path.append(came_by[steps[path[-1]].tail])
        return Reach(room, distances, path[::-1])

    def exceeded(self, reach: Reach) -> Parts:
        """The sum that shows why there is no path."""
        return self.parts + _flow(
            self._proof, {vertex: reach.room + 1 - own for vertex, own in reach.distances.items()}
        )

    def narrowed(self, reached: Container[int]) -> "Budget":
        """A refutation names every step of its budget, so drop those beyond reach once they are half of them."""
        steps = self._proof.program.steps
        terms = {own: -cost for own, cost in self.costs.items() if own not in steps or steps[own].tail in reached}
        if 2 * len(terms) >= len(self.costs):
            return self
        return Budget(self._proof, [(self._proof.derive(self.parts, terms), 1)])


def mixed(
    proof: Derivations, budgets: Sequence[Budget], paths: list[list[int]], values: Mapping[int, bool]
) -> Parts | None:
    """Lagrangian relaxation: look for a mix of budgets that every path exceeds. The paths met are added to `paths`.

    The mix is chosen in floating point, which can only make it miss a refutation.
    """
    from scipy.optimize import linprog

    rooms = [budget.room(values) for budget in budgets]

    def overrun(path: list[int], budget: Budget, room: int) -> float:
        return min(sum(budget.costs.get(step, 0) for step in path) - room, MIXING.overrun * (room + 1)) / (room + 1)

    for _ in range(MIXING.rounds):
        # The shares, and last the least overrun of the known paths under them, which is made as large as can be.
        rows = [[*(-overrun(path, *own) for own in zip(budgets, rooms, strict=True)), 1] for path in paths]
        ones, bounds = [1] * len(budgets), [(0, 1)] * len(budgets) + [(None, None)]
        game = linprog([0] * len(budgets) + [-1], rows, [0] * len(rows), [[*ones, 0]], [1], bounds)
        if not game.success or game.x[-1] <= 0:
            return None
        shares = [
            round(share * MIXING.grain) * (max(rooms) + 1) // (room + 1)
            for share, room in zip(game.x[:-1].tolist(), rooms, strict=True)
        ]
        mix = Budget(
            proof,
            [
                (line, own * share)
                for budget, share in zip(budgets, shares, strict=True)
                for line, own in budget.parts
                if share > 0
            ],
        )
        reach = mix.reach(values)
        if reach.path is None:
            return mix.exceeded(reach)
        if reach.path in paths:
            return None
        paths.append(reach.path)
    return None


def _flow(proof: Derivations, potentials: dict[int, int]) -> Parts:
    rows = proof.program.flow_rows
    return [(proof.given[rows[vertex]], potential) for vertex, potential in potentials.items() if vertex != EXIT]


def _distances_to_exit(program: Program, line: Line) -> dict[int, int]:
    """Where there is no way, a distance that is beyond the line's budget."""
    depths, far = program.depths, 2 * sum(map(abs, line.terms.values())) + abs(line.side) + 1
    distances, done = dict.fromkeys(program.flow_rows, far) | {EXIT: 0}, set[int]()
    # Dijkstra's order; or without cycles, where costs may be negative, the deepest vertex first.
    heap = [(-len(distances), EXIT), *sorted((-depths[own], own) for own in program.flow_rows if depths is not None)]
    while heap:
        vertex = heapq.heappop(heap)[1]
        if vertex not in done:
            done.add(vertex)
            for step in program.entering[vertex]:
                tail, distance = program.steps[step].tail, distances[vertex] - line.terms.get(step, 0)
                if distance < distances[tail]:
                    distances[tail] = distance
                    if depths is None:
                        heapq.heappush(heap, (distance, tail))
    return distances
