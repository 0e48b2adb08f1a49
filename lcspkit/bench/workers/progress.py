"""How far a batch has come, on stderr."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn, TimeRemainingColumn

LOG_SECONDS = 30


@contextmanager
def progress(description: str, total: int) -> Iterator[Callable[[], None]]:
    """Gives a function to call as each task ends. A terminal gets a bar, and a log gets a line now and then."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield _logger(description, total)
        return
    text = TextColumn("{task.description}", markup=False)
    columns = text, BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), TimeRemainingColumn()
    # Lines for the same terminal must pass above the bar; those for a file or a pipe must stay on stdout.
    with Progress(*columns, console=console, transient=True, redirect_stdout=sys.stdout.isatty()) as bar:
        task = bar.add_task(description, total=total)
        yield lambda: bar.advance(task)


def _logger(description: str, total: int) -> Callable[[], None]:
    done, start = 0, time.monotonic()
    last = start

    def advance() -> None:
        nonlocal done, last
        done += 1
        if time.monotonic() - last >= LOG_SECONDS:
            last = time.monotonic()
            print(f"{description}: {done} of {total} in {last - start:.0f} s", file=sys.stderr, flush=True)

    return advance
