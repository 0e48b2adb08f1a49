"""XML from a file that anyone may have written: decoded, and parsed within limits."""

import re
from xml.parsers import expat

from lcspkit.errors import InputError
from lcspkit.formats.tables.numerals import Stored
from lcspkit.formats.text import FilePath, decode, read_bytes, shown
from lcspkit.problem.attributes import list_in

MAX_NESTING = 100
MOST_REPEATS = 10  # of one attribute in one element, that are kept

_DECLARED_ENCODING = re.compile(rb"\s*<\?xml[^>]{0,200}encoding\s*=\s*[\"'](?!utf)([\w.-]+)", re.IGNORECASE)
_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*>")
_NUMBER_TYPES = ("int", "integer", "long", "short", "byte", "float", "double", "biginteger", "bigdecimal")
_NUMBER = re.compile(r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?", re.ASCII)
_BOOLEANS = {"1": "true", "0": "false"}


def _text_of(path: FilePath, encoding: str | None) -> str:
    """Without its declaration: an editor that saves the file again keeps its claim to be UTF-8, whatever it is then."""
    data = read_bytes(path)
    declared = _DECLARED_ENCODING.match(data)
    text = decode(data, path, encoding or (declared[1].decode() if declared else None))
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    declaration = _DECLARATION.match(text)
    return "\n" * declaration[0].count("\n") + text[declaration.end() :] if declaration else text


def typed_cell(text: str, declared_type: str) -> str:
    """XML Schema has a decimal point in every locale, and lets a boolean be written as a digit."""
    if declared_type in _NUMBER_TYPES and _NUMBER.fullmatch(text):
        return Stored(text)
    return _BOOLEANS.get(text, text) if declared_type == "boolean" else text


def add_cell(values: dict[str, str], name: str, text: str) -> None:
    if values.setdefault(name, text) != text:  # given twice. As a list it is no number, but harms nothing else.
        values[name] = str([*(list_in(values[name]) or [values[name]])[:MOST_REPEATS], text])


class GuardedParser:
    """expat, with every fault as an InputError that names its line. It refuses entities and deep nesting.

    A format's reader fills in `start` and `end`, which get each tag without the prefix of its namespace.
    """

    def __init__(self, path: FilePath, root: str) -> None:
        self.path, self._root = path, root
        self._has_graph = False
        self._characters: list[str] = []
        self._starts: list[int] = []  # for each open element, where in the characters its text begins
        self._expat = expat.ParserCreate()
        self._expat.buffer_text = True
        self._expat.EntityDeclHandler = self._expat.SkippedEntityHandler = self._refuse_entity
        self._expat.StartElementHandler, self._expat.EndElementHandler = self._opened, self._closed
        self._expat.CharacterDataHandler = self._characters.append

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        raise NotImplementedError

    def end(self, tag: str, text: str) -> None:
        """`text` is that of a <data> or a <default>, with the text of all that it encloses."""
        raise NotImplementedError

    @property
    def line(self) -> int:
        return self._expat.CurrentLineNumber

    @property
    def place(self) -> str:
        return f"{self.path}, line {self.line}"

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def required(self, attributes: dict[str, str], name: str, tag: str) -> str:
        if name not in attributes:
            raise self.error(f"<{tag}> has no {name}")
        return attributes[name]

    def parse(self, encoding: str | None) -> None:
        text, complete = _text_of(self.path, encoding), False
        try:
            self._expat.Parse(text.encode("utf-8", "replace"), False)
            complete = True
            self._expat.Parse(b"", True)
        except expat.ExpatError as error:
            cause = f"this is not valid XML: {expat.ErrorString(error.code)}"
            if complete and self._starts:
                cause = "the file ends in the middle of the XML; is it cut short?"
            raise InputError(f"{self.path}, line {error.lineno}: {cause}") from None
        if not self._has_graph:
            raise InputError(f"{self.path}: the file has no <graph>")

    def _opened(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        if not self._starts and tag != self._root:
            raise self.error(f"expected <{self._root}>, found {shown(f'<{tag}>')}")
        if tag == "graph" and len(self._starts) == 1:
            if self._has_graph:
                raise self.error("a second <graph> starts here; a file may hold only one")
            self._has_graph = True
        if len(self._starts) >= MAX_NESTING:
            raise self.error(f"the XML is nested more than {MAX_NESTING} deep")
        self._starts.append(len(self._characters))
        self.start(tag, attributes)

    def _closed(self, name: str) -> None:
        tag, first, text = name.rpartition(":")[2], self._starts.pop(), ""
        if tag.endswith("Label"):  # two of yEd's labels, 4 and 5, are not 45
            self._characters.append("\n")
        elif tag in ("data", "default"):
            text = "".join(self._characters[first:]).strip()
            del self._characters[first:]
        self.end(tag, text)

    def _refuse_entity(self, *_: object) -> None:
        raise self.error("XML entities of a file's own are not read, since they can expand without limit")
