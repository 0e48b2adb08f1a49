"""Many queries on one graph or network, perhaps on several processes."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import click

from lcspkit.backends.registry import Spec
from lcspkit.cli.running import Session, outcomes
from lcspkit.errors import InputError, LcspError
from lcspkit.problem.result import Result

Pair = tuple[str, str]

jobs_option = click.option("--jobs", type=int, metavar="N", help="With --pairs: run on N processes.")
scheduler_option = click.option("--scheduler", metavar="ADDRESS", help="With --pairs: run on this Dask cluster.")


def each_pair(
    session: Session,
    specs: Sequence[Spec],
    pairs: Sequence[Pair],
    problem_of: Callable[[Any, Pair], Any],
    loaded: Any,
    load: Callable[[], Any],
    jobs: int | None,
    scheduler: str | None,
) -> Iterator[tuple[Pair, list[Result]]]:
    """`problem_of` takes what is `loaded` here, or what `load` gives on a worker. Failed pairs are left out."""
    from lcspkit.bench.workers.batch import run_batch

    batch = run_batch(
        partial(_outcomes, problem_of, specs, session.time_limit, session.gap),
        pairs,
        load=(lambda: loaded) if jobs is None and scheduler is None else load,
        jobs=jobs,
        scheduler=scheduler,
        description="Planning",
        lost=partial(_lost, specs),
    )
    for pair, ended in zip(pairs, batch, strict=True):
        if results := session.record("-".join(pair), specs, iter(ended)):
            yield pair, results
        if session.interrupted:
            break


def _outcomes(
    problem_of: Callable[[Any, Pair], Any],
    specs: Sequence[Spec],
    time_limit: float | None,
    gap: float | None,
    loaded: Any,
    pair: Pair,
) -> list[Any]:
    try:
        return list(outcomes(problem_of(loaded, pair), specs, time_limit, gap, quiet=True))
    except InputError as error:
        return [InputError(f"{'-'.join(pair)}: {error}")] * len(specs)


def _lost(specs: Sequence[Spec], pair: Pair) -> list[Any]:
    return [LcspError(f"{'-'.join(pair)}: every worker that tried this pair died")] * len(specs)
