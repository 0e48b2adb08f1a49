"""Several backends on one problem, checking each other."""

from __future__ import annotations

import html
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import permutations
from typing import overload

from lcspkit.backends.registry import COMPARED, parse_spec
from lcspkit.errors import InputError, Refusal, VerificationError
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
        left_out: Why each backend that has no result refused the problem.

    >>> import networkx as nx, lcspkit as lk
    >>> ring = lk.Instance(nx.cycle_graph(5), 0, 2, "closed: not visits(1)")
    >>> [result.cost for result in lk.compare(ring, ["bnb", "labels"])]
    [3, 3]
    """

    def __init__(self, results: Iterable[Result], left_out: Mapping[str, str] | None = None) -> None:
        self._results, self.left_out = list(results), dict(left_out or {})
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
        notes = [f"{backend} is left out: {reason}" for backend, reason in self.left_out.items()]
        return notes + ([f"DISAGREEMENT: {line}" for line in self.contradictions] or ["The backends agree."])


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
        backends: SPECs, or functions of your own. Of the default ones, any that refuses the problem is left out.
        time_limit, gap: For each backend, as for `solve`.
        check: Whether to raise `DisagreementError` if the results contradict each other. Without it, a
            backend whose answer fails its check gets the status "error", and the cause as its `hint`.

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
    stated, results, left_out = problem_of(problem), list[Result](), dict[str, str]()
    for spec in specs:
        try:
            results.append(solve_spec(stated, spec, time_limit, gap=gap))
        except Refusal as refusal:
            left_out[spec.text] = str(refusal)
            if backends is not COMPARED or len(left_out) == len(specs):
                raise
        except VerificationError as error:
            if check:
                raise
            results.append(Result(instance=stated.name, backend=spec.text, status="error", hint=str(error)))
        if results and inner(results[-1]).interrupted:
            break
    comparison = Comparison(results, left_out)
    if check and not comparison.agree:
        raise DisagreementError(comparison)
    return comparison


def contradictions(results: Sequence[Result]) -> list[str]:
    """Every path is verified, so a backend that passed that can only be wrong by ruling out the path of another."""
    found = [str(result.hint) for result in results if result.status == "error"]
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
