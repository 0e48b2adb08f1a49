"""Running a grammar, and saying where a text leaves it."""

from importlib import resources
from typing import Any

from lark import Lark, Transformer, UnexpectedInput, UnexpectedToken

from lcspkit.formats.text import shown


class NotUnderstood(Exception):
    """A cell is outside the language. That is an outcome of its row, and no error of the file."""

    def __init__(self, kind: str, where: str) -> None:
        super().__init__(f"{kind}: {shown(where)}")


def parser_for(name: str, builder: Transformer, starts: list[str]) -> Lark:
    grammar = resources.files(__package__).joinpath(name).read_text("utf-8")
    return Lark(grammar, parser="lalr", transformer=builder, start=starts)


def parse(parser: Lark, text: str, start: str, kind: str) -> Any:
    try:
        return parser.parse(text, start)
    except UnexpectedInput as error:
        if isinstance(error, UnexpectedToken) and error.token.type == "$END":
            raise NotUnderstood(kind, f"{text[-30:]} <end>") from None
        raise NotUnderstood(kind, text[error.pos_in_stream :]) from None
