"""The one place where files are read: unpacking, decoding and size limits."""

import codecs
import gzip
import os
import re
import reprlib
import warnings
import zlib
from collections.abc import Iterator
from io import BufferedIOBase, BytesIO

from lcspkit.errors import InputError, ReadingWarning
from lcspkit.runtime.files import FilePath as FilePath
from lcspkit.runtime.files import checked_name
from lcspkit.runtime.files import write_whole as write_whole

MAX_BYTES = 500_000_000  # of a file, and of what it unpacks to

_MARKS = {  # UTF-32 first, since its mark begins like that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_BINARY_KINDS = {
    b"PK\x03\x04": "a zip archive or a workbook",
    b"\xd0\xcf\x11\xe0": "an old or password-protected Office file",
    b"\xfd7zXZ": "an xz archive",
    b"BZh91AY": "a bzip2 archive",
    b"%PDF-": "a PDF document",
}
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"]
_CODE_PAGES += ["cp932", "cp949", "cp950", "gb18030"]
# What other code pages look like when read as the Western one: runs of accents, or signs inside words.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\s]{3}|[£¥¹³¼¾¿¯][^\W\d_]|[^\W\d_][£¥¹³¼¾¿¯Ÿ]|\ufffd")
_FILLED_LINE = re.compile(r"^[^\S\n]*+\S.*", re.MULTILINE)


class EncodingGuess(ReadingWarning):
    """A file is not Unicode, and nothing in it says which code page it uses."""


class UnclearInput(InputError):
    """A file can be read in several ways. A caller that offers `option` can say that it settles the matter."""

    def __init__(self, message: str, option: str = "") -> None:
        super().__init__(message)
        self.option = option


def read_bytes(path: FilePath) -> bytes:
    """The content of a file, unpacked if it is gzipped, whatever its name."""
    try:
        with open(checked_name(path), "rb") as file:
            if os.fstat(file.fileno()).st_size > MAX_BYTES:
                raise _too_large(path, "is")
            data = _read_limited(file, path, "is")
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file") from None
    except IsADirectoryError:
        raise InputError(f"{path}: this is a folder, not a file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        return _read_limited(gzip.GzipFile(fileobj=BytesIO(data)), path, "unpacks to")
    except EOFError:
        raise InputError(f"{path}: the gzip file is cut short") from None
    except (OSError, zlib.error):
        raise InputError(f"{path}: the gzip file is damaged") from None


def read_text(path: FilePath, encoding: str | None = None) -> str:
    """The text of a file, with "\\n" for every line end. Without `encoding`, a code page is guessed, with a warning."""
    return decode(read_bytes(path), path, encoding)


def decode(data: bytes, path: FilePath, encoding: str | None = None) -> str:
    """As `read_text`, for content already read. A byte-order mark overrules `encoding`."""
    for magic, kind in _BINARY_KINDS.items():
        if data.startswith(magic):
            raise InputError(f"{path}: this is {kind}, not text")
    encoding = _evident_encoding(data) or encoding
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        # Code pages hardly ever form a valid UTF-8 sequence, so a file with many is UTF-8 with a flaw.
        if encoding or _is_mostly_utf8(data):
            line = data.count(b"\n", 0, error.start) + 1
            cause = "the file is cut short or damaged, or has another encoding"
            raise InputError(f"{path}, line {line}: this is not valid {encoding or 'UTF-8'} text; {cause}") from None
        text = _decode_code_page(data, path)
    except (LookupError, ValueError):
        cause = f"{shown(encoding)} is not a known encoding; examples are utf-8, cp1252 and shift_jis"
        raise InputError(f"{path}: {cause}") from None
    if "\0" in text:
        raise _not_text(path)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Files that were joined keep a mark at the start of each part; DOS programs end a file with Ctrl-Z.
    return text.lstrip("\ufeff").replace("\n\ufeff", "\n").removesuffix("\x1a")


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, with their numbers from 1."""
    number, start = 1, 0
    for match in _FILLED_LINE.finditer(text):
        number, start = number + text.count("\n", start, match.start()), match.start()
        yield number, match[0]


def read_lines(path: FilePath, encoding: str | None = None) -> Iterator[tuple[int, str]]:
    """The `numbered_lines` of a file. An empty one is refused, since that is what a failed export leaves."""
    text = read_text(path, encoding)
    if not text or text.isspace():
        raise InputError(f"{path}: the file is empty")
    return numbered_lines(text)


def stem_and_extension(path: FilePath) -> tuple[str, str]:
    """The extension is in lower case, and a further .gz is passed over.

    >>> stem_and_extension("maps/Rome.GR.gz")
    ('Rome', '.gr')
    """
    name = os.path.basename(checked_name(path))
    stem, extension = os.path.splitext(name[:-3] if name.lower().endswith(".gz") else name)
    return stem, extension.lower()


def shown(value: object) -> str:
    """A piece of the user's file, short and on one line, for a message."""
    if isinstance(value, str):
        return repr(value if len(value) <= 50 else value[:47] + "...")
    return reprlib.repr(value)


def _read_limited(file: BufferedIOBase, path: FilePath, verb: str) -> bytes:
    pieces, size = [], 0
    while piece := file.read(1 << 24):
        size += len(piece)
        if size > MAX_BYTES:
            raise _too_large(path, verb)
        pieces.append(piece)
    return b"".join(pieces)


def _too_large(path: FilePath, verb: str) -> InputError:
    return InputError(f"{path}: the file {verb} more than the limit of {MAX_BYTES / 1e6:g} MB")


def _not_text(path: FilePath) -> InputError:
    return InputError(f"{path}: this is not a text file")


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # In UTF-16 without a mark, digits and separators put a zero in every other byte.
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + min(len(data), 4096) // 16:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_mostly_utf8(data: bytes) -> bool:
    text = data.decode("utf-8", "replace")
    flaws, non_ascii = text.count("\ufffd"), len(text) - len(text.encode("ascii", "ignore"))
    return non_ascii >= 4 * flaws


def _decode_code_page(data: bytes, path: FilePath) -> str:
    if b"\0" in data:
        raise _not_text(path)
    # Only the words with other letters than ASCII tell; the numbers around them would drown them.
    words = (word for word in re.findall(rb"[^\s,;\"()]+", data) if not word.isascii())
    sample = b" ".join(list(dict.fromkeys(words))[:2000])
    encoding = "cp1252"
    if _NOT_WESTERN.search(sample.decode(encoding, "replace")):
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
        encoding = best.encoding if best else encoding
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        raise UnclearInput(f"{path}: the text is in no encoding that we know; save it as UTF-8", "encoding") from None
    example = shown(sample.decode(encoding, "replace").split(" ")[0])
    advice = "if that is wrong, save it as UTF-8, or give --encoding where the command has it"
    warnings.warn(f"{path} is not UTF-8 and was read as {encoding}, as in {example}; {advice}", EncodingGuess, 2)
    return text
