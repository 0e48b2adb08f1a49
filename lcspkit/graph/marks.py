"""Atoms as marks on arcs, and what an assignment of them does to the graph."""

from typing import NamedTuple

import numpy as np

from lcspkit.graph.digraph import Digraph
from lcspkit.runtime.jit import grouped, kernel, span


class Marks(NamedTuple):
    """An atom is true if the path takes an arc that it marks. No simple path takes two arcs of one atom.

    Gap g lies between the vertices g and g + 1. In an acyclic graph a path crosses each gap once, and all the arcs
    of an atom cross `gaps[atom]`, so that is where the path decides it.
    """

    atoms: np.ndarray  # the variables that have marks
    gaps: np.ndarray  # by variable
    first_arc: np.ndarray  # by variable, into `arcs`
    arcs: np.ndarray
    first_atom: np.ndarray  # by arc, into `on_arc`
    on_arc: np.ndarray

    def arcs_of(self, atom: int) -> np.ndarray:
        return self.arcs[self.first_arc[atom] : self.first_arc[atom + 1]]


def marks_of(graph: Digraph, variables: int, atoms: np.ndarray, marked: np.ndarray, markers: np.ndarray) -> Marks:
    """From a list of marks: `markers[i]` marks the arc `marked[i]`."""
    first_arc, by_atom = grouped(markers, variables)
    first_atom, by_arc = grouped(marked, len(graph.tails))
    gaps = np.zeros(variables, np.int32)
    np.maximum.at(gaps, markers, graph.tails[marked])
    return Marks(atoms, gaps, first_arc, marked[by_atom], first_atom, markers[by_arc])


@kernel
def atoms_on(marks: Marks, path: np.ndarray) -> np.ndarray:
    first_atom, on_arc = marks.first_atom, marks.on_arc
    count = 0
    for arc in path:
        count += first_atom[arc + 1] - first_atom[arc]
    atoms, count = np.empty(count, np.int32), 0
    for arc in path:
        for i in range(first_atom[arc], first_atom[arc + 1]):
            atoms[count] = on_arc[i]
            count += 1
    return atoms


@kernel
def enforce(graph: Digraph, marks: Marks, values: np.ndarray, base: np.ndarray, acyclic: bool) -> np.ndarray:
    """Which of the arcs in `base` agree with the assignment.

    A false atom deletes its arcs. In an acyclic graph a true one deletes all others across its gap, so the paths that
    are left are exactly those that agree.
    """
    gaps, first_arc, arcs, tails, heads = marks.gaps, marks.first_arc, marks.arcs, graph.tails, graph.heads
    alive = base.copy()
    required, met, any_true = np.zeros(len(graph.first_out), np.int32), np.zeros(len(alive), np.int32), False
    for atom in marks.atoms:
        if values[atom] < 0:
            for i in span(first_arc[atom], first_arc[atom + 1]):
                alive[np.uint32(arcs[i])] = False
        elif values[atom] > 0 and acyclic:
            required[gaps[atom] + 1] += 1
            any_true = True
            for i in range(first_arc[atom], first_arc[atom + 1]):
                met[arcs[i]] += 1
    if any_true:
        for gap in range(1, len(required)):
            required[gap] += required[gap - 1]
        for arc in range(len(alive)):
            alive[arc] &= required[np.uint32(heads[arc])] - required[np.uint32(tails[arc])] == met[arc]
    return alive


@kernel
def deleted_atoms(marks: Marks, values: np.ndarray, alive: np.ndarray) -> np.ndarray:
    """The negations of the atoms that have no arc left and are not yet false."""
    first_arc, arcs = marks.first_arc, marks.arcs
    literals, count = np.empty(len(marks.atoms), np.int32), 0
    for atom in marks.atoms:
        if values[atom] >= 0:
            i = first_arc[atom]
            while i < first_arc[atom + 1] and not alive[arcs[i]]:
                i += 1
            if i == first_arc[atom + 1]:
                literals[count] = -atom
                count += 1
    return literals[:count]
