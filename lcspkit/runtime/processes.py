"""Starting another Python on this package, and a lock between processes, on any system."""

import os
import subprocess
import sys
from collections.abc import Callable, Mapping
from typing import IO, Any


def start(function: Callable[[], None], defaults: Mapping[str, str], **options: Any) -> subprocess.Popen[bytes]:
    """A child that finds the modules that we do, and calls the function. `defaults` are for its environment.

    A process group of its own keeps Ctrl-C from it. It is not of `multiprocessing`, since Dask's workers are daemons.
    """
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {function.__module__} import {function.__name__} as main; main()"],
        env={**defaults, **os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        start_new_session=hasattr(os, "setsid"),
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # the same on Windows
        **options,
    )


def claim(file: IO[Any]) -> bool | None:
    """Lock a file until it is closed. False if another holds it, and None where there are no locks."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except (ImportError, OSError):  # as on some network drives
        return None
    return True
