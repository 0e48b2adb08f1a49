"""Results of slow work, kept on disk under a hash of all that went into them."""

import contextlib
import hashlib
import os
import pickle
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

import platformdirs

from lcspkit import __version__

ENTRIES_PER_KIND = 8

Value = TypeVar("Value")


def cached(kind: str, inputs: Iterable[bytes | str], make: Callable[[], Value]) -> Value:
    """What `make()` returns, from the cache if it ran on the same `inputs` before.

    `make` is a function or a lambda. The code of its part of the package, such as flight/rad, counts as an input, so
    that an edited reader runs again. A cache that is damaged or cannot be written costs time and nothing else.
    """
    package = Path(__file__).parents[1]
    folders = package.joinpath(*make.__module__.split(".")[1:3]), package / "logic"  # entries hold pickled rules
    files = [file for folder in folders for ending in ("*.py", "*.lark") for file in sorted(folder.rglob(ending))]
    code = [file.read_bytes() for file in files]
    entry = cache_folder() / f"{kind}-{digest([__version__, *code, *inputs])}.pickle"
    with contextlib.suppress(Exception):  # unpickling what other versions of the libraries wrote may raise anything
        return _load(entry)
    value = make()
    with contextlib.suppress(OSError):
        _store(entry, value)
        for stale in sorted(entry.parent.glob(f"{kind}-*.pickle"), key=os.path.getmtime)[:-ENTRIES_PER_KIND]:
            stale.unlink()
    return value


def cache_folder() -> Path:
    return Path(os.environ.get("LCSPKIT_CACHE") or platformdirs.user_cache_dir("lcspkit"))


def digest(parts: Iterable[bytes | str]) -> str:
    """A hash that also depends on where one part ends and the next begins."""
    whole = hashlib.sha256()
    for part in parts:
        whole.update(hashlib.sha256(part if isinstance(part, bytes) else part.encode(errors="surrogatepass")).digest())
    return whole.hexdigest()[:32]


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
    entry.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=entry.parent) as scratch:
        draft = Path(scratch, entry.name)
        with draft.open("wb") as file:
            file.writelines([digest([content]).encode(), b"\n", content])
        draft.replace(entry)
