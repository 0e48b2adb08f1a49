"""Writing a file whole or not at all."""

import gzip
import os
import reprlib
import stat
from contextlib import suppress
from pathlib import Path

from lcspkit.errors import InputError

FilePath = str | os.PathLike[str]


def write_whole(path: FilePath, data: str | bytes) -> None:
    """Write a file whole or not at all: text as UTF-8, and gzipped if the name ends in .gz."""
    content = data.encode("utf-8", "backslashreplace") if isinstance(data, str) else data
    if checked_name(path).lower().endswith(".gz"):
        content = gzip.compress(content, compresslevel=6, mtime=0)
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device must not be replaced
            Path(path).write_bytes(content)
        else:
            _replace(Path(os.path.realpath(path)), content)
    except OSError as error:
        cause = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
        raise InputError(f"{path}: cannot be written: {cause}") from None


def checked_name(path: FilePath) -> str:
    name = os.fspath(path) if isinstance(path, str | os.PathLike) else None
    if not isinstance(name, str) or not name or "\0" in name:
        raise InputError(f"expected the name of a file, not {reprlib.repr(path)}")
    return name


def _replace(target: Path, content: bytes) -> None:
    draft = target.with_name(f".lcspkit-{os.urandom(6).hex()}.part")
    try:
        with open(draft, "xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):  # the target is new, or the file system has no modes
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)
