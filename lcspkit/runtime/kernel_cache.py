"""Machine code on disk. This needs no numba, so it is cheap to ask whether a kernel has been compiled."""

import hashlib
import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

CHECKSUM = hashlib.sha256().digest_size


class KernelFiles:
    """One file for each variant of a kernel. Any of the folders is read, and the first writable one is written.

    `essence` is all that the code depends on. A file that is damaged counts as absent, and none need be written.
    """

    def __init__(self, function: Any, essence: object) -> None:
        source = Path(function.__code__.co_filename)
        self._folders = _folders(source.parent)
        self._kernel = f"{source.stem}.{function.__name__}.{sys.implementation.cache_tag}."
        self._version = f"{self._kernel}{_digest(essence)}."

    def exist(self) -> bool:
        return any(name.startswith(self._version) for folder in self._folders for name in _names_in(folder))

    def read(self, variant: object) -> bytes | None:
        for folder in self._folders:
            with suppress(OSError):
                content = (folder / self._name(variant)).read_bytes()
                if hashlib.sha256(content[CHECKSUM:]).digest() == content[:CHECKSUM]:  # bad machine code would crash
                    return content[CHECKSUM:]
        return None

    def write(self, variant: object, content: bytes) -> None:
        for folder in self._folders:
            draft = folder / f"{os.urandom(8).hex()}.tmp"
            try:
                folder.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(hashlib.sha256(content).digest() + content)
                draft.replace(folder / self._name(variant))
            except OSError:
                _remove(draft)
                continue
            for name in _names_in(folder):
                if name.startswith(self._kernel) and not name.startswith(self._version):
                    _remove(folder / name)
            return

    def _name(self, variant: object) -> str:
        return f"{self._version}{_digest(variant)}.nbc"


@cache
def _folders(source: Path) -> list[Path]:
    own = f"{source.name}-{_digest(str(source))}"
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, own)]
    folders = [source / "__pycache__"]
    with suppress(RuntimeError):  # there is no home
        from platformdirs import user_cache_path

        folders.append(user_cache_path("lcspkit") / "kernels" / own)
    return folders


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def _names_in(folder: Path) -> list[str]:
    try:
        return os.listdir(folder)
    except OSError:
        return []


def _remove(file: Path) -> None:
    with suppress(OSError):
        file.unlink()
