"""lcspkit compile"""

import os
import time

import click

from lcspkit.errors import InputError


@click.command("compile")
def command() -> None:
    """Compile all kernels now, so that no later run has to. Do it once for a container or a classroom."""
    if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
        raise InputError("NUMBA_DISABLE_JIT is set, so nothing can be compiled")
    os.environ["LCSPKIT_KERNELS"], start = "compiled", time.monotonic()
    from lcspkit.bench.drills import run_drills
    from lcspkit.runtime.compiler import progress

    progress.first_line = "compiling kernels; this takes a minute or two"
    run_drills()
    if progress.unsaved:
        raise InputError(f"{progress.unsaved} kernels could not be stored; set NUMBA_CACHE_DIR to a writable folder")
    done = f"Compiled {progress.done} in {time.monotonic() - start:.0f} s." if progress.done else "None was missing."
    click.echo(f"All kernels are ready. {done}")
