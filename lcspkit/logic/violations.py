"""Kernels that find the rows which a path violates, and trace each down to the variables that are to blame."""

from typing import NamedTuple

import numpy as np

from lcspkit.logic.cnf import FREE, GATE, PENALTY, TRUE, Cnf
from lcspkit.logic.rows import Rows, flattened, value_of
from lcspkit.runtime.jit import doubled, grouped, kernel


class Circuit(NamedTuple):
    """The gates of a formula, and its rows by a variable that must be true for them to fail."""

    kinds: np.ndarray
    gate_of: np.ndarray  # by variable
    gates: np.ndarray
    needs: np.ndarray
    first_input: np.ndarray
    inputs: np.ndarray
    first_watched: np.ndarray  # by variable, into `watched`
    watched: np.ndarray


def circuit_of(cnf: Cnf, rows: Rows) -> Circuit:
    gates = np.array([gate.variable for gate in cnf.gates], np.int32)
    gate_of = np.zeros(len(cnf.kinds), np.int32)
    gate_of[gates] = np.arange(len(gates))
    needs = np.array([gate.need for gate in cnf.gates], np.int32)
    inputs = flattened([gate.inputs for gate in cnf.gates])
    return Circuit(
        np.array(cnf.kinds, np.int8), gate_of, gates, needs, *inputs, *grouped(_watchers(rows), len(gate_of))
    )


@kernel
def _watchers(rows: Rows) -> np.ndarray:
    watchers = np.full(len(rows.needs), TRUE, np.int32)
    for row in range(len(watchers)):
        if rows.needs[row] == 1:
            for i in range(rows.first[row], rows.first[row + 1]):
                if rows.literals[i] < 0:
                    watchers[row] = -rows.literals[i]
                    break
    return watchers


@kernel
def complete(rows: Rows, circuit: Circuit, values: np.ndarray, true: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Extend the assignment, and return it with the rows that it violates.

    Open variables are false unless `true` lists them, and open gates take the value of their inputs.
    """
    first, literals, needs, guards = rows.first, rows.literals, rows.needs, rows.guards
    gates, first_input, inputs = circuit.gates, circuit.first_input, circuit.inputs
    first_watched, watched = circuit.first_watched, circuit.watched
    full = np.empty(len(values), np.int8)
    for variable in range(len(values)):
        full[variable] = 1 if values[variable] > 0 else -1
    for variable in true:
        if not values[variable]:
            full[variable] = 1
    for gate in range(len(gates)):
        if not values[gates[gate]]:
            count = 0
            for i in range(first_input[gate], first_input[gate + 1]):
                count += value_of(full, inputs[i]) > 0
            full[gates[gate]] = 1 if count >= circuit.needs[gate] else -1
    violated, size = np.empty(len(needs), np.int32), 0
    for variable in range(len(full)):
        if full[variable] > 0:
            for watch in range(first_watched[variable], first_watched[variable + 1]):
                row = watched[watch]
                missing, i = needs[row], first[row]
                while missing and i < first[row + 1]:
                    missing -= value_of(full, literals[i]) > 0
                    i += 1
                if missing and value_of(full, guards[row]) < 0:
                    violated[size] = row
                    size += 1
    return full, violated[:size].copy()


@kernel
def blame(
    rows: Rows, circuit: Circuit, values: np.ndarray, full: np.ndarray, violated: np.ndarray, whole: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each violated row a cut: a clause without gates that the row and `values` imply, and `full` breaks.

    Returns where each cut starts, their literals, and for each the kinds of variable in it, as bits. With `whole`, a
    gate brings in all of its open inputs, and not just enough of them to explain its value.
    """
    kinds, first_input = circuit.kinds, circuit.first_input
    starts, cuts, size = np.zeros(len(violated) + 1, np.int32), np.empty(64, np.int32), 0
    contents, seen = np.zeros(len(violated), np.int32), np.zeros(len(values), np.int32)
    stack = np.empty(len(values), np.int32)
    for cut in range(len(violated)):
        row, top = violated[cut], 0
        members = rows.literals[rows.first[row] : rows.first[row + 1]]
        side, wanted = -1, len(members) - rows.needs[row] + 1
        if not values[abs(rows.guards[row])]:
            stack[0], seen[abs(rows.guards[row])], top = abs(rows.guards[row]), cut + 1, 1
        while True:
            # Take `wanted` of the members that have the value `side`: assigned ones first, then atoms, then the rest.
            for rank in range(3):
                for literal in members:
                    variable = abs(literal)
                    own_rank = 0 if values[variable] else 2 if kinds[variable] in (FREE, GATE) else 1
                    if own_rank == rank and (whole or (wanted > 0 and value_of(full, literal) == side)):
                        wanted -= 1
                        if rank and seen[variable] != cut + 1:
                            stack[top], seen[variable] = variable, cut + 1
                            top += 1
            while top and kinds[stack[top - 1]] != GATE:
                top -= 1
                if size == len(cuts):
                    cuts = doubled(cuts)
                cuts[size] = -full[stack[top]] * stack[top]
                contents[cut] |= 1 << kinds[stack[top]]
                size += 1
            if not top:
                break
            top -= 1
            gate, side = circuit.gate_of[stack[top]], full[stack[top]]
            members = circuit.inputs[first_input[gate] : first_input[gate + 1]]
            wanted = circuit.needs[gate] if side > 0 else len(members) - circuit.needs[gate] + 1
        starts[cut + 1] = size
    return starts, cuts[:size], contents


@kernel
def relax_violated(rows: Rows, kinds: np.ndarray, full: np.ndarray, violated: np.ndarray, values: np.ndarray) -> bool:
    """Set an open penalty variable in `full` for each violated row. Returns False if some row has none."""
    for row in violated:
        last = rows.literals[rows.first[row + 1] - 1]
        if last < 0 or kinds[last] != PENALTY or values[last]:
            return False
        full[last] = 1
    return True
