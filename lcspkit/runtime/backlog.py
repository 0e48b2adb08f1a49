"""Kernels that a run under a time limit cannot wait for, and the process that compiles them meanwhile.

One kernel can take longer to compile than a whole run, so that process outlives the one that started it. It ends when
the backlog is empty. The backlog is a folder with a file for each order: all processes share it, and one compiler.
"""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Protocol

from lcspkit.runtime import processes
from lcspkit.runtime.kernel_cache import digest, folders_for, names_in, put, remove
from lcspkit.runtime.stopping import Stopped

ADVICE = "`lcspkit compile` prepares all at once"
FOLDER_VARIABLE = "LCSPKIT_BACKLOG"


class BacklogParams(NamedTuple):
    # Seconds between two looks at an order's file.
    poll: float = 0.1
    # Seconds between two starts of a compiler. One ends at once if it finds another at work.
    restart: float = 2.0


BACKLOG = BacklogParams()


class Order(Protocol):
    """It is hashable, and pickles."""

    def prepare(self) -> None: ...


class Backlog:
    """This process's side. An order that cannot be placed or filled counts as done, and its caller compiles it."""

    def __init__(self) -> None:
        self.last_wanted = -1.0  # `time.monotonic` when an order was last asked for
        self._files: dict[Order, Path | None] = {}  # None once it is done
        self._looked: dict[Order, float] = {}
        self._compiler: subprocess.Popen[bytes] | None = None
        self._started, self._closed = -BACKLOG.restart, False
        self._lock = threading.Lock()

    def add(self, orders: Iterable[Order]) -> None:
        with self._lock:
            for order in orders:
                if order not in self._files:
                    self._files[order] = _placed(order)

    def still_has(self, order: Order) -> bool:
        """Asking for an order moves it to the front, so that the kernel which holds up a search comes first."""
        if self._closed:
            raise Stopped
        now = self.last_wanted = time.monotonic()
        with self._lock:
            if (file := self._files[order]) and now > self._looked.get(order, -1.0) + BACKLOG.poll:
                self._looked[order] = now
                try:
                    os.utime(file)
                    self._keep_compiler(file.parent)
                except OSError:
                    remove(file)
                    file = self._files[order] = None
        return bool(file)

    def wait_for(self, order: Order) -> None:
        while self.still_has(order):
            time.sleep(BACKLOG.poll)

    def close(self) -> None:
        """This process is about to end. Its threads give up their kernels, and the compiler goes on alone."""
        self._closed = True
        if self._compiler:
            self._compiler.returncode = 0  # else Python warns that it is still running

    def _keep_compiler(self, folder: Path) -> None:
        status = self._compiler.poll() if self._compiler else 0
        if status or getattr(sys, "frozen", False) or "python" not in Path(sys.executable or "").name.lower():
            raise ChildProcessError  # it has died, or this Python is part of another program
        if status == 0 and time.monotonic() > self._started + BACKLOG.restart:
            if not self._compiler:
                say(f"compiling kernels in the background, and searching slowly meanwhile; {ADVICE}")
            # It holds none of our pipes, since whoever reads them would wait for it.
            unheard = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
            self._compiler = processes.start(work_off, {FOLDER_VARIABLE: str(folder)}, **unheard)
            self._started = time.monotonic()


def _placed(order: Order) -> Path | None:
    with suppress(pickle.PicklingError, AttributeError):  # no other process could find this kernel
        content = pickle.dumps(order)
        for cache in folders_for(Path(__file__).parent):
            file = cache / f"backlog-{digest(sys.executable)}" / f"{digest(content)}.order"
            if put(file, content):
                return file
    return None


def work_off() -> None:
    """The compiler's side."""
    folder = Path(os.environ[FOLDER_VARIABLE])
    with (folder / "lock").open("w") as lock:
        if processes.claim(lock) is False:
            return
        threading.Thread(target=_end_with, args=(folder / "lock",), daemon=True).start()
        while orders := [folder / name for name in names_in(folder) if name.endswith(".order")]:
            with suppress(FileNotFoundError):  # one was withdrawn
                file = max(orders, key=os.path.getmtime)
                with suppress(Exception):  # whoever ordered it meets the error itself
                    pickle.loads(file.read_bytes()).prepare()
                file.unlink()


def _end_with(file: Path) -> None:
    """A cache that was deleted, such as a temporary one, must not come back."""
    while file.exists():
        time.sleep(BACKLOG.poll)
    os._exit(0)


def say(text: str) -> None:
    with suppress(AttributeError, OSError, ValueError):  # a program may have no stderr
        sys.stderr.write(f"lcspkit: {text}\n")
        sys.stderr.flush()


backlog = Backlog()
