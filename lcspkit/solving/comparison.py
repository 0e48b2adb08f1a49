"""Several backends on one problem, checking each other."""

from __future__ import annotations

import html
from collections.abc import Iterable, Iterator, Sequence
from itertools import permutations
from typing import overload

from lcspkit.backends.registry import COMPARED, parse_spec
from lcspkit.errors import InputError, VerificationError
from lcspkit.problem.problem import Stated, problem_of
from lcspkit.problem.result import Result, number, percent
from lcspkit.runtime.facade import inner
from lcspkit.solving.precision import cancelled, exceeds, most_cancelled
from lcspkit.solving.solver import Backend, solve_spec

HEADINGS = ("backend", "status", "cost", "bound", "gap", "seconds")


class Comparison(Sequence[Result]):
    """The results in the order of the backends. It prints as a table.

    Args:
        results: Of one problem.

    >>> import networkx as nx, lcspkit as lk
    >>> ring = lk.Instance(nx.cycle_graph(5), 0, 2, "closed: not visits(1)")
    >>> [result.cost for result in lk.compare(ring, ["bnb", "labels"])]
    [3, 3]
    """

    def __init__(self, results: Iterable[Result]) -> None:
        self._results = list(results)
        self.contradictions = contradictions(self._results)

    @property
    def agree(self) -> bool:
        """No result contradicts another. A backend that ran out of time contradicts nothing by that."""
        return not self.contradictions

    @overload
    def __getitem__(self, which: int | str) -> Result: ...
    @overload
    def __getitem__(self, which: slice) -> Sequence[Result]: ...
    def __getitem__(self, which: int | str | slice) -> Result | Sequence[Result]:
        """By position, or by SPEC."""
        if isinstance(which, str):
            return {result.backend: result for result in self._results}[which]
        return self._results[which]

    def __len__(self) -> int:
        return len(self._results)

    def __iter__(self) -> Iterator[Result]:
        return iter(self._results)

    def __repr__(self) -> str:
        rows = [HEADINGS, *self._rows()]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        sides = [str.ljust, str.ljust, str.rjust, str.rjust, str.rjust, str.rjust]
        lines = ["  ".join(side(*pair) for side, *pair in zip(sides, row, widths, strict=True)) for row in rows]  # type: ignore[arg-type]
        return "\n".join([*lines, *self._verdict()])

    def _repr_html_(self) -> str:
        head = "".join(f"<th>{heading}</th>" for heading in HEADINGS)
        rows = "".join(f"<tr>{''.join(f'<td>{html.escape(cell)}</td>' for cell in row)}</tr>" for row in self._rows())
        verdict = "".join(f"<p>{html.escape(line)}</p>" for line in self._verdict())
        return f'<div class="tex2jax_ignore mathjax_ignore"><table><tr>{head}</tr>{rows}</table>{verdict}</div>'

    def _rows(self) -> list[tuple[str, ...]]:
        return [
            (r.backend, r.status, number(r.cost), number(r.bound), percent(r.gap), f"{r.seconds:.4f}")
            for r in self._results
        ]

    def _verdict(self) -> list[str]:
        return [f"DISAGREEMENT: {line}" for line in self.contradictions] or ["The backends agree."]


class DisagreementError(VerificationError):
    """Backends contradict each other. `comparison` has their results.

    >>> import networkx as nx, lcspkit as lk
    >>> ring = lk.Instance(nx.cycle_graph(5), 0, 2, "closed: not visits(1)")
    >>> lk.compare(ring, ["bnb", lambda instance, progress: True])  # doctest: +IGNORE_EXCEPTION_DETAIL
    Traceback (most recent call last):
    DisagreementError: the backends disagree on instance
    """

    def __init__(self, comparison: Comparison) -> None:
        super().__init__(comparison)
        self.comparison = comparison

    def __str__(self) -> str:
        return f"the backends disagree on {self.comparison[0].instance}\n{self.comparison}"


def compare(
    problem: Stated,
    backends: Backend | Iterable[Backend] = COMPARED,
    *,
    time_limit: float | None = None,
    check: bool = True,
    gap: float | None = None,
) -> Comparison:
    """Solve with each backend in turn, and check the results against each other.

    Args:
        problem: An `Instance` or a `Flight`.
        backends: SPECs, or functions of your own.
        time_limit, gap: For each backend, as for `solve`.
        check: Whether to raise `DisagreementError` if the results contradict each other.

    >>> import networkx as nx, lcspkit as lk
    >>> table = lk.compare(lk.Instance(nx.cycle_graph(5), 0, 2, "not visits(1)"), ["bnb", "cpsat"])
    >>> table.agree, table["cpsat"].cost
    (True, 3)
    """
    specs = [
        parse_spec(backend) for backend in ([backends] if isinstance(backends, str) or callable(backends) else backends)
    ]
    if not specs:
        raise InputError("compare needs at least one backend")
    results = []
    for spec in specs:
        results.append(solve_spec(problem_of(problem), spec, time_limit, gap=gap))
        if inner(results[-1]).interrupted:
            break
    comparison = Comparison(results)
    if check and not comparison.agree:
        raise DisagreementError(comparison)
    return comparison


def contradictions(results: Sequence[Result]) -> list[str]:
    """Every path is verified, so the only way to be wrong is to rule out one that another backend has found."""
    found = []
    for claim, proof in permutations(results, 2):
        if proof.cost is None:
            continue
        evidence = f"but {proof.backend} has a path that costs {number(proof.cost)}"
        least = claim.cost if claim.status == "optimal" else claim.bound
        scale = cancelled(claim, proof) if claim.status == "optimal" else most_cancelled(claim)
        if claim.status == "infeasible":
            found.append(f"{claim.backend} says that there is no path, {evidence}")
        elif least is not None and exceeds(least, proof.cost, scale):
            what = "the optimum is" if claim.status == "optimal" else "no path costs less than"
            found.append(f"{claim.backend} says that {what} {number(least)}, {evidence}")
    return found
