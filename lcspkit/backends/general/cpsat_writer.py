"""The linear model's constraints in a `CpModel`."""

from collections.abc import Iterable, Mapping
from itertools import count

from ortools.sat.python import cp_model

from lcspkit.logic.cnf import TRUE
from lcspkit.mip.linear import Constraints, LinearModel, Sum
from lcspkit.mip.program import Terms, count_row, digit_rows, level_rows, sum_row
from lcspkit.runtime.polling import polled
from lcspkit.runtime.scaling import SCALING, cpsat_bits


class Writer:
    """Writes straight into the proto, which is several times quicker than through expressions.

    `indices` has the proto's index of each variable by its number. Those in `given` are there already.
    """

    def __init__(
        self,
        model: cp_model.CpModel,
        linear: Constraints,
        units: list[int],
        given: Mapping[int, int],
        names: Mapping[int, str] = {},
    ) -> None:
        self._proto, self.indices, add = model.proto, [-1], model.proto.constraints.add
        variables, index = model.proto.variables, count(len(model.proto.variables))
        for number in polled(range(1, linear.size + 1), linear.check):
            self.indices.append(given[number] if number in given else next(index))
            if number not in given:
                (variable := variables.add()).domain.extend([0, 1])
                if number in names:
                    variable.name = names[number]
        add().bool_and.literals.extend(self._references(units))
        for clause in polled(linear.clauses, linear.check):
            add().bool_or.literals.extend(self._references(clause))
        for guard, need, literals in polled(linear.counts, linear.check):
            row = count_row(literals, need)
            self._row(row.terms, row.bound, condition=-guard)
        for left, right, _ in polled(linear.balances, linear.check):
            if len(left) == 1:
                add().exactly_one.literals.extend(self._references([-left[0], *right]))
            else:
                self._row(dict.fromkeys(right, 1) | dict.fromkeys(left, -1), 0, 0)
        for total in linear.sums:
            linear.check()
            self._sum(total)
        if isinstance(linear, LinearModel):
            self._levels(linear)
        if isinstance(linear, LinearModel) and not linear.acyclic:
            self._circuit(linear)
            if linear.orders:
                self._positions(linear)

    def _integer(self, lowest: int, highest: int) -> int:
        """Returns the new variable's number."""
        self.indices.append(len(self._proto.variables))
        self._proto.variables.add().domain.extend([lowest, highest])
        return len(self.indices) - 1

    def _references(self, literals: Iterable[int]) -> list[int]:
        indices = self.indices
        return [indices[literal] if literal > 0 else ~indices[-literal] for literal in literals]

    def _row(self, terms: Terms, least: int, most: int = cp_model.INT_MAX, condition: int = TRUE) -> None:
        constraint = self._proto.constraints.add()
        if condition != TRUE:
            constraint.enforcement_literal.extend(self._references([condition]))
        constraint.linear.vars.extend(self._references(terms))
        constraint.linear.coeffs.extend(list(terms.values()))
        constraint.linear.domain.extend([least, most])

    def _sum(self, total: Sum) -> None:
        if abs(sum(total.amounts)) < 2**SCALING.cpsat_row_bits:
            self._row(dict(zip(total.variables, total.amounts, strict=True)), total.least, condition=-total.guard)
        else:
            for row in digit_rows(sum_row(total), self._integer, cpsat_bits(len(total.amounts) + 3)):
                self._row(row.terms, row.bound)

    def _levels(self, linear: LinearModel) -> None:
        for level in linear.levels:
            at = list(map(self._integer, level.lowest.tolist(), level.highest.tolist()))
            for row in polled(level_rows(linear, level, at), linear.check):
                self._row(row.terms, row.bound)

    def _circuit(self, linear: LinearModel) -> None:
        """A link back from the target closes the path, and a vertex off the path takes a loop."""
        circuit, graph, inner = self._proto.constraints.add().circuit, linear.graph, range(1, linear.graph.size - 1)
        loops = [-linear.vertex_variables[vertex] for vertex in inner]
        circuit.tails.extend([*graph.tails.tolist(), *inner, graph.size - 1])
        circuit.heads.extend([*graph.heads.tolist(), *inner, 0])
        circuit.literals.extend(self._references([*linear.link_variables, *loops, TRUE]))

    def _positions(self, linear: LinearModel) -> None:
        """Each vertex has a position, which rises along the path and within each order."""
        size = linear.graph.size
        position = [self._integer(0, size - 1 if vertex else 0) for vertex in polled(range(size), linear.check)]
        for variable, tail, head in polled(linear.steps(), linear.check):
            self._row({position[head]: 1, position[tail]: -1}, 1, 1, condition=variable)
        for variable, earlier, later in polled(linear.orders, linear.check):
            self._row({position[later]: 1, position[earlier]: -1}, 1, condition=variable)
