"""XML from a file that anyone may have written: decoded, and parsed within limits."""

import re
from collections.abc import Callable
from xml.parsers import expat

from lcspkit.errors import InputError
from lcspkit.formats.text import FilePath, decode, read_bytes

MAX_NESTING = 100

_DECLARED_ENCODING = re.compile(rb"\s*<\?xml[^>]{0,200}encoding\s*=\s*[\"'](?!utf)([\w.-]+)", re.IGNORECASE)
_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*>")


def xml_text(path: FilePath, encoding: str | None) -> str:
    """Without its declaration: an editor that saves the file again keeps its claim to be UTF-8, whatever it is then."""
    data = read_bytes(path)
    declared = _DECLARED_ENCODING.match(data)
    text = decode(data, path, encoding or (declared[1].decode() if declared else None))
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    declaration = _DECLARATION.match(text)
    return "\n" * declaration[0].count("\n") + text[declaration.end() :] if declaration else text


class GuardedParser:
    """expat, with every fault as an InputError that names its line. It refuses entities and deep nesting."""

    def __init__(self, path: FilePath) -> None:
        self._path, self._depth = path, 0
        self._expat = expat.ParserCreate()
        self._expat.buffer_text = True
        self._expat.EntityDeclHandler = self._expat.SkippedEntityHandler = self._refuse_entity

    @property
    def line(self) -> int:
        return self._expat.CurrentLineNumber

    def error(self, cause: str) -> InputError:
        return InputError(f"{self._path}, line {self.line}: {cause}")

    def parse(
        self,
        text: str,
        start: Callable[[str, dict[str, str]], None],
        end: Callable[[str], None] = lambda tag: None,
        characters: Callable[[str], None] | None = None,
    ) -> None:
        """Calls the three functions for each opening tag, closing tag and piece of text."""

        def opened(tag: str, attributes: dict[str, str]) -> None:
            self._depth += 1
            if self._depth > MAX_NESTING:
                raise self.error(f"the XML is nested more than {MAX_NESTING} deep")
            start(tag, attributes)

        def closed(tag: str) -> None:
            self._depth -= 1
            end(tag)

        self._expat.StartElementHandler, self._expat.EndElementHandler = opened, closed
        self._expat.CharacterDataHandler = characters
        complete = False
        try:
            self._expat.Parse(text.encode("utf-8", "replace"), False)
            complete = True
            self._expat.Parse(b"", True)
        except expat.ExpatError as error:
            cause = f"this is not valid XML: {expat.ErrorString(error.code)}"
            if complete and self._depth:
                cause = "the file ends in the middle of the XML; is it cut short?"
            raise InputError(f"{self._path}, line {error.lineno}: {cause}") from None

    def _refuse_entity(self, *_: object) -> None:
        raise self.error("XML entities of a file's own are not read, since they can expand without limit")
