"""Running one function on many tasks: in a plain loop, on processes of this machine, or on a Dask cluster."""

from __future__ import annotations

import itertools
import logging
import signal
import sys
import threading
import uuid
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from multiprocessing import resource_tracker
from typing import Any, NamedTuple, TypeVar

from lcspkit.bench.workers.progress import progress
from lcspkit.errors import InputError, LcspError, missing_extra


class BatchParams(NamedTuple):
    # Seconds to wait for a scheduler to answer.
    connect: float = 10
    # Bundles under way: enough to keep a large cluster busy, and few enough for its scheduler.
    in_flight: int = 500
    # Tasks travel in bundles, since Dask spends as long on one as a quick solve takes. There are at least so many,
    fewest_bundles: int = 100
    # and each has at most so many tasks.
    largest_bundle: int = 10


BATCH = BatchParams()

Answer = TypeVar("Answer")

_loading = threading.Lock()
_loaded: dict[str, Any] = {}  # in a worker: what `load` gave for the latest batch, under that batch's token


class ClusterError(LcspError):
    """The cluster failed, or lost a task."""


def run_batch(
    function: Callable[..., Answer],
    tasks: Sequence[Any],
    *,
    load: Callable[[], Any] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    description: str = "Running",
    lost: Callable[[Any], Answer] | None = None,
) -> Iterator[Answer]:
    """`function(task)` for each task, in order, each as soon as those before it have ended.

    With `load`, each worker calls `load()` once and then `function(loaded, task)`. What goes to a worker or comes back
    must pickle. An exception in `function` or `load` is raised here. `lost(task)` answers for a task that keeps killing
    its workers.

    >>> list(run_batch(pow, [3, 1, 2], load=lambda: 10))
    [1000, 10, 100]
    """
    early: dict[int, Answer] = {}
    due, bundle = 0, min(len(tasks) // BATCH.fewest_bundles + 1, BATCH.largest_bundle)
    with Workers(jobs, scheduler) as workers:
        for index, answer in workers.run(function, tasks, load=load, description=description, lost=lost, bundle=bundle):
            early[index] = answer
            while due in early:
                yield early.pop(due)
                due += 1


class Workers:
    """`jobs` processes on loopback, or those of the Dask scheduler at an address, or else this process alone."""

    def __init__(self, jobs: int | None = None, scheduler: str | None = None) -> None:
        if jobs is not None and scheduler is not None:
            raise InputError("--jobs starts a cluster and --scheduler joins one; give only one of them")
        if jobs is not None and (type(jobs) is not int or jobs < 1):
            raise InputError(f"--jobs must be a whole number of at least 1, not {jobs!r}")
        self._jobs, self._scheduler = jobs, scheduler
        self._client: Any = None
        self._open = ExitStack()

    def __enter__(self) -> Workers:
        if self._jobs is not None or self._scheduler is not None:
            with ExitStack() as stack:
                self._client = _connect(self._jobs, self._scheduler, stack)
                self._open = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._open.close()

    def ask_each(self, question: Callable[[], Answer]) -> list[Answer]:
        """What the function gives on each worker that is there now and answers."""
        return list(self._client.run(question, on_error="ignore").values()) if self._client else [question()]

    def run(
        self,
        function: Callable[..., Answer],
        tasks: Sequence[Any],
        *,
        load: Callable[[], Any] | None = None,
        description: str = "Running",
        lost: Callable[[Any], Answer] | None = None,
        bundle: int = 1,
    ) -> Generator[tuple[int, Answer], None, None]:
        """As `run_batch`, but in the order in which tasks end, with their positions. Each comes exactly once.

        A worker gets `bundle` tasks at a time.
        """
        if not tasks:
            return
        if self._client:
            answers = self._on_cluster(partial(_call, function, load, uuid.uuid4().hex), tasks, lost, bundle)
        else:
            answers = enumerate(map(partial(function, load()) if load else function, tasks))
        with progress(description, len(tasks)) as advance:
            for answer in answers:
                advance()
                yield answer

    def _on_cluster(
        self,
        function: Callable[[Any], Answer],
        tasks: Sequence[Any],
        lost: Callable[[Any], Answer] | None,
        bundle: int,
    ) -> Iterator[tuple[int, Answer]]:
        from distributed import KilledWorker, as_completed

        waiting = (range(len(tasks))[start : start + bundle] for start in range(0, len(tasks), bundle))
        positions, ending = dict[Any, Sequence[int]](), as_completed(loop=self._client.loop)

        def submit(bundles: Iterable[Sequence[int]]) -> None:
            for own in bundles:
                # A partial, since Dask would look inside a task that is a tuple or a list.
                work = partial(_each, function, [tasks[index] for index in own])
                future = self._client.submit(work, key=f"task-{uuid.uuid4().hex}", priority=-own[0])
                positions[future] = own
                ending.add(future)

        try:
            submit(itertools.islice(waiting, BATCH.in_flight))
            for future in ending:
                own, answers = positions[future], []
                try:
                    answers = future.result()
                except KilledWorker:
                    if len(own) > 1:  # one of them is to blame
                        submit([index] for index in own)
                    elif lost is None:
                        raise ClusterError(f"task {own[0] + 1} ended each worker that took it") from None
                    else:
                        answers = [lost(tasks[own[0]])]
                except BaseException:
                    if future.cancelled():
                        raise ClusterError("the scheduler is gone, or has cancelled the batch") from None
                    raise
                del positions[future]
                future.release()
                yield from zip(own, answers, strict=False)
                submit(itertools.islice(waiting, 1))
        finally:
            for future in positions:
                future.release()


def _each(function: Callable[[Any], Answer], tasks: list[Any]) -> list[Answer]:
    return list(map(function, tasks))


def _call(function: Callable[..., Answer], load: Callable[[], Any] | None, batch: str, task: Any) -> Answer:
    if load is None:
        return function(task)
    with _loading:
        if batch not in _loaded:
            _loaded.clear()
            _loaded[batch] = load()
        loaded = _loaded[batch]
    return function(loaded, task)


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """Processes that start meanwhile never get Ctrl-C. Each would print a traceback, and we end them ourselves."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # starting it later would lift the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _connect(jobs: int | None, scheduler: str | None, stack: ExitStack) -> Any:
    try:
        import dask
        from distributed import Client, LocalCluster
    except ImportError:
        raise missing_extra("cluster", "--jobs" if jobs else "--scheduler") from None
    if jobs:
        # A solver may hold the interpreter's lock for long, and a worker is no less alive for it.
        stack.enter_context(dask.config.set({"distributed.scheduler.worker-ttl": None}))
        with _ctrl_c_held_back():
            cluster = LocalCluster(
                n_workers=jobs,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                worker_dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                memory_limit=0,
                silence_logs=logging.CRITICAL,
            )
            stack.enter_context(cluster)
        return stack.enter_context(Client(cluster, set_as_default=False))
    if not scheduler or not scheduler.strip():  # Dask would start a cluster of its own
        raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    log = logging.getLogger("distributed.client")  # it prints tracebacks if the scheduler dies; we say it in a line
    stack.callback(log.setLevel, log.level)
    log.setLevel(logging.CRITICAL)
    try:
        client = stack.enter_context(Client(scheduler, timeout=BATCH.connect, set_as_default=False))
    except (OSError, ValueError, RuntimeError, OverflowError) as error:
        raise InputError(f"--scheduler: no Dask scheduler answers at {scheduler!r}: {error}") from None
    if not client.nthreads():
        print(f"Waiting for a worker to join {scheduler}", file=sys.stderr)
        client.wait_for_workers(1)
    return client
