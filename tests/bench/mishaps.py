"""Problems whose making goes wrong in a sandbox, whose parent is the worker."""

import os
import signal
import time

from lcspkit.bench.generators.families import grid
from lcspkit.errors import Refusal


def signal_worker_once(mark, number):
    if not mark.exists():
        mark.write_text(str(os.getppid()))
        os.kill(os.getppid(), number)
        time.sleep(60)
    return grid(5, 8, seed=99)


def crash():
    signal.raise_signal(signal.SIGKILL)


def refuse():
    raise Refusal("too large")
