"""Results of slow work, kept on disk under a hash of all that went into them."""

import contextlib
import hashlib
import itertools
import os
import pickle
import shutil
import tempfile
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import platformdirs

from lcspkit import __version__

ENTRIES_PER_KIND = 8
ITEMS_PER_STEP = 500
DIGITS = 32  # of a hash

Item = TypeVar("Item")
Value = TypeVar("Value")


class Steps:
    """Parts of one piece of work, kept until the whole is done, so that it goes on where it was interrupted."""

    def __init__(self, folder: Path | None = None) -> None:
        self._folder, self._numbers = folder, itertools.count()

    def once(self, make: Callable[[], Value]) -> Value:
        """Steps are told apart by their order, which must depend on the inputs alone."""
        return _kept(self._folder / f"{next(self._numbers)}.pickle", make) if self._folder else make()

    def each(self, make: Callable[[Item], Value], items: Sequence[Item]) -> list[Value]:
        values: list[Value] = []
        for first in range(0, len(items), ITEMS_PER_STEP):
            values += self.once(partial(list, map(make, items[first : first + ITEMS_PER_STEP])))
        return values


def cached(kind: str, inputs: Iterable[bytes | str], make: Callable[[], Value]) -> Value:
    """What `make()` returns, from the cache if it ran on the same `inputs` before.

    `make` is a function or a lambda. The code of its part of the package, such as flight/rad, counts as an input, so
    that an edited reader runs again. A cache that is damaged or cannot be written costs time and nothing else.
    """
    return _cached(kind, make.__module__, inputs, lambda _: make())


def cached_in_steps(kind: str, inputs: Iterable[bytes | str], make: Callable[[Steps], Value]) -> Value:
    """As `cached`, for work that takes long enough to be interrupted."""
    return _cached(kind, make.__module__, inputs, make)


def _cached(kind: str, module: str, inputs: Iterable[bytes | str], make: Callable[[Steps], Value]) -> Value:
    package = Path(__file__).parents[1]
    folders = package.joinpath(*module.split(".")[1:3]), package / "logic"  # entries hold pickled rules
    files = [file for folder in folders for ending in ("*.py", "*.lark") for file in sorted(folder.rglob(ending))]
    entry = cache_folder() / f"{kind}-{digest([__version__, *map(Path.read_bytes, files), *inputs])}.pickle"
    steps = entry.with_suffix(".steps")
    value = _kept(entry, lambda: make(Steps(steps)))
    shutil.rmtree(steps, ignore_errors=True)
    with contextlib.suppress(OSError):
        for stale in sorted(entry.parent.glob(f"{kind}-{'?' * DIGITS}.*"), key=os.path.getmtime)[:-ENTRIES_PER_KIND]:
            (shutil.rmtree if stale.is_dir() else os.unlink)(stale)
    return value


def _kept(entry: Path, make: Callable[[], Value]) -> Value:
    with contextlib.suppress(Exception):  # unpickling what other versions of the libraries wrote may raise anything
        return _load(entry)
    value = make()
    with contextlib.suppress(OSError):
        _store(entry, value)
    return value


def cache_folder() -> Path:
    return Path(os.environ.get("LCSPKIT_CACHE") or platformdirs.user_cache_dir("lcspkit"))


def digest(parts: Iterable[bytes | str]) -> str:
    """A hash that also depends on where one part ends and the next begins."""
    whole = hashlib.sha256()
    for part in parts:
        whole.update(hashlib.sha256(part if isinstance(part, bytes) else part.encode(errors="surrogatepass")).digest())
    return whole.hexdigest()[:DIGITS]


def _load(entry: Path) -> Any:
    with entry.open("rb") as file:
        checksum, content = file.readline(), file.read()
    if checksum.strip().decode() != digest([content]):
        raise ValueError("the entry is damaged")
    with contextlib.suppress(OSError):
        os.utime(entry)  # the entries that were used longest ago are the first to go
    return pickle.loads(content)


def _store(entry: Path, value: object) -> None:
    content = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
    for folder in (cache_folder(), entry.parent):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=entry.parent) as scratch:
        draft = Path(scratch, entry.name)
        with draft.open("wb") as file:
            file.writelines([digest([content]).encode(), b"\n", content])
        draft.replace(entry)
