"""Several formats are JSON, and people call them all .json. What a file holds tells which it is."""

from lcspkit.errors import InputError
from lcspkit.formats.content import Content, Options
from lcspkit.formats.instances import reader
from lcspkit.formats.json_text import parse_json
from lcspkit.formats.text import FilePath, read_text


def read_graph(path: FilePath, options: Options) -> Content:
    top = parse_json(read_text(path, options.encoding), path)
    if isinstance(top, dict) and "lcsp" in top:
        return reader.content_of(top, path, options)
    raise InputError(f'{path}: this is not an instance file, which is an object with "lcsp": {reader.VERSION}')
