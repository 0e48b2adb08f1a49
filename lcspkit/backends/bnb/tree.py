"""Algorithm 1 of the paper."""

from lcspkit.backends.bnb.branching import Branching
from lcspkit.backends.bnb.observers import Observer
from lcspkit.backends.bnb.queue import Queue
from lcspkit.backends.bnb.subproblems import Incumbent, Subproblems


def branch_and_bound(
    subproblems: Subproblems, queue: Queue, incumbent: Incumbent, branching: Branching, observer: Observer
) -> None:
    """Leave a cost minimal path in `incumbent`. The comments use the paper's symbols.

    The observer is told of each step. Recording, and what we add to the paper, are observers or other parts.
    """
    queue.append_root()  # Q <- {the empty assignment}
    for node in queue:  # selectNode and dequeue
        if node.bound >= incumbent.cutoff():
            observer.pruned(node)
            continue
        observer.selected(node)

        # Alternate propagate and enforce until a fixpoint is reached. That gives T, and the graph G_T.
        assignment = subproblems.root_assignment()
        graph = subproblems.propagate_and_enforce(assignment, node.decisions)
        if graph is None:
            observer.contradicted(node, assignment)
            continue
        observer.propagated(node, assignment, graph)

        path = subproblems.shortest_path(graph, assignment, node.path)
        if path is None:  # p = NULL, or w(p) >= w(p*)
            observer.unreachable(node)
            continue

        # SAT(formula | T and T_p). With soft rules a path can be allowed, at a price, and still leave a conflict.
        finding = subproblems.satisfy(assignment, path)
        observer.checked(node, assignment, path, finding)
        if finding.solution is not None:
            incumbent.update(path, finding.solution)  # p* <- p
        if finding.holds or finding.is_hopeless:
            observer.settled(node, finding)
            continue

        # chooseVariable, and append T with it and T with its negation.
        for decision, bound in branching.split(assignment, path, finding):
            queue.append(node, decision, bound, path, len(finding.violated))
