"""Machine code on disk. This needs no numba, so it is cheap to ask whether a kernel has been compiled."""

import hashlib
import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from lcspkit.errors import InputError
from lcspkit.runtime.files import write_whole

CHECKSUM = hashlib.sha256().digest_size


class NotCompiled(Exception):
    """A kernel was called with a signature that it has no machine code for. The call has not begun."""


class KernelFiles:
    """One file for each variant of a kernel. Any of the folders is read, and the first writable one is written.

    `essence` is all that the code depends on. A file that is damaged counts as absent, and none need be written.
    """

    def __init__(self, function: Any, essence: object) -> None:
        source = Path(function.__code__.co_filename)
        self._folders = folders_for(source.parent)
        self._kernel = f"{source.stem}.{function.__name__}.{sys.implementation.cache_tag}."
        self._version = f"{self._kernel}{digest(essence)}."

    def exist(self) -> bool:
        return any(name.startswith(self._version) for folder in self._folders for name in names_in(folder))

    def read(self, variant: object) -> bytes | None:
        for folder in self._folders:
            with suppress(OSError):
                content = (folder / self._name(variant)).read_bytes()
                if hashlib.sha256(content[CHECKSUM:]).digest() == content[:CHECKSUM]:  # bad machine code would crash
                    return content[CHECKSUM:]
        return None

    def write(self, variant: object, content: bytes) -> bool:
        for folder in self._folders:
            if not put(folder / self._name(variant), hashlib.sha256(content).digest() + content):
                continue
            for name in names_in(folder):
                if name.startswith(self._kernel) and not name.startswith(self._version):
                    remove(folder / name)
            return True
        return False

    def _name(self, variant: object) -> str:
        return f"{self._version}{digest(variant)}.nbc"


@cache
def folders_for(source: Path) -> list[Path]:
    own = f"{source.name}-{digest(str(source))}"
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, own).absolute()]
    folders = [source / "__pycache__"]
    with suppress(RuntimeError):  # there is no home
        from platformdirs import user_cache_path

        folders.append(user_cache_path("lcspkit") / "kernels" / own)
    return folders


def put(file: Path, content: bytes) -> bool:
    """Write it whole or not at all, and say which."""
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        write_whole(file, content)
    except (OSError, InputError):
        return False
    return True


def digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def names_in(folder: Path) -> list[str]:
    try:
        return os.listdir(folder)
    except OSError:
        return []


def remove(file: Path) -> None:
    with suppress(OSError):
        file.unlink()
