"""A table of queries."""

from lcspkit.formats.tables.table import read_table
from lcspkit.formats.text import FilePath

_COLUMNS = {
    "from": ("from", "origin", "source", "departure", "dep", "adep"),
    "to": ("to", "destination", "target", "arrival", "arr", "dest", "ades"),
}


def read_pairs(path: FilePath, encoding: str | None = None) -> list[tuple[str, str]]:
    """The origins and destinations in the columns `from` and `to`, in order."""
    table = read_table(path, _COLUMNS, encoding=encoding).filled(path, "pairs")
    return list(zip(table.names("from"), table.names("to"), strict=True))
